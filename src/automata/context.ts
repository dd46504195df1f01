import type { Diagram, Wave } from "../diagram/index.js";
import type { BlockBuilder } from "./builder.js";
import type { Labels } from "./labels.js";
import { any } from "./logic.js";
import type { Logic, Part } from "./model.js";

/** What the parts of one transaction are built from. */
export interface Context {
  readonly diagram: Diagram;
  readonly block: BlockBuilder;
  readonly labels: Labels;
  readonly tick: Logic;
  waveValue(wave: Wave): Logic;
  /** The value whose unknown bits make this wave 0, if that is what the wave is about. */
  mustBeKnown(wave: Wave): { name: string; value: Logic } | undefined;
}

/** Gives a part its wire. `id` is made unique. */
export function addPart({ block }: Context, part: Part<Logic>): Part<Logic> {
  return { ...part, id: block.wire(part.id, any(...part.faults.map((fault) => fault.condition))).name };
}

/** The names of the waves that carry any of these labels. */
export function wavesWith({ waves }: Diagram, labels: readonly string[]): string[] {
  return waves
    .filter(({ points }) => points.slice(1).some(({ label }) => labels.includes(label)))
    .map(({ name }) => name);
}
