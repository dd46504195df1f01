// Runs a check's tasks on a thread of their own, so that on a long dump they cost the rules' thread only the copying
// of rows. Rows go over in a few shared buffers, which are used in turn; when all are full, the reading waits.
import { type MessagePort, Worker } from "node:worker_threads";
import { copyInto, errorMessage, packagePath } from "../base/index.js";
import { LocalRunner, type TaskResults, type TaskRunner, type Tasks } from "./tasks.js";

/** Enough to take the rows that come while the thread starts. */
const BUFFERS = 24;
const BUFFER_WORDS = 1 << 17;
/** A thread that takes longer over one buffer has died. */
const PATIENCE_MS = 120_000;

/** A buffer holds batches, and a batch each bus's rows after their length. */
type Message =
  | { readonly tasks: Tasks }
  | { readonly words: Int32Array; readonly failures: readonly (readonly [string, number])[] }
  | { readonly end: number };

type Answer = TaskResults | { readonly error: string };

export class TaskThread implements TaskRunner {
  /** How many buffers the thread is done with. */
  private readonly done = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker | undefined;
  private readonly buffers: Int32Array[] = [];
  private failures: [string, number][] = [];
  private sent = 0;
  private used = 0;
  private answer: Promise<Answer> | undefined;

  constructor() {
    try {
      this.worker = new Worker(packagePath("dist", "transactions.worker.js"), {
        workerData: this.done,
        execArgv: [],
      });
      const { worker } = this;
      this.answer = new Promise((resolve) => {
        worker.once("message", resolve).once("error", (error) => resolve({ error: errorMessage(error) }));
      });
    } catch {
      this.worker = undefined;
    }
  }

  /** Drops any earlier tasks. Returns false if the thread could not be started. */
  begin(tasks: Tasks): boolean {
    if (!this.worker) return false;
    this.used = 0;
    this.failures = [];
    this.post({ tasks });
    return true;
  }

  take(rows: readonly Int32Array[]): boolean {
    let length = rows.length;
    for (const own of rows) length += own.length;
    if (this.used > 0 && this.used + length > BUFFER_WORDS) this.send();
    const buffer = this.used === 0 ? this.freeBuffer(length) : this.buffers[this.sent % BUFFERS];
    for (const own of rows) {
      buffer[this.used] = own.length;
      copyInto(own, buffer, this.used + 1);
      this.used += own.length + 1;
    }
    return true;
  }

  failed(bus: string, time: number): void {
    this.failures.push([bus, time]);
  }

  async finish(end: number): Promise<TaskResults> {
    if (this.used === 0) this.freeBuffer(0);
    this.send();
    this.post({ end });
    const answer = await this.answer;
    if (!answer || "error" in answer) throw new Error(answer?.error);
    return answer;
  }

  close(): void {
    this.worker?.terminate();
  }

  private post(message: Message): void {
    this.worker?.postMessage(message);
  }

  private send(): void {
    this.post({ words: this.buffers[this.sent++ % BUFFERS].subarray(0, this.used), failures: this.failures.splice(0) });
    this.used = 0;
  }

  private freeBuffer(length: number): Int32Array {
    const { buffers, sent } = this;
    for (let done = Atomics.load(this.done, 0); sent - done >= BUFFERS; done = Atomics.load(this.done, 0)) {
      if (Atomics.wait(this.done, 0, done, PATIENCE_MS) === "timed-out")
        throw new Error("the thread for transactions has stopped");
    }
    const index = sent % BUFFERS;
    if (!(buffers[index]?.length >= length))
      buffers[index] = new Int32Array(new SharedArrayBuffer(4 * Math.max(length, BUFFER_WORDS)));
    return buffers[index];
  }
}

/** The thread's own side. After an error it goes on counting buffers, so that the reading never waits for it. */
export function serveTasks(port: MessagePort, done: Int32Array): void {
  let [runner, error]: [LocalRunner | undefined, string | undefined] = [undefined, undefined];
  let buses = 0;
  const handle = (message: Message): TaskResults | undefined => {
    if ("tasks" in message)
      [runner, buses, error] = [new LocalRunner(message.tasks), message.tasks.buses.length, undefined];
    if ("end" in message) return runner?.finish(message.end);
    if (!("words" in message)) return undefined;
    const { words, failures } = message;
    for (const [bus, time] of failures) runner?.failed(bus, time);
    for (let at = 0; at < words.length; ) {
      const rows: Int32Array[] = [];
      for (; rows.length < buses; at += words[at] + 1) rows.push(words.subarray(at + 1, at + 1 + words[at]));
      runner?.take(rows);
    }
    return undefined;
  };
  port.on("message", (message: Message) => {
    let results: TaskResults | undefined;
    try {
      results = handle(message);
    } catch (thrown) {
      [runner, error] = [undefined, errorMessage(thrown)];
    }
    if ("words" in message) {
      Atomics.add(done, 0, 1);
      Atomics.notify(done, 0);
    }
    if ("end" in message) port.postMessage(results ?? { error });
  });
}
