// The loop that turns a dump's records into steps. At the end of each time, clocked instances step on the old values,
// and then the changes are applied. It leaves whatever is rare to its host, ../../run/stepper.ts.
import { Clock, DomainCell, Head, Notable } from "../addresses";

// As in trace/records.ts.
const RECORD_BYTES: usize = 12;
const TAG_TIME = -1;
const TAG_FRACTION = -2;
const TAG_DUMP_OFF = -3;

/** Returns false if the time's steps are not to be taken. */
// @external("host", "beforeSteps")
declare function beforeSteps(): bool;
// @external("host", "afterChanges")
declare function afterChanges(): void;
// @external("host", "afterStep")
declare function afterStep(base: usize): void;
// @external("host", "trafficInReset")
declare function trafficInReset(base: usize): void;
// @external("host", "wake")
declare function wake(base: usize, steps: f64): void;
// @external("host", "stepAndTryRest")
declare function stepAndTryRest(base: usize): void;

/** Two words for each slot: the values of clocks, and of held changes, as the present time will leave them. */
let latest: usize = 0;
/** A byte for each slot, of `Notable` bits. */
let notable: usize = 0;
/** A word for each slot: the address at which its class has the number of its latest change. */
let classes: usize = 0;
/** The slots that are held, and a byte for each slot that says whether it is. */
let held: usize = 0;
let isHeld: usize = 0;
let domains: usize = 0;
let domainsEnd: usize = 0;
let fraction: u32 = 0;

export function useTables(
  latestAt: usize,
  notableAt: usize,
  classesAt: usize,
  heldAt: usize,
  isHeldAt: usize,
  domainsAt: usize,
  domainCount: usize,
): void {
  latest = latestAt;
  notable = notableAt;
  classes = classesAt;
  held = heldAt;
  isHeld = isHeldAt;
  domains = domainsAt;
  domainsEnd = domainsAt + domainCount * DomainCell.bytes;
}

// @inline
function increase(at: usize): f64 {
  const count = load<f64>(at) + 1;
  store<f64>(at, count);
  return count;
}

/** Takes a step, at which the timers' time is `now`. */
// @inline
export function step(base: usize, now: f64): void {
  store<f64>(base + Head.now, now);
  store<f64>(base + Head.steps, load<f64>(base + Head.taken));
  increase(base + Head.taken);
  store<u32>(base + Head.stepWord, load<u32>(base + Head.stepWord) + 1);
  store<usize>(Clock.running, base);
  call_indirect<void>(load<u32>(base + Head.kernel), base);
}

// @inline
function changedLast(from: usize, to: usize): f64 {
  // Doubles that are not negative are in the order of their bits, and integers have a maximum with no branch.
  let last: i64 = 0;
  for (let at = from; at < to; at += 4) last = max(last, load<i64>(load<usize>(at)));
  return reinterpret<f64>(last);
}

/** Gives an instance the step with this number, from 0. The edge before it came at the time numbered `since`. */
// @inline
function edge(base: usize, number: f64, since: f64): void {
  const resetClasses = load<usize>(base + Head.resetClasses);
  const changed = changedLast(load<usize>(base + Head.dataClasses), resetClasses);
  const isQuiet = changed < since && changedLast(resetClasses, load<usize>(base + Head.classesEnd)) < since;
  const wakeAt = load<f64>(base + Head.wakeAt);
  if (isQuiet && number < wakeAt) return;
  if (wakeAt !== 0) wake(base, number);
  if (!isQuiet) {
    store<f64>(base + Head.quietSteps, 0);
    store<f64>(base + Head.nextTry, load<f64>(base + Head.firstTry));
  } else if (increase(base + Head.quietSteps) >= load<f64>(base + Head.nextTry)) {
    stepAndTryRest(base);
    return;
  }
  step(base, number);
  if (load<u32>(base + Head.asks)) afterStep(base);
  if (changed < since || number === 0) return;
  if (changed > since) increase(base + Head.changesOffEdge);
  if (load<u32>(base + Head.inReset)) trafficInReset(base);
  else increase(base + Head.trafficOutside);
}

// @inline
function isEdge(domain: usize): bool {
  const clock = load<usize>(domain + DomainCell.clock);
  const mask = load<u32>(domain + DomainCell.clockMask);
  const level = load<u32>(domain + DomainCell.clockLevel);
  const before = Clock.values + clock;
  const after = latest + clock;
  const unknown = load<u32>(before, 4) | load<u32>(after, 4);
  if (((load<u32>(before) ^ level) & ~(load<u32>(after) ^ level) & ~unknown & mask) === 0) return false;
  const enable = Clock.values + load<usize>(domain + DomainCell.enable);
  const isOff = (load<u32>(enable) ^ load<u32>(domain + DomainCell.enableLevel)) | load<u32>(enable, 4);
  return (isOff & load<u32>(domain + DomainCell.enableMask)) === 0;
}

