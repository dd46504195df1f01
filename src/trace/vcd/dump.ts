// A VCD as a `Dump`: chooses between a file, a stream and several threads, and runs the scanner over the body.
import { availableParallelism } from "node:os";
import { InputError } from "../../base/index.js";
import { type Channel, type Dump, MAX_SIGNAL_WIDTH, type OpenOptions, type ReadOptions, type Scope } from "../model.js";
import { assignSlots, type ChangeSink } from "../records.js";
import { Pacer, type Source } from "../source.js";
import { BodyReader, reserveBodyRegions } from "./body.js";
import { type Header, readHeader } from "./header.js";
import { ScannerMemory } from "./scanner.js";
import type { VcdStreamReader } from "./vcd-stream.js";

/** A thread takes about as long to start as this much takes to scan, and a wanted line this many times as long. */
const [BYTES_PER_THREAD, WANTED_COST] = [48 * 2 ** 20, 4];
/** More would only wait for the one thread that takes the changes, and each costs memory. */
const MAX_THREADS = 6;
const STRIDE_BYTES = 2 ** 20;

class VcdDump implements Dump {
  readonly format = "vcd";
  readonly root: Scope;
  readonly timescale: bigint | undefined;
  readonly warnings: string[];
  lastTimeIncomplete = false;
  private wasRead = false;

  constructor(
    readonly path: string,
    private readonly source: Source,
    private readonly header: Header,
    private readonly reader: OpenOptions["reader"],
  ) {
    this.root = header.root;
    this.timescale = header.timescale;
    this.warnings = [...header.warnings];
  }

  async read(channels: readonly Channel[], sink: ChangeSink, options: ReadOptions = {}): Promise<void> {
    const { source, header } = this;
    this.acceptRequest(channels);
    const slots = assignSlots(channels);
    const peer =
      this.reader === "vcd-stream"
        ? new (await import("./vcd-stream.js")).VcdStreamReader(source.name, slots, sink)
        : undefined;
    const file = peer ? undefined : source.file;
    const cost = 1 + ((WANTED_COST - 1) * channels.length) / Math.max(1, header.channels.size);
    const threads = threadsFor((file?.size ?? 0) - header.bodyOffset, cost, options);
    const parallel = threads > 1 ? await import("./blocks.js") : undefined;
    const memory = new ScannerMemory();
    const regions = reserveBodyRegions(memory);
    const plan = file && parallel?.planBlocks(memory, file, header.bodyOffset, threads);
    const tables = memory.finish(header.channels.size * (header.crlf ? 2 : 1), slots);
    const pacer = new Pacer(options.onProgress, source.size);
    try {
      const body = new BodyReader(source, header, tables, regions, peer ? () => true : sink);
      body.declare(slots);
      if (plan) await parallel?.readBlocks(body, tables, plan, pacer);
      await (file ? this.readFile(body, file.size, pacer) : this.readStream(body, pacer, peer));
      const cutOff = body.stopped ? undefined : body.finish();
      if (!cutOff) return;
      if (cutOff.lastWordRead) peer?.push("\n");
      this.warnings.push(cutOff.warning);
      this.lastTimeIncomplete = cutOff.lastTimeIncomplete;
    } finally {
      memory.release();
    }
  }

  close(): Promise<void> {
    return this.source.close();
  }

  private acceptRequest(channels: readonly Channel[]): void {
    if (this.wasRead) throw new Error("a dump can be read only once");
    this.wasRead = true;
    const wide = channels.find((channel) => channel.width > MAX_SIGNAL_WIDTH);
    if (!wide) return;
    throw new InputError(
      `${this.source.name}: a signal of ${wide.width} bits is over the limit of ${MAX_SIGNAL_WIDTH}`,
    );
  }

  private async readFile(body: BodyReader, size: number, pacer: Pacer): Promise<void> {
    while (body.offset < size && !body.stopped) {
      body.pushFile(Math.min(body.offset + STRIDE_BYTES, size));
      if (pacer.due) await pacer.pause(body.offset);
    }
  }

  private async readStream(body: BodyReader, pacer: Pacer, peer: VcdStreamReader | undefined): Promise<void> {
    for (let chunk: Buffer | undefined = this.header.bodyStart; chunk; chunk = await this.source.next()) {
      body.push(chunk);
      if (peer) body.stopped = !peer.push(chunk.toString("latin1"));
      if (body.stopped) return;
      if (pacer.due) await pacer.pause(this.source.bytesRead);
    }
  }
}

function threadsFor(
  bytes: number,
  cost: number,
  { threads, bytesPerThread = BYTES_PER_THREAD / cost }: ReadOptions,
): number {
  const useful = Math.min(MAX_THREADS, Math.floor(bytes / bytesPerThread));
  return useful < 2 ? 1 : Math.min(useful, threads ?? availableParallelism());
}

export async function openVcd(path: string, source: Source, options: OpenOptions = {}): Promise<Dump> {
  return new VcdDump(path, source, await readHeader(source, options), options.reader);
}
