import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "../../base/index.js";
import { FstFault } from "./bytes.js";
import { FstFile } from "./file.js";
import { BlockType } from "./layout.js";
import { inflate } from "./unpack.js";

/** The largest file that is copied to the temporary folder. */
export const MAX_COPY_BYTES = 64 * 2 ** 30;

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
    plain = file.size === 0 || file.read({ start: 0, end: 1 })[0] !== BlockType.wrapper;
    return plain ? file : await unwrap(file);
  } finally {
    if (!plain) file.close();
  }
}
