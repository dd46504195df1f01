// Says once, before the tests, if the shared dumps are absent.
import { existsSync } from "node:fs";

export function setup() {
  if (!existsSync(new URL("../../../shared/dumps", import.meta.url))) {
    console.warn("../shared is absent, so the tests of real dumps and worked examples are left out.");
  }
}
