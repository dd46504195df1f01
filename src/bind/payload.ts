// Finds the fields of a channel that no standard names: the signals that are named like its `valid`, with another
// word in that place. Names say how sure each one is, and the traffic has the last word on all but the surest.
import type { ScopeOf } from "../base/index.js";
import type { Protocol } from "../diagram/index.js";
import { type Bindable, type Wire, wireWidth } from "./binding.js";
import { isControlName } from "./control-names.js";
import type { Group, Member } from "./grouping.js";
import { FILLERS, flatten, wordSet, wordsOf } from "./names.js";
import type { Entry } from "./regions.js";

export interface Field<S> extends Wire<S> {
  /**
   * - `sure`: named as part of a request.
   * - `data`: named as data, which on some buses is the answer.
   * - `likely`: only shares the channel's prefix.
   * - `doubtful`: named like an answer, or not clearly the channel's.
   */
  readonly standing: "sure" | "data" | "likely" | "doubtful";
}

/** How many changes of a field came with a request that had to wait, during a wait, and with the answer that ended one. */
export interface FieldTraffic {
  withRequest: number;
  inWait: number;
  withAnswer: number;
  waits: number;
  /** Waits in which it changed. */
  broken: number;
}

const REQUEST = wordSet(`addr adr address wdata wdat wstrb wmask wen we write last first sop eop keep strb mask be user
  id tag dest len length size op opcode cmd instr insn`);
const ANSWER = wordSet("rdata rdat rd readdata rsp resp response result res reply answer err error status hit dout");
/** Words for the state of the logic around a channel, and for other handshakes. */
const STATE = wordSet(`valid vld val ready rdy req ack gnt grant fire fired count cnt counter level occupancy state fsm
  full empty busy idle stall stalled wait waiting done pending ptr en enable flush kill xfer taken accept accepted
  handshake hs timer timeout next nxt prev past q d r ff reg int dly delayed sync n`);
/** A prefix with one of these is a response's, whose fields are answers by right. */
const RESPONSE = wordSet("r b rd read rsp resp response result res reply out status");
/** Prefixes that all ports have. */
const COMMON = wordSet("io i o");
const DIRECTIONS = wordSet("i o in out");
const MOST_INTERFACE_SIGNALS = 24;
const MOST_UNNAMED = 8;
const MOST_FIELDS = 128;

interface Named<S> extends Entry<S> {
  readonly words: readonly string[];
  /** The words, each followed by a space. */
  readonly text: string;
}

const spaced = (words: readonly string[]): string => words.map((word) => `${word} `).join("");

/** The unclaimed signals of one region, sorted so that those with one prefix lie together. */
export class FieldFinder<S extends Bindable<S>> {
  private readonly named: (Named<S> & { order: number })[];
  /** The prefixes of all that is named like a `valid`. A signal belongs to the longest that it has. */
  private readonly channels = new Set<string>();

  constructor(entries: readonly Entry<S>[], claimed: ReadonlySet<S>) {
    const all = entries.map((entry, order) => {
      const words = wordsOf(entry.name);
      const at = words.findIndex((word) => word === "valid" || word === "vld");
      if (at > 0 && !words.slice(0, at).some((word) => FILLERS.has(word)))
        this.channels.add(spaced(words.slice(0, at)));
      return { ...entry, words, text: spaced(words), order };
    });
    this.named = all.filter(({ signal }) => !claimed.has(signal)).sort((a, b) => (a.text < b.text ? -1 : 1));
  }

  /** In the order declared. */
  fieldsOf({ lead, roles }: Group<S>, protocol: Protocol): Field<S>[] {
    const channel = channelOf(lead, protocol);
    const own = new Set([...roles.values()].map(({ signal }) => signal));
    const found = this.startingWith(channel.prefix).flatMap((entry) => {
      const { signal } = entry;
      const words = own.has(signal) ? undefined : wordsInPlace(entry, channel);
      const isPort = signal.direction !== undefined && lead.signal.direction !== undefined;
      if (!words || (isPort && signal.direction !== lead.signal.direction)) return [];
      const isGathered = FILLERS.has(words[0]);
      if (!isGathered && this.isOthers(entry, channel, words)) return [];
      const standing = isGathered ? "sure" : standingOf(words, signal.width, channel);
      // A port that goes the way that the request does is no answer.
      const isSure = isPort && (standing !== "doubtful" || channel.reach === "prefix");
      return standing ? { signal, standing: isSure ? ("sure" as const) : standing, isGathered, words } : [];
    });
    // Where a generator has gathered the fields under `bits` or `payload`, what else has the prefix is its own logic.
    const hasGathered = found.some(({ isGathered }) => isGathered);
    // In a large module a prefix such as `mem_` is a whole topic, and longer names under it are other things.
    const isTopic =
      found.filter(({ standing }) => standing === "likely" || standing === "doubtful").length > MOST_UNNAMED;
    return found
      .filter(({ standing, words }) => standing === "sure" || !(hasGathered || (isTopic && words.length > 1)))
      .slice(0, MOST_FIELDS)
      .map(({ signal, standing }) => ({ signal, standing: isTopic && standing === "likely" ? "doubtful" : standing }));
  }

  /** Whether a signal is a clock or a reset, or belongs to another channel or, with no prefix to go by, another scope. */
  private isOthers({ name, signal, words }: Named<S>, channel: Channel, own: readonly string[]): boolean {
    if (signal.width === 1 && isControlName(signal.name)) return true;
    if (channel.reach !== "prefix" && name.includes(".", channel.from) && !channel.dataNames.includes(own[0]))
      return true;
    return words.some((_, at) => at > channel.before.length && this.channels.has(spaced(words.slice(0, at))));
  }

