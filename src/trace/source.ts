// The bytes of a dump as they arrive, from a file or a pipe, and the pauses that keep a long read interruptible.
import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { errorCode, errorMessage, fileError, InputError, utf16Encoding } from "../base/index.js";
import { isFst, isGzip, MAGIC_BYTES, refuseOtherFormats } from "./formats.js";
import type { ReadOptions } from "./model.js";

const CHUNK_BYTES = 65536;

type Chunks = AsyncIterableIterator<Buffer>;

/** The text of a dump as it arrives: from a file or a pipe, unzipped, and in UTF-8 if it was UTF-16. */
export class Source {
  /** The path as messages give it. */
  readonly name: string;
  /** As stored, if known. */
  size: number | undefined;
  bytesRead = 0;
  /** Set if the text is a file's own bytes, which `readAt` can fetch. */
  file: { descriptor: number; size: number } | undefined;
  isFst = false;
  /** The compressed stream stopped short. */
  truncated = false;
  private chunks: Chunks | undefined;
  private descriptor: number | undefined;
  private stream: Readable | undefined;

  private constructor(path: string) {
    this.name = path === "-" ? "standard input" : path;
  }

  /** `-` is standard input. */
  static async open(path: string): Promise<Source> {
    const source = new Source(path);
    try {
      await source.decode(await source.connect(path));
      return source;
    } catch (error) {
      await source.close();
      throw fileError(source.name, error);
    }
  }

  /** Reads the given chunks in place of a file's. */
  static async of(name: string, chunks: Chunks): Promise<Source> {
    const source = new Source(name);
    await source.decode(chunks);
    return source;
  }

  /** What has arrived, however little; nothing at the end. */
  async next(): Promise<Buffer | undefined> {
    try {
      return (await this.chunks?.next())?.value;
    } catch (error) {
      throw fileError(this.name, error);
    }
  }

  async *rest(): Chunks {
    for (let chunk = await this.next(); chunk; chunk = await this.next()) yield chunk;
  }

  /** Reads at least one byte of `file`, and returns how many. */
  readAt(into: Buffer, offset: number): number {
    try {
      const size = this.file ? readSync(this.file.descriptor, into, 0, into.length, offset) : 0;
      if (size === 0) throw new Error("the file shrank while it was being read");
      return size;
    } catch (error) {
      throw fileError(this.name, error);
    }
  }

  async close(): Promise<void> {
    this.stream?.destroy();
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.chunks = this.stream = this.descriptor = this.file = undefined;
  }

  private async connect(path: string): Promise<Chunks> {
    if (path === "-" || path === "/dev/stdin") return this.streamChunks(process.stdin);
    // Opening or reading a FIFO in the blocking way would leave Ctrl-C unheard until a writer came.
    const descriptor = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    this.descriptor = descriptor;
    const status = fstatSync(descriptor);
    if (status.isFIFO()) {
      const { Socket } = await import("node:net");
      const socket = new Socket({ fd: descriptor, readable: true, writable: false });
      this.descriptor = undefined;
      return this.streamChunks(socket);
    }
    if (status.isFile()) {
      this.size = status.size;
      this.file = { descriptor, size: status.size };
    }
    return this.fileChunks(descriptor);
  }

  private async *streamChunks(stream: Readable): Chunks {
    this.stream = stream;
    for await (const chunk of stream) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }

  private async *fileChunks(descriptor: number): Chunks {
    while (this.descriptor === descriptor) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const size = readSync(descriptor, chunk);
      if (size === 0) return;
      this.bytesRead += size;
      yield chunk.subarray(0, size);
    }
  }

  private async decode(stored: Chunks): Promise<void> {
    let { magic, chunks } = await peek(stored);
    if (isGzip(magic)) {
      this.file = undefined;
      ({ magic, chunks } = await peek(this.gunzip(chunks)));
    }
    this.isFst = isFst(magic);
    if (!this.isFst) refuseOtherFormats(this.name, magic);
    const wide = this.isFst ? undefined : utf16Encoding(magic);
    if (wide) this.file = undefined;
    this.chunks = wide ? toUtf8(chunks, wide) : chunks;
  }

  private async *gunzip(packed: Chunks): Chunks {
    const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
    const inflater = createGunzip({ chunkSize: 4 * CHUNK_BYTES });
    try {
      yield* pipeline(packed, inflater, () => {});
    } catch (error) {
      const code = errorCode(error);
      if (code === "Z_BUF_ERROR") this.truncated = true;
      else if (code?.startsWith("Z_")) throw new InputError(`${this.name}: broken gzip data: ${errorMessage(error)}`);
      else throw error;
    }
  }
}

/** The first few bytes, and all the chunks again. */
async function peek(chunks: Chunks): Promise<{ magic: Buffer; chunks: Chunks }> {
  let start = Buffer.alloc(0);
  while (start.length < MAGIC_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* again(): Chunks {
    yield start;
    yield* chunks;
  }
  return { magic: start, chunks: again() };
}

async function* toUtf8(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
}

const PAUSE_INTERVAL_MS = 50;

/** Reading a file never waits, so it must pause now and then for Ctrl-C to be heard and progress to be shown. */
export class Pacer {
  private next = Date.now() + PAUSE_INTERVAL_MS;

  constructor(
    private readonly onProgress?: ReadOptions["onProgress"],
    private readonly total?: number,
  ) {}

  get due(): boolean {
    return Date.now() >= this.next;
  }

  pause(done: number): Promise<void> {
    this.next = Date.now() + PAUSE_INTERVAL_MS;
    this.onProgress?.(done, this.total);
    return new Promise((resolve) => setImmediate(resolve));
  }
}
