// Well-formed diagrams. Each is built around a schedule that meets all its bounds, so some run satisfies it.
import {
  binary,
  call,
  choice,
  elapsed,
  named,
  number,
  select,
  signal,
  unary,
  variable,
  widthOf,
} from "./expression.js";
import { expressionMaker, randomSignal, WIDTHS } from "./random-expression.js";

function randomWave(dice, n, widths) {
  const width = dice.pick(widths);
  const name = `s${n}`;
  const plain = () => ({ name, value: signal(name, width), drive: (bits) => bits });
  const invert = (bits) => bits.replace(/[01]/g, (bit) => `${1 - bit}`);
  // `drive` gives the signal's value that puts the wave at a level.
  const wave = dice.either(
    plain,
    plain,
    plain,
    () => ({ name: `not_${name}`, value: unary("~", signal(name, width)), drive: invert }),
    () => ({ name: `mid_${name}`, value: select(signal(name, width + 2), width, 1), drive: (bits) => `1${bits}0` }),
    () => ({ name: `of_${name}`, value: named(`same_${name}`, signal(name, width)), drive: (bits) => bits }),
  );
  return { ...wave, source: name, points: [] };
}

const numberLevel = (dice, bits) => ({ bits, style: dice.pick(["decimal", "decimal", "hex", "sized"]) });

function randomLevel(dice, wave) {
  const numeric = () => numberLevel(dice, dice.bits(widthOf(wave.value)));
  return dice.either(
    numeric,
    numeric,
    () => ({}),
    () => ({ variable: dice.pick("uuv") }),
  );
}

function boundsAround(dice, distance, slack) {
  const lower = dice.chance(0.2) ? 0 : Math.max(0, distance - dice.between(0, slack));
  const upper = distance + dice.between(0, slack);
  return dice.either(
    () => ({ lower, upper }),
    () => ({ lower, upper }),
    () => ({ lower, upper: upper + (lower === upper ? 2 : 1), open: true }),
    () => ({ lower: distance, upper: distance }),
    () => ({ lower, upper: Infinity, open: true }),
    () => (distance === 0 ? { lower, upper } : undefined),
  );
}

function randomShape(dice, { widths, stride, labels: most }) {
  const waves = dice.times(dice.between(1, 4), (n) => randomWave(dice, n, widths));
  for (const wave of waves) wave.points.push({ label: "start", ...randomLevel(dice, wave) });
  const schedule = { start: 0 };
  const dependencies = [];
  let time = 1;
  for (const label of [..."abcdefgh"].slice(0, dice.chance(0.06) ? 0 : dice.between(1, most))) {
    time += dice.between(0, 2 * stride);
    const free = waves.filter((wave) => schedule[wave.points.at(-1).label] < time);
    if (free.length === 0) continue;
    const changeable = free.filter((wave) => wave.points.at(-1).bits);
    const changes = changeable.length > 0 && dice.chance(0.8);
    const home = dice.pick(changes ? changeable : free);
    if (!changes) {
      const from = dice.pick(Object.keys(schedule).filter((other) => schedule[other] < time));
      dependencies.push({ from, to: label, bounds: { lower: time - schedule[from], upper: time - schedule[from] } });
    }
    for (const wave of free.filter((other) => other === home || dice.chance(0.2))) {
      const changed = changes && wave === home;
      const level = changed ? numberLevel(dice, dice.flip(wave.points.at(-1).bits)) : randomLevel(dice, wave);
      wave.points.push({ label, unnamed: dice.chance(0.5), ...level });
    }
    const earlier = Object.keys(schedule);
    schedule[label] = time;
    for (const from of earlier.filter(() => dice.chance(0.7 / earlier.length + 0.05))) {
      dependencies.push({ from, to: label, bounds: boundsAround(dice, time - schedule[from], 2 * stride) });
    }
  }
  return { waves, dependencies, schedule };
}

/** What goes in comes out a fixed time later: the shape in which overlapping transactions differ in their data. */
function pipelineShape(dice, { widths, stride }) {
  const delay = dice.between(2, 4 * stride);
  const wave = (name, points) => ({
    name,
    source: name,
    value: signal(name, dice.pick(widths)),
    drive: (bits) => bits,
    points,
  });
  return {
    waves: [
      wave("s0", [{ label: "start", variable: "u" }, { label: "a" }]),
      wave("s1", [{ label: "start" }, { label: "b", variable: "u" }]),
    ],
    dependencies: [
      { from: "start", to: "a", bounds: { lower: 1, upper: 1 } },
      { from: "start", to: "b", bounds: { lower: delay, upper: delay } },
    ],
    schedule: { start: 0, a: 1, b: delay },
  };
}

/**
 * Adds what waves alone cannot say. `ok` rests at 1, and `bad`, `odd` and `echo` at 0, so that the added rules hold
 * until a dump is damaged; then they hang on random expressions.
 */
