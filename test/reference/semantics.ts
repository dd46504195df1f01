// A second reading of the language, as literal as it can be. It shares nothing with `src`.
//
// diagram: {name, clock?: {name, edge}, reset?, resetIsAsync?, when?, tick?, mode, mustFinish, waves, takes?, dependencies}
// wave: {name, value, keyword?, points: [{label, bits?, variable?, expression?}]}, where a point with none is X
// take: {name, value, label}
// dependency: {from, to, bounds?: {lower, upper, open, lowerBy?, upperBy?}}, in steps, or in ticks of the dump with no
//   clock and no tick; `lowerBy` and `upperBy` are expressions of variables, and replace their ends
// dump: {signals, moments: [{time, values, off?}]}, with every signal's value after the changes at each time
import { identical, isKnown, toNumber } from "./bits.js";
import { binary, Evaluator, literal, nodesOf, readsVariable, signal, withVariables } from "./expression.js";

export const labelsOf = (diagram) => [...new Set(diagram.waves.flatMap((wave) => wave.points.map((p) => p.label)))];

export function expressionsOf(diagram) {
  const roots = [
    diagram.reset,
    diagram.when,
    diagram.tick,
    ...diagram.waves.flatMap((wave) => [wave.value, ...wave.points.map((point) => point.expression)]),
    ...(diagram.takes ?? []).map((take) => take.value),
  ];
  return roots.filter(Boolean).flatMap(nodesOf);
}

const TIMELESS = ["known", "width", "lanes", "countones", "onehot", "onehot0", "signed"];

export const remembers = (diagram) =>
  expressionsOf(diagram).some(
    ({ op, name }) => op === "reg" || op === "elapsed" || (op === "call" && !TIMELESS.includes(name)),
  );

/** The signals that the diagram names, its clock first. */
export function signalsOf(diagram) {
  const all = [...(diagram.clock ? [signal(diagram.clock.name)] : []), ...expressionsOf(diagram)];
  return [...new Map(all.filter((e) => e.op === "signal").map((e) => [e.name, e])).values()];
}

/** Each point but a wave's first, with the one before it. */
const successions = (diagram) =>
  diagram.waves.flatMap((wave) => wave.points.slice(1).map((point, n) => ({ wave, point, before: wave.points[n] })));

export const changeRules = (diagram, label) =>
  successions(diagram).filter(
    ({ point, before }) => point.label === label && point.bits && before.bits && !identical(point.bits, before.bits),
  );

export const exactDelays = (diagram, label) =>
  diagram.dependencies.filter(
    ({ to, bounds }) =>
      to === label &&
      bounds &&
      !bounds.open &&
      !bounds.lowerBy &&
      !bounds.upperBy &&
      bounds.lower > 0 &&
      bounds.lower === bounds.upper,
  );

export const isWithin = (distance, { lower, upper, open }) =>
  distance >= lower && (open ? distance < upper : distance <= upper);

/** The steps of one diagram on one dump, and what its expressions give on them. */
export class Run extends Evaluator {
  constructor(diagram) {
    super([], diagram.reset);
    this.diagram = diagram;
    this.limits = expressionsOf(diagram).filter(({ op }) => op === "elapsed");
  }

  ticks(at) {
    return !this.diagram.tick || this.holds(this.diagram.tick, at);
  }

  distance(from, to) {
    if (!this.diagram.clock && !this.diagram.tick) return this.steps[to].time - this.steps[from].time;
    if (!this.diagram.tick) return to - from;
    let count = 0;
    for (let at = from; at < to; at++) if (this.ticks(at)) count++;
    return count;
  }

  triggers(at) {
    const { when, waves } = this.diagram;
    if (when) return this.holds(when, at);
    const counted = waves.filter(({ keyword, value }) => !keyword && !readsVariable(value));
    return counted.every(({ value, points: [{ bits }] }) => !bits || identical(this.value(value, at), bits));
  }
}

