import { errorMessage, InputError } from "../../base/index.js";
import type { CheckReport } from "../../check/index.js";
import { type CheckRequest, checkOne } from "../check-one.js";
import { unreadable } from "./join.js";

/** Checks one dump of many: whatever goes wrong becomes an error in its report. */
export async function attempt(path: string, request: CheckRequest, threads: number): Promise<CheckReport> {
  try {
    return await checkOne(path, request, { threads });
  } catch (error) {
    return unreadable(path, error instanceof InputError ? error.message : `internal error: ${errorMessage(error)}`);
  }
}
