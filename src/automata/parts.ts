// The parts of a transaction, each a branch of the ∀-automaton that can reject: one for each wave, each shared label,
// each dependency and, under `mode strong`, each pair of labels whose order is open.

import { groupBy } from "../base/index.js";
import type { Bounds, Dependency, Point, Wave } from "../diagram/index.js";
import { isChange, isSigned, measuresTime, START, transitionsOf, unorderedPairs } from "../diagram/index.js";
import { BlockBuilder } from "./builder.js";
import { signExtended } from "./functions.js";
import { all, any, binary, choose, differs, FALSE, isKnown, isTrue, not, same, TRUE } from "./logic.js";
import type { Deadline, Fault, Logic, Part, Reference, Register } from "./model.js";
import type { TransactionBuilder } from "./transaction.js";
import { describeDelay, describeLabel, describeMoment, describeOccasion, knownOperand } from "./wording.js";

function levelFault(
  builder: TransactionBuilder,
  wave: Wave,
  { level, place }: Point,
  during: Logic,
  when: string,
): Fault<Logic>[] {
  if (level.kind === "any") return [];
  const { lowering, block } = builder;
  const seen = builder.waveValue(wave);
  const wanted = level.kind === "variable" ? builder.variable(level.name).value : lowering.lower(level.value);
  const compared = level.kind === "expression" && isSigned(wave.value) ? signExtended(block, seen) : seen;
  const fault = { kind: "level", condition: all(during, differs(compared, wanted)), place } as const;
  const known = level.text === "1" && knownOperand(wave.value);
  if (known) {
    const value = lowering.lower(known.operand);
    return [
      {
        ...fault,
        message: [`${known.name} is unknown${when}: it was `, value],
        expected: ["no x or z"],
        seen: [value],
      },
    ];
  }
  // The level as the comparison sizes it, which may be wider than it is alone.
  const shown = level.kind === "expression" ? binary("|", wanted, binary("&", seen, FALSE)) : wanted;
  const number = wave.keyword ? { always: "true", never: "false" }[wave.keyword] : level.text;
  const expected = level.kind === "number" ? [number] : [`${level.text} = `, shown];
  return [
    { ...fault, message: [`${wave.name} must be `, ...expected, `${when}; it was `, seen], expected, seen: [seen] },
  ];
}

/**
 * One part for each wave, and one for each label that several waves share. On the step where a shared label is
 * placed, its part answers for the levels; on other steps the wave's does.
 */
export function waveParts(builder: TransactionBuilder): Part<Logic>[] {
  const { diagram, labels } = builder;
  const sharers = [...groupBy(transitionsOf(diagram.waves), ({ point }) => point.label)].filter(
    ([, group]) => group.length > 1,
  );
  const sharedLabels = new Set(sharers.map(([label]) => label));

  const holdFault = (wave: Wave, point: Point, next: Point | undefined): Fault<Logic>[] => {
    const begun = sharedLabels.has(point.label) ? labels.earlier(point.label) : labels.has(point.label);
    const from = point.label === START ? "" : ` from ${describeMoment(diagram, point.label)}`;
    const until = next ? ` until ${describeLabel(diagram, next.label)}` : "";
    const when = from + until || describeOccasion(diagram);
    return levelFault(builder, wave, point, all(begun, next ? not(labels.has(next.label)) : TRUE), when);
  };

  const orderFault = (wave: Wave, before: Point, point: Point): Fault<Logic> => ({
    kind: "order",
    condition: all(labels.now(point.label), not(labels.earlier(before.label))),
    message: [
      `${describeLabel(diagram, point.label)} must come after ${describeLabel(diagram, before.label)} on wave ${wave.name}`,
    ],
    place: point.place,
  });

  const ofWaves = diagram.waves.map((wave): Part<Logic> => {
    const { name, place, points, keyword = "wave" } = wave;
    const faults = points.flatMap((point, index) => [
      // Nothing but `start` is placed on the first step, so the second point is always in order.
      ...(index > 1 ? [orderFault(wave, points[index - 1], point)] : []),
      ...holdFault(wave, point, points[index + 1]),
    ]);
    const ownLabels = points.map(({ label }) => label);
    return {
      kind: "wave",
      id: `${keyword}_${name}`,
      name: `${keyword} ${name}`,
      place,
      waves: [name],
      labels: ownLabels,
      faults,
    };
  });
  const ofLabels = sharers.map(([label, group]): Part<Logic> => {
    const when = ` at ${describeMoment(diagram, label)}`;
    const faults = group.flatMap(({ wave, point }) => levelFault(builder, wave, point, labels.now(label), when));
    const waves = builder.wavesWith([label]);
    return {
      kind: "shared",
      id: `label_${label}`,
      name: `label ${label}`,
      place: group[0].point.place,
      waves,
      labels: [label],
      faults,
    };
  });
  return [...ofWaves, ...ofLabels].map((part) => builder.addPart(part));
}

