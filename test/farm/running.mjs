// Whether a process is still alive.
import { readFileSync } from "node:fs";

/** A process that has ended may linger until its parent asks for its status. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
