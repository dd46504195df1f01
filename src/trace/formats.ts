// Tells a dump's format from its first bytes. For one that we do not read, it says how to get one that we do.
import { InputError } from "../base/index.js";

/** Enough to tell gzip, FST, UTF-16 and a byte order mark. */
export const MAGIC_BYTES = 9;

const begins = (start: Buffer, hex: string): boolean => start.toString("hex", 0, hex.length / 2) === hex;

export const isGzip = (start: Buffer): boolean => begins(start, "1f8b");

/** An FST begins with its header block, or with the block that wraps the whole file; then comes a 64-bit length. */
export const isFst = (start: Buffer): boolean => begins(start, "000000000000000149") || begins(start, "fe0000");

interface OtherFormat {
  /** The first bytes, in hexadecimal. */
  readonly magic?: string;
  /** For a format with no published layout. The name counts only if the content is not text. */
  readonly extension?: string;
  readonly what: string;
  readonly cure: string;
}

const packedWith = (tool: string, magic: string): OtherFormat => ({
  magic,
  what: `packed with ${tool}`,
  cure: `pipe it in with "${tool} -dc FILE | rtd ... -"`,
});

const hexOf = (text: string): string => Buffer.from(text).toString("hex");

const OTHER_FORMATS: readonly OtherFormat[] = [
  packedWith("zstd", "28b52ffd"),
  packedWith("xz", "fd377a58"),
  packedWith("bzip2", "425a68"),
  packedWith("lz4", "04224d18"),
  {
    magic: hexOf("GHDLwave\n"),
    what: "a GHW dump, which rtd does not read",
    cure: "run GHDL with --fst=run.fst or --vcd=run.vcd in place of --wave",
  },
  {
    magic: "1380",
    what: "an LXT2 dump, which rtd does not read",
    cure: `convert it with GTKWave's "lxt2vcd FILE > run.vcd", or run vvp with -fst in place of -lxt2`,
  },
  { magic: "0138", what: "an LXT dump, which rtd does not read", cure: "run vvp with -fst in place of -lxt" },
  {
    magic: "565a",
    what: "a VZT dump, which rtd does not read",
    cure: `convert it with GTKWave's "vzt2vcd FILE > run.vcd"`,
  },
  {
    magic: "000000001c3ed948",
    extension: ".fsdb",
    what: "an FSDB dump, which rtd does not read",
    cure: `convert it with Verdi's "fsdb2vcd FILE -o run.vcd", or dump with $dumpvars in place of $fsdbDumpvars`,
  },
  {
    magic: "107600",
    extension: ".wlf",
    what: "a WLF dump, which rtd does not read",
    cure: `convert it with "wlf2vcd -o run.vcd FILE", or give vsim "vcd file run.vcd; vcd add -r /*"`,
  },
  {
    extension: ".vpd",
    what: "a VPD dump, which rtd does not read",
    cure: `convert it with VCS's "vpd2vcd FILE run.vcd"`,
  },
  {
    extension: ".trn",
    what: "an SHM dump, which rtd does not read",
    cure: `convert it with "simvisdbutil FILE -vcd -output run.vcd"`,
  },
  {
    extension: ".wdb",
    what: "a Vivado WDB dump, which rtd does not read",
    cure: `give xsim "open_vcd run.vcd; log_vcd *" before "run", and "close_vcd" after it`,
  },
];

/** `name` is the file's, and `start` its first bytes, unzipped. */
export function refuseOtherFormats(name: string, start: Buffer): void {
  const mayBeVcd = /^[\0\s\xef\xbb\xbf\xfe\xff]*(\$|$)/.test(start.toString("latin1", 0, 256));
  const plainName = name.toLowerCase().replace(/\.gz$/, "");
  const format =
    OTHER_FORMATS.find(({ magic }) => magic && begins(start, magic)) ??
    OTHER_FORMATS.find(({ extension }) => extension && !mayBeVcd && plainName.endsWith(extension));
  if (format) throw new InputError(`${name}: ${format.what}; ${format.cure}`);
}
