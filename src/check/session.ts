// Runs bound diagrams, and an observer's probes, over one dump's records.
import { ASSUMED_TICK, cached, formatDuration, sum } from "../base/index.js";
import { type Binding, wiresOf } from "../bind/index.js";
import { type Waiver, waiverFor } from "../project/index.js";
import type { Dump, Signal } from "../trace/index.js";
import { type Judgement, judge } from "./judge.js";
import { Clock, Head } from "./kernel/addresses.js";
import type { Kernel } from "./kernel/kernel.js";
import type { Observer } from "./probes.js";
import { type Group, groupBindings, kernelFor } from "./run/groups.js";
import { Instance } from "./run/instance.js";
import { Machine } from "./run/machine.js";
import { Slots } from "./run/slots.js";
import { STEPS_BEFORE_COPY, StepCode } from "./run/step-code.js";
import { type Domain, Stepper } from "./run/stepper.js";
import { vetGroup } from "./run/vet.js";
import { isOpenToDoubt, lastValuesWarning, resetWarnings, watchOf } from "./warnings.js";

export const DEFAULT_MAX_FAILURES = 20;

export interface RunOptions {
  /** How many failures to list for each result; 0 lists all. Counts are never cut. */
  readonly maxFailures?: number;
  /** Stop reading at the first failure. */
  readonly failFast?: boolean;
  /** Gather latencies and orders. */
  readonly coverage?: boolean;
  readonly waivers?: readonly Waiver[];
  /** Judge the values that follow a clock's last edge, as one more step. */
  readonly lastStep?: boolean;
  /** False leaves out the warnings that cost time to look for. Verdicts stay as they are. */
  readonly warnings?: boolean;
  /** How many steps with an x or a z to take in the slower way, before code is compiled that allows for those bits. */
  readonly fuseAfter?: number;
}

export interface SessionOptions extends RunOptions {
  readonly observer?: Observer;
  /** Compile the logic for gaps in the dump from the start. */
  readonly gaps?: boolean;
}

export class Session {
  private readonly machine: Machine;
  private readonly instances: readonly Instance[];
  private readonly probes: readonly Instance[];
  private readonly stepper: Stepper;
  private lastTimeIncomplete = false;

  constructor(
    dump: Pick<Dump, "path" | "timescale">,
    slots: Slots,
    private readonly bindings: readonly Binding<Signal>[],
    private readonly options: SessionOptions,
  ) {
    const { observer, coverage, gaps = false, warnings = true, waivers = [] } = options;
    const tick = dump.timescale ?? ASSUMED_TICK;
    const groups = groupBindings(bindings);
    for (const group of groups) vetGroup(group, dump.path);
    const ofRules = groups.map((group) => {
      const isOwn = group.bindings[0].protocol === undefined;
      const watches = warnings && isOwn ? group.bindings.map(watchOf) : undefined;
      return {
        group,
        kernel: kernelFor(group, slots, tick, { coverage, gaps, watches, watchesReset: warnings, everyQueue: isOwn }),
      };
    });
    const ofProbes = (observer?.probes ?? []).map(({ binding, events, name }) => {
      const group: Group = { bindings: [binding], sources: new Map(binding.sources) };
      return { group, kernel: kernelFor(group, slots, tick, { events }, name) };
    });
    const policy = {
      trace: dump.path,
      timescale: dump.timescale === undefined ? undefined : formatDuration(dump.timescale),
      tick,
      maxFailures: (options.maxFailures ?? DEFAULT_MAX_FAILURES) || Infinity,
      failFast: options.failFast ?? false,
      onFailure: observer?.failed?.bind(observer),
    };
    const bytes = [...ofRules, ...ofProbes].map(({ kernel }) => kernel.layout.bytes);
    this.machine = new Machine(slots, policy, sum(bytes) + Stepper.bytesFor(slots, bytes.length));
    const codes = new Map<Kernel, StepCode>();
    const codeOf = (kernel: Kernel): StepCode =>
      cached(codes, kernel, () => new StepCode(this.machine, kernel, options.fuseAfter ?? STEPS_BEFORE_COPY));
    const waiverOf = (binding: Binding<Signal>): string | undefined => waiverFor(waivers, binding)?.reason;
    [this.instances, this.probes] = [ofRules, ofProbes].map((some) =>
      some.map(({ group, kernel }) => new Instance(this.machine, group, codeOf(kernel), waiverOf)),
    );
    const remembers = ofRules.some(({ kernel }) => kernel.merged.common.shared.registers.length > 0);
    this.stepper = new Stepper(this.machine, [...this.instances, ...this.probes], gaps || !remembers, () =>
      this.handRows(),
    );
    observer?.begin(ofProbes.map(({ kernel }) => kernel.layout.rows?.widths ?? []));
  }

