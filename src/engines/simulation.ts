// Random runs that meet a system's constraints, 32 at a time, with one in each bit of a word.
import { type Aig, type Cone, copyCone, Evaluator, type Literal, markCone, nodeOf, type Run } from "../aig/index.js";

/** A graph, and which of its runs count. */
export interface ConstrainedSystem {
  readonly aig: Aig;
  /** A run counts for as long as each of these has been true on every frame. */
  readonly constraints: readonly Literal[];
  /** Inputs, or their inverses, that the constraints make true on the first frame. */
  readonly resets?: readonly Literal[];
  /** Random runs also keep these true, such as that there is no second reset. They affect only what is found. */
  readonly preferences?: readonly Literal[];
  /** Inputs that random runs change together, such as the bits of a port. */
  readonly words?: readonly (readonly Literal[])[];
  /** Latches that form numbers. Knowing them helps to order the variables of BDDs. */
  readonly registers?: readonly (readonly Literal[])[];
}

export interface SimulationOptions {
  /** About how many gates to evaluate. */
  readonly effort: number;
  readonly mostFrames?: number;
  readonly seed?: number;
}

export interface Simulated {
  /** By goal. */
  readonly found: Map<Literal, Run>;
  /** The latches that the goals or the constraints depend on, and that were 1 at some time. */
  readonly everSet: Set<Literal>;
}

const MOST_RECORDED_WORDS = 2 ** 24;
/** What choosing a word's inputs costs, in gate evaluations. */
const WORD_COST = 16;
/** Words get new tempers this often. */
const PHASE_FRAMES = 256;
/** A run that keeps no frame in this many has come to a dead end, and starts again. */
const PATIENCE_FRAMES = 24;
const ALL_LANES = -1;

/** Inputs that change together. Its other fields are sets of lanes. */
interface InputWord {
  readonly indices: readonly number[];
  /** Where it changes with a chance of at most 1/4, 1/16 and 1/256 on a frame. Elsewhere that is 1/2. */
  slow: readonly [number, number, number];
  /** Where it is among the inputs of a rule that the last frame broke. */
  blamed: number;
}

/** Chooses inputs. A frame that breaks a rule is taken back, and only the inputs which that rule reads are chosen anew. */
class Stimulus {
  readonly proposed: Int32Array;
  /** The inputs of each lane's last frame that was kept. */
  private readonly held: Int32Array;
  private readonly rules: readonly { readonly literal: Literal; readonly words: readonly InputWord[] }[];
  private readonly state: Int32Array;
  private refused = 0;

  constructor(
    aig: Aig,
    private readonly words: readonly InputWord[],
    rules: readonly Literal[],
    seed: number,
  ) {
    this.state = Int32Array.of(0x2545f491 + Math.imul(seed, 0x632be5ab));
    this.held = Int32Array.from(aig.inputs, () => this.random() & this.random());
    this.proposed = this.held.slice();
    this.rules = rules.map((literal) => {
      const read = markCone(aig, [literal], false);
      return { literal, words: words.filter(({ indices }) => indices.some((at) => read[nodeOf(aig.inputs[at])])) };
    });
  }

  random(): number {
    let word = this.state[0];
    word ^= word << 13;
    word ^= word >>> 17;
    word ^= word << 5;
    this.state[0] = word;
    return Math.imul(word, 0x9e3779b1) ^ (word >>> 15);
  }

  /** In the low 16 lanes all words have one temper, so that some runs are busy and some stand still for long. */
  changeTempers(): void {
    for (const word of this.words) {
      const [a, b] = [this.random() << 16, this.random() << 16];
      word.slow = [a | b | 0xfff0, a | 0xff00, (a & b) | 0xf000];
    }
  }

  propose(): void {
    const { proposed, held, refused } = this;
    const awake = (this.random() | this.random()) & ~refused;
    const retreats = this.random();
    for (const word of this.words) {
      const { indices, slow, blamed } = word;
      const sixteenth = this.random() & this.random();
      const rarely = this.random() & this.random() & this.random() & this.random();
      const restless = this.random() & (this.random() | ~slow[0]) & (sixteenth | ~slow[1]) & (rarely | ~slow[2]);
      const changes = (awake & restless) | (blamed & ~retreats & this.random());
      const reverts = blamed & retreats;
      word.blamed = 0;
      if ((changes | reverts) === 0) continue;
      // Small values are the likeliest to be legal addresses, lengths and codes.
      const nonzero = indices.length === 1 ? ALL_LANES : this.random() | this.random();
      const large = nonzero & this.random();
      for (let bit = 0; bit < indices.length; bit++) {
        const at = indices[bit];
        const fresh = this.random() & (bit < 2 ? nonzero : large);
        proposed[at] = (proposed[at] & ~(changes | reverts)) | (fresh & changes) | (held[at] & reverts);
      }
    }
  }