function addForms(dice, diagram, expression, options) {
  const { waves, dependencies, schedule } = diagram;
  const labels = Object.keys(schedule);
  const odd = signal("odd");
  diagram.takes = [];
  const take = (value, label) => {
    diagram.takes.push({ name: `t${diagram.takes.length}`, value, label });
    return variable(diagram.takes.at(-1).name, widthOf(value));
  };
  const over = (taken) => {
    const make = expressionMaker(dice, [taken, taken, signal("p")], {
      ...options,
      history: false,
      firstName: 100 * diagram.takes.length,
    });
    return binary(dice.pick(["^", "+", "<", "=="]), taken, make(2));
  };
  const invariant = (keyword, value) => {
    const points = [{ label: "start", bits: keyword === "always" ? "1" : "0" }];
    waves.push({ name: keyword, keyword, value: unary("!", unary("!", value)), points });
  };
  const timed = () =>
    elapsed(
      dice.pick([signal("p"), call("changed", signal("q")), call("rose", signal("p")), call("past", signal("q"))]),
      dice.between(1, 6),
    );

  if (diagram.clock && diagram.reset && dice.chance(0.6)) diagram.resetIsAsync = true;
  if (dice.chance(0.4)) invariant("always", binary("||", signal("ok"), expression(2)));
  if (dice.chance(0.3)) invariant("never", binary("&&", signal("bad"), over(take(expression(1), "start"))));
  if (!diagram.clock && dice.chance(0.5)) {
    if (diagram.when && dice.chance(0.5)) diagram.when = binary("&&", diagram.when, timed());
    else invariant("always", binary("||", dice.pick([signal("ok"), signal("q")]), timed()));
  }
  if (dice.chance(0.4)) {
    const wave = waves[0];
    const taken = take(expression(1), "start");
    Object.assign(wave, {
      name: `${wave.name}_with_t`,
      value: binary("^", wave.value, binary("&&", odd, over(taken))),
    });
  }
  if (dice.chance(0.5)) {
    const label = dice.pick(labels);
    const level = { label, expression: choice(odd, over(take(expression(1), label)), number(0)) };
    waves.push({
      name: "echo",
      value: signal("echo", 3),
      points: label === "start" ? [level] : [{ label: "start" }, level],
    });
  }
  if ((diagram.clock || diagram.tick) && labels.length > 1 && dice.chance(0.6)) {
    const end = dice.between(1, labels.length - 1);
    const [from, to] = [labels[dice.between(0, end - 1)], labels[end]];
    const distance = schedule[to] - schedule[from];
    const extra = take(signal("extra", 2), dice.pick([from, "start"]));
    const [lowerBy, upperBy] = [Math.max(0, distance - 2), distance].map((base) => binary("+", extra, number(base)));
    const ends = dice.pick([
      { lowerBy, upperBy },
      { lowerBy, upperBy: lowerBy },
      { lowerBy, open: true },
      { upperBy, open: dice.chance(0.5) },
    ]);
    dependencies.push({ from, to, bounds: { lower: 0, upper: Infinity, ...ends } });
  }
}

/**
 * `forms` adds `always`, `take`, `reset async` and their like.
 * Options fix what is otherwise random: `clocked`, `mode`, `edge`, `tick`, `mustFinish`. `widths` lists the widths of
 * signals, `labels` is the most labels, `stride` scales all delays, and `expressions: false` keeps conditions plain.
 * Bounds are in units of the schedule. The signals `go`, `rst`, `rst_n` and `en` drive the trigger, reset and tick.
 */
export function randomDiagram(dice, options = {}) {
  const { widths = WIDTHS, stride = 1, labels = 5, expressions = true, clocked = dice.chance(0.75) } = options;
  const { mode = dice.pick(["weak", "strong", "overlapping"]), mustFinish = dice.chance(0.3) } = options;
  const { edge = dice.pick(["posedge", "posedge", "negedge"]), tick = dice.chance(0.25) } = options;
  const shape = mode === "overlapping" && dice.chance(0.2) ? pipelineShape : randomShape;
  const side = [signal("p"), signal("q"), randomSignal(dice, "k", widths)];
  const expression = expressionMaker(dice, side, { ...options, widths, clocked });
  const maybe = (operator, plain) =>
    expressions && dice.chance(0.25) ? binary(operator, plain, expression(2)) : plain;
  const go = signal("go");
  const diagram = {
    name: "d",
    clock: clocked ? { name: "clk", edge } : undefined,
    mode,
    mustFinish,
    when: dice.chance(0.2)
      ? dice.pick([undefined, undefined, number(1)])
      : maybe("&&", dice.pick([go, go, call("rose", go)])),
    reset: dice.pick([undefined, signal("rst"), unary("!", signal("rst_n"))]),
    tick: (clocked || options.forms) && tick ? maybe("||", signal("en")) : undefined,
    ...shape(dice, { widths, stride, labels }),
  };
  if (expressions && dice.chance(0.1)) {
    diagram.waves.push({ name: "watched", value: expression(2), points: [{ label: "start", variable: "w" }] });
  }
  if (options.forms) addForms(dice, diagram, expression, { ...options, widths });
  return diagram;
}
