// Reads a protocol's `transaction` items, which say how its transfers make a transaction. docs/transactions.md has
// their meaning. Each expression becomes a diagram of one wave, since a bus may have the signals of only some of them.
import { nearestNames } from "../base/index.js";
import { attempt, type Cursor, type Declarations, refuse, type Term, type Word } from "./declarations.js";
import type { Diagram, Place } from "./model.js";

const REQUEST = ["address", "write", "beats", "size", "fixed", "wraps", "atomic"] as const;
const PAYLOAD = ["id", "data", "wdata", "rdata", "strobes", "last"] as const;
const ANSWER = ["response", "failed", "retried"] as const;

/** The kinds of transfer, in the order in which those of one step are taken, and the fields that each may give. */
const FIELDS = {
  request: [...REQUEST, ...PAYLOAD, ...ANSWER],
  data: PAYLOAD,
  response: [...PAYLOAD, ...ANSWER],
  beat: ["id", "dest", "data", "strobes", "last", ...ANSWER],
  bit: ["data"],
  end: [],
  abort: [],
} as const;

export type TransferKind = keyof typeof FIELDS;
export type FieldName = (typeof FIELDS)[TransferKind][number];
export const TRANSFER_KINDS = Object.keys(FIELDS) as readonly TransferKind[];

/** An expression, as the one wave of a diagram that has the file's clock, reset, regs and defaults. */
export type Sampled = Diagram;

export interface Transfer {
  readonly kind: TransferKind;
  readonly when: Sampled;
  readonly fields: ReadonlyMap<FieldName, Sampled>;
  /** Fields under names of the file's own, which are carried along and mean nothing more. */
  readonly extras: ReadonlyMap<string, Sampled>;
}

/** A transfer is offered, and `party` holds it up. */
export interface Stall {
  readonly kind: TransferKind;
  readonly party: string;
  readonly when: Sampled;
}

/** Words sent on one line, lowest bit first, after a low start bit. */
export interface SerialLine {
  readonly line: Sampled;
  /** Femtoseconds. */
  readonly period: bigint;
  readonly bits: number;
}

const ADDRESS_UNITS = ["bytes", "words", "either"] as const;
export type AddressUnit = (typeof ADDRESS_UNITS)[number];

export interface TransactionDeclaration {
  readonly name: string;
  readonly place: Place;
  /** Of several of one kind, a bus uses the first whose signals it has. Those with a param that is off are not here. */
  readonly transfers: readonly Transfer[];
  readonly stalls: readonly Stall[];
  readonly serial?: SerialLine;
  /** The names of the values of `response`, from 0 up. */
  readonly responses: readonly string[];
  readonly addresses: AddressUnit;
}

const FORMS: Readonly<Record<string, string>> = {
  request: "request valid && ready : address = addr, write = we",
  data: "data wvalid && wready : data = wdata, strobes = wstrb",
  response: "response rvalid : data = rdata, failed = err",
  beat: "beat valid && ready : data = data, last = last",
  bit: "bit samples : data = mosi",
  end: "end stops",
  abort: "abort !cyc",
  stall: "stall request by subordinate : valid && !ready",
  serial: "serial line : period = BIT, bits = 8",
  responses: "responses OKAY, ERROR",
  addresses: "addresses words",
};
const BLOCK_FORM = "write it like `transaction item { beat valid && ready : data = data }`";
const MOST_SERIAL_BITS = 32;

/** Reads the lines of one `transaction` item. */
class TransactionReader {
  private readonly scope: ReturnType<Declarations["scope"]>;
  private readonly transfers: Transfer[] = [];
  private readonly stalls: Stall[] = [];
  /** The first line of each keyword, whether or not a param leaves it out. */
  private readonly lines = new Map<string, Place>();
  private readonly stalled = new Map<TransferKind, Place>();
  private serial: SerialLine | undefined;
  private responses: string[] = [];
  private addresses: AddressUnit = "bytes";

  constructor(
    private readonly file: Declarations,
    private readonly name: Word,
  ) {
    this.scope = file.scope(name);
  }

  read(lines: readonly Cursor[]): TransactionDeclaration {
    const { problems } = this.file;
    const before = problems.length;
    for (const line of lines) attempt(problems, () => this.statement(line));
    if (problems.length === before) this.checkShape();
    const { transfers, stalls, serial, responses, addresses } = this;
    return { name: this.name.text, place: this.place(this.name), transfers, stalls, serial, responses, addresses };
  }

  private place(word: Word): Place {
    return this.file.source.place(word);
  }

  private oneOf<T extends string>(word: Word, choices: readonly T[], what: string): T {
    const choice = choices.find((each) => each === word.text);
    const cure = `did you mean \`${nearestNames(word.text, choices, 1)[0]}\`? There are ${choices.join(", ")}`;
    return choice ?? refuse(this.place(word), `\`${word.text}\` is not ${what}`, cure);
  }