function earlyFault({ diagram, labels }: TransactionBuilder, { from, to, bounds, place }: Dependency): Fault<Logic>[] {
  // Nothing shares a step with `start`.
  if (bounds ? bounds.lower === 0n : from === START) return [];
  const tooSoon = bounds ? all(labels.has(from), not(labels.atLeast(from, bounds.lower))) : labels.now(from);
  const least =
    bounds && `${bounds.lower === bounds.upper ? "exactly" : "at least"} ${describeDelay(diagram, bounds.lower)}`;
  const message = least
    ? `${to} must come ${least} after ${from}; it came sooner`
    : `${to} must come after ${from}, not with it`;
  const expected = [`${least ?? "a step"} after ${from}`];
  return [
    { kind: "early", condition: all(labels.now(to), tooSoon), message: [message], expected, seenSince: from, place },
  ];
}

function isLate(
  { diagram, labels, tick }: TransactionBuilder,
  { from, to }: Dependency,
  upper: bigint,
  open: boolean,
): Logic {
  if (open) return all(not(labels.earlier(to)), labels.atLeast(from, upper));
  const usedUp = all(not(labels.has(to)), labels.atLeast(from, upper), tick);
  // A monitor that samples time may first look after the bound has gone by.
  return measuresTime(diagram) ? any(usedUp, all(labels.now(to), labels.atLeast(from, upper, true))) : usedUp;
}

/** Ends a message with the wave whose change would have placed a label. */
function stayed(builder: TransactionBuilder, label: string): (string | Logic)[] {
  const change = transitionsOf(builder.diagram.waves).find((step) => step.point.label === label && isChange(step));
  return change ? [`; ${change.wave.name} stayed `, builder.waveValue(change.wave)] : [];
}

function lateFault(builder: TransactionBuilder, dependency: Dependency, { upper, upperOpen }: Bounds): Fault<Logic>[] {
  if (upper === undefined) return [];
  const { from, to, place } = dependency;
  const limit = `${upperOpen ? "in less than" : "within"} ${describeDelay(builder.diagram, upper)}`;
  const message = [`${to} must follow ${from} ${limit}`, ...(upperOpen ? [] : stayed(builder, to))];
  const condition = isLate(builder, dependency, upper, upperOpen);
  const seen = upperOpen ? [`no ${to} in that time`] : [`no ${to} yet`];
  return [{ kind: "late", condition, message, expected: [`${to} ${limit} of ${from}`], seen, place }];
}

/** The faults of bounds that read variables. The ticks are counted in a register, which stops at the larger bound. */
function computedFaults(builder: TransactionBuilder, { from, to, bounds, place }: Dependency): Fault<Logic>[] {
  if (!bounds?.computed) return [];
  const { diagram, block, labels, lowering, tick } = builder;
  const ends = [bounds.computed.lower, bounds.computed.upper].map(
    (end) => end && { ...end, value: lowering.named(end.value, `bound_${to}`) },
  );
  const [lower, upper] = ends;
  const given = ends.filter((end) => end !== undefined).slice(lower?.value === upper?.value ? 1 : 0);
  const ticks = block.declare(`ticks_${from}_to_${to}`);
  const waits = all(labels.has(from), not(labels.has(to)), tick);
  const isBelow = (count: Logic, bound: Logic): Logic => isTrue(binary("<", count, bound));
  block.drive(ticks, binary("+", ticks, TRUE), {
    like: given.map(({ value }) => value).reduce((left, right) => binary("|", left, right)),
    enable: all(waits, any(...given.map(({ value }) => isBelow(ticks, value)))),
  });

  const unit = diagram.tick ? "ticks" : "cycles";
  const amount = ({ text, value }: { text: string; value: Logic }): (string | Logic)[] => [
    `${text} = `,
    value,
    ` ${unit}`,
  ];
  const faults: Fault<Logic>[] = given.map(({ text, value }) => ({
    kind: "late",
    condition: all(labels.now(from), not(isKnown(value))),
    message: [`the bound ${text} from ${from} to ${to} is unknown: it was `, value],
    expected: ["no x or z"],
    seen: [value],
    place,
  }));
  if (lower) {
    const least = [given.length === 1 && upper ? "exactly " : "at least ", ...amount(lower), ` after ${from}`];
    const condition = all(labels.now(to), labels.has(from), isBelow(ticks, lower.value));
    faults.push({
      kind: "early",
      condition,
      message: [`${to} must come `, ...least, "; it came after ", ticks],
      expected: least,
      seen: [ticks, ` ${unit}`],
      place,
    });
  }
  if (upper) {
    const limit = [upper.open ? "in less than " : "within ", ...amount(upper)];
    const spent: Logic = upper.open ? binary("+", { kind: "concat", parts: [FALSE, ticks] }, TRUE) : ticks;
    const isEmpty = upper.open ? all(labels.now(from), same(upper.value, FALSE)) : FALSE;
    const condition = any(isEmpty, all(waits, isTrue(binary(">=", spent, upper.value))));
    const message = [`${to} must follow ${from} `, ...limit, ...stayed(builder, to)];
    faults.push({
      kind: "late",
      condition,
      message,
      expected: [`${to} `, ...limit, ` of ${from}`],
      seen: [`no ${to} yet`],
      place,
    });
  }
  return faults;
}

