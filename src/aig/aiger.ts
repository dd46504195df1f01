// Reading and writing binary AIGER, the format that ABC and other model checkers take.
import { Aig, type Literal, nodeOf } from "./aig.js";
import { copyCone } from "./copy.js";

/** The sections of AIGER 1.9 that name literals. */
export interface AigerProperties {
  readonly outputs: readonly Literal[];
  readonly bad: readonly Literal[];
  readonly constraints: readonly Literal[];
  readonly justice: readonly (readonly Literal[])[];
  readonly fairness: readonly Literal[];
}

/** Binary AIGER. Every input and latch is written, in its order; gates that nothing reads are not. */
export function writeAiger(source: Aig, properties: Partial<AigerProperties>): Uint8Array {
  const { outputs = [], bad = [], constraints = [], justice = [], fairness = [] } = properties;
  const leaves = [...source.inputs, ...source.latches.map((latch) => latch.literal)];
  const { aig, map } = copyCone(source, [leaves, outputs, bad, constraints, justice.flat(), fairness].flat());
  const counts = [aig.size - 1, aig.inputs.length, aig.latches.length, outputs.length, aig.gateCount];
  counts.push(bad.length, constraints.length, justice.length, fairness.length);
  while (counts.length > 5 && counts.at(-1) === 0) counts.pop();
  const lines = [
    `aig ${counts.join(" ")}`,
    ...aig.latches.map(({ literal, init, next }) => (init === 0 ? next : `${next} ${init ?? literal}`)),
    ...[...outputs, ...bad, ...constraints].map(map),
    ...justice.map((set) => set.length),
    ...[...justice.flat(), ...fairness].map(map),
  ];
  const gates = new Uint8Array(10 * aig.gateCount);
  let length = 0;
  const putNumber = (value: number): void => {
    let rest = value;
    for (; rest > 127; rest >>>= 7) gates[length++] = (rest & 127) | 128;
    gates[length++] = rest;
  };
  for (let node = aig.size - aig.gateCount; node < aig.size; node++) {
    putNumber(2 * node - aig.right(node));
    putNumber(aig.right(node) - aig.left(node));
  }
  return Buffer.concat([Buffer.from(`${lines.join("\n")}\n`), gates.subarray(0, length)]);
}

/** Reads binary AIGER. Inputs and latches keep their order. */
export function readAiger(bytes: Uint8Array): { aig: Aig } & AigerProperties {
  let position = 0;
  const getByte = (): number => {
    if (position >= bytes.length) throw new Error("the AIGER file is cut off");
    return bytes[position++];
  };
  const getLine = (): string[] => {
    let line = "";
    for (let byte = getByte(); byte !== 10; byte = getByte()) line += String.fromCharCode(byte);
    return line.split(" ");
  };
  const getNumber = (): number => {
    let value = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) {
      byte = getByte();
      value |= (byte & 127) << shift;
    }
    return value;
  };
  const getList = (length = 0): number[] => Array.from({ length }, () => Number(getLine()[0]));

  const [magic, ...header] = getLine();
  if (magic !== "aig") throw new Error("not a binary AIGER file");
  const [, inputCount, latchCount, outputCount, gateCount, ...extras] = header.map(Number);
  const aig = new Aig();
  const nodes: Literal[] = [0];
  for (let index = 0; index < inputCount; index++) nodes.push(aig.addInput());
  const nexts = Array.from({ length: latchCount }, () => {
    const [next, init = 0] = getLine().map(Number);
    nodes.push(aig.addLatch(init === 0 || init === 1 ? init : undefined));
    return next;
  });
  const [outputs, bad, constraints] = [outputCount, extras[0], extras[1]].map(getList);
  const justice = getList(extras[2]).map(getList);
  const fairness = getList(extras[3]);
  const map = (literal: number): Literal => nodes[nodeOf(literal)] ^ (literal & 1);
  for (let index = 0; index < gateCount; index++) {
    const high = 2 * nodes.length - getNumber();
    nodes.push(aig.and(map(high), map(high - getNumber())));
  }
  for (const [index, next] of nexts.entries()) aig.latches[index].next = map(next);
  return {
    aig,
    outputs: outputs.map(map),
    bad: bad.map(map),
    constraints: constraints.map(map),
    justice: justice.map((set) => set.map(map)),
    fairness: fairness.map(map),
  };
}
