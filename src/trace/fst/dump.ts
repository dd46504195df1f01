// An FST as a `Dump`: reads what the file holds, and chooses whether its changes get a thread of their own.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { InputError } from "../../base/index.js";
import { type Channel, type Dump, MAX_SIGNAL_WIDTH, type OpenOptions, type ReadOptions, type Scope } from "../model.js";
import type { ChangeSink } from "../records.js";
import { Pacer } from "../source.js";
import { type Contents, readContents } from "./blocks.js";
import { readChanges } from "./changes.js";
import { FREE_MEMORY } from "./codes.js";
import { type Declarations, readDeclarations, unpackHierarchy } from "./declarations.js";
import { FstFault, FstFile, openSeekable, worded } from "./file.js";
import { type Kernel, unpack, withKernel } from "./kernel.js";

const FEMTOSECOND = -15;
const LONGEST_TICK = 2;
/** A thread takes about as long to start as this much of a file takes to unpack and sort. */
const BYTES_WORTH_A_THREAD = 8 * 2 ** 20;

/** Until it closes the dump, a writer keeps the hierarchy in a file beside it. */
async function readSideHierarchy(kernel: Kernel, path: string): Promise<Buffer> {
  const side = `${path}.hier`;
  if (!existsSync(side)) {
    throw new FstFault(`the file is unfinished or cut off: it names no signals, and there is no ${side} beside it`);
  }
  const file = FstFile.open(side);
  try {
    return await unpack(
      kernel,
      file,
      { start: 0, end: file.size, size: file.size, packing: "none" },
      FREE_MEMORY,
      side,
    );
  } finally {
    file.close();
  }
}

function declarationsOf(
  path: string,
  file: FstFile,
  { hierarchy }: Contents,
  options: OpenOptions,
): Promise<Declarations> {
  return withKernel(async (kernel) =>
    readDeclarations(
      path,
      await (hierarchy ? unpackHierarchy(kernel, file, hierarchy) : readSideHierarchy(kernel, path)),
      options,
    ),
  );
}

class FstDump implements Dump {
  readonly format = "fst";
  readonly root: Scope;
  readonly timescale: bigint | undefined;
  readonly warnings: string[] = [];

  constructor(
    readonly path: string,
    private readonly file: FstFile,
    private readonly contents: Contents,
    private readonly declarations: Declarations,
  ) {
    const { exponent, timeZero } = contents.header;
    this.root = declarations.root;
    if (exponent >= FEMTOSECOND && exponent <= LONGEST_TICK) this.timescale = 10n ** BigInt(exponent - FEMTOSECOND);
    else this.warnings.push(`a tick of 1e${exponent} s is outside 1 fs to 100 s, so times are given in ticks`);
    if (timeZero !== 0n)
      this.warnings.push(`times are as stored; viewers add the dump's time zero of ${timeZero} ticks`);
    if (!contents.finished) {
      const kept = contents.valueBlocks > 0 ? "it is read up to the last block written" : "no values were written";
      this.warnings.push(`the dump is cut off, as the simulator did not close it; ${kept}`);
    }
  }

  async read(channels: readonly Channel[], sink: ChangeSink, options: ReadOptions = {}): Promise<void> {
    const wide = channels.find(({ width }) => width > MAX_SIGNAL_WIDTH);
    if (wide) {
      throw new InputError(
        `${this.path}: a signal of ${wide.width} bits is wider than the limit of ${MAX_SIGNAL_WIDTH}`,
      );
    }
    const { channels: all, clippedIntegers } = this.declarations;
    for (const name of channels.flatMap((channel) => clippedIntegers.get(channel) ?? [])) {
      this.warnings.push(`the dump holds only the lowest bit of the integer ${name}; have the simulator write VCD`);
    }
    const { path, file, contents } = this;
    const wanted = channels.map(({ id }) => all[Number(id)]);
    const lengths = Int32Array.from(all, ({ length }) => length);
    const request = { path, descriptor: file.descriptor, contents, lengths, wanted };
    const { threads = availableParallelism(), bytesPerThread = BYTES_WORTH_A_THREAD, onProgress } = options;
    const wantedBytes = (file.size * wanted.length) / all.length;
    const read = threads > 1 && wantedBytes >= bytesPerThread ? (await import("./ahead.js")).readAhead : readChanges;
    await read(request, sink, new Pacer(onProgress, file.size));
    onProgress?.(file.size, file.size);
  }

  async close(): Promise<void> {
    this.file.close();
  }
}

/** Opens an FST dump. `content` is all of its bytes, for one that comes through a pipe or out of a gzip file. */
export async function openFst(path: string, options: OpenOptions, content?: AsyncIterable<Uint8Array>): Promise<Dump> {
  let file: FstFile | undefined;
  try {
    file = await openSeekable(path, content);
    const contents = readContents(file);
    return new FstDump(path, file, contents, await declarationsOf(path, file, contents, options));
  } catch (error) {
    file?.close();
    throw worded(path, error);
  }
}
