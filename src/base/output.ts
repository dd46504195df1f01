// Writes files whole or not at all.
import {
  chmodSync,
  closeSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { onExit } from "./cleanup.js";
import { fileError } from "./errors.js";

/** A file that takes its place only on `commit`, so that a failed run leaves the old one as it was. */
export class WholeFile {
  private readonly descriptor: number;
  private readonly target: string;
  private readonly partial: string | undefined;
  private readonly cancelCleanup: () => void;
  private closed = false;

  constructor(private readonly path: string) {
    try {
      const existing = statSync(path, { throwIfNoEntry: false });
      // Devices and pipes cannot be replaced, only written to.
      const replaceable = !existing || existing.isFile();
      this.target = existing?.isFile() ? realpathSync(path) : path;
      if (!existing) mkdirSync(dirname(path), { recursive: true });
      const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
      this.partial = replaceable ? join(dirname(this.target), `.${basename(path).slice(0, 100)}.${unique}`) : undefined;
      this.descriptor = openSync(this.partial ?? path, this.partial ? "wx" : "w");
      if (this.partial && existing) chmodSync(this.partial, existing.mode);
    } catch (error) {
      throw fileError(path, error);
    }
    this.cancelCleanup = onExit(() => this.discard());
  }

  write(data: string | Uint8Array): void {
    this.discardOnError(() => writeFileSync(this.descriptor, data));
  }

  commit(): void {
    this.discardOnError(() => {
      this.close();
      if (this.partial) renameSync(this.partial, this.target);
    });
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    this.close();
    if (this.partial) rmSync(this.partial, { force: true });
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    this.cancelCleanup();
    closeSync(this.descriptor);
  }

  private discardOnError(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw fileError(this.path, error);
    }
  }
}

export function writeWhole(path: string, data: string | Uint8Array): void {
  const file = new WholeFile(path);
  file.write(data);
  file.commit();
}
