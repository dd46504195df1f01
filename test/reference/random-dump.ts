// Dumps in which a diagram's transactions are laid out correctly, and then damaged a little.
import { resize } from "./bits.js";
import { widthOf } from "./expression.js";
import { isWithin, remembers, signalsOf } from "./semantics.js";

const RESTING = { go: "0", rst: "0", rst_n: "1", en: "1", ok: "1", bad: "0", odd: "0", echo: "000" };

function isLegal({ waves, dependencies }, schedule) {
  const rises = ({ points }) => points.slice(1).every((point, n) => schedule[point.label] > schedule[points[n].label]);
  const holds = ({ from, to, bounds = { lower: 1, upper: Infinity } }) =>
    isWithin(schedule[to] - schedule[from], bounds);
  return waves.every(rises) && dependencies.every(holds);
}

/** A random walk among the legal schedules, which may end with one step outside them. */
function randomSchedule(dice, diagram, stride, stray) {
  let { schedule } = diagram;
  const labels = Object.keys(schedule).slice(1);
  for (let tries = labels.length * dice.pick([0, 3, 3]); tries > 0; tries--) {
    const [moved, by] = [dice.pick(labels), dice.between(-2 * stride, 2 * stride)];
    const withLater = dice.chance(0.5);
    const moves = (label) => label === moved || (withLater && schedule[label] > schedule[moved]);
    const next = Object.fromEntries(
      Object.entries(schedule).map(([label, at]) => [label, moves(label) ? at + by : at]),
    );
    if (isLegal(diagram, next)) schedule = next;
    else if (stray && labels.every((label) => next[label] > 0)) return next;
  }
  return schedule;
}

/** One row of values for each unit of time. */
function layTransactions(dice, diagram, signals, { length, stride, damage, unknowns }) {
  const rows = [];
  const idle = ({ name, width }) =>
    (name === "odd" && dice.chance(0.03) ? "1" : RESTING[name]) ??
    (rows.length && dice.chance(0.6) ? rows.at(-1)[name] : dice.bits(width));
  const row = (at) => {
    while (rows.length <= at) rows.push(Object.fromEntries(signals.map((s) => [s.name, idle(s)])));
    return rows[at];
  };
  const driven = diagram.waves.filter((wave) => wave.drive);
  const crowded = diagram.mode === "overlapping" && dice.chance(stride > 1 ? 0.9 : 0.5);
  for (let first = dice.between(0, 2); first < length; ) {
    const schedule = randomSchedule(dice, diagram, stride, dice.chance(damage * 0.35));
    const span = Math.max(...Object.values(schedule));
    const variables = {};
    for (const name of "uv") {
      const users = driven.filter((wave) => wave.points.some((point) => point.variable === name));
      const bits = dice.bits(Math.min(200, ...users.map((wave) => widthOf(wave.value))));
      variables[name] = unknowns && dice.chance(0.1) ? dice.blur(bits) : bits;
    }
    for (const { value, points, source, drive } of driven) {
      for (let at = 0; at <= span; at++) {
        const point = points.findLast(({ label }) => schedule[label] <= at);
        const level = point.bits ?? variables[point.variable];
        if (level) row(first + at)[source] = drive(resize(level, widthOf(value)));
      }
    }
    row(first).go = "1";
    // Extra triggers while the first levels hold start transactions that share the rest of this one.
    const calm = Math.min(span, ...Object.values(schedule).slice(1));
    for (let at = 1; crowded && at < calm; at++) row(first + at).go = dice.pick("011");
    row(first + span);
    const piles = crowded && (driven.every((wave) => !wave.points[0].bits) || dice.chance(0.2));
    first += piles ? dice.between(1, 2) : Math.max(1, span + dice.pick([0, 1, 1, 2, 3]));
  }
  return dice.chance(0.5) ? rows.slice(0, length) : rows;
}