function isPlacedNow(run, { placed, variables }, label, at) {
  const rules = changeRules(run.diagram, label);
  const changed = ({ wave, before }) =>
    placed.has(before.label) && !identical(run.value(withVariables(wave.value, variables), at), before.bits);
  const isUp = ({ from, bounds }) =>
    placed.has(from) && run.distance(placed.get(from), at) === bounds.lower && (rules.length === 0 || run.ticks(at));
  return rules.some(changed) || exactDelays(run.diagram, label).some(isUp);
}

function dependencyFault(run, { placed, variables }, { from, to, bounds: written }, at) {
  if (placed.get(to) < at) return undefined;
  if (!placed.has(from)) return placed.has(to) ? "order" : undefined;
  if (!written) return placed.has(to) && placed.get(from) === at ? "early" : undefined;
  const end = (expression, fixed) => {
    if (!expression) return fixed;
    const bits = run.value(withVariables(expression, variables) ?? literal("x"), at);
    return isKnown(bits) ? Number(toNumber(bits)) : Number.NaN;
  };
  const bounds = {
    lower: end(written.lowerBy, written.lower),
    upper: end(written.upperBy, written.upper),
    open: written.open,
  };
  const distance = run.distance(placed.get(from), at);
  const isEarly = placed.has(to) && distance < bounds.lower;
  const last = (run.diagram.clock || run.diagram.tick) && bounds.open ? bounds.upper - 1 : bounds.upper;
  if (isEarly) return "early";
  if (Number.isNaN(bounds.lower + bounds.upper) || last < 0) return "late";
  if (placed.has(to)) return isWithin(distance, bounds) ? undefined : "late";
  return distance >= last && run.ticks(at) ? "late" : undefined;
}

/** Takes one step of a transaction, and gives the kinds of fault that show on it. */
function advance(run, transaction, at, firstOrder) {
  const { placed, variables } = transaction;
  const { diagram } = run;
  const now = labelsOf(diagram).filter(
    (label) => !placed.has(label) && (label === "start" || isPlacedNow(run, transaction, label, at)),
  );
  for (const label of now) placed.set(label, at);
  for (const { name, value, label } of diagram.takes ?? []) {
    if (now.includes(label)) variables.set(name, run.value(withVariables(value, variables), at));
  }

  const faults = diagram.dependencies.map((dependency) => dependencyFault(run, transaction, dependency, at));
  for (const { point, before } of successions(diagram)) {
    if (now.includes(point.label) && !(placed.get(before.label) < at)) faults.push("order");
  }
  for (const wave of diagram.waves) {
    const { bits, variable, expression } = wave.points.findLast((point) => placed.has(point.label));
    if (!bits && !variable && !expression) continue;
    const seen = run.value(withVariables(wave.value, variables), at);
    const own = { ...literal(seen), taken: true };
    if (expression && !run.holds(binary("===", own, withVariables(expression, variables)), at)) faults.push("level");
    if (variable && !variables.has(variable)) variables.set(variable, seen);
    if (!identical(seen, bits ?? variables.get(variable) ?? seen)) faults.push("level");
  }
  for (const label of firstOrder ? now : []) {
    const then = [...firstOrder.keys()].filter((other) => firstOrder.get(other) <= firstOrder.get(label));
    if (then.length !== placed.size || !then.every((other) => placed.has(other))) faults.push("strong");
  }
  return [...new Set(faults.filter(Boolean))];
}

function nextDeadline(run, open) {
  const last = run.steps.length - 1;
  const crossings = run.limits
    .filter(({ args: [e] }) => last >= 0 && !run.lingers(e, last))
    .map(({ args: [e], amount }) => run.lastTrue(e, last) + amount)
    .filter((time) => time > run.steps[last].time);
  const times = (run.diagram.tick ? [] : open).flatMap(({ placed }) =>
    run.diagram.dependencies
      .filter(({ from, to, bounds }) => bounds && placed.has(from) && !placed.has(to))
      .map(({ from, bounds }) => run.steps[placed.get(from)].time + bounds.upper),
  );
  return Math.min(...times, ...crossings);
}

