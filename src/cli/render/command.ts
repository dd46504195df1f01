// The flags of `rtd render`.
import { type Command, Option } from "commander";
import { addDiagramFlags, collect } from "../flags.js";
import { reportFile } from "../outputs.js";

const HELP = `
Examples:
  rtd render bus.rtd -o bus.svg                    every diagram, one under another
  rtd render bus.rtd -o pictures/                  a file for each diagram
  rtd render bus.rtd --diagram read -o read.json   WaveDrom's JSON
  rtd render --protocol apb -o apb.svg             a bundled protocol`;

export function addRenderCommand(program: Command): void {
  addDiagramFlags(program.command("render"))
    .description("draw diagrams as SVG, or write them as WaveDrom's JSON")
    .argument("[diagrams...]", ".rtd files")
    .option("-o, --output <path>", "a file, or a folder for one file a diagram (default: standard output)", reportFile)
    .addOption(
      new Option("--format <format>", "(default: wavedrom for a .json file, else svg)").choices(["svg", "wavedrom"]),
    )
    .option("--diagram <name>", "draw only this diagram; may be repeated", collect)
    .addHelpText("after", HELP)
    .action(async (files, flags) => (await import("./run.js")).runRender(files, flags));
}