  private startingWith(prefix: string): Named<S>[] {
    let low = 0;
    for (let high = this.named.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.named[middle].text < prefix) low = middle + 1;
      else high = middle;
    }
    let end = low;
    while (this.named[end]?.text.startsWith(prefix)) end++;
    return this.named.slice(low, end).sort((a, b) => a.order - b.order);
  }
}

/** The name of a channel's `valid`, around the role. */
interface Channel {
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly from: number;
  readonly prefix: string;
  /** What sets its signals apart from others: words of its own, a small scope such as an interface, or nothing. */
  readonly reach: "prefix" | "scope" | "nothing";
  readonly dataNames: readonly string[];
}

/** Whether a scope is small, and has no sign of logic of its own. */
function isInterface<S>({ signals, scopes }: ScopeOf<S>): boolean {
  if (
    signals.size > MOST_INTERFACE_SIGNALS ||
    [...scopes.values()].some((inner) => inner.scopes.size > 0 || [...inner.signals.keys()].some(isControlName))
  )
    return false;
  return [...signals.keys()].filter((name) => wordsOf(name).some((word) => STATE.has(word))).length <= 2;
}

function channelOf<S extends Bindable<S>>(
  { name, signal, reading }: Member<S>,
  { payload = "", aliases }: Protocol,
): Channel {
  const { from, to, isRunTogether, direction } = reading;
  const [before, after] = [wordsOf(name.slice(0, from)), wordsOf(name.slice(to))];
  const dot = name.lastIndexOf(".", from);
  const local = wordsOf(name.slice(dot + 1, from));
  const hasWords = local.some((word) => !COMMON.has(word)) || after.some((word) => !DIRECTIONS.has(word));
  // A scope whose names have marks of direction is a module, and no struct or interface.
  const isRecord = dot >= 0 && direction?.isPrefix !== false && local.length + after.length === 0;
  const isSmall = local.length + after.length === 0 && isInterface(signal.scope);
  return {
    ...{ before, after, from },
    prefix: isRunTogether ? spaced(before).trimEnd() : spaced(before),
    reach: hasWords || (isRecord && isSmall) ? "prefix" : isSmall ? "scope" : "nothing",
    dataNames: [payload, ...aliases.flatMap(({ role, name }) => (role === payload ? name : []))].map(flatten),
  };
}

/** What stands in a signal's name where `valid` stands in the channel's, if the rest is the same. */
function wordsInPlace({ text }: Named<unknown>, { prefix, after, reach }: Channel): string[] | undefined {
  const words = text.slice(prefix.length).split(" ").filter(Boolean);
  if (after.every((word, at) => word === words[words.length - after.length + at]))
    return words.slice(0, words.length - after.length);
  // `cmd_valid_o` may go with a plain `cmd_addr`, but never with `cmd_addr_i`.
  const isUnmarked = reach === "prefix" && after.every((word) => DIRECTIONS.has(word));
  return isUnmarked && !words.some((word) => DIRECTIONS.has(word)) ? words : undefined;
}

function standingOf(words: readonly string[], width: number, channel: Channel): Field<never>["standing"] | undefined {
  const { reach, dataNames, before } = channel;
  // HLS tools name the data `x` and its valid `x_ap_vld`.
  if (words.length === 0) return reach === "prefix" && width > 1 ? "data" : undefined;
  // NVDLA has `pvld`, `prdy` and `pd`.
  if (!channel.prefix.endsWith(" ") && channel.prefix !== "" && String(words) === "d") return "data";
  const plain = words.filter((word) => !/^\d/.test(word));
  if (plain.some((word) => STATE.has(word) || /.(valid|ready)$/.test(word))) return undefined;
  const whole = plain.join("");
  if (dataNames.includes(whole) || (dataNames.includes(words[0]) && reach !== "nothing")) return "data";
  if (REQUEST.has(whole)) return ({ prefix: "sure", scope: "likely", nothing: "doubtful" } as const)[reach];
  const isAnswer = ANSWER.has(whole) || plain.some((word) => ANSWER.has(word) || word === "read");
  if (reach !== "prefix") return reach === "scope" && width > 1 && !isAnswer ? "doubtful" : undefined;
  if (isAnswer) return before.some((word) => RESPONSE.has(word)) ? "likely" : "doubtful";
  return width > 1 ? "likely" : "doubtful";
}

/** Whether a field is held to the channel's rules. If not, and it may yet be payload, why it is not. */
export function judgeField<S extends Bindable<S>>(
  field: Field<S>,
  traffic: FieldTraffic | undefined,
): { isHeld: boolean; doubt?: string } {
  const doubt = (reason: string): { isHeld: boolean; doubt: string } => ({ isHeld: false, doubt: reason });
  const { standing } = field;
  if (standing === "sure") return { isHeld: true };
  if (!traffic)
    return standing === "doubtful" ? doubt("its name does not make it part of the request") : { isHeld: true };
  const { withRequest, inWait, withAnswer, waits, broken } = traffic;
  const isAnswer = withAnswer >= 2 && inWait === 0 && withAnswer >= withRequest;
  const isMostlyHeld = 4 * broken <= waits;
  if (standing === "doubtful") {
    if (isAnswer || broken === 0) return { isHeld: !isAnswer && withRequest > 0 };
    return isMostlyHeld && withRequest > 2 * broken && wireWidth(field) > 1
      ? { isHeld: true }
      : doubt("the traffic does not show it to be part of the request");
  }
  if (isAnswer) return doubt("it changes with the answer");
  return standing === "data" || broken < 2 || isMostlyHeld
    ? { isHeld: true }
    : doubt("it often changes while a request waits");
}