/**
 * Runs a diagram over a dump. Each transaction has `first` and, unless open, `last` (indexes of steps), `placed`,
 * `outcome` (passed, failed, aborted or open) and `kinds`, all the kinds of fault on its failing step.
 */
export function judge(diagram, dump) {
  const run = new Run(diagram);
  const transactions = [];
  const labelCount = labelsOf(diagram).length;
  let open = [];
  let firstOrder = null;
  let afterGap = false;
  let wasReset = false;

  const abort = () => {
    for (const transaction of open) Object.assign(transaction, { outcome: "aborted", last: run.steps.length - 1 });
    open = [];
  };
  const take = (transaction, at) => {
    const kinds = advance(run, transaction, at, firstOrder);
    if (kinds.length === 0 && transaction.placed.size < labelCount) return;
    Object.assign(transaction, { outcome: kinds.length ? "failed" : "passed", kinds, last: at });
    if (diagram.mode === "strong" && kinds.length === 0) firstOrder ??= transaction.placed;
    open = open.filter((other) => other !== transaction);
  };
  const step = (time, { values, off }) => {
    const at = run.steps.push({ time, values, off, afterGap, wasReset }) - 1;
    if (wasReset) abort();
    [afterGap, wasReset] = [false, false];
    if (off || run.isReset(at)) return abort();
    for (const transaction of open) take(transaction, at);
    if (!run.triggers(at) || (open.length > 0 && diagram.mode !== "overlapping")) return;
    const transaction = { first: at, placed: new Map(), variables: new Map(), outcome: "open" };
    transactions.push(transaction);
    open.push(transaction);
    take(transaction, at);
  };

  const signals = signalsOf(diagram);
  dump.moments.forEach((moment, n) => {
    const before = dump.moments[n - 1];
    if (diagram.clock) {
      const { name, edge } = diagram.clock;
      if (moment.off) abort();
      afterGap ||= moment.off;
      if (before?.values[name] + moment.values[name] === (edge === "posedge" ? "01" : "10")) step(moment.time, before);
      wasReset ||= Boolean(diagram.resetIsAsync) && new Evaluator([moment]).holds(diagram.reset, 0);
      return;
    }
    while (nextDeadline(run, open) < moment.time) step(nextDeadline(run, open), before);
    if (moment.off) abort();
    afterGap ||= moment.off;
    const changed = signals.some(({ name }) => moment.values[name] !== before?.values[name]);
    if (!before || changed || nextDeadline(run, open) === moment.time) step(moment.time, moment);
  });
  for (const e of expressionsOf(diagram))
    if (e.op === "call" && run.steps.length && !readsVariable(e)) run.value(e, run.steps.length - 1);
  return { run, transactions };
}

/** What `rtd check` must report. Failures are in order of time, then of start. */
export function expectedResult(diagram, dump, { run, transactions } = judge(diagram, dump)) {
  const having = (outcome) => transactions.filter((transaction) => transaction.outcome === outcome);
  const timeOf = (at) => run.steps[at].time;
  const unfinished = diagram.mustFinish ? having("open") : [];
  const failures = [
    ...having("failed").map(({ first, last, kinds }) => ({ start: timeOf(first), time: timeOf(last), kinds })),
    ...unfinished.map(({ first }) => ({ start: timeOf(first), time: dump.moments.at(-1).time, kinds: ["unfinished"] })),
  ];
  return {
    passed: having("passed").length,
    failed: failures.length,
    aborted: having("aborted").length,
    open: having("open").length - unfinished.length,
    failures: failures.sort((a, b) => a.time - b.time || a.start - b.start),
  };
}