  private statement(line: Cursor): void {
    const keyword = this.oneOf(line.name(), Object.keys(FORMS), "a statement of a transaction");
    const kind = TRANSFER_KINDS.find((each) => each === keyword);
    line.cure = `write it like \`${FORMS[keyword]}\``;
    if (line.body) refuse(line.place, "this statement takes no block", line.cure);
    if (!this.lines.has(keyword)) this.lines.set(keyword, line.place);
    else if (!kind && keyword !== "stall") refuse(line.place, `\`${keyword}\` is already given`, "remove one of them");

    if (kind) this.transfer(kind, line);
    else if (keyword === "stall") this.stall(line);
    else if (keyword === "serial") this.serialLine(line);
    else if (keyword === "responses") this.responses = line.list(() => line.name().text);
    else this.addresses = this.oneOf(line.name(), ADDRESS_UNITS, "a unit of addresses");
    line.end();
  }

  private sampled(value: Term): Sampled | undefined {
    return this.scope.observer([{ name: this.name, value }]);
  }

  private transfer(kind: TransferKind, line: Cursor): void {
    const when = this.sampled(line.expression());
    const [fields, extras] = [new Map<FieldName, Sampled>(), new Map<string, Sampled>()];
    const given = new Set<string>();
    const field = (): void => {
      const isExtra = line.peek()?.startsWith('"');
      const word = isExtra ? line.quoted() : line.name();
      const name = isExtra ? undefined : this.oneOf<FieldName>(word, FIELDS[kind], `a field of \`${kind}\``);
      if (given.has(word.text)) refuse(this.place(word), `\`${word.text}\` is already given`, "remove one of them");
      given.add(word.text);
      line.expect("=");
      const value = this.sampled(line.expression());
      if (value && name) fields.set(name, value);
      else if (value) extras.set(word.text, value);
    };
    if (FIELDS[kind].length > 0 && line.accept(":")) line.list(field);
    if (when) this.transfers.push({ kind, when, fields, extras });
  }

  private stall(line: Cursor): void {
    const kind = this.oneOf(line.name(), ["request", "data", "response", "beat"], "a transfer that can stall");
    line.expect("by");
    const party = line.name().text;
    line.expect(":");
    const when = this.sampled(line.expression());
    this.stalled.set(kind, line.place);
    if (when) this.stalls.push({ kind, party, when });
  }

  private serialLine(cursor: Cursor): void {
    const line = this.sampled(cursor.expression());
    const after = (...words: string[]): Term => {
      for (const word of words) cursor.expect(word);
      return cursor.expression();
    };
    const [periodTerm, bitsTerm] = [after(":", "period", "="), after(",", "bits", "=")];
    const { constants } = this.scope;
    this.serial = this.scope.guard(() => {
      const bits = constants.integer(bitsTerm, "the number of bits", 1, MOST_SERIAL_BITS);
      const period = constants.quantity(periodTerm, "a period");
      if (period.kind !== "time" || period.value <= 0n)
        refuse(constants.place(periodTerm), "a period must be a time above 0", "give it a unit, as in `8680ns`");
      if (line?.clock) refuse(cursor.place, "a serial line is read by time, not by a clock", "remove the file's clock");
      return line && { line, period: period.value, bits };
    });
  }

  /** Refuses statements that make no sense together. */
  private checkShape(): void {
    const { lines } = this;
    const [content, other] = ["beat", "bit", "serial"].filter((keyword) => lines.has(keyword));
    const forbid = (keyword: string | undefined, why: string): void => {
      const place = keyword === undefined ? undefined : lines.get(keyword);
      if (place) refuse(place, `\`${keyword}\` ${why}`, "remove it, or give it a transaction of its own");
    };
    if (content) for (const keyword of [other, "data", "response"]) forbid(keyword, `cannot go with \`${content}\``);
    else if (lines.has("request")) forbid("end", "ends a frame, and needs `beat` or `bit`");
    else refuse(this.place(this.name), "a transaction needs a `request`, `beat`, `bit` or `serial`", BLOCK_FORM);
    for (const [kind, place] of this.stalled) {
      if (!lines.has(kind)) refuse(place, `there is no \`${kind}\` to stall`, `add \`${FORMS[kind]}\``);
    }
  }
}

export function readTransactions(file: Declarations): TransactionDeclaration[] {
  const names = new Set<string>();
  const read = (item: Cursor): TransactionDeclaration => {
    item.cure = BLOCK_FORM;
    item.expect("transaction");
    const name = item.name();
    item.end();
    if (names.has(name.text)) refuse(item.place, `transaction \`${name.text}\` is already given`, "rename one of them");
    names.add(name.text);
    return new TransactionReader(file, name).read(item.body ?? item.expected("`{`"));
  };
  return file.items("transaction").flatMap((item) => attempt(file.problems, () => read(item)) ?? []);
}

/** Every expression of a declaration. */
export function sampledIn({ transfers, stalls, serial }: TransactionDeclaration): Sampled[] {
  const ofTransfers = transfers.flatMap(({ when, fields, extras }) => [when, ...fields.values(), ...extras.values()]);
  return [...ofTransfers, ...stalls.map(({ when }) => when), ...(serial ? [serial.line] : [])];
}
