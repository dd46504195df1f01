import type { Diagram, Wave } from "../diagram/index.js";
import { exactDelay, groupBy, isChange, START, transitionsOf } from "../diagram/index.js";
import type { BlockBuilder } from "./builder.js";
import { all, any, differs, not, TRUE } from "./logic.js";
import type { Locator, Logic, Reference, Timer } from "./model.js";

interface LabelState {
  readonly placed: Reference;
  readonly now: Reference;
  readonly sofar: Reference;
}

/** The locators of one transaction: when each label is placed, and how long ago that was. */
export class Labels {
  private readonly states = new Map<string, LabelState>();
  private readonly timerNames = new Map<string, string>();

  constructor(
    private readonly block: BlockBuilder,
    diagram: Diagram,
    waveValue: (wave: Wave) => Logic,
    tick: Logic,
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
    return all(this.earlier(label), { kind: "reached", timer: this.timer(label), amount, strictly });
  }

  timer(label: string): string {
    const name = this.timerNames.get(label) ?? this.block.names.fresh(`since_${label}`);
    this.timerNames.set(label, name);
    return name;
  }

  timers(): Timer<Logic>[] {
    return [...this.timerNames].map(([label, name]) => ({ name, start: this.now(label) }));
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
