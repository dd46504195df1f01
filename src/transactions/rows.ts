// Where each field lies in the rows of a probe, and what the transactions made of them look like. Both follow from
// the widths of the bus's signals.
import { ROW_HEAD_WORDS } from "../check/index.js";
import type { FieldName, TransferKind } from "../diagram/index.js";
import type { BoundDeclaration, BoundTransfer, SampledBus } from "./probe.js";
import { type ExtraField, type TransactionFormat, WORD, wordsIn } from "./transaction.js";

/** `words` of values from `at` on, and as many of unknowns after them. A field that the bus lacks has no bits. */
export interface Field {
  readonly at: number;
  readonly bits: number;
  readonly words: number;
}

export const ABSENT: Field = { at: 0, bits: 0, words: 0 };
/** The names of the responses of a protocol that only says whether a transaction failed. */
const OUTCOMES = ["OKAY", "ERROR"];

export const timeOfRow = (rows: Int32Array, at: number): number => (rows[at + 3] >>> 0) * WORD + (rows[at + 2] >>> 0);

/** The field's lowest 32 bits, with 0 for those that are unknown. */
export function numberAt(rows: Int32Array, at: number, field: Field): number {
  return field.bits === 0 ? 0 : rows[at + field.at] & ~rows[at + field.at + field.words];
}

export const flagAt = (rows: Int32Array, at: number, field: Field): boolean => numberAt(rows, at, field) !== 0;

/** The row of one kind of transfer. */
export class TransferRow {
  readonly address: Field;
  readonly write: Field;
  readonly beats: Field;
  readonly size: Field;
  readonly fixed: Field;
  readonly wraps: Field;
  readonly atomic: Field;
  readonly id: Field;
  readonly dest: Field;
  /** `data` stands for both. */
  readonly wdata: Field;
  readonly rdata: Field;
  readonly strobes: Field;
  readonly last: Field;
  readonly response: Field;
  readonly failed: Field;
  readonly retried: Field;
  /** Each with its place in the format's `extras`. */
  readonly extras: readonly (Field & { readonly index: number })[];
  readonly answers: boolean;
  /** The words in the row, its head included. */
  readonly length: number;

  /** `known` lists the extras of the declaration so far, and gains this row's. */
  constructor(
    readonly kind: TransferKind,
    fields: readonly (readonly [name: FieldName, bits: number])[],
    extras: readonly ExtraField[],
    known: ExtraField[],
  ) {
    let at = ROW_HEAD_WORDS;
    const place = (bits: number): Field => {
      const field = { at, bits, words: wordsIn(bits) };
      at += 2 * field.words;
      return field;
    };
    const placed = new Map(fields.map(([name, bits]) => [name, place(bits)]));
    const field = (name: FieldName): Field => placed.get(name) ?? ABSENT;
    this.address = field("address");
    this.write = field("write");
    this.beats = field("beats");
    this.size = field("size");
    this.fixed = field("fixed");
    this.wraps = field("wraps");
    this.atomic = field("atomic");
    this.id = field("id");
    this.dest = field("dest");
    this.wdata = placed.get("wdata") ?? field("data");
    this.rdata = placed.get("rdata") ?? field("data");
    this.strobes = field("strobes");
    this.last = field("last");
    this.response = field("response");
    this.failed = field("failed");
    this.retried = field("retried");
    this.extras = extras.map((extra) => {
      const index = known.findIndex(({ name, bits }) => name === extra.name && bits === extra.bits);
      return { ...place(extra.bits), index: index < 0 ? known.push(extra) - 1 : index };
    });
    this.answers = this.response.bits + this.failed.bits + this.retried.bits > 0;
    this.length = at;
  }
}

/** One declaration on one bus. */
export interface DeclarationRows {
  readonly declaration: BoundDeclaration;
  readonly transfers: ReadonlyMap<TransferKind, TransferRow>;
  /** The row of a beat: the probe's own, or the one that is put together from bits. */
  readonly beat?: TransferRow;
  /** The same for a last byte that is short of bits. */
  readonly shortBeat?: TransferRow;
  readonly read: TransactionFormat;
  readonly write: TransactionFormat;
  /** The low bits that the address signal leaves out, as `ADR[31:2]` does. */
  readonly addressShift: number;
}

