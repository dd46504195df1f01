import { FALSE, type Literal, not, resize, TRUE, type Word } from "../aig/index.js";
import type { Instance } from "./draft.js";
import { OPERATORS } from "./operators.js";
import { type Cell, digitsOf, flag, numberOf, widthOf } from "./rtlil.js";

function addOperator(instance: Instance, cell: Cell): boolean {
  const operator = OPERATORS[cell.type];
  if (!operator) return false;
  const { nets } = instance.draft;
  const width = widthOf(cell.ports.get("Y") ?? []);
  const [a, b] = [instance.port(cell, "A"), instance.port(cell, "B")];
  const isUnknown = (literal: Literal): boolean => ["x", "z"].includes(nets.leafOf(literal)?.kind ?? "");
  let result: Word;
  if ((cell.type === "$eqx" || cell.type === "$nex") && a.some(isUnknown) !== b.some(isUnknown)) {
    instance.draft.remark("every bit is 0 or 1, so nothing is === x or z", instance.placeOf(cell));
    result = [cell.type === "$eqx" ? FALSE : TRUE];
  } else {
    const [aSigned, bSigned] = [flag(cell, "A_SIGNED"), flag(cell, "B_SIGNED")];
    const unknown = (): Word => instance.free(width, "range", cell);
    result = operator({ aig: nets.aig, a, b, aSigned, bSigned, width, unknown });
  }
  instance.drive(cell, "Y", resize(result, width));
  return true;
}

function addMux(instance: Instance, cell: Cell): void {
  const [[select], whenTrue, whenFalse] = ["S", "B", "A"].map((name) => instance.port(cell, name));
  const chosen = whenTrue.map((literal, bit) => instance.draft.nets.choose(select, literal, whenFalse[bit]));
  instance.drive(cell, "Y", chosen);
}

function addCheck(instance: Instance, cell: Cell): void {
  const { draft } = instance;
  const { aig } = draft.nets;
  const place = instance.placeOf(cell);
  const flavor = cell.parameters.get("FLAVOR");
  if (flavor !== '"assume"') {
    draft.remark("the RTL's own assertions and covers are ignored", place);
    return;
  }
  const rising = digitsOf(cell.parameters.get("TRG_POLARITY") ?? "0");
  const triggers = instance.port(cell, "TRG").map((literal, index) => (rising[index] === "1" ? literal : not(literal)));
  // Of `posedge rst or posedge clk`, the clock is the one that clocks registers too.
  const clock = triggers.find((trigger) => draft.ticks.has(trigger)) ?? triggers.at(0);
  let when = TRUE;
  if (flag(cell, "TRG_ENABLE")) when = clock === undefined ? draft.firstStep() : draft.tick(clock, place);
  const resetting = aig.any(triggers.filter((trigger) => trigger !== clock));
  draft.constraints.push(
    not(aig.all([when, not(resetting), instance.port(cell, "EN")[0], not(instance.port(cell, "A")[0])])),
  );
  draft.remark("the RTL's assume statements hold", place);
}

/** Adds a cell that holds none of the design's state. Returns false if it is of another kind. */
export function addLogicCell(instance: Instance, cell: Cell): boolean {
  const { draft } = instance;
  switch (cell.type) {
    case "$mux":
      addMux(instance, cell);
      return true;
    case "$check":
      addCheck(instance, cell);
      return true;
    case "$anyseq":
      instance.drive(cell, "Y", instance.free(numberOf(cell, "WIDTH"), "any", cell));
      return true;
    case "$anyconst":
      instance.drive(
        cell,
        "Y",
        instance.port(cell, "Y").map(() => draft.nets.aig.addLatch(undefined)),
      );
      return true;
    case "$initstate":
      instance.drive(cell, "Y", [draft.firstStep()]);
      return true;
    case "$print":
      return true;
    default:
      return addOperator(instance, cell);
  }
}
