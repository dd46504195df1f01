// The flags that several commands share, and the readers of flags' values.
import { type Command, InvalidArgumentError } from "commander";

/** For a flag that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** For a repeatable flag of the form `NAME=VALUE`. */
export function collectAssignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf("=");
  if (split < 1 || split === text.length - 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, split)]: text.slice(split + 1) };
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} up` : `${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number from ${range}.`);
  };
}

export interface DiagramFlags {
  readonly protocol?: readonly string[];
  readonly param?: Readonly<Record<string, string>>;
}

export interface BindingFlags {
  readonly scope?: string;
  readonly prefix?: string;
  readonly map?: Readonly<Record<string, string>>;
}

export function addDiagramFlags(command: Command): Command {
  return command
    .option("--protocol <name>", "a bundled protocol, such as axi4-lite, or the .rtd file of your own", collect)
    .option("--param <name=value>", "set a param to a number or a time", collectAssignment);
}

export function addBindingFlags(command: Command): Command {
  return command
    .option("--scope <path>", "look for the names in this scope only")
    .option("--prefix <text>", "put this before each name that exists with it")
    .option("--map <name=path>", "bind a name to a signal, to !signal, or to a number", collectAssignment);
}
