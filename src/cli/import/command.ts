import type { Command } from "commander";

const HELP = `
Distances hold as drawn, but where an arrow or a gap says otherwise. What cannot be carried over is
listed on standard error and in comments.

Examples:
  rtd import read.json5 -o read.rtd
  rtd import spi.json --clock sck --name spi_byte`;

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("turn a WaveDrom file into a diagram")
    .argument("<file>", "WaveDrom source (JSON or JSON5), or a Markdown or HTML page that holds it")
    .option("-o, --output <file>", "the .rtd file to write (default: standard output)")
    .option("--name <name>", "the diagram's name (default: the file's)")
    .option("--clock <name>", "the lane that is the clock; if none has this name, a column is one of its cycles")
    .addHelpText("after", HELP)
    .action(async (file, flags) => (await import("./run.js")).runImport(file, flags));
}
