// The state of one transaction: where its labels are placed, how long ago that was, and what its variables hold.

import { cached, groupBy } from "../base/index.js";
import type { Diagram, Taking, Wave } from "../diagram/index.js";
import { exactDelay, isChange, START, takingsOf, transitionsOf } from "../diagram/index.js";
import { BlockBuilder } from "./builder.js";
import type { Lowering } from "./expressions.js";
import { all, any, binary, differs, firstOf, not, reference, smallest, TRUE } from "./logic.js";
import type { Locator, Logic, Part, Reference, Timer, Variable } from "./model.js";

interface LabelState {
  readonly placed: Reference;
  readonly now: Reference;
  readonly sofar: Reference;
}

/** The locators of one transaction: when each label is placed, and how long ago that was. */
export class Labels {
  private readonly states = new Map<string, LabelState>();
  private readonly timerNames = new Map<string, string>();
  /** For each label whose ticks are counted in a register: the highest count that matters. */
  private readonly counted = new Map<string, bigint>();

  constructor(
    private readonly block: BlockBuilder,
    private readonly diagram: Diagram,
    waveValue: (wave: Wave) => Logic,
    private readonly tick: Logic,
  ) {
    const changes = groupBy(transitionsOf(diagram.waves).filter(isChange), ({ point }) => point.label);
    const delays = groupBy(diagram.dependencies.filter(exactDelay), ({ to }) => to);
    for (const label of diagram.labels) {
      const byChange = (changes.get(label) ?? []).flatMap(({ wave, before }) =>
        before.level.kind === "number"
          ? all(this.earlier(before.label), differs(waveValue(wave), before.level.value))
          : [],
      );
      // Under `tick` a delay lasts several steps. A change may come on any of them, so the delay waits for the last.
      const onLastStep = byChange.length > 0 ? tick : TRUE;
      const byDelay = (delays.get(label) ?? []).map((delay) =>
        all(this.atLeast(delay.from, exactDelay(delay) ?? 0n), onLastStep),
      );
      const placed = block.declare(`placed_${label}`);
      const now = block.wire(`at_${label}`, all(not(placed), label === START ? TRUE : any(...byChange, ...byDelay)));
      const sofar = block.wire(`has_${label}`, any(placed, now));
      block.drive(placed, sofar);
      this.states.set(label, { placed, now, sofar });
    }
  }

  now(label: string): Logic {
    return this.state(label).now;
  }

  earlier(label: string): Logic {
    return this.state(label).placed;
  }

  /** Placed now or earlier. */
  has(label: string): Logic {
    return label === START ? TRUE : this.state(label).sofar;
  }

  /** The label is placed, and at least `amount`, or if `strictly` more, has gone by since. */
  atLeast(label: string, amount: bigint, strictly = false): Logic {
    if (amount === 0n) return strictly ? this.earlier(label) : this.has(label);
    // With no clock a back end's timers measure time, so ticks are counted here.
    if (!this.diagram.clock && this.diagram.tick) {
      if (amount > (this.counted.get(label) ?? 0n)) this.counted.set(label, amount);
      return all(this.earlier(label), binary(">=", reference(this.timer(label)), smallest(amount)));
    }
    return all(this.earlier(label), { kind: "reached", timer: this.timer(label), amount, strictly });
  }

  timer(label: string): string {
    const name = this.timerNames.get(label) ?? this.block.names.fresh(`since_${label}`);
    this.timerNames.set(label, name);
    return name;
  }

  /** Call it once, when nothing more will ask how long ago a label was placed. */
  finishTimers(): Timer<Logic>[] {
    for (const [label, most] of this.counted) {
      const [ticks, like] = [reference(this.timer(label)), smallest(most)];
      this.block.drive(ticks, binary("+", ticks, TRUE), {
        like,
        enable: all(this.has(label), this.tick, differs(ticks, like)),
      });
    }
    return [...this.timerNames].flatMap(([label, name]) =>
      this.counted.has(label) ? [] : { name, start: this.now(label) },
    );
  }

  locators(): Locator<Logic>[] {
    return [...this.states].map(([label, { now, placed }]) => ({ label, now, placed: placed.name }));
  }

  private state(label: string): LabelState {
    const state = this.states.get(label);
    if (!state) throw new Error(`label ${label} is used before those that precede it`);
    return state;
  }
}

/** What the parts of one transaction are built from. */
export class TransactionBuilder {
  readonly block: BlockBuilder;
  readonly labels: Labels;
  /** Lowers expressions with the variables as they are on this step. */
  readonly lowering: Lowering;
  private readonly takings: ReadonlyMap<string, readonly Taking[]>;
  private readonly kept = new Map<string, Reference>();
  private readonly variables = new Map<string, Variable<Logic>>();

  constructor(
    readonly diagram: Diagram,
    shared: Lowering,
    readonly tick: Logic,
  ) {
    this.block = new BlockBuilder(shared.shared.names);
    this.takings = takingsOf(diagram);
    for (const name of this.takings.keys()) this.kept.set(name, this.block.declare(`kept_${name}`));
    // A change follows a point that was placed earlier, by which time the wave's variables are in their registers.
    // Reading those keeps a label from depending on what is taken at that very label.
    const earlier = shared.within(this.block, (name) => this.keptOf(name));
    this.labels = new Labels(this.block, diagram, (wave) => earlier.named(wave.value, `value_${wave.name}`), tick);
    this.lowering = shared.within(this.block, (name) => this.variable(name).value);
  }

  waveValue(wave: Wave): Logic {
    return this.lowering.named(wave.value, `value_${wave.name}`);
  }

  allVariables(): Variable<Logic>[] {
    return [...this.takings.keys()].map((name) => this.variable(name));
  }

  /** A variable has the value that the earliest of its takings saw. */
  variable(name: string): Variable<Logic> {
    return cached(this.variables, name, () => {
      const { block, labels } = this;
      const [kept, takings] = [this.keptOf(name), this.takings.get(name) ?? []];
      const sources = takings.map(
        ({ label, value }) => [labels.now(label), this.lowering.named(value, `for_${name}`)] as const,
      );
      const bound = any(...takings.map(({ label }) => labels.earlier(label)));
      const value = block.wire(`var_${name}`, firstOf([[bound, kept], ...sources]));
      const like = [...new Set(sources.map(([, source]) => source))].reduce((left, right) => binary("|", left, right));
      const taken = all(not(bound), any(...sources.map(([now]) => now)));
      block.drive(kept, value, { like, enable: taken });
      return {
        name,
        value,
        taken,
        source: [...new Set(takings.map(({ text }) => text))].join(", "),
        place: takings[0].place,
      };
    });
  }

  /** Gives a part its wire. `id` is made unique. */
  addPart(part: Part<Logic>): Part<Logic> {
    return { ...part, id: this.block.wire(part.id, any(...part.faults.map((fault) => fault.condition))).name };
  }

  /** The names of the waves that carry any of these labels. */
  wavesWith(labels: readonly string[]): string[] {
    return this.diagram.waves
      .filter(({ points }) => points.slice(1).some(({ label }) => labels.includes(label)))
      .map(({ name }) => name);
  }

  private keptOf(name: string): Reference {
    const kept = this.kept.get(name);
    if (!kept) throw new Error(`$${name} is never taken`);
    return kept;
  }
}
