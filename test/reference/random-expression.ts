// Random expressions for the reference semantics.
import { BINARY, UNARY } from "./bits.js";
import * as make from "./expression.js";

export const WIDTHS = [1, 1, 1, 2, 3, 8, 31, 32, 33, 64, 65, 100];

/** A signal whose declared range may rise, or start above 0. */
export function randomSignal(dice, name, widths = WIDTHS) {
  const width = dice.pick(widths);
  const low = width > 1 && dice.chance(0.2) ? dice.between(1, 5) : 0;
  const range = [low + width - 1, low];
  return make.signal(name, width, ...(dice.chance(0.15) ? range.reverse() : range));
}

/**
 * Gives a function from a depth to a random expression over `signals`.
 * `history` allows functions and registers; `unknowns` allows literals with x and z, and indexes out of range;
 * `forms` allows `products`, and the functions about ones, signs and `since` (in steps, unless `clocked` is false);
 * `depths` are those of queues. `wideIndexes` allows indexes of 31 bits and more, which Icarus 11 misreads.
 */
export function expressionMaker(dice, signals, options = {}) {
  const { history = true, unknowns = true, widths = WIDTHS, depths = [2, 3, 8], wideIndexes = false } = options;
  const { forms = false, products = forms, clocked = true } = options;
  const operators = Object.keys(BINARY).filter((operator) => products || operator !== "*");
  let names = options.firstName ?? 0;

  function leaf() {
    if (dice.chance(0.75)) return dice.pick(signals);
    if (dice.chance(0.4)) return make.number(dice.pick([0, 1, 2, 3, 31, 32, 33, 64, 70]));
    const bits = dice.bits(dice.pick(widths));
    return make.literal(unknowns && dice.chance(0.2) ? dice.blur(bits) : bits);
  }

  function selection(operand) {
    const [left, right] = make.rangeOf(operand);
    const ends = dice.times(2, () => dice.between(Math.min(left, right), Math.max(left, right)));
    return make.select(operand, ...ends.sort((a, b) => (left >= right ? b - a : a - b)));
  }

  function position() {
    const narrow = signals.filter(({ width }) => wideIndexes || width < 31);
    return narrow.length > 0 ? dice.pick(narrow) : make.unary("^", signals[0]);
  }

  function stateful(operand) {
    const depth = () => make.number(dice.pick(depths));
    const keys = () => dice.times(2, () => selection(dice.pick(signals)));
    return dice.either(
      () => make.call(dice.pick(["past", "rose", "fell", "stable", "known"]), operand()),
      () => make.call(dice.pick(["past", "rose", "fell", "stable", "known"]), operand()),
      () => make.call("past", operand(), make.number(dice.between(1, 4))),
      () =>
        make.binary(
          dice.pick([">", "==", "<"]),
          make.call("count", operand(), operand()),
          make.number(dice.between(1, 3)),
        ),
      () => make.call("lanes", operand(), operand()),
      () => make.call("tally", depth(), operand(), operand(), selection(dice.pick(signals))),
      () => make.call("latest", operand(), operand()),
      () => make.binary("==", make.call("width", operand()), make.number(dice.pick(widths))),
      () => make.call("oldest", depth(), operand(), operand(), operand(), ...(dice.chance(0.5) ? keys() : [])),
      () => make.call("queued", depth(), operand(), operand(), ...keys()),
      () => {
        const [name, width] = [`r${names++}`, dice.pick(widths)];
        return make.register(name, width, make.binary(dice.pick(["+", "^", "-"]), make.itself(name, width), operand()));
      },
    );
  }

  function numeric(operand) {
    const signed = () => make.call("signed", operand());
    const constant = () =>
      dice.either(
        () => make.number(dice.between(0, 3)),
        () => make.unary("-", make.number(dice.between(1, 3))),
      );
    const side = () =>
      dice.either(
        signed,
        signed,
        () => make.binary(dice.pick("+-*"), signed(), dice.either(signed, constant)),
        () => make.named(`n${names++}`, signed()),
      );
    const relation = () => dice.pick(["<", "<=", ">", ">=", "==", "!=="]);
    const since = () => {
      const sides = [
        make.call("since", operand()),
        dice.chance(0.8) ? make.number(dice.between(0, 4)) : dice.pick(signals),
      ];
      return clocked
        ? make.binary(relation(), ...(dice.chance(0.8) ? sides : sides.reverse()))
        : make.call("changed", operand());
    };
    return dice.either(
      () => make.call(dice.pick(["onehot", "onehot0", "countones"]), operand()),
      () => make.binary(relation(), side(), dice.either(side, constant, operand)),
      signed,
      ...(history ? [since, () => make.call("changed", operand())] : []),
    );
  }

  function expression(depth) {
    if (depth === 0) return leaf();
    const operand = () => expression(dice.between(0, depth - 1));
    const wire = () => make.named(`n${names++}`, operand());
    // Verilog allows no bare number in a concatenation.
    const part = (e = operand()) => (make.nodesOf(e).some((node) => node.unsized) ? make.named(`n${names++}`, e) : e);
    const selectable = () => (dice.chance(0.7) ? dice.pick(signals) : wire());
    if (forms && dice.chance(0.3)) return numeric(operand);
    if (history && dice.chance(0.35)) return stateful(operand);
    if (dice.chance(0.5)) {
      const operator = dice.pick(operators);
      // A product of two constants is worked out exactly, as a param is, so one side is a signal.
      return make.binary(operator, operator === "*" ? dice.pick(signals) : operand(), operand());
    }
    return dice.either(
      () => make.unary(dice.pick(Object.keys(UNARY)), operand()),
      () => make.unary(dice.pick(Object.keys(UNARY)), operand()),
      () => make.choice(operand(), operand(), operand()),
      () => make.concat(...dice.times(dice.between(1, 3), () => part())),
      () => make.replicate(dice.between(1, 3), part()),
      () => selection(selectable()),
      () => (unknowns ? make.index(selectable(), position()) : wire()),
      wire,
    );
  }

  return expression;
}