function layOut(bus: SampledBus, declaration: BoundDeclaration, addressShift: number): DeclarationRows {
  const { declared, serial } = declaration;
  const extras: ExtraField[] = [];
  const rowOf = (transfer: BoundTransfer): TransferRow => {
    const event = bus.meanings.findIndex((each) => each.type === "move" && each.transfer === transfer);
    const bits = bus.events[event].values.map((wave) => bus.widths[wave]);
    const { kind, fields } = transfer;
    const own = [...transfer.extras.keys()].map((name, index) => ({
      name,
      bits: bits[fields.size + index],
      isPayload: false,
    }));
    const named = [...fields.keys()].map((name, index) => [name, bits[index]] as const);
    return new TransferRow(kind, named, own, kind === "bit" ? [] : extras);
  };
  const transfers = new Map(declaration.transfers.map((transfer) => [transfer.kind, rowOf(transfer)]));

  let beat = transfers.get("beat");
  let shortBeat: TransferRow | undefined;
  const bit = declaration.transfers.find(({ kind }) => kind === "bit");
  if (bit) {
    const data = [...bit.fields.keys()].map((name) => [name, 8] as const);
    const lines = [...bit.extras.keys()].map((name) => ({ name, bits: 8, isPayload: true }));
    beat = new TransferRow("beat", data, lines, extras);
    shortBeat = new TransferRow("beat", data, [...lines, { name: "last_bits", bits: 4, isPayload: false }], extras);
  }
  if (serial) beat = new TransferRow("beat", [["data", serial.bits] as const, ["failed", 1] as const], [], extras);

  const rows = [...transfers.values(), ...(beat ? [beat] : [])];
  const widest = (field: (row: TransferRow) => Field): number => Math.max(0, ...rows.map((row) => field(row).bits));
  const addressBits = widest((row) => row.address);
  const tellsDirection = widest((row) => row.write) > 0;
  const format = (write: boolean): TransactionFormat => {
    const dataBits = widest((row) => (write ? row.wdata : row.rdata));
    const strobeBits = widest((row) => row.strobes);
    const idBits = Math.min(
      32,
      widest((row) => row.id),
    );
    // A bus with no signal for the direction, such as a ROM's, takes the default and so only reads.
    const hasDirection = declared.transfers.some(({ fields }) => fields.has("write"));
    const kind = hasDirection ? (write ? "write" : "read") : declared.name;
    return {
      bus: bus.name,
      declaration: declared.name,
      kind,
      write: kind === "write",
      isFrame: beat !== undefined,
      isAccess: !beat && (kind === "write" || kind === "read"),
      sharesOrder: tellsDirection && idBits === 0,
      clocked: bus.clocked,
      addressBits: addressBits && Math.min(64, addressBits + addressShift),
      addressUnit: addressShift > 0 || dataBits <= 8 ? "bytes" : declared.addresses,
      idBits,
      destBits: Math.min(
        32,
        widest((row) => row.dest),
      ),
      dataBits,
      dataWords: wordsIn(dataBits),
      busBytes: 1 << (32 - Math.clz32(Math.max(0, (dataBits - 1) >> 3))),
      strobeBits,
      hasSize: widest((row) => row.size) > 0,
      hasResponse: rows.some(({ answers }) => answers),
      responses: declared.responses.length > 0 || widest((row) => row.response) > 0 ? declared.responses : OUTCOMES,
      extras,
      stride: 2 * wordsIn(dataBits) + wordsIn(strobeBits) + 1,
    };
  };
  const read = format(declared.name === "write" && !tellsDirection);
  return { declaration, transfers, beat, shortBeat, read, write: tellsDirection ? format(true) : read, addressShift };
}

export function layoutsOf(bus: SampledBus): DeclarationRows[] {
  return bus.declarations.map((declaration, index) => layOut(bus, declaration, bus.addressShifts[index]));
}
