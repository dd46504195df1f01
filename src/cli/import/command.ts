// The flags of `rtd import`.
import { type Command, InvalidArgumentError } from "commander";

const HELP = `
A picture shows one run. Distances hold as drawn, but where an arrow or a gap says otherwise; the
output starts with what was taken as exact, and how to loosen it.

Examples:
  rtd import read.json5 -o read.rtd
  rtd import spi.json --clock sck --name spi_byte
  rtd import manual.rst --picture 3 --loose`;

function pictureNumber(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("give a whole number from 1 up");
}

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("turn a WaveDrom file into a diagram")
    .argument("<file>", "WaveDrom source (JSON or JSON5), or a Markdown, HTML or reStructuredText page that holds it")
    .option("-o, --output <file>", "the .rtd file to write (default: standard output)")
    .option("--name <name>", "the diagram's name (default: the file's)")
    .option("--clock <name>", "the lane that is the clock; if none has this name, a column is one of its cycles")
    .option("--loose", "keep only the order of events and the drawn arrows")
    .option(
      "--picture <n>",
      "which picture of a page to read, counted from 1 (default: the first with waves)",
      pictureNumber,
    )
    .addHelpText("after", HELP)
    .action(async (file, flags) => (await import("./run.js")).runImport(file, flags));
}
