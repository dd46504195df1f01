// Prints a dump's signals.
import { printable, signalPath, walkSignals } from "../../base/index.js";
import { chosenScope } from "../../bind/index.js";
import { openDump } from "../../trace/index.js";
import { print, warn } from "../terminal.js";

export interface SignalsFlags {
  readonly scope?: string;
  readonly json?: boolean;
}

export async function runSignals(path: string, flags: SignalsFlags): Promise<void> {
  const dump = await openDump(path);
  await dump.close();
  const top = chosenScope({ name: dump.path, root: dump.root }, flags.scope ?? "");
  const signals = [...walkSignals(top)];
  for (const warning of dump.warnings) warn(warning);
  if (flags.json) {
    const entries = signals.map((signal) => ({
      path: signalPath(signal),
      kind: signal.kind,
      width: signal.width,
      left: signal.left,
      right: signal.right,
      enumeration:
        signal.enumeration && Object.fromEntries([...signal.enumeration].map(([name, value]) => [name, String(value)])),
    }));
    print(`${JSON.stringify({ format: 1, signals: entries })}\n`);
  } else {
    print(signals.map((signal) => `${printable(signalPath(signal))}\n`).join(""));
  }
}