function stepDomain(domain: usize): void {
  const steps = load<f64>(domain + DomainCell.steps);
  const since = load<f64>(domain + DomainCell.moment);
  for (let base = load<usize>(domain + DomainCell.firstMember); base; base = load<usize>(base + Head.next))
    edge(base, steps, since);
  const high = load<f64>(Clock.high);
  const rest = load<f64>(Clock.rest);
  const period =
    (high - load<f64>(domain + DomainCell.high)) * 4294967296 + (rest - load<f64>(domain + DomainCell.rest));
  if (steps > 0) store<f64>(domain + DomainCell.period, period);
  store<f64>(domain + DomainCell.steps, steps + 1);
  store<f64>(domain + DomainCell.moment, load<f64>(Clock.moment));
  store<f64>(domain + DomainCell.high, high);
  store<f64>(domain + DomainCell.rest, rest);
}

function applyHeld(): void {
  for (let index: usize = 0; index < load<usize>(Clock.heldCount); index++) {
    const slot = load<usize>(held + 4 * index);
    store<u64>(Clock.values + 8 * slot, load<u64>(latest + 8 * slot));
    store<f64>(load<usize>(classes + 4 * slot), load<f64>(Clock.moment));
    store<u8>(isHeld + slot, 0);
  }
  store<u32>(Clock.heldCount, 0);
}

/** Ends the present time, whose changes are those held and those between these addresses. */
// @inline
export function endTime(from: usize, to: usize): void {
  const asks = load<u32>(Clock.asksAlways);
  if (asks | load<u32>(Clock.wentOff) && !beforeSteps()) return;
  if (!load<u32>(Clock.isOff))
    for (let domain = domains; domain < domainsEnd; domain += DomainCell.bytes) if (isEdge(domain)) stepDomain(domain);
  if (load<u32>(Clock.heldCount)) applyHeld();
  const moment = load<f64>(Clock.moment);
  const classOf = classes;
  for (let at = from; at < to; at += RECORD_BYTES) {
    const slot = load<i32>(at);
    if (slot < 0) continue;
    store<u64>(Clock.values + 8 * slot, load<u64>(at, 4));
    store<f64>(load<usize>(classOf + 4 * slot), moment);
  }
  if (asks | load<u32>(Clock.resetMoved) | load<u32>(Clock.rowsAreDue)) afterChanges();
  store<f64>(Clock.moment, moment + 1);
}

/** Keeps the changes of a time that goes on in the next batch. */
function hold(from: usize, to: usize): void {
  for (let at = from; at < to; at += RECORD_BYTES) {
    const slot = load<i32>(at);
    if (slot < 0) continue;
    store<u64>(latest + 8 * slot, load<u64>(at, 4));
    if (load<u8>(isHeld + slot)) continue;
    store<u8>(isHeld + slot, 1);
    const count = load<u32>(Clock.heldCount);
    store<i32>(held + 4 * count, slot);
    store<u32>(Clock.heldCount, count + 1);
  }
}

/** Goes through a batch of records. Every tag that is no slot has a byte before `notable`, which is not 0. */
export function run(start: usize, end: usize): void {
  const table = notable;
  let from = start;
  for (let at = start; at < end; at += RECORD_BYTES) {
    const tag = load<i32>(at);
    const why = load<u8>(table + tag);
    if (why === 0) continue;
    if (tag >= 0) {
      store<u64>(latest + 8 * tag, load<u64>(at, 4));
      if (why & Notable.reset) store<u32>(Clock.resetMoved, 1);
      if (why & Notable.watched) store<u32>(Clock.watchedMoved, 1);
    } else if (tag === TAG_TIME) {
      const high = f64(load<u32>(at, 8));
      let rest = f64(load<u32>(at, 4));
      if (fraction !== 0) rest += f64(fraction) / 1e6;
      if (load<u32>(Clock.started) && (rest !== load<f64>(Clock.rest) || high !== load<f64>(Clock.high))) {
        endTime(from, at);
        if (load<u32>(Clock.stopped)) return;
        from = at + RECORD_BYTES;
      }
      store<f64>(Clock.high, high);
      store<f64>(Clock.rest, rest);
      store<u64>(Clock.lowWord, load<u64>(at, 4));
      store<u32>(Clock.started, 1);
      fraction = 0;
    } else if (tag === TAG_FRACTION) fraction = load<u32>(at, 4);
    else {
      store<u32>(Clock.isOff, u32(tag === TAG_DUMP_OFF));
      if (tag === TAG_DUMP_OFF) store<u32>(Clock.wentOff, 1);
    }
  }
  hold(from, end);
}