export function dependencyParts(builder: TransactionBuilder): Part<Logic>[] {
  const { diagram, labels } = builder;
  return diagram.dependencies.map((dependency) => {
    const { from, to, bounds, place } = dependency;
    const condition = all(labels.now(to), not(labels.has(from)));
    const order: Fault<Logic>[] =
      from === START ? [] : [{ kind: "order", condition, message: [`${to} came before ${from}`], place }];
    return builder.addPart({
      kind: "dependency",
      id: `${from.replace(/^(?=\d)/, "_")}_to_${to}`,
      name: `${from} -> ${to}${bounds ? ` ${bounds.text}` : ""}`,
      place,
      waves: builder.wavesWith([from, to]),
      labels: [from, to],
      faults: [
        ...order,
        ...earlyFault(builder, dependency),
        ...(bounds ? lateFault(builder, dependency, bounds) : []),
        ...computedFaults(builder, dependency),
      ],
    });
  });
}

export function deadlinesOf({ diagram, labels }: TransactionBuilder): Deadline<Logic>[] {
  if (!measuresTime(diagram)) return [];
  return diagram.dependencies.flatMap(({ from, to, bounds }) =>
    bounds?.upper
      ? { timer: labels.timer(from), amount: bounds.upper, pending: all(labels.earlier(from), not(labels.earlier(to))) }
      : [],
  );
}

/** `mode strong`: one part for each pair of labels that the diagram leaves unordered. */
export class OrderParts {
  readonly parts: Part<Logic>[];
  private readonly memory: BlockBuilder;
  private readonly isLearned: Reference;
  private readonly lessons: [register: Reference, value: Logic][] = [];

  constructor(
    private readonly builder: TransactionBuilder,
    keepsOrder: boolean,
  ) {
    const { diagram, block } = builder;
    this.memory = new BlockBuilder(block.names);
    this.isLearned = this.memory.declare("order_learned");
    const pairs = keepsOrder ? unorderedPairs(diagram, diagram.labels) : [];
    this.parts = pairs.map(([a, b]) =>
      builder.addPart({
        kind: "order",
        id: `order_${a}_${b}`,
        name: `order of ${a} and ${b}`,
        place: diagram.place,
        waves: builder.wavesWith([a, b]),
        labels: [a, b],
        faults: [...this.faults(a, b), ...this.faults(b, a)],
      }),
    );
  }

  /** The registers that keep the order of the first transaction to pass. */
  learned(passes: Logic): Register<Logic>[] {
    const enable = all(passes, not(this.isLearned));
    for (const [register, value] of this.lessons) this.memory.drive(register, value, { enable });
    if (this.lessons.length > 0) this.memory.drive(this.isLearned, TRUE, { enable });
    return this.memory.registers;
  }

  /** When `label` is placed, `other` must be placed or not, as it was in the first transaction. */
  private faults(label: string, other: string): Fault<Logic>[] {
    const { diagram, block, labels } = this.builder;
    const saw = block.declare(`saw_${other}_by_${label}`);
    const sees = block.wire(`sees_${other}_by_${label}`, choose(labels.now(label), labels.has(other), saw));
    block.drive(saw, sees);
    const first = this.memory.declare(`first_${other}_by_${label}`);
    this.lessons.push([first, sees]);

    const [name, otherName] = [label, other].map((each) => describeLabel(diagram, each));
    const fault = (differs: Logic, message: string): Fault<Logic> => ({
      kind: "strong",
      condition: all(this.isLearned, labels.now(label), differs),
      message: [message],
      place: diagram.place,
    });
    return [
      fault(all(first, not(labels.has(other))), `${name} came before ${otherName}, unlike in the first transaction`),
      fault(
        all(not(first), labels.has(other)),
        `${name} did not come before ${otherName}, as it did in the first transaction`,
      ),
    ];
  }
}
