import { type Aig, type Cone, copyCone, type Literal } from "../aig/index.js";
import type { Run } from "../rtl/index.js";

const MOST_RECORDED_WORDS = 2 ** 24;
/** What choosing a group's inputs costs, in gate evaluations. */
const GROUP_COST = 12;

/** Steers random runs. It affects only what they find, never whether a find is right. */
export interface Guide {
  /** A frame on which this is false is taken back and tried again with other inputs. */
  readonly accept: Literal;
  /** The most frames to try. */
  readonly frames?: number;
  /** Inputs that change together, such as the bits of a bus. */
  readonly buses: readonly (readonly Literal[])[];
}

export interface RandomFinds {
  /** By goal. */
  readonly found: Map<Literal, Run>;
  /** The latches that the goals depend on and that were 0 throughout. */
  readonly zeros: Set<Literal>;
}

/** 32 seeded random runs of a graph whose nodes are numbered as in AIGER, one in each bit of a word. */
class Lanes {
  readonly firstState: Int32Array;
  /** For each latch, the runs on which it has been 1. */
  readonly everSet: Int32Array;
  /** By node. */
  readonly values: Int32Array;
  private readonly operands: Int32Array;
  private readonly nexts: Int32Array;
  private readonly state: Int32Array;
  /** The inputs of each run's last frame that was kept. */
  private readonly held: Int32Array;
  private readonly seed = Int32Array.of(0x2545f491);
  private refused = -1;

  constructor(
    aig: Aig,
    private readonly groups: readonly (readonly number[])[],
  ) {
    const firstGate = aig.size - aig.gateCount;
    this.values = new Int32Array(aig.size);
    this.operands = Int32Array.from({ length: 2 * aig.gateCount }, (_, at) =>
      aig[at & 1 ? "right" : "left"](firstGate + (at >> 1)),
    );
    this.nexts = Int32Array.from(aig.latches, ({ next }) => next);
    this.firstState = Int32Array.from(aig.latches, ({ init }) =>
      init === undefined ? this.random() & (this.random() | 0xffff) : -init,
    );
    this.state = this.firstState.slice();
    this.everSet = this.firstState.slice();
    this.held = new Int32Array(aig.inputs.length);
  }

  read(literal: Literal): number {
    return this.values[literal >> 1] ^ -(literal & 1);
  }

  /** Chooses a frame's inputs, and evaluates it. */
  evaluate(isFirst: boolean): void {
    const { values, operands, held, refused } = this;
    const awake = this.random() | this.random() | refused;
    const urged = refused & this.random();
    for (const group of this.groups) {
      const changes = isFirst ? -1 : awake & this.restless(urged);
      // Small values are the likeliest to be legal addresses, lengths and codes.
      const large = this.random();
      for (let bit = 0; bit < group.length; bit++) {
        const fresh = this.random() & (bit < 2 ? -1 : large);
        values[1 + group[bit]] = (held[group[bit]] & ~changes) | (fresh & changes);
      }
    }
    values.set(this.state, 1 + held.length);
    for (let at = 0, node = 1 + held.length + this.state.length; at < operands.length; at += 2, node++) {
      const left = operands[at];
      const right = operands[at + 1];
      values[node] = (values[left >> 1] ^ -(left & 1)) & (values[right >> 1] ^ -(right & 1));
    }
  }

  /** Moves on in the runs whose bits are set. */
  advance(kept: number): void {
    const { values, held, state, nexts } = this;
    this.refused = ~kept;
    for (let index = 0; index < held.length; index++) held[index] = (values[1 + index] & kept) | (held[index] & ~kept);
    for (let index = 0; index < state.length; index++) {
      state[index] = (this.read(nexts[index]) & kept) | (state[index] & ~kept);
      this.everSet[index] |= state[index];
    }
  }

  private random(): number {
    let word = this.seed[0];
    word ^= word << 13;
    word ^= word >>> 17;
    word ^= word << 5;
    this.seed[0] = word;
    return Math.imul(word, 0x9e3779b1) ^ (word >>> 15);
  }

  /** Each run's bit is set with a chance of 1/2, 1/4, 1/16 or 1/256 by its temper, or of 1/4 if it is urged. */
  private restless(urged: number): number {
    const quarter = this.random() & (this.random() | 0xff);
    const sixteenth = (this.random() & this.random()) | 0xffff;
    const rarely = (this.random() & this.random() & this.random() & this.random()) | 0xffffff;
    return quarter & ((sixteenth & rarely) | urged);
  }
}

function groupsOf(source: Aig, cone: Cone, buses: Guide["buses"]): number[][] {
  const positions = new Map(cone.inputs.map((original, index) => [source.inputs[original], index]));
  const groups = buses
    .map((bus) => bus.flatMap((literal) => positions.get(literal) ?? []))
    .filter(({ length }) => length);
  const grouped = new Set(groups.flat());
  return [...groups, ...[...positions.values()].filter((index) => !grouped.has(index)).map((index) => [index])];
}

/**
 * Simulates random runs for about `effort` gate evaluations, and gives one to each goal that is met. It finds at once
 * what is deep but not rare, where SAT is at its worst.
 */
export function findRandomRuns(source: Aig, goals: readonly Literal[], guide: Guide, effort: number): RandomFinds {
  const cone = copyCone(source, [...goals, guide.accept]);
  const groups = groupsOf(source, cone, guide.buses);
  const lanes = new Lanes(cone.aig, groups);
  // Each frame is recorded as the runs that kept it, and then its inputs.
  const width = 1 + cone.inputs.length;
  const cost = cone.aig.size + GROUP_COST * (groups.length + goals.length);
  const frames = Math.floor(Math.min(effort / cost, MOST_RECORDED_WORDS / width, guide.frames ?? Infinity));
  const record = new Int32Array(frames * width);

  const runOf = (lane: number, last: number): Run => {
    const latches = Uint8Array.from(source.latches, ({ init }) => init ?? 0);
    for (const [index, original] of cone.latches.entries()) latches[original] = (lanes.firstState[index] >>> lane) & 1;
    const inputs: Uint8Array[] = [];
    for (let at = 0; at <= last; at += width) {
      if (at < last && !((record[at] >>> lane) & 1)) continue;
      const bits = new Uint8Array(source.inputs.length);
      for (let index = 1; index < width; index++) bits[cone.inputs[index - 1]] = (record[at + index] >>> lane) & 1;
      inputs.push(bits);
    }
    return { latches, inputs };
  };

  const found = new Map<Literal, Run>();
  const accept = cone.map(guide.accept);
  const wanted = new Map(goals.map((goal) => [cone.map(goal), goal]));
  for (let at = 0; at < record.length && wanted.size > 0; at += width) {
    lanes.evaluate(at === 0);
    record.set(lanes.values.subarray(0, width), at);
    record[at] = lanes.read(accept);
    wanted.forEach((goal, copy) => {
      const hits = lanes.read(copy);
      if (hits !== 0 && wanted.delete(copy)) found.set(goal, runOf(31 - Math.clz32(hits), at));
    });
    lanes.advance(record[at]);
  }
  const zeros = cone.latches.filter((_, index) => lanes.everSet[index] === 0);
  return { found, zeros: new Set(zeros.map((index) => source.latches[index].literal)) };
}
