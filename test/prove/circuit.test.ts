// The prover's gates against the naive reading of the language.
import { expect, test } from "vitest";
import { Aig, play } from "../../src/aig/index.js";
import { compile, sizeAutomaton } from "../../src/automata/index.js";
import { parseDiagrams } from "../../src/diagram/index.js";

import { AutomatonCircuit } from "../../src/prove/product/circuit.js";
import { trackAll } from "../../src/prove/product/trackers.js";
import { sampleCases } from "../reference/cases.js";
import { printDiagram } from "../reference/print.js";
import { judge, signalsOf } from "../reference/semantics.js";

/** A design has no unknown values and never stops dumping. The diagram's own x and z remain. */
function twoValued({ signals, moments }) {
  const known = (values) => Object.entries(values).map(([name, bits]) => [name, bits?.replace(/[xz]/g, "0")]);
  return { signals, moments: moments.map(({ time, values }) => ({ time, values: Object.fromEntries(known(values)) })) };
}

test("the gates of a random diagram pass and fail on the same steps as a naive reading", () => {
  const seen = { passed: 0, failed: 0 };
  for (const { diagram, dump } of sampleCases(300, { clocked: true, forms: true, widths: [1, 1, 2, 3, 8, 33] })) {
    const text = printDiagram(diagram);
    const { run, transactions } = judge(diagram, twoValued(dump));
    const signals = signalsOf(diagram);
    const aig = new Aig();
    const bits = new Map(signals.map(({ name, width }) => [name, Array.from({ length: width }, () => aig.addInput())]));
    const shapes = new Map(signals.map((signal) => [signal.name, signal]));
    const automaton = sizeAutomaton(compile(parseDiagrams(text).diagrams[0]), shapes);
    const step = aig.addInput();
    const circuit = new AutomatonCircuit(aig, automaton, { step, signal: (name) => bits.get(name) });
    const tracker = trackAll(circuit, 6);

    // Before each step comes a frame that is none, in which an asynchronous reset may pulse.
    const frameOf = (values, isStep) => [
      ...signals.flatMap(({ name }) => [...values[name]].reverse().map(Number)),
      isStep,
    ];
    const inputs = run.steps.flatMap(({ values, wasReset }) => [
      frameOf({ ...values, rst: wasReset ? "1" : "0", rst_n: wasReset ? "0" : "1" }, 0),
      frameOf(values, 1),
    ]);
    const watched = [tracker.some((move) => move.passes), tracker.some((move) => move.fails)];
    const [passed, failed, full] = play(aig, { latches: [], inputs }, [
      ...watched,
      aig.any([tracker.overflow, ...circuit.capacities.map(({ exceeded }) => exceeded)]),
    ]).map((frames) => frames.filter((_, frame) => frame % 2 === 1));
    const trusted = full.includes(true) ? full.indexOf(true) : full.length;
    for (const [outcome, got] of Object.entries({ passed, failed })) {
      const ends = (at) => transactions.some((one) => one.outcome === outcome && one.last === at);
      expect(got.slice(0, trusted), `${outcome} in\n${text}`).toEqual(
        Array.from({ length: trusted }, (_, at) => ends(at)),
      );
      seen[outcome] += got.slice(0, trusted).filter(Boolean).length;
    }
  }
  expect(Math.min(seen.passed, seen.failed)).toBeGreaterThan(150);
});
