import { decodeText } from "../../base/index.js";
import { HierarchyBuilder } from "../hierarchy.js";
import { type Channel, MAX_DECLARATIONS, type Scope, STRING_WIDTH } from "../model.js";
import { Cursor, FstFault } from "./bytes.js";
import { FREE_MEMORY, SLACK } from "./codes.js";
import type { FstFile } from "./file.js";
import type { Kernel } from "./kernel.js";
import { type Block, BlockType } from "./layout.js";
import { checkSize, decodeLz, unpack } from "./unpack.js";

const WHAT = "the hierarchy";
const MAX_NAME_BYTES = 65536;

const Entry = { attribute: 252, attributeEnd: 253, scope: 254, scopeEnd: 255 } as const;
const LAST_VARIABLE_TYPE = 29;
const REAL_TYPES = [3, 4, 20, 29];
const INTEGER_TYPE = 1;
const PORT_TYPE = 18;
const STRING_TYPE = 21;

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

function channelOf(id: number, type: number, length: number): FstChannel {
  if (REAL_TYPES.includes(type)) return { id, kind: "real", width: 64, length: 8 };
  if (type === STRING_TYPE) return { id, kind: "string", width: STRING_WIDTH, length: 0 };
  // A port of extended VCD has a state and two strengths for each bit, in three words.
  const width = type === PORT_TYPE ? Math.floor((length - 2) / 3) : length;
  return { id, kind: "bits", width: Math.max(width, 1), length };
}

export function readDeclarations(path: string, bytes: Buffer): Declarations {
  const cursor = new Cursor(bytes, WHAT);
  const builder = new HierarchyBuilder(() => path);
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
    const type = cursor.byte();
    if (type === Entry.scopeEnd) builder.leaveScope();
    if (type === Entry.scopeEnd || type === Entry.attributeEnd) continue;
    if (type === Entry.attribute) {
      cursor.position += 2;
      cursor.skipName();
      cursor.varint();
      continue;
    }
    if (++declared > MAX_DECLARATIONS) {
      throw new FstFault(`${WHAT} declares more than the limit of ${MAX_DECLARATIONS} scopes and variables`);
    }
    cursor.position++; // The kind of scope, or the direction of a variable.
    if (type === Entry.scope) {
      builder.enterScope(name());
      cursor.skipName();
      continue;
    }
    if (type > LAST_VARIABLE_TYPE) throw new FstFault(`${WHAT} has an entry of the unknown type ${type}`);
    const reference = name();
    const length = cursor.varint();
    const alias = cursor.varint();
    if (alias > channels.length) throw new FstFault(`${WHAT} has an alias of no earlier signal`);
    if (length >= 2 ** 31 || (type === PORT_TYPE && (length < 5 || length % 3 !== 2))) {
      throw new FstFault(`${WHAT} has a variable of the impossible length ${length}`);
    }
    if (alias === 0) channels.push(channelOf(channels.length, type, length));
    const channel = channels[(alias || channels.length) - 1];
    if (type === INTEGER_TYPE && length === 1) clippedIntegers.set(channel, reference);
    builder.addVariable(reference, channel);
  }
  return { root: builder.finish(), channels, clippedIntegers };
}
