// Keeps a dump's records so that they can be gone through again: in memory at first, and past a limit in a file.
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RECORD_WORDS } from "../trace/index.js";

const MOST_BYTES_IN_MEMORY = 16 * 2 ** 20;
const MOST_BYTES = 2 ** 30;
const BATCH_WORDS = RECORD_WORDS * 16384;

export class Spool {
  /** It ran out of room, and holds nothing. */
  isLost = false;
  private batches: Int32Array[] = [];
  private bytes = 0;
  private file: { readonly descriptor: number; readonly lengths: number[] } | undefined;

  add(records: Int32Array): void {
    if (this.isLost) return;
    this.bytes += records.byteLength;
    if (this.bytes <= MOST_BYTES_IN_MEMORY) this.batches.push(records.slice());
    else if (this.bytes > MOST_BYTES || !this.spill(records)) this.close();
  }

  /** Stops when `take` returns false, and then returns false. */
  replay(take: (records: Int32Array) => boolean): boolean {
    if (!this.batches.every(take)) return false;
    let buffer = new Int32Array(this.file ? BATCH_WORDS : 0);
    let position = 0;
    for (const length of this.file?.lengths ?? []) {
      if (length > buffer.length) buffer = new Int32Array(length);
      position += readSync(this.file?.descriptor ?? -1, buffer, 0, 4 * length, position);
      if (!take(buffer.subarray(0, length))) return false;
    }
    return true;
  }

  close(): void {
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
    this.batches = [];
    this.isLost = true;
  }

  /** Returns false if the disk has no room. That costs the second pass, which is seldom needed, and no more. */
  private spill(records: Int32Array): boolean {
    try {
      if (!this.file) {
        const folder = mkdtempSync(join(tmpdir(), "rtd-"));
        this.file = { descriptor: openSync(join(folder, "records"), "w+"), lengths: [] };
        // The file lives on for as long as it is open, and so is never left behind.
        rmSync(folder, { recursive: true, force: true });
      }
      this.file.lengths.push(records.length);
      return writeSync(this.file.descriptor, records) === records.byteLength;
    } catch {
      return false;
    }
  }
}