/** Each unit of time becomes a few steps, of which the last is a tick. */
function stretch(dice, rows) {
  return rows.flatMap((row) => {
    const count = dice.pick([1, 1, 2, 3]);
    return dice.times(count, (n) => ({ ...row, go: n === 0 ? row.go : "0", en: n === count - 1 ? "1" : "0" }));
  });
}

function damageRows(dice, rows, signals, { unknowns }) {
  const at = dice.between(0, rows.length - 1);
  const { name } = dice.pick(signals);
  const row = rows[at];
  dice.either(
    () => Object.assign(row, { [name]: dice.flip(row[name]) }),
    () => Object.assign(row, { [name]: unknowns ? dice.blur(row[name]) : dice.flip(row[name]) }),
    () => Object.assign(row, { [name]: (rows[at + dice.pick([-1, 1])] ?? row)[name] }),
    () => rows.slice(at, at + dice.between(2, 8)).map((later) => Object.assign(later, { [name]: row[name] })),
    () => rows.splice(at, 0, { ...row }),
    () => rows.length > 1 && rows.splice(at, 1),
    () => Object.assign(row, { rst: "1", rst_n: "0" }),
  );
}

/** Values change on the edge before the one that samples them, or between edges, where they may also glitch. */
function clockedMoments(dice, { name, edge }, rows, { unknowns, pulsesReset }) {
  const [rest, active] = edge === "posedge" ? "01" : "10";
  const changesOnEdge = dice.chance(0.5);
  const moments = [{ time: 0, values: { ...rows[0], [name]: dice.pick([rest, rest, active]) } }];
  rows.forEach((row, n) => {
    const clock = (level) => ({ [name]: unknowns && dice.chance(0.005) ? dice.pick("xz") : level });
    if (pulsesReset && dice.chance(0.05)) {
      moments.push({ time: 10 * n + 1, values: { ...moments.at(-1).values, rst: "1", rst_n: "0" } });
    }
    if (dice.chance(0.05))
      moments.push({ time: 10 * n + 2, values: { ...dice.pick(rows), [name]: moments.at(-1).values[name] } });
    moments.push({ time: 10 * n + 5, values: { ...row, ...clock(rest) } });
    moments.push({ time: 10 * n + 10, values: { ...((changesOnEdge && rows[n + 1]) || row), ...clock(active) } });
  });
  return moments;
}

function switchOff(dice, moments, signals) {
  const from = dice.between(1, moments.length);
  for (const moment of moments.slice(from, from + dice.between(1, 6))) {
    moment.off = true;
    moment.values = Object.fromEntries(signals.map(({ name, width }) => [name, "x".repeat(width)]));
  }
}

/**
 * `length` is in units of the diagram's schedule, and `damage` runs from 0 to about 2. `unknowns: false` leaves out
 * x and z, and `gaps: false` leaves out $dumpoff. When unclocked, a unit lasts `unit` ticks, rounded down.
 */
export function randomDump(dice, diagram, options) {
  const { stride = 1, length = 40 * stride, unknowns = true, gaps = unknowns, unit = 1 } = options;
  const { damage = dice.pick([0, 1, 1, 2]) } = options;
  const signals = signalsOf(diagram);
  const data = signals.filter(({ name }) => name !== diagram.clock?.name);
  let rows = layTransactions(dice, diagram, data, { length, stride, damage, unknowns });
  if (diagram.tick) rows = stretch(dice, rows);
  for (let count = damage * dice.between(1, 5); count > 0; count--) damageRows(dice, rows, data, { unknowns });
  const moments = diagram.clock
    ? clockedMoments(dice, diagram.clock, rows, { unknowns, pulsesReset: diagram.resetIsAsync })
    : rows.map((values, n) => ({ time: Math.floor(n * unit), values }));
  if (dice.chance(0.5)) moments.push({ ...moments.at(-1), time: moments.at(-1).time + dice.between(1, 12) });
  // The reference does not model what is stale after a gap; test/automata/gaps.sweep.ts does that.
  if (gaps && damage > 0 && dice.chance(0.2) && !remembers(diagram)) switchOff(dice, moments, signals);
  return { signals, moments };
}
