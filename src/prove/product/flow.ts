// Follows one arbitrary item from one stream to another. A run picks the item as it enters, counts those ahead of it,
// and knows from that which item to leave must be the same one. No queue is needed, whatever the design holds.
import { type Aig, FALSE, type Literal, not, TRUE, words } from "../../aig/index.js";
import { InputError } from "../../base/index.js";
import type { DesignSignal } from "../../rtl/index.js";
import { chooseBus, type FlowRequest, flowName, type StreamWaves, streamOf } from "../../transactions/index.js";
import type { DesignBus } from "./buses.js";
import type { AutomatonCircuit } from "./circuit.js";
import { addLatches, bitLength, driveLatches, increment, zeros } from "./latches.js";
import type { DesignBinding } from "./signals.js";

export interface Stream extends StreamWaves<DesignSignal> {
  readonly bus: DesignBus;
}

export interface Flow {
  readonly name: string;
  readonly from: Stream;
  readonly to: Stream;
  readonly ignore: readonly string[];
}

export function bindFlow(buses: readonly DesignBus[], request: FlowRequest, where: string): Flow {
  if (request.range !== undefined || request.allowDrops) {
    throw new InputError(`${where}: a flow with a range of addresses, or with drops, can only be checked on a dump`);
  }
  const [from, to] = [request.from, request.to].map((text): Stream => {
    const bus = chooseBus(buses, text, where);
    const stream = streamOf(bus);
    if (stream) return { ...stream, bus };
    throw new InputError(`${where}: ${bus.name} is no stream with data; other flows can only be checked on a dump`);
  });
  if (from.bus === to.bus) {
    throw new InputError(
      `${where}: "${request.from}" and "${request.to}" both name ${from.bus.name}; a flow needs two buses`,
    );
  }
  return { name: flowName(from.bus, to.bus), from, to, ignore: request.ignore ?? [] };
}

/** One side of a flow, as literals. */
interface Port {
  /** A beat enters or leaves on this frame. */
  readonly beat: Literal;
  readonly resets: Literal;
  readonly data: words.Word;
  /** Empty if every lane always counts. */
  readonly strobes: words.Word;
  readonly last: Literal | undefined;
  readonly sidebands: ReadonlyMap<string, words.Word>;
}

/** A place for an item in a beat. */
export interface Item {
  /** One is there, and enters or leaves on this frame. */
  readonly moves: Literal;
  /** The same names and widths on both sides. */
  readonly fields: ReadonlyMap<string, words.Word>;
}

/** How beats are cut into items. */
export interface Itemization {
  readonly entering: readonly Item[];
  readonly leaving: readonly Item[];
  /** The flow is emptied on this frame. */
  readonly resets: Literal;
}

function portOf(
  circuit: AutomatonCircuit,
  { waves, extras }: Stream,
  ignore: readonly string[],
): Port & { waits: Literal; step: Literal } {
  const { aig, step, abort } = circuit;
  const values = circuit.waves();
  const field = (name: string, wave: number | undefined): words.Word | undefined =>
    wave === undefined || ignore.includes(name) ? undefined : values[wave];
  const named = [["id", waves.id], ["dest", waves.dest], ...extras] as const;
  const strobes = field("strobes", waves.strobes) ?? [];
  const last = field("last", waves.last);
  return {
    step,
    beat: aig.all([step, not(abort), aig.any(values[waves.moves])]),
    waits: aig.all([step, not(abort), aig.any(field("waiting", waves.waiting) ?? [])]),
    resets: aig.and(step, abort),
    data: values[waves.data],
    strobes: strobes.every((bit) => bit === TRUE) ? [] : strobes,
    last: last && aig.any(last),
    sidebands: new Map(named.flatMap(([name, wave]) => (field(name, wave) ? [[name, field(name, wave) ?? []]] : []))),
  };
}

