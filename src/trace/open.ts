// Opens a dump with the reader that its content calls for.
import { InputError } from "../base/index.js";
import type { Dump, OpenOptions } from "./model.js";
import { Source } from "./source.js";
import { openVcd } from "./vcd/dump.js";

/** Opens a VCD, a gzipped VCD or an FST, whatever its name, and reads its header. `-` is standard input. */
export async function openDump(path: string, options: OpenOptions = {}): Promise<Dump> {
  const source = await Source.open(path);
  try {
    if (source.isFst) {
      if (options.reader === "vcd-stream")
        throw new InputError(`${source.name}: vcd-stream cannot read FST; leave out --reader`);
      const { openFst } = await import("./fst/dump.js");
      const dump = await openFst(path, options, source.file ? undefined : source.rest());
      await source.close();
      return dump;
    }
    return await openVcd(path, source, options);
  } catch (error) {
    await source.close();
    throw error;
  }
}
