// Small regressions for the tests of farms.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { command, scratch } from "../support/run.js";
import { ANSWER, handshakeDump } from "./handshake.mjs";

export const PASSING = handshakeDump(1);
export const FAILING = handshakeDump(3);
export const IDLE = handshakeDump(undefined);

/** A folder with `answer.rtd` and these files. */
export const regression = (files) => scratch({ "answer.rtd": ANSWER, ...files });

export const outcomes = ({ dumps }) => dumps.map(({ trace, verdict }) => `${trace} ${verdict}`);

/** Starts the command; `ended` gives its status and output. */
export function start(args, options) {
  const child = spawn(process.execPath, [command, ...args], { stdio: ["ignore", "pipe", "ignore"], ...options });
  onTestFinished(() => child.kill("SIGKILL"));
  let stdout = "";
  child.stdout.on("data", (text) => {
    stdout += text;
  });
  return { child, ended: once(child, "close").then(([status]) => ({ status, stdout })) };
}

export const PATIENCE = { timeout: 60_000, interval: 50 };