/** What both sides have, at one width. A field that leaves as a constant 0 is one that the design does not carry. */
function commonSidebands(from: Port, to: Port): [Map<string, words.Word>, Map<string, words.Word>] {
  const isCompared = (name: string): boolean =>
    Boolean(to.sidebands.get(name)?.some((bit) => bit !== FALSE)) &&
    (name === "id" || name === "dest" || from.data.length === to.data.length);
  const names = [...from.sidebands.keys()].filter(isCompared);
  const widthOf = (name: string): number =>
    Math.max(...[from, to].map(({ sidebands }) => sidebands.get(name)?.length ?? 0));
  const pick = ({ sidebands }: Port) =>
    new Map(names.map((name) => [name, words.resize(sidebands.get(name) ?? [], widthOf(name))]));
  return [pick(from), pick(to)];
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

function laneWidth(ports: readonly Port[]): number {
  const widths = ports.map(({ data, strobes }) => Math.ceil(data.length / Math.max(strobes.length, 1)));
  return widths.reduce(gcd);
}

/** The strobe of each lane of this width. */
function lanesOf({ data, strobes }: Port, width: number): { kept: Literal; data: words.Word }[] {
  const span = Math.ceil(data.length / Math.max(strobes.length, 1));
  return Array.from({ length: Math.ceil(data.length / width) }, (_, lane) => ({
    kept: strobes[Math.floor((lane * width) / span)] ?? TRUE,
    data: words.resize(data.slice(lane * width, (lane + 1) * width), width),
  }));
}

/**
 * The ways to compare the two sides, the last of which is the promise itself. Whole words that come out as they went
 * in keep it too, and are far easier to count than the bytes that strobes pick.
 */
export function itemizationsOf(
  aig: Aig,
  flow: Flow,
  circuitOf: (binding: DesignBinding) => AutomatonCircuit,
): Itemization[] {
  const [source, to] = [flow.from, flow.to].map((stream) => portOf(circuitOf(stream.binding), stream, flow.ignore));
  const resets = aig.or(source.resets, to.resets);
  // A beat enters when it is first offered, since a design may pass a part of it on before it takes it.
  const waited = aig.addLatch(0);
  aig.setNext(waited, aig.and(not(resets), aig.mux(source.step, source.waits, waited)));
  const from = { ...source, beat: aig.and(aig.or(source.beat, source.waits), not(waited)) };

  const ports = [from, to];
  const sidebands = commonSidebands(from, to);
  const width = laneWidth(ports);
  const isFramed = ports.every(({ last }) => last !== undefined);
  const hasStrobes = ports.some(({ strobes }) => strobes.length > 0);
  const item = (side: number, present: Literal, fields: Record<string, words.Word>, rest = sidebands[side]): Item => ({
    moves: aig.all([ports[side].beat, not(resets), present]),
    fields: new Map([...Object.entries(fields), ...rest]),
  });
  const lastOf = (bit: Literal | undefined): Record<string, words.Word> => (isFramed ? { last: [bit ?? FALSE] } : {});

  const asWord = (port: Port, side: number): Item[] => {
    const lanes = lanesOf(port, width);
    const data = lanes.flatMap(({ kept, data }) => data.map((bit) => aig.and(kept, bit)));
    const strobes: Record<string, words.Word> = hasStrobes ? { strobes: lanes.map(({ kept }) => kept) } : {};
    return [item(side, TRUE, { data, ...strobes, ...lastOf(port.last) })];
  };
  // Where a beat may have no byte at all, the end of a frame is an item of its own.
  const asLanes = (port: Port, side: number): Item[] => {
    const lanes = lanesOf(port, width);
    const endsOn = (lane: number) => (!hasStrobes && lane === lanes.length - 1 ? port.last : FALSE);
    const items = lanes.map(({ kept, data }, lane) => item(side, kept, { data, ...lastOf(endsOn(lane)) }));
    const blank = new Map([...sidebands[side]].map(([name, word]) => [name, zeros(word.length)]));
    const end = item(side, port.last ?? FALSE, { data: zeros(width), last: [TRUE] }, blank);
    return isFramed && hasStrobes ? [...items, end] : items;
  };
  const isSameWidth = from.data.length === to.data.length;
  const cuts = [...(isSameWidth ? [asWord] : []), ...(isSameWidth && !hasStrobes ? [] : [asLanes])];
  return cuts.map((cut) => ({ entering: cut(from, 0), leaving: cut(to, 1), resets }));
}

export interface ItemTracker {
  /** An item leaves when none is inside. */
  readonly invented: Literal;
  /** The item that was picked is due, and one leaves. */
  readonly arrives: Literal;
  /** For each bit of an item: it arrives with the other value. */
  readonly changed: readonly Literal[];
  /** More are inside than can be counted. Nothing is true after it. */
  readonly overflows: Literal;
  readonly mostInside: number;
}

const bitsOf = ({ fields }: Item): Literal[] => [...fields.values()].flat();

/** For each item of a beat, and then for the whole beat, how many move before it. */
function ranksOf(aig: Aig, items: readonly Item[], first: words.Word): words.Word[] {
  const ranks = [first];
  for (const { moves } of items) ranks.push(increment(aig, ranks[ranks.length - 1], moves));
  return ranks;
}

/** `stateBits` are the design's, which bound the number of items that it can hold. */
export function trackItem(aig: Aig, { entering, leaving, resets }: Itemization, stateBits: number): ItemTracker {
  const dataBits = entering[0].fields.get("data")?.length ?? 1;
  // The end of a frame may be an item too, but takes no word.
  const mostInside = 2 * (Math.ceil(stateBits / dataBits) + entering.length);
  const width = bitLength(mostInside) + 1;
  // Until an item is picked it counts all that are inside, and from then on those ahead of that one.
  const count = addLatches(aig, width);
  const [open, over] = addLatches(aig, 2);
  const held = addLatches(aig, bitsOf(entering[0]).length);

  const isFree = not(aig.or(open, over));
  let picked = not(isFree);
  let value: words.Word = held;
  let ahead: words.Word = count;
  for (const item of entering) {
    const picks = aig.all([not(picked), item.moves, aig.addInput()]);
    value = words.choose(aig, picks, bitsOf(item), value);
    picked = aig.or(picked, picks);
    ahead = increment(aig, ahead, aig.and(item.moves, not(picked)));
  }
  const ranks = ranksOf(aig, leaving, zeros(width));
  const due = leaving.map(({ moves }, at) => aig.all([moves, not(over), words.equal(aig, ranks[at], ahead)]));
  const arrives = aig.and(picked, aig.any(due));
  const overflows = aig.and(isFree, count[width - 1]);
  const ends = aig.any([over, arrives, overflows]);
  const next = [aig.and(picked, not(ends)), ends, ...words.subtract(aig, ahead, ranks[leaving.length])];
  driveLatches(
    aig,
    [open, over, ...count],
    next.map((bit) => aig.and(bit, not(resets))),
  );
  driveLatches(aig, held, value);
  const differs = (bit: number): Literal =>
    aig.any(leaving.map((item, at) => aig.and(due[at], aig.xor(bitsOf(item)[bit], value[bit]))));
  return {
    invented: aig.and(not(picked), aig.any(due)),
    arrives,
    changed: held.map((_, bit) => aig.and(picked, differs(bit))),
    overflows,
    mostInside: 2 ** (width - 1) - 1,
  };
}