  /** The lanes in which the frame breaks no rule. */
  judge(evaluator: Evaluator): number {
    const { proposed, held } = this;
    let kept = ALL_LANES;
    for (const { literal, words } of this.rules) {
      const broken = ~evaluator.lanes(literal);
      kept &= ~broken;
      if (broken !== 0) for (const word of words) word.blamed |= broken;
    }
    for (let at = 0; at < held.length; at++) held[at] = (proposed[at] & kept) | (held[at] & ~kept);
    this.refused = ~kept;
    return kept;
  }
}

function wordsOf({ aig, words = [] }: ConstrainedSystem, cone: Cone): InputWord[] {
  const positions = new Map(cone.inputs.map((original, index) => [aig.inputs[original], index]));
  const grouped = words.map((word) => word.flatMap((literal) => positions.get(literal) ?? []));
  const taken = new Set(grouped.flat());
  const alone = [...positions.values()].filter((index) => !taken.has(index)).map((index) => [index]);
  return [...grouped, ...alone]
    .filter(({ length }) => length > 0)
    .map((indices) => ({ indices, slow: [0, 0, 0], blamed: 0 }));
}

/** Simulates seeded random runs, and gives one to each goal that is met. */
export function simulate(system: ConstrainedSystem, goals: readonly Literal[], options: SimulationOptions): Simulated {
  const rules = [...system.constraints, ...(system.preferences ?? [])];
  const cone = copyCone(system.aig, [...goals, ...rules]);
  const { inputs, latches, size } = cone.aig;
  const words = wordsOf(system, cone);
  const stimulus = new Stimulus(cone.aig, words, rules.map(cone.map), options.seed ?? 0);
  const evaluator = new Evaluator(cone.aig);
  const first = Int32Array.from(latches, ({ init }) =>
    init === undefined ? stimulus.random() & (stimulus.random() | 0xffff) : -init,
  );
  /** For each lane, where in the record its run began. */
  const starts = new Int32Array(32);
  const restart = (lanes: number, at: number): void => {
    for (const [index, { literal }] of latches.entries()) {
      evaluator.setLanes(literal, (first[index] & lanes) | (evaluator.lanes(literal) & ~lanes));
    }
    for (let lane = 0; lane < 32; lane++) if ((lanes >>> lane) & 1) starts[lane] = at;
  };
  const everSet = first.slice();

  // Each frame is recorded as the lanes that kept it, and then its inputs.
  const width = 1 + inputs.length;
  const cost = size + 2 * latches.length + WORD_COST * (words.length + goals.length);
  const most = Math.min(options.effort / cost, MOST_RECORDED_WORDS / width, options.mostFrames ?? Infinity);
  const record = new Int32Array(Math.floor(most) * width);
  const runOf = (lane: number, last: number): Run => {
    const inLane = (lanes: number): number => (lanes >>> lane) & 1;
    const frames: Int32Array[] = [];
    for (let at = starts[lane]; at <= last; at += width) {
      if (inLane(record[at])) frames.push(record.subarray(at + 1, at + width).map(inLane));
    }
    return cone.lift({ latches: first.map(inLane), inputs: frames });
  };

  const found = new Map<Literal, Run>();
  const wanted = new Map(goals.map((goal) => [goal, cone.map(goal)]));
  for (let frame = 0, at = 0, moved = 0; at < record.length && wanted.size > 0; frame++, at += width) {
    if (frame % PHASE_FRAMES === 0) stimulus.changeTempers();
    if (frame % PATIENCE_FRAMES === 0) {
      if (moved !== ALL_LANES) restart(~moved, at);
      moved = 0;
    }
    stimulus.propose();
    for (let index = 0; index < inputs.length; index++) evaluator.setLanes(inputs[index], stimulus.proposed[index]);
    evaluator.propagate();
    const kept = stimulus.judge(evaluator);
    record[at] = kept;
    moved |= kept;
    record.set(stimulus.proposed, at + 1);
    const runs = new Map<number, Run>();
    wanted.forEach((copy, goal) => {
      const hits = evaluator.lanes(copy) & kept;
      if (hits === 0) return;
      const lane = 31 - Math.clz32(hits);
      const run = runs.get(lane) ?? runOf(lane, at);
      runs.set(lane, run);
      found.set(goal, run);
      wanted.delete(goal);
    });
    evaluator.advance(kept);
    for (let index = 0; index < latches.length; index++) everSet[index] |= evaluator.lanes(latches[index].literal);
  }
  const set = cone.latches.filter((_, index) => everSet[index] !== 0);
  return { found, everSet: new Set(set.map((index) => system.aig.latches[index].literal)) };
}
