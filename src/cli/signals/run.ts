import { printable, signalPath, walkSignals } from "../../base/index.js";
import { chosenScope } from "../../bind/index.js";
import { openDump } from "../../trace/index.js";
import type { SignalsFlags } from "./command.js";

export async function runSignals(path: string, flags: SignalsFlags): Promise<void> {
  const dump = await openDump(path);
  await dump.close();
  const top = chosenScope({ name: dump.path, root: dump.root }, flags.scope ?? "");
  const signals = [...walkSignals(top)];
  for (const warning of dump.warnings) console.error(`warning: ${printable(warning)}`);
  if (flags.json) {
    const entries = signals.map((signal) => ({
      path: signalPath(signal),
      kind: signal.kind,
      width: signal.width,
      left: signal.left,
      right: signal.right,
    }));
    process.stdout.write(`${JSON.stringify({ format: 1, signals: entries })}\n`);
  } else {
    process.stdout.write(printable(signals.map((signal) => `${signalPath(signal)}\n`).join("")));
  }
}
