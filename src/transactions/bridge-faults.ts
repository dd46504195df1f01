// Puts the failures of a bridge's flow into words.
import type { SharedAddresses, Side, Waiting, Word } from "./bridge-words.js";
import { briefRecord, bytesText, responseName } from "./records.js";
import { addressText, type Fault, type Score } from "./scoreboard.js";
import type { Transaction } from "./transaction.js";

export class BridgeFaults {
  constructor(
    private readonly near: Side,
    private readonly far: Side,
    private readonly addresses: SharedAddresses,
    private readonly score: Score,
  ) {}

  response(asked: Transaction, made: Transaction): Fault {
    const [expected, seen] = [responseName(made) ?? "no error", responseName(asked)];
    const message = `${this.tell(asked)} was answered with ${seen}, but ${this.tell(made)}, which it became, with ${expected}`;
    return { ...this.fault("changed", asked, Math.max(asked.end, made.end), message), expected, seen };
  }

  shuffled(asked: Transaction, made: Transaction): Fault {
    const message = `the beats of ${this.tell(asked)} reached ${made.format.bus} in another order`;
    return this.fault("changed", asked, made.end, message);
  }

  overtaken(asked: Transaction, made: Transaction, later: Transaction): Fault {
    const arrival = `it reached ${made.format.bus} at ${this.score.time(made.start)}`;
    return this.fault(
      "lost",
      asked,
      made.end,
      `${this.tell(asked)} was overtaken: ${arrival}, after ${this.tell(later)}`,
    );
  }

  private sideOf({ format }: Transaction): Side {
    return format.bus === this.near.format.bus ? this.near : this.far;
  }

  /** `the write of 0x09 to 0x4 on tb.s_* at 35 ns`, of one word or else of the whole transaction. */
  private tell(access: Transaction, word?: Word): string {
    const { write, kind, bus } = access.format;
    const address = word
      ? addressText(word.low, word.high, word.mask, this.sideOf(access).wordBytes)
      : briefRecord(access).address;
    const what = `${word ? ` of ${bytesText(word)}` : ""}${address === undefined ? "" : ` ${write ? "to" : "from"} ${address}`}`;
    return `the ${kind}${what} on ${bus} at ${this.score.time(access.start)}`;
  }

  private fault(kind: Fault["kind"], access: Transaction, time: number, message: string): Fault {
    const before = this.sideOf(access).recent.before(access);
    return {
      kind,
      start: access.start,
      time: Math.max(time, access.start),
      message,
      request: briefRecord(access),
      before,
    };
  }

  /** What became of a word that has no match in `other`. `later` is what went through in its place. */
  unmatched(word: Word, isNear: boolean, other: Waiting, later: Transaction | undefined): Fault {
    const { access } = word.owner;
    const { write, kind } = access.format;
    const strays = other
      .openWords()
      .filter(
        ({ owner, beat }) => !owner.isOptional && (write || !owner.caused?.[beat] || owner.access.end >= access.start),
      );
    const partner =
      strays.find((each) => this.addresses.same(each, word) && (each.open & word.open) !== 0) ??
      strays.find((each) => bytesText(each) === bytesText(word));
    if (partner) {
      const [near, far] = isNear ? [word, partner] : [partner, word];
      const [asked, made] = [near.owner.access, far.owner.access];
      const [expected, seen] = (write ? [near, far] : [far, near]).map(bytesText);
      const message = `${this.tell(asked, near)} ${write ? "came out as" : "does not agree with"} ${this.tell(made, far)}`;
      return {
        ...this.fault("changed", asked, write ? made.end : Math.max(asked.end, made.end), message),
        expected,
        seen,
      };
    }
    const part = word.open === word.mask ? "" : `the part ${bytesText({ ...word, mask: word.open })} of `;
    if (isNear) {
      const cause = later ? `, though a later one did: ${this.tell(later)}` : "";
      const message = `${part}${this.tell(access, word)} was answered, but did not reach ${this.far.format.bus}${cause}`;
      return {
        ...this.fault("lost", access, later?.end ?? access.end, message),
        expected: bytesText(word),
        seen: "nothing",
      };
    }
    const origin = this.originOf(word);
    const cause = origin
      ? `is more than was asked for by ${this.tell(origin)}`
      : `was asked for by no ${kind} on ${this.near.format.bus}`;
    const fault = this.fault("extra", access, access.end, `${part}${this.tell(access, word)} ${cause}`);
    return {
      ...fault,
      expected: "nothing",
      seen: bytesText(word),
      ...(origin && {
        start: origin.start,
        request: briefRecord(origin),
        before: [...(fault.before ?? []), briefRecord(access)],
      }),
    };
  }

  /** The latest transaction of the near side that named this word of the far side. */
  private originOf(word: Word): Transaction | undefined {
    const { format, end } = word.owner.access;
    return this.near.recent
      .all()
      .findLast(
        (each) =>
          each.format.write === format.write && each.start <= end && this.addresses.beatsAround(each, word).length > 0,
      );
  }
}
