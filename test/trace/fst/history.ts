// Reads a dump into a form that can be compared, whatever its format.
import { signalPath, walkSignals } from "../../../src/base/index.js";
import { openDump, TAG_DUMP_OFF, TAG_DUMP_ON, TAG_TIME } from "../../../src/trace/index.js";

function shown({ kind, width }, values, unknowns) {
  if (kind === "real" && !unknowns.some(Boolean)) {
    // fst2vcd prints only 16 digits.
    return String(Number(new Float64Array(values.slice().buffer)[0].toPrecision(16)));
  }
  if (kind === "string" && !unknowns.some(Boolean)) {
    return Buffer.from(values.slice().buffer).reverse().toString("latin1").replace(/^\0+/, "");
  }
  let text = "";
  if (!unknowns.some(Boolean)) {
    for (const word of values) text = (word >>> 0).toString(2).padStart(32, "0") + text;
    return text.slice(-width);
  }
  for (let bit = width - 1; bit >= 0; bit--) {
    text += "01zx"[((values[bit >> 5] >> bit) & 1) + 2 * ((unknowns[bit >> 5] >> bit) & 1)];
  }
  return text;
}

/** What a checker can see of a dump: each chosen signal's value after each time at which it has a new one. */
export async function historyOf(path, choose = () => true, options = {}) {
  const dump = await openDump(path);
  try {
    const signals = [...walkSignals(dump.root)].filter(choose);
    const channels = [...new Set(signals.flatMap((signal) => signal.pieces))].filter(Boolean);
    const slots = [];
    const tracks = new Map(
      channels.map((channel) => {
        const words = () => new Int32Array(Math.ceil(channel.width / 32)).fill(-1);
        const track = { channel, values: words(), unknowns: words(), last: "x".repeat(channel.width), changes: [] };
        for (const word of track.values.keys()) slots.push([track, word]);
        return [channel, track];
      }),
    );
    const touched = new Set();
    const switches = [];
    let [first, time] = [];
    const settle = () => {
      for (const track of touched) {
        const value = shown(track.channel, track.values, track.unknowns);
        if (value !== track.last) track.changes.push(`${time}:${value}`);
        track.last = value;
      }
      touched.clear();
    };
    await dump.read(
      channels,
      (records) => {
        for (let at = 0; at < records.length; at += 3) {
          const [tag, a, b] = [records[at], records[at + 1], records[at + 2]];
          if (tag === TAG_TIME) {
            const next = (BigInt(b >>> 0) << 32n) | BigInt(a >>> 0);
            if (next < time) throw new Error(`the reader went back from time ${time} to ${next}`);
            if (next !== time) settle();
            first ??= next;
            time = next;
          } else if (tag === TAG_DUMP_OFF || tag === TAG_DUMP_ON) {
            switches.push(`${time}:${tag === TAG_DUMP_ON ? "on" : "off"}`);
          } else {
            const [track, word] = slots[tag];
            const spare = Math.max(0, 32 * (word + 1) - track.channel.width);
            if (Math.clz32(a | b) < spare) throw new Error("the reader set bits above a signal's width");
            track.values[word] = a;
            track.unknowns[word] = b;
            touched.add(track);
          }
        }
        return true;
      },
      options,
    );
    settle();
    const changesOf = (piece) => tracks.get(piece)?.changes.join(" ");
    return {
      timescale: dump.timescale,
      span: [first, time],
      switches,
      shapes: signals.map((signal) => `${signalPath(signal)} ${signal.kind} [${signal.left}:${signal.right}]`),
      changes: Object.fromEntries(
        signals.map((signal) => [signalPath(signal), signal.pieces.map(changesOf).join("|")]),
      ),
      warnings: dump.warnings,
    };
  } finally {
    await dump.close();
  }
}
