// Decides which signal finally plays each role of a bus, where its name alone cannot: the fields of its payload, data
// that could go either way, a select's polarity, and signals that nothing drives.
import type { Constant } from "../diagram/index.js";
import {
  type Bindable,
  describeSource,
  joinWires,
  mapFlag,
  type Source,
  type Wire,
  wiresOf,
  wireWidth,
} from "./binding.js";
import { type Unchecked, unchecked } from "./bus.js";
import type { Candidate } from "./candidate.js";
import { isActiveLowName } from "./control-names.js";
import { type Context, countTransfers, inverse } from "./controls.js";
import { watchField, watchHalves, watchOptional } from "./evidence.js";
import { type FieldTraffic, judgeField } from "./payload.js";

const LOW: Constant = { kind: "constant", width: 1, value: 0n, unknown: 0n };
/** A select is taken to be active high if the clock runs this many times more while it is high. */
const CONVINCING_RATIO = 19;

export interface Cast<S> {
  readonly roles: Map<string, Source<S>>;
  readonly notes: string[];
  readonly unchecked: Unchecked[];
}

export class RoleChoice<S extends Bindable<S>> {
  /** For each clock that the bus may turn out to have. */
  private readonly fieldTraffic = new Map<S | undefined, Map<Wire<S>, FieldTraffic | undefined>>();
  private readonly selects: { role: string; wire: Wire<S>; transfers: number[] }[] = [];
  private readonly undriven: () => string[] = () => [];
  private readonly floating: () => string[] = () => [];

  constructor(
    private readonly bus: Candidate<S>,
    clocks: readonly Wire<S>[],
    private readonly context: Context<S>,
  ) {
    const { traffic } = context;
    if (!traffic) return;
    const unsure = [
      ...bus.fields.filter(({ standing }) => standing !== "sure"),
      ...bus.undecided.map(({ wire }) => wire),
    ];
    for (const clock of clocks) {
      const heard = unsure.map((wire) => [wire, watchField(bus, wire, traffic.trace(clock), traffic)] as const);
      this.fieldTraffic.set(clock.signal, new Map(heard));
    }
    this.undriven = watchOptional(bus, traffic);
    this.floating = watchHalves(bus, traffic);
    for (const role of bus.protocol.low) {
      const [wire] = wiresOf(bus.roles.get(role));
      if (wire && !wire.inverted && !isActiveLowName(wire.signal.name))
        this.selects.push({ role, wire, transfers: countTransfers(bus, traffic.trace(wire), 0, traffic) });
    }
  }

  choose(clock: S | undefined): Cast<S> {
    const { bus, context } = this;
    const cast: Cast<S> = { roles: new Map(bus.roles), notes: [], unchecked: [] };
    const { roles, notes } = cast;
    const heard = this.fieldTraffic.get(clock) ?? new Map<Wire<S>, FieldTraffic | undefined>();
    this.castPayload(cast, heard);
    this.castUndecided(cast, heard);
    for (const { role, wire, transfers } of this.selects) {
      if (transfers[1] <= CONVINCING_RATIO * transfers[0]) continue;
      roles.set(role, inverse(wire));
      notes.push(`the dump shows ${wire.signal.name} to be active high`);
    }
    const undriven = this.undriven().filter((role) => !context.mapped.has(role));
    for (const role of undriven) roles.delete(role);
    if (undriven.length > 0) notes.push(`taken as not wired, since nothing drives them: ${undriven.join(", ")}`);
    const floating = this.floating();
    for (const role of floating) roles.set(role, { constant: LOW });
    if (floating.length > 0)
      notes.push(`taken as low, since their half of the bus is never used: ${floating.join(", ")}`);
    for (const { role, standIn } of bus.protocol.standIns) {
      const source = roles.get(standIn);
      if (!source || roles.has(role)) continue;
      roles.set(role, source);
      notes.push(`it has no ${role}, so ${standIn} stands in`);
    }
    const inOrder = new Map<string, Source<S>>();
    for (const role of bus.protocol.roles.filter((each) => roles.has(each)))
      inOrder.set(role, roles.get(role) as Source<S>);
    return { roles: inOrder, notes, unchecked: cast.unchecked };
  }

  private castPayload(cast: Cast<S>, heard: ReadonlyMap<Wire<S>, FieldTraffic | undefined>): void {
    const { payload: role = "" } = this.bus.protocol;
    const fields = this.bus.fields.map((field) => {
      const { standing, ...wire } = field;
      return { wire, standing, ...judgeField(field, heard.get(field)) };
    });
    const held = fields.filter(({ isHeld }) => isHeld);
    const payload = held.map(({ wire }) => wire);
    // Flags that merely share a prefix do not make a channel of two more.
    if (held.some(({ standing, wire }) => standing !== "doubtful" || wireWidth(wire) > 1))
      cast.roles.set(role, joinWires(payload));
    for (const { wire, doubt } of fields) {
      const cure = (): string => `hold it with ${mapFlag(role, joinWires([...payload, wire]))}`;
      if (doubt) cast.unchecked.push(this.leftOut("payload", wire, "payload", doubt, cure()));
    }
  }

  /** Of signals that could be the request's or the answer's, the request's comes with it and then holds. */
  private castUndecided(cast: Cast<S>, heard: ReadonlyMap<Wire<S>, FieldTraffic | undefined>): void {
    const ranked = this.bus.undecided
      .map((each) => {
        const { withRequest = 0, inWait = 0, withAnswer = 0, broken = 0, waits = 0 } = heard.get(each.wire) ?? {};
        return { ...each, lean: withRequest - inWait - withAnswer, isMostlyHeld: 4 * broken <= waits };
      })
      .sort((a, b) => b.lean - a.lean);
    const [first, second] = ranked;
    const isClear =
      ranked.length === 2 ? first.lean > second.lean : ranked.length === 1 && first.lean > 0 && first.isMostlyHeld;
    for (const [index, { wire, roles }] of ranked.entries()) {
      const cure = `decide with ${mapFlag(roles[0], wire)}`;
      if (isClear && !cast.roles.has(roles[index])) cast.roles.set(roles[index], wire);
      else if (!cast.roles.has(roles[0]))
        cast.unchecked.push(this.leftOut("signal", wire, `the ${roles.join(" or ")}`, "nothing shows which", cure));
    }
  }

  private leftOut(kind: Unchecked["kind"], wire: Wire<S>, part: string, reason: string, cure: string): Unchecked {
    const { bus } = this;
    return unchecked(kind, { ...bus, name: describeSource(wire) }, reason, cure, `${part} of ${bus.name}`);
  }
}
