import { constants, createUnzip, unzipSync } from "node:zlib";
import { errorCode } from "../../base/index.js";
import { FstFault } from "./bytes.js";
import { SLACK } from "./codes.js";
import type { Extent, FstFile } from "./file.js";
import type { Kernel } from "./kernel.js";

/** The most that is unpacked at once: the hierarchy, or one block's times and changes of the wanted signals. */
export const MAX_UNPACKED_BYTES = 256 * 2 ** 20;

const CHUNK_BYTES = 2 ** 20;

/** `zlib` covers gzip too. */
export type Packing = "none" | "zlib" | "LZ4" | "FastLZ";

export interface Packed extends Extent {
  readonly packing: Packing;
  /** When unpacked. */
  readonly size: number;
}

/** Tables are stored as they are where zlib would not shrink them, and only their size tells which. */
export function table(extent: Extent, size: number): Packed {
  return { ...extent, size, packing: size === extent.end - extent.start ? "none" : "zlib" };
}

export function checkSize(size: number, what: string): void {
  if (size <= MAX_UNPACKED_BYTES) return;
  const limit = MAX_UNPACKED_BYTES / 2 ** 20;
  throw new FstFault(`${what} would take ${Math.ceil(size / 2 ** 20)} MiB unpacked, over the limit of ${limit} MiB`);
}

function damaged({ packing, size }: Packed, what: string): FstFault {
  return new FstFault(`the ${packing} data of ${what} does not unpack to the ${size} bytes that it claims`);
}

/** Hands over zlib data piece by piece, and stops as soon as there is more than was claimed. */
export async function inflate(
  file: FstFile,
  packed: Packed,
  what: string,
  take: (piece: Buffer, offset: number) => void,
): Promise<void> {
  let offset = 0;
  const accept = (piece: Buffer): void => {
    if (offset + piece.length > packed.size) throw damaged(packed, what);
    take(piece, offset);
    offset += piece.length;
  };
  try {
    if (Math.max(packed.size, packed.end - packed.start) < CHUNK_BYTES) {
      const room = Math.max(packed.size + 1, constants.Z_MIN_CHUNK);
      accept(unzipSync(file.read(packed), { chunkSize: room, maxOutputLength: room }));
    } else {
      const { pipeline } = await import("node:stream/promises");
      await pipeline(file.chunks(packed, CHUNK_BYTES), createUnzip({ chunkSize: CHUNK_BYTES }), async (pieces) => {
        for await (const piece of pieces) accept(piece);
      });
    }
  } catch (error) {
    throw /^(Z_|ERR_BUFFER_TOO_LARGE)/.test(errorCode(error) ?? "") ? damaged(packed, what) : error;
  }
  if (offset !== packed.size) throw damaged(packed, what);
}

/** Decodes the LZ4 or FastLZ data at `input` in the kernel's memory into `size` bytes at `output`. */
export function decodeLz(kernel: Kernel, packed: Packed, input: number, output: number, what: string): Buffer {
  const bytes = kernel.bytes(output, packed.size);
  const decode = packed.packing === "LZ4" ? kernel.calls.unpackLz4 : kernel.calls.unpackFastLz;
  if (!decode(input, input + packed.end - packed.start, output, output + packed.size)) throw damaged(packed, what);
  return bytes;
}

/** Unpacks to the address `output` in the kernel's memory. What lies above the result is overwritten. */
export async function unpack(
  kernel: Kernel,
  file: FstFile,
  packed: Packed,
  output: number,
  what: string,
): Promise<Buffer> {
  checkSize(packed.size, what);
  if (packed.packing === "LZ4" || packed.packing === "FastLZ") {
    const [input, length] = [output + packed.size + SLACK, packed.end - packed.start];
    // Neither method grows its input by more than a few per cent, so a longer stretch need not be read to be refused.
    if (length > 1.1 * packed.size + 66) throw damaged(packed, what);
    file.readInto(kernel.bytes(input, length), packed.start);
    return decodeLz(kernel, packed, input, output, what);
  }
  const bytes = kernel.bytes(output, packed.size);
  if (packed.packing === "none") file.readInto(bytes, packed.start);
  else await inflate(file, packed, what, (piece, offset) => bytes.set(piece, offset));
  return bytes;
}
