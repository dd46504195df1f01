import { FAULT_KINDS } from "../../automata/index.js";
import type { ProveReport } from "../../prove/index.js";
import type { FarmReport } from "./join.js";
import { amount, count, flag, listOf, mapOf, objectOf, oneOf, optional, spelt, text, type Vet } from "./vet.js";

// Format 1 of saved reports. They must open for ever, so a field that is added here must be optional.

const PART_KINDS = ["wave", "dependency", "shared", "order"] as const;
const VERDICTS = ["pass", "fail", "vacuous"] as const;

const texts = listOf(text);
const time = spelt("a time in ticks, as a string", /^\d{1,40}(?:\.\d{1,40})?$/);
const digits = spelt("a whole number, as a string", /^\d{1,60}$/);
const place = objectOf({ file: text, line: count, column: count, length: count, text });
const remarks = listOf(objectOf({ trace: text, message: text }));

const waveform = objectOf({
  times: listOf(time),
  rows: listOf(objectOf({ name: text, path: text, values: listOf(spelt("binary digits", /^[01xz]+$/)) })),
  failing: count,
  labels: listOf(objectOf({ label: text, time })),
});

const failure = objectOf({
  start: time,
  time,
  kind: oneOf(...FAULT_KINDS, "unfinished"),
  message: text,
  part: optional(objectOf({ kind: oneOf(...PART_KINDS), name: text, waves: texts, labels: texts })),
  place,
  expected: optional(text),
  seen: optional(text),
  waveform: optional(waveform),
  loop: optional(time),
});

const latency = objectOf({
  from: text,
  to: text,
  bounds: optional(text),
  lower: optional(amount),
  upper: optional(amount),
  buckets: listOf(objectOf({ least: amount, most: amount, count })),
});

const drawing = objectOf({
  name: text,
  text,
  rule: optional(text),
  clock: optional(objectOf({ signal: text, edge: oneOf("posedge", "negedge") })),
  conditions: texts,
  labels: texts,
  waves: listOf(
    objectOf({
      name: text,
      definition: optional(text),
      signals: optional(texts),
      points: listOf(objectOf({ label: text, shape: oneOf("low", "high", "any", "value"), text })),
    }),
  ),
  dependencies: listOf(
    objectOf({ from: text, to: text, bounds: optional(objectOf({ text, lower: digits, upper: optional(digits) })) }),
  ),
});

const anyResult = {
  diagram: text,
  scope: text,
  protocol: optional(text),
  bus: optional(text),
  rule: optional(text),
  party: optional(text),
  failures: listOf(failure),
  signals: mapOf(text),
  place,
};

const anyReport = {
  format: oneOf(1),
  drawings: optional(mapOf(drawing)),
  shard: optional(objectOf({ index: count, count, run: text, items: texts, strict: optional(flag) })),
};

export const vetCheckReport: Vet<FarmReport> = objectOf({
  ...anyReport,
  verdict: oneOf(...VERDICTS, "error"),
  dumps: optional(listOf(objectOf({ trace: text, verdict: oneOf(...VERDICTS, "error", "skipped") }))),
  results: listOf(
    objectOf({
      ...anyResult,
      trace: text,
      verdict: oneOf(...VERDICTS),
      passed: count,
      failed: count,
      aborted: count,
      open: count,
      waived: optional(objectOf({ count, reason: text })),
      timescale: optional(text),
      coverage: optional(objectOf({ latencies: listOf(latency), orders: listOf(objectOf({ order: text, count })) })),
    }),
  ),
  buses: listOf(objectOf({ trace: text, protocol: text, name: text, signals: mapOf(text), notes: texts })),
  warnings: remarks,
  errors: remarks,
});

const proofVerdict = oneOf("proved", "fail", "vacuous", "unknown");

const proofPart = objectOf({
  kind: oneOf(...PART_KINDS, "all", "finish", "capacity", "start", "base", "step"),
  name: text,
  verdict: proofVerdict,
  seconds: amount,
  size: objectOf({ stateBits: count, inputs: count, gates: count }),
  engine: optional(text),
  depth: optional(count),
  clauses: optional(count),
  note: optional(text),
  index: optional(count),
});

export const vetProveReport: Vet<ProveReport> = objectOf({
  ...anyReport,
  command: oneOf("prove"),
  verdict: proofVerdict,
  top: text,
  method: oneOf("decomposed", "monolithic"),
  abc: text,
  seconds: amount,
  assumptions: listOf(
    objectOf({
      kind: oneOf("reset", "initial", "unknown", "clock", "diagram", "fairness", "capacity", "design"),
      text,
    }),
  ),
  results: listOf(
    objectOf({
      ...anyResult,
      verdict: proofVerdict,
      parts: listOf(proofPart),
      depth: optional(count),
      nonzeno: optional(oneOf("checked", "failed", "unchecked")),
      timescale: text,
    }),
  ),
  nonzeno: optional(oneOf(true, false, null)),
  warnings: texts,
  files: listOf(
    objectOf({ kind: oneOf("cex", "witness", "product"), path: text, diagram: optional(text), scope: optional(text) }),
  ),
});
