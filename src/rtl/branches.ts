// The `if` and `case` statements of an RTLIL process as multiplexers. Yosys's own `proc` would choose values for x.
import { FALSE, type Literal, not, TRUE } from "../aig/index.js";
import type { Instance } from "./draft.js";
import { type Assignment, type Branch, type Process, type SigSpec, type Switch, type Wire, wiresOf } from "./rtlil.js";

/** Yosys's temporaries for a write to an array. It sets them to x where the write is off. */
const WRITE_TEMPORARY = /^\$\d+\$(memwr|mem2reg_wr)\$/;

/** What branches assign to nets. `undefined` is a value that nothing reads. */
type Assigned = Map<Literal, Literal | undefined>;
/** Literals that must all be true. */
type Cube = readonly Literal[];

interface Arm {
  readonly branch: Branch;
  readonly matches: Literal;
}

function coversAll(cubes: readonly Cube[]): boolean {
  if (cubes.some((cube) => cube.length === 0)) return true;
  if (cubes.reduce((share, cube) => share + 2 ** -cube.length, 0) < 1) return false;
  const given = (literal: Literal): Cube[] =>
    cubes.filter((cube) => !cube.includes(not(literal))).map((cube) => cube.filter((other) => other !== literal));
  return coversAll(given(cubes[0][0])) && coversAll(given(not(cubes[0][0])));
}

/** Turns the `if` and `case` statements of one process into multiplexers, as a simulator would take them. */
class Branches {
  constructor(
    private readonly instance: Instance,
    private readonly process: Process,
    private readonly latchInputs: ReadonlySet<Wire>,
  ) {}

  /** Whether this is an x that Yosys made up for when a write or a latch is off, which nothing can read. */
  private isFiller(branch: Branch, [target, source]: Assignment): boolean {
    const isIdle = (wire: Wire): boolean =>
      WRITE_TEMPORARY.test(wire.name) || (branch === this.process.body && this.latchInputs.has(wire));
    return wiresOf(target).every(isIdle) && source.every((chunk) => typeof chunk === "string" && !/[^x]/.test(chunk));
  }

  assignedBy(branch: Branch, before: (net: Literal) => Literal | undefined): Assigned {
    const assigned: Assigned = new Map();
    const current = (net: Literal): Literal | undefined => (assigned.has(net) ? assigned.get(net) : before(net));
    for (const [target, source] of branch.assignments) {
      const values = this.isFiller(branch, [target, source]) ? [] : this.read(source);
      for (const [bit, net] of this.read(target).entries()) assigned.set(net, values[bit]);
    }
    for (const statement of branch.switches) {
      for (const [net, value] of this.merge(this.armsOf(statement), current)) assigned.set(net, value);
    }
    return assigned;
  }

  private read(signal: SigSpec): readonly Literal[] {
    return this.instance.read(signal, this.process);
  }

  /** A `-` matches anything; an x or a z matches no 0 and no 1. */
  private cubeOf(subject: readonly Literal[], pattern: SigSpec): Cube {
    const { aig } = this.instance.draft.nets;
    const wanted = pattern.flatMap((chunk): readonly (string | Literal)[] =>
      typeof chunk === "string" ? [...chunk] : this.read([chunk]),
    );
    const tests = wanted.map((digit, bit) => {
      if (typeof digit !== "string") return not(aig.xor(subject[bit], digit));
      return { "0": not(subject[bit]), "1": subject[bit], "-": TRUE }[digit] ?? FALSE;
    });
    const cube = new Set(tests.filter((test) => test !== TRUE));
    return cube.has(FALSE) || tests.some((test) => cube.has(not(test))) ? [FALSE] : [...cube];
  }

  /** The arms that can be taken. If one of them must be, the last matches always. */
  private armsOf({ subject, branches }: Switch): Arm[] {
    const { aig } = this.instance.draft.nets;
    const bits = this.read(subject);
    const arms: Arm[] = [];
    const cubes: Cube[] = [];
    for (const branch of branches) {
      const own = branch.patterns.map((pattern) => this.cubeOf(bits, pattern)).filter((cube) => cube[0] !== FALSE);
      const matches = branch.patterns.length === 0 ? TRUE : aig.any(own.map((cube) => aig.all(cube)));
      if (matches !== FALSE) arms.push({ branch, matches });
      if (matches === TRUE) break;
      cubes.push(...own);
    }
    if (!coversAll(cubes)) return arms;
    const listed = arms.filter((arm) => arm.matches !== TRUE);
    return listed.with(-1, { ...listed[listed.length - 1], matches: TRUE });
  }

  private merge(arms: readonly Arm[], before: (net: Literal) => Literal | undefined): Assigned {
    const { nets } = this.instance.draft;
    const byNet = new Map<Literal, { arm: number; value: Literal | undefined }[]>();
    let earlier = FALSE;
    const taken = arms.map(({ branch, matches }, arm) => {
      for (const [net, value] of this.assignedBy(branch, before)) {
        if (!byNet.has(net)) byNet.set(net, []);
        byNet.get(net)?.push({ arm, value });
      }
      const first = nets.aig.and(matches, not(earlier));
      earlier = nets.aig.or(earlier, matches);
      return first;
    });
    const merged: Assigned = new Map();
    for (const [net, choices] of byNet) {
      // Where every arm assigns, the order of the multiplexers gives the priority.
      const select = (arm: number): Literal => (choices.length === arms.length ? arms[arm].matches : taken[arm]);
      const value = choices.reduceRight<Literal | undefined>(
        (rest, { arm, value }) =>
          value === undefined || rest === undefined ? (value ?? rest) : nets.choose(select(arm), value, rest),
        before(net),
      );
      merged.set(net, value);
    }
    return merged;
  }
}

/** Drives the nets that a process's statements assign. */
export function addBranches(instance: Instance, process: Process, latchInputs: ReadonlySet<Wire>): void {
  for (const [net, value] of new Branches(instance, process, latchInputs).assignedBy(process.body, () => undefined)) {
    instance.draft.nets.drive([net], value === undefined ? instance.free(1, "x", process) : [value]);
  }
}
