// The bytes of an FST: reading at any place, the format's numbers, zlib, and a seekable copy of a file that is not.
import { closeSync, fstatSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { constants, createUnzip, unzip, unzipSync } from "node:zlib";
import { errorCode, fileError, InputError } from "../../base/index.js";

/** A break of the format or of a limit. It lacks the file and the block, which `worded` adds. */
export class FstFault extends Error {}

/** Words a fault of the file, and lets any other error through. */
export function worded(place: string, error: unknown): unknown {
  if (error instanceof FstFault) return new InputError(`${place}: ${error.message}`);
  return error instanceof Error && "syscall" in error && errorCode(error) ? fileError(place, error) : error;
}

const MAX_VARINT_BYTES = 10;

/** Reads the format's numbers and names in turn, and never past the end. */
export class Cursor {
  position = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly what: string,
  ) {}

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  byte(): number {
    if (this.done) throw this.endsEarly();
    return this.bytes[this.position++];
  }

  /** A fixed field of 64 bits, highest byte first. */
  long(): bigint {
    if (this.position + 8 > this.bytes.length) throw this.endsEarly();
    this.position += 8;
    return this.bytes.readBigUInt64BE(this.position - 8);
  }

  /** A fixed field that holds a size. One too large to be exact is beyond every limit anyway. */
  size(): number {
    return Number(this.long());
  }

  /** Seven bits a byte, lowest first; exact up to 2^53. */
  varint(): number {
    let value = 0;
    for (let count = 0, scale = 1; count < MAX_VARINT_BYTES; count++, scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new FstFault(`${this.what} holds a number of more than 64 bits`);
  }

  longVarint(): bigint {
    const start = this.position;
    this.varint();
    return this.bytes
      .subarray(start, this.position)
      .reduceRight((value, byte) => (value << 7n) | BigInt(byte & 127), 0n);
  }

  /** Moves past a name and the zero that ends it, and returns the place of that zero. */
  skipName(): number {
    let end = this.position;
    while (end < this.bytes.length && this.bytes[end] !== 0) end++;
    if (end === this.bytes.length) throw this.endsEarly();
    this.position = end + 1;
    return end;
  }

  private endsEarly(): FstFault {
    return new FstFault(`${this.what} ends early`);
  }
}

/** A stretch of the file, from `start` up to but without `end`. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** An open file, read at any place. */
export class FstFile {
  readonly size: number;
  private closed = false;

  constructor(readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
  }

  static open(path: string): FstFile {
    return new FstFile(openSync(path, "r"));
  }

  readInto(target: Uint8Array, start: number): void {
    for (let done = 0; done < target.length; ) {
      const size = readSync(this.descriptor, target, done, target.length - done, start + done);
      if (size === 0) throw new FstFault("the file ends early");
      done += size;
    }
  }

  read({ start, end }: Extent): Buffer {
    const bytes = Buffer.allocUnsafe(end - start);
    this.readInto(bytes, start);
    return bytes;
  }

  /** Reads the fields at the start of a stretch, which take at most `length` bytes. */
  fields({ start, end }: Extent, length: number, what: string): Cursor {
    return new Cursor(this.read({ start, end: Math.max(start, Math.min(end, start + length)) }), what);
  }

  *chunks({ start, end }: Extent, size: number): Generator<Buffer> {
    for (let at = start; at < end; at += size) yield this.read({ start: at, end: Math.min(end, at + size) });
  }

  close(): void {
    if (!this.closed) closeSync(this.descriptor);
    this.closed = true;
  }
}

/** The most that is unpacked at once: the hierarchy, or one block's times and changes of the wanted signals. */
const MAX_UNPACKED_BYTES = 256 * 2 ** 20;

const CHUNK_BYTES = 2 ** 20;
/** Less than this is unpacked sooner than another thread is woken. */
const BACKGROUND_BYTES = 32768;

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

export function damaged({ packing, size }: Packed, what: string): FstFault {
  return new FstFault(`the ${packing} data of ${what} does not unpack to the ${size} bytes that it claims`);
}

/** Hands over zlib data piece by piece, and stops as soon as there is more than was claimed. */
export async function inflate(
  file: FstFile,
  packed: Packed,
  what: string,
  take: (piece: Buffer, offset: number) => void,
  inBackground = false,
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
      const [bytes, options] = [file.read(packed), { chunkSize: room, maxOutputLength: room }];
      const isSoonDone = !inBackground || packed.size < BACKGROUND_BYTES;
      accept(isSoonDone ? unzipSync(bytes, options) : await promisify(unzip)(bytes, options));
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

/** The largest file that is copied to the temporary folder. */
const MAX_COPY_BYTES = 64 * 2 ** 30;

/** The type of the block that holds a whole file, gzipped. */
const WRAPPER_TYPE = 254;
const WRAPPER_BYTES = 17;

function checkCopySize(size: number): void {
  if (size > MAX_COPY_BYTES) throw new FstFault(`unpacked, it is over the limit of ${MAX_COPY_BYTES / 2 ** 30} GiB`);
}

function inTemporaryFolder<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError(tmpdir(), error);
  }
}

/** A file with no name, so that nothing is left behind however the process ends. */
async function temporaryCopy(fill: (write: (piece: Uint8Array) => void) => Promise<void>): Promise<FstFile> {
  const descriptor = inTemporaryFolder(() => {
    const folder = mkdtempSync(join(tmpdir(), "rtd-"));
    try {
      return openSync(join(folder, "dump.fst"), "w+");
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
  try {
    await fill((piece) => inTemporaryFolder(() => writeFileSync(descriptor, piece)));
    return new FstFile(descriptor);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

function spool(content: AsyncIterable<Uint8Array>): Promise<FstFile> {
  return temporaryCopy(async (write) => {
    let size = 0;
    for await (const piece of content) {
      size += piece.length;
      checkCopySize(size);
      write(piece);
    }
  });
}

async function unwrap(file: FstFile): Promise<FstFile> {
  const fields = file.fields({ start: 1, end: file.size }, WRAPPER_BYTES, "the wrapper");
  const end = 1 + fields.size();
  const size = fields.size();
  if (end < WRAPPER_BYTES || end > file.size) throw new FstFault("the file was cut off inside its gzip wrapper");
  checkCopySize(size);
  return temporaryCopy((write) =>
    inflate(file, { start: WRAPPER_BYTES, end, size, packing: "zlib" }, "the wrapper", write),
  );
}

/** The hierarchy stands at an FST's end, so what can only be read from the start is copied to a file first. */
export async function openSeekable(path: string, content?: AsyncIterable<Uint8Array>): Promise<FstFile> {
  const file = content ? await spool(content) : FstFile.open(path);
  let plain = false;
  try {
    plain = file.size === 0 || file.read({ start: 0, end: 1 })[0] !== WRAPPER_TYPE;
    return plain ? file : await unwrap(file);
  } finally {
    if (!plain) file.close();
  }
}
