// Keeps the code compiled for bundled protocols on disk, since compiling it adds half to the time of a short check.
// An entry holds its whole key and a checksum, so a stale, foreign or damaged one is compiled anew and never run.
import { readFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { BUILD, writeWhole } from "../../base/index.js";

/** An entry's file is named by a hash, and replaces any other of that name. That bounds the folder's size. */
const FILES = 1024;
const CHECKSUM_BYTES = 8;

function folder(): string | undefined {
  const { RTD_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  if (RTD_CACHE) return RTD_CACHE === "off" ? undefined : RTD_CACHE;
  const caches = [XDG_CACHE_HOME, LOCALAPPDATA, HOME && join(HOME, ".cache")].find((path) => path && isAbsolute(path));
  return caches && join(caches, "rtdcheck");
}

/** Two hashes of the bytes. Each changes if any one word does. */
function checksumOf(bytes: Uint8Array): Uint32Array {
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  let first = bytes.length;
  let second = 0;
  for (let index = 0; index < words.length; index++) {
    first = Math.imul(first ^ (first >>> 15) ^ words[index], 0x2c1b3c6d);
    second = Math.imul(second + words[index], 0x01000193) + 1;
  }
  return Uint32Array.of(first, second);
}

export class CodeCache {
  private constructor(
    private readonly folder: string,
    private readonly key: string,
  ) {}

  /** `key` says all that the code depends on, but for the build. Code that is run from its sources has no cache. */
  static open(key: string): CodeCache | undefined {
    const path = BUILD && folder();
    return path ? new CodeCache(path, `${BUILD} ${key}`) : undefined;
  }

  get(part: string, make: () => Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
    const key = Buffer.from(`${JSON.stringify([this.key, part])}\n`);
    const path = join(this.folder, `kernel-${(checksumOf(key)[0] >>> 16) % FILES}`);
    const entryOf = (content: Uint8Array): Buffer =>
      Buffer.concat([key, new Uint8Array(checksumOf(content).buffer), content]);
    try {
      const entry = readFileSync(path);
      const content = entry.subarray(key.length + CHECKSUM_BYTES);
      if (entry.equals(entryOf(content))) return content;
    } catch {
      // It has not been compiled before.
    }
    const content = make();
    try {
      writeWhole(path, entryOf(content));
    } catch {
      // A folder that cannot be written costs only time.
    }
    return content;
  }
}
