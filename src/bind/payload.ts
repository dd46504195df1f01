// Finds the fields of a channel that no standard names: the signals that are named like its `valid`, with another
// word in that place. Names say how sure each one is, and the traffic has the last word on all but the surest.
import type { Protocol } from "../diagram/index.js";
import type { Bindable, Wire } from "./binding.js";
import { isControlName } from "./control-names.js";
import type { Group } from "./grouping.js";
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

  constructor(entries: readonly Entry<S>[]) {
    this.named = entries.map((entry, order) => {
      const words = wordsOf(entry.name);
      const at = words.findIndex((word) => word === "valid" || word === "vld");
      if (at > 0 && !words.slice(0, at).some((word) => FILLERS.has(word)))
        this.channels.add(spaced(words.slice(0, at)));
      return { ...entry, words, text: spaced(words), order };
    });
    this.named.sort((a, b) => (a.text < b.text ? -1 : 1));
  }

  /** In the order declared. */
  fieldsOf({ lead, roles }: Group<S>, protocol: Protocol): Field<S>[] {
    const { from, to, isRunTogether, keyWords } = lead.reading;
    const [before, after] = [wordsOf(lead.name.slice(0, from)), wordsOf(lead.name.slice(to))];
    const prefix = isRunTogether ? spaced(before).trimEnd() : spaced(before);
    const own = new Set([...roles.values()].map(({ signal }) => signal));
    const { payload = "", aliases } = protocol;
    const dataNames = [payload, ...aliases.flatMap(({ role, name }) => (role === payload ? name : []))].map(flatten);
    const hasOwnPrefix =
      [...before, ...after].some((word) => !COMMON.has(word)) && !(before.length === 0 && keyWords.length === 0);
    const isResponse = before.some((word) => RESPONSE.has(word));

    const found = this.startingWith(prefix).flatMap(({ signal, text, words, name }) => {
      // `valid_o` may go with `data_o` or with a plain `data`, but never with `data_i`.
      const tail = text.endsWith(` ${spaced(after)}`) || after.length === 0 ? after.length : 0;
      if (own.has(signal) || (tail < after.length && !(keyWords.length > 0 && after.every((word) => COMMON.has(word)))))
        return [];
      const middle = text
        .slice(prefix.length)
        .split(" ")
        .filter(Boolean)
        .slice(0, -tail || undefined);
      if (tail < after.length && middle.some((word) => COMMON.has(word))) return [];
      const isInside = FILLERS.has(middle[0]);
      const isOthers = words.some((_, at) => at > before.length && this.channels.has(spaced(words.slice(0, at))));
      const isPort = signal.direction !== undefined && lead.signal.direction !== undefined;
      if (isPort && signal.direction !== lead.signal.direction) return [];
      if (!isInside && (isOthers || (signal.width === 1 && isControlName(signal.name)))) return [];
      // With no prefix to go by, another scope's signals are no fields, unless it is named as the data.
      const isElsewhere = name.slice(from).includes(".") && !hasOwnPrefix && !dataNames.includes(middle[0]);
      const standing = isElsewhere ? undefined : standingOf(middle, signal.width, dataNames, hasOwnPrefix, isResponse);
      // A port that goes the way that the request does is no answer.
      const isSure =
        isPort && (standing === "data" || (standing === "doubtful" && (hasOwnPrefix || middle.length === 1)));
      return standing ? { signal, standing: isSure ? ("sure" as const) : standing, isInside } : [];
    });
    // Where a generator has gathered the fields under `bits` or `payload`, what else has the prefix is its own logic.
    const isGathered = found.some(({ isInside }) => isInside);
    return found
      .filter(({ isInside, standing }) => !isGathered || isInside || standing === "sure")
      .slice(0, MOST_FIELDS)
      .map(({ signal, standing }) => ({ signal, standing }));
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

/** `words` is what stands in a signal's name where `valid` stands in the channel's. */
function standingOf(
  words: readonly string[],
  width: number,
  dataNames: readonly string[],
  hasOwnPrefix: boolean,
  isResponse: boolean,
): Field<never>["standing"] | undefined {
  if (FILLERS.has(words[0])) return "sure";
  // HLS tools name the data `x` and its valid `x_ap_vld`.
  if (words.length === 0) return hasOwnPrefix && width > 1 ? "data" : undefined;
  const plain = words.filter((word) => !/^\d/.test(word));
  if (plain.some((word) => STATE.has(word) || /.(valid|ready)$/.test(word))) return undefined;
  const whole = plain.join("");
  if (dataNames.includes(whole) || (dataNames.includes(words[0]) && hasOwnPrefix)) return "data";
  if (!hasOwnPrefix) return REQUEST.has(whole) ? "doubtful" : undefined;
  if (REQUEST.has(whole)) return "sure";
  const isAnswer = ANSWER.has(whole) || plain.some((word) => ANSWER.has(word) || word === "read");
  if (isAnswer) return isResponse ? "likely" : "doubtful";
  return width > 1 ? "likely" : "doubtful";
}

/** Why a field is not to be held to the channel's rules, if it is not. */
export function doubtAbout({ standing }: Field<unknown>, traffic: FieldTraffic | undefined): string | undefined {
  if (standing === "sure") return undefined;
  if (!traffic) return standing === "doubtful" ? "its name does not make it part of the request" : undefined;
  const { withRequest, inWait, withAnswer, waits, broken } = traffic;
  if (withAnswer >= 2 && inWait === 0 && withAnswer >= withRequest) return "it changes with the answer";
  if (standing === "data") return undefined;
  const isMostlyHeld = 4 * broken <= waits;
  if (standing === "likely") return broken < 2 || isMostlyHeld ? undefined : "it often changes while a request waits";
  return broken === 0 || (isMostlyHeld && withRequest > 2 * broken)
    ? undefined
    : "the traffic does not show it to be part of the request";
}
