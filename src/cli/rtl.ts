// The flags of every command that reads RTL.
import { type Command, InvalidArgumentError } from "commander";
import type { RtlSources } from "../rtl/index.js";
import { collect, collectAssignment } from "./flags.js";

export interface RtlFlags {
  readonly top?: string;
  readonly include?: string[];
  readonly define?: Record<string, string>;
  readonly parameter?: Record<string, string>;
  readonly fileList?: string[];
  readonly yosys?: string;
}

function collectDefine(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, ...value] = text.split("=");
  if (!name) throw new InvalidArgumentError("Write it as NAME or NAME=VALUE.");
  return { ...earlier, [name]: value.length > 0 ? value.join("=") : "1" };
}

/** Declares the flags of a command that reads RTL. */
export function addRtlFlags(command: Command): Command {
  return command
    .option("--top <module>", "the top module (default: the only one that nothing instantiates)")
    .option("-I, --include <dir>", "look for `include files here too", collect)
    .option("-D, --define <name=value>", "define a Verilog macro", collectDefine)
    .option("-G, --parameter <name=value>", "set a parameter of the top module", collectAssignment)
    .option("-f, --file-list <file>", "read sources, +incdir+ and +define+ from a file list", collect)
    .option("--yosys <program>", "the Yosys that reads the RTL, or wasm, or classic (default: the best there is)");
}

export function rtlSources(files: readonly string[], flags: RtlFlags): RtlSources {
  const { top, include, define, parameter, fileList, yosys } = flags;
  return { files, top, includes: include, defines: define, parameters: parameter, fileLists: fileList, yosys };
}
