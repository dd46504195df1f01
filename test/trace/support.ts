// Reads a VCD, from a file or from text in chunks, into the events that the naive reader gives.
import { walkSignals } from "../../src/base/index.js";
import { openDump, TAG_DUMP_OFF, TAG_DUMP_ON, TAG_FRACTION, TAG_TIME } from "../../src/trace/index.js";
import { Source } from "../../src/trace/source.js";
import { openVcd } from "../../src/trace/vcd/dump.js";
import { withoutIdleTimes } from "./reference.js";

export function channelsOf(dump) {
  return [...new Set([...walkSignals(dump.root)].flatMap((signal) => signal.pieces))].filter(Boolean);
}

function digitsOf(values, unknowns, count) {
  if (count < 32 && (values | unknowns) >>> count !== 0) throw new Error("bits are set above the width");
  if (unknowns === 0) return (values >>> 0).toString(2).padStart(count, "0");
  let digits = "";
  for (let bit = count - 1; bit >= 0; bit--) digits += "01zx"[((values >>> bit) & 1) + 2 * ((unknowns >>> bit) & 1)];
  return digits;
}

/** Reads a dump to its end, and lists its changes as `readNaively` does. */
export async function eventsOf(dump, { wants = (_id) => true, ...options } = {}) {
  const channels = channelsOf(dump).filter((channel) => wants(channel.id));
  const slots = channels.flatMap(({ id, width }) =>
    Array.from({ length: Math.ceil(width / 32) }, (_, index) => ({ id, left: width - 32 * index })),
  );
  const events = [];
  const sink = (records) => {
    let [fraction, digits] = ["", ""];
    for (let at = 0; at < records.length; at += 3) {
      const [tag, a, b] = records.subarray(at, at + 3);
      if (tag === TAG_FRACTION) fraction = (a / 1e6).toFixed(6).slice(1).replace(/0+$/, "");
      else if (tag === TAG_TIME) events.push(`#${(BigInt(b >>> 0) << 32n) + BigInt(a >>> 0)}${fraction}`);
      else if (tag === TAG_DUMP_OFF || tag === TAG_DUMP_ON) events.push(tag === TAG_DUMP_ON ? "$dumpon" : "$dumpoff");
      else {
        const { id, left } = slots[tag];
        digits = digitsOf(a, b, Math.min(left, 32)) + digits;
        if (left > 32) continue;
        events.push(`${id} ${digits}`);
        digits = "";
      }
      if (tag !== TAG_FRACTION) fraction = "";
    }
    return true;
  };
  try {
    await dump.read(channels, sink, options);
  } finally {
    await dump.close();
  }
  return withoutIdleTimes(events);
}

export async function eventsOfFile(path, { reader, ...options } = {}) {
  return eventsOf(await openDump(path, { reader }), options);
}

/** Opens text as a stream that arrives in chunks of these sizes, over and over. */
export async function openText(text, sizes = [Infinity], options = {}) {
  const bytes = Buffer.isBuffer(text) ? text : Buffer.from(text, "latin1");
  async function* chunks() {
    for (let at = 0, index = 0; at < bytes.length; at += sizes[index++ % sizes.length]) {
      yield bytes.subarray(at, at + sizes[index % sizes.length]);
    }
  }
  return openVcd("t.vcd", await Source.of("t.vcd", chunks()), options);
}

/** A header of one line, from declarations such as `wire 8 ! data`. */
export function header(...variables) {
  return `${variables.map((variable) => `$var ${variable} $end`).join(" ")} $enddefinitions $end\n`;
}
