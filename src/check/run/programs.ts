import type { Automaton } from "../../automata/index.js";
import { compile, sizeAutomaton } from "../../automata/index.js";
import { applySources, type Binding, describeSource } from "../../bind/index.js";
import type { Diagram } from "../../diagram/index.js";
import type { Signal } from "../../trace/index.js";
import { Layout, type Pieces } from "../code/layout.js";
import { Program } from "../code/program.js";
import { unitsConverter } from "./unclocked.js";

const compiled = new WeakMap<Diagram, { automaton: Automaton; programs: Map<string, Program> }>();

const piecesOf = (signal: Signal | undefined): Pieces => signal?.pieces.map((channel) => channel?.width ?? 0) ?? [];

/** The program for a binding. Buses of one shape share theirs, in one dump and across dumps. */
export function programFor({ diagram, sources }: Binding<Signal>, tick: bigint): Program {
  const entry = compiled.get(diagram) ?? { automaton: compile(diagram), programs: new Map<string, Program>() };
  compiled.set(diagram, entry);
  const shapeKeys = [...sources.values()].map((source) =>
    source.signal
      ? [source.inverted, source.signal.left, source.signal.right, piecesOf(source.signal)]
      : describeSource(source),
  );
  const key = JSON.stringify([diagram.clock ? "" : String(tick), shapeKeys]);
  let program = entry.programs.get(key);
  if (!program) {
    const shapes = new Map([...sources].flatMap(([name, { signal }]) => (signal ? [[name, signal] as const] : [])));
    const automaton = sizeAutomaton(applySources(entry.automaton, sources), shapes);
    const inputs = new Map(automaton.inputs.map((name) => [name, piecesOf(shapes.get(name))]));
    program = new Program(new Layout(automaton, inputs, unitsConverter(diagram, tick)));
    entry.programs.set(key, program);
  }
  return program;
}
