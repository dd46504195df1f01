// Unpacks and reads an FST's hierarchy: its scopes, its variables and their attributes.
import { decodeText } from "../../base/index.js";
import { type Attribute, HierarchyBuilder, REAL_TYPES } from "../hierarchy.js";
import { type Channel, MAX_DECLARATIONS, type OpenOptions, type Scope, STRING_WIDTH } from "../model.js";
import { type Block, BlockType } from "./blocks.js";
import { FREE_MEMORY, SLACK } from "./codes.js";
import { Cursor, checkSize, FstFault, type FstFile } from "./file.js";
import { decodeLz, type Kernel, unpack } from "./kernel.js";

const WHAT = "the hierarchy";
const MAX_NAME_BYTES = 65536;

const Entry = { attribute: 252, attributeEnd: 253, scope: 254, scopeEnd: 255 } as const;
const ARRAY_SCOPE = 22;
const MISCELLANEOUS_ATTRIBUTE = 0;
const VHDL_TYPE_SUBTYPE = 2;
const ENUM_SUBTYPE = 7;
/** By their codes. */
const VARIABLE_TYPES =
  `event integer parameter real real_parameter reg supply0 supply1 time tri triand trior trireg tri0 tri1
wand wire wor port sparray realtime string bit logic int shortint longint byte enum shortreal`.split(/\s/);

export interface FstChannel extends Channel {
  /** Its place among the file's signals, from 0. */
  readonly id: number;
  /** The characters in a stored value; 0 if each value gives its own length. */
  readonly length: number;
}

export interface Declarations {
  readonly root: Scope;
  readonly channels: readonly FstChannel[];
  /** The names of integers that were stored with one bit, as GHDL 2 stores all. */
  readonly clippedIntegers: ReadonlyMap<Channel, string>;
}

export async function unpackHierarchy(kernel: Kernel, file: FstFile, block: Block): Promise<Buffer> {
  const fields = file.fields(block, 18, WHAT);
  const size = fields.size();
  const isDouble = block.type === BlockType.hierarchyDoubleLz4;
  const firstSize = isDouble ? fields.varint() : size;
  const packing = block.type === BlockType.hierarchy ? "zlib" : "LZ4";
  const packed = { start: block.start + fields.position, end: block.end, size: firstSize, packing } as const;
  checkSize(size, WHAT);
  const bytes = await unpack(kernel, file, packed, FREE_MEMORY, WHAT);
  if (!isDouble) return bytes;
  return decodeLz(
    kernel,
    { start: 0, end: firstSize, size, packing },
    FREE_MEMORY,
    FREE_MEMORY + firstSize + SLACK,
    WHAT,
  );
}

function channelOf(id: number, type: string, length: number, isBoolean: boolean): FstChannel {
  if (REAL_TYPES.has(type)) return { id, kind: "real", width: 64, length: 8 };
  if (type === "string" && isBoolean) return { id, kind: "bits", width: 1, length: 0, isSpeltBoolean: true };
  if (type === "string") return { id, kind: "string", width: STRING_WIDTH, length: 0 };
  // A port of extended VCD has a state and two strengths for each bit, in three words.
  const width = type === "port" ? Math.floor((length - 2) / 3) : length;
  return { id, kind: "bits", width: Math.max(width, 1), length };
}

/** Reads past any attribute, and gives it if it bears on a path or a value. */
function readAttribute(cursor: Cursor, bytes: Buffer): Attribute | undefined {
  const [type, subtype, start] = [cursor.byte(), cursor.byte(), cursor.position];
  const [end, handle] = [cursor.skipName(), cursor.varint()];
  if (type !== MISCELLANEOUS_ATTRIBUTE) return undefined;
  if (subtype === VHDL_TYPE_SUBTYPE) return { kind: "VHDL type", text: bytes.toString("latin1", start, end) };
  if (subtype !== ENUM_SUBTYPE) return undefined;
  return { kind: "enum", text: start === end ? "" : decodeText(bytes.subarray(start, end)), handle };
}

export function readDeclarations(path: string, bytes: Buffer, { onVariable }: OpenOptions): Declarations {
  const cursor = new Cursor(bytes, WHAT);
  const builder = new HierarchyBuilder(() => path, onVariable);
  const channels: FstChannel[] = [];
  const clippedIntegers = new Map<Channel, string>();
  const name = (): string => {
    const start = cursor.position;
    const end = cursor.skipName();
    if (end - start > MAX_NAME_BYTES) throw new FstFault(`a name is longer than the limit of ${MAX_NAME_BYTES} bytes`);
    const text = bytes.toString("latin1", start, end);
    if (/^[!-~]+(?: [!-~]+)?$/.test(text)) return text;
    return decodeText(bytes.subarray(start, end)).trim().replace(/\s+/g, " ");
  };
  for (let declared = 0; !cursor.done; ) {
    const code = cursor.byte();
    if (code === Entry.scopeEnd) builder.leaveScope();
    if (code === Entry.scopeEnd || code === Entry.attributeEnd) continue;
    if (code === Entry.attribute) {
      const attribute = readAttribute(cursor, bytes);
      if (attribute) builder.addAttribute(attribute);
      continue;
    }
    if (++declared > MAX_DECLARATIONS) {
      throw new FstFault(`${WHAT} declares more than the limit of ${MAX_DECLARATIONS} scopes and variables`);
    }
    const kindOrDirection = cursor.byte();
    if (code === Entry.scope) {
      builder.enterScope(name(), kindOrDirection === ARRAY_SCOPE);
      cursor.skipName();
      continue;
    }
    const type = VARIABLE_TYPES[code];
    if (!type) throw new FstFault(`${WHAT} has an entry of the unknown type ${code}`);
    const reference = name();
    const length = cursor.varint();
    const alias = cursor.varint();
    if (alias > channels.length) throw new FstFault(`${WHAT} has an alias of no earlier signal`);
    if (length >= 2 ** 31 || (type === "port" && (length < 5 || length % 3 !== 2))) {
      throw new FstFault(`${WHAT} has a variable of the impossible length ${length}`);
    }
    if (alias === 0) channels.push(channelOf(channels.length, type, length, builder.expectsBoolean));
    const channel = channels[(alias || channels.length) - 1];
    if (type === "integer" && length === 1) clippedIntegers.set(channel, reference);
    builder.addVariable(reference, type, channel);
  }
  return { root: builder.finish(), channels, clippedIntegers };
}