  /** It has stopped at a gap in the dump, and must be made again with `gaps`. */
  get needsGaps(): boolean {
    return this.stepper.needsGaps;
  }

  /** Returns false once there is no need to read on. It passes on the records, and says if no `watch`ed slot is in them. */
  take(records: Int32Array, then?: (records: Int32Array, isQuiet: boolean) => void): boolean {
    const isQuiet = !this.stepper.take(records);
    then?.(records, isQuiet);
    return !this.machine.stopped;
  }

  /** `isWatched` has a byte for each slot. */
  watch(isWatched: Uint8Array): void {
    this.stepper.watch(isWatched);
  }

  /** Takes the steps of the dump's last time. Returns false if it cannot, as it `needsGaps`. */
  end({ lastTimeIncomplete = false }: Dump): boolean {
    this.lastTimeIncomplete = lastTimeIncomplete;
    this.stepper.finish(lastTimeIncomplete);
    return !this.needsGaps;
  }

  /** After `end`: the outcome for each binding, in their order. */
  conclude(): Judgement[] {
    const { machine, options, stepper } = this;
    const isComplete = !machine.stopped;
    const hasLastValues = isComplete && !this.lastTimeIncomplete;
    machine.isPastEnd = true;
    if (options.lastStep && hasLastValues) for (const domain of stepper.domains) this.takeLastStep(domain);
    machine.isPastEnd = false;
    this.handRows();
    options.observer?.end(machine.timeText);

    for (const instance of this.instances) instance.finish();
    for (const { rules, isResetPending } of this.instances)
      for (const rule of rules) rule.close(isComplete && !isResetPending);
    machine.history.flush();
    const judgements = new Map<Binding<Signal>, Judgement>();
    const warns = options.warnings ?? true;
    for (const { rules, steps, isResetPending } of this.instances) {
      const circumstances = { isComplete: isComplete && !isResetPending, hasStepped: steps > 0, warns };
      for (const rule of rules) judgements.set(rule.binding, judge(rule, circumstances));
    }
    if (options.warnings !== false && isComplete) {
      for (const instance of this.instances)
        judgements.get(instance.group.bindings[0])?.warnings.push(...resetWarnings(instance));
      if (hasLastValues && !options.lastStep)
        for (const domain of stepper.domains) this.tryLastValues(domain, judgements);
    }
    return this.bindings.map((binding) => judgements.get(binding) as Judgement);
  }

  private takeLastStep({ members, steps }: Domain): void {
    for (const { instance } of steps > 0 && !this.stepper.isOff ? members : []) instance.step(steps);
  }

  /** Takes one more step, which counts for nothing, to see whether the values after the last edge would fail a rule. */
  private tryLastValues(domain: Domain, judgements: ReadonlyMap<Binding<Signal>, Judgement>): void {
    if (this.stepper.isOff || !domain.isRunning) return;
    for (const { instance, data } of domain.members) {
      if (data.changedLast < domain.moment || instance.rules.length === 0) continue;
      for (const rule of instance.rules) rule.isOnTrial = true;
      instance.step(domain.steps);
      // Where a bench drives between edges and has not had its turn, its signals only seem to stand still.
      const isHalfDriven = instance.get(Head.changesOffEdge) > 0 && data.changedLast === domain.moment;
      for (const rule of instance.rules) {
        const failure = rule.sightings.lastValues;
        const judgement = judgements.get(rule.binding);
        if (!failure || !judgement || !isOpenToDoubt(rule) || judgement.result.verdict === "fail") continue;
        if (isHalfDriven && (failure.start === failure.time || failure.kind === "late")) continue;
        judgement.warnings.push(lastValuesWarning(rule, failure));
      }
    }
  }

  private handRows(): void {
    const { machine, probes, options } = this;
    machine.setFlag(Clock.rowsAreDue, false);
    if (options.observer?.take(probes.map((probe) => probe.takeRows())) === false) machine.stopped = true;
  }
}

/** Reads an open dump for just these bindings. Gives nothing if it has a gap, and `gaps` is not set. */
export async function runBindings(
  dump: Dump,
  bindings: readonly Binding<Signal>[],
  options: SessionOptions,
): Promise<Judgement[] | undefined> {
  const sources = new Set(
    bindings.flatMap(({ sources, enable }) => [...sources.values(), ...(enable ? [enable] : [])]),
  );
  const slots = new Slots(
    dump.path,
    [...sources].flatMap((source) => wiresOf(source).map(({ signal }) => signal)),
  );
  const session = new Session(dump, slots, bindings, options);
  await dump.read(slots.channels, (records) => session.take(records), { threads: 1 });
  return session.end(dump) ? session.conclude() : undefined;
}
