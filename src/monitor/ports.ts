// The names that a monitor shows to the outside: its ports, and the parameters that give their widths.
import { type Shape, shapeWidth } from "../automata/index.js";
import type { Clock } from "../diagram/index.js";
import { identifier, Namer, UNESCAPABLE } from "./verilog.js";

export const DEFAULT_SAMPLE_CLOCK = "sample_clk";

export interface Input {
  readonly signal: string;
  readonly port: string;
  readonly parameter: string;
  readonly shape: Shape;
}

/** `pass` and `fail` come first, then the signals, then the rest. */
export class Ports {
  readonly names = new Namer(["pass", "fail", ...UNESCAPABLE]);
  /** Where a port could not have the name that a user would look for. */
  readonly notes: string[] = [];
  readonly clock: { readonly signal: string; readonly port: string; readonly edge: "posedge" | "negedge" };
  readonly inputs: readonly Input[];
  readonly failedParts: string;
  readonly open: string;
  readonly overflow: string;
  private readonly bySignal: ReadonlyMap<string, Input>;

  /** `signals` are all that need a port, but for the clock. */
  constructor(
    clock: Clock | undefined,
    signals: readonly string[],
    shapes: ReadonlyMap<string, Shape>,
    sampleClock = DEFAULT_SAMPLE_CLOCK,
    failedParts = "failed_parts",
  ) {
    const all = [...(clock ? [clock.signal] : []), ...signals];
    const ports = new Map(this.names.keepAll(all, "_in").map((port, index) => [all[index], port]));
    const portOf = (signal: string): string => this.noted(`signal ${signal}`, signal, ports.get(signal) ?? "");
    const other = (what: string, name: string): string =>
      this.noted(`${what} ${name}`, name, this.names.keep(name, "_monitor"));

    this.clock = clock
      ? { ...clock, port: portOf(clock.signal) }
      : { signal: sampleClock, edge: "posedge", port: other("input", sampleClock) };
    this.inputs = signals.map((signal) => ({
      signal,
      port: portOf(signal),
      parameter: this.names.keep(`${portOf(signal).replace(/^\\| $/g, "")}_WIDTH`),
      shape: shapes.get(signal) ?? { left: 0, right: 0 },
    }));
    this.bySignal = new Map(this.inputs.map((input) => [input.signal, input]));
    [this.failedParts, this.open, this.overflow] = [failedParts, "open", "overflow"].map((name) =>
      other("output", name),
    );
  }

  input(signal: string): Input {
    const input = this.bySignal.get(signal);
    if (!input) throw new Error(`signal ${signal} has no port`);
    return input;
  }

  /** The outputs, in the order in which they are declared. */
  outputs(): string[] {
    return ["pass", "fail", this.failedParts, this.open, this.overflow];
  }

  private noted(subject: string, wanted: string, port: string): string {
    const note = `${subject} has the port ${port.trim()}`;
    if (port !== identifier(wanted) && !this.notes.includes(note)) this.notes.push(note);
    return port;
  }
}

/** The signals, with those that `order` has first. */
export function inOrder(order: readonly string[], signals: readonly string[]): string[] {
  return [...new Set([...order.filter((signal) => signals.includes(signal)), ...signals])];
}

export function defaultWidth({ parameter, shape }: Input): string {
  return `parameter ${parameter} = ${shapeWidth(shape)}`;
}

/** The lowest bit number, and the direction, stay as they are at any width. */
export function declareInput({ port, parameter, shape: { left, right } }: Input): string {
  const low = Math.min(left, right);
  const high = low === 1 ? parameter : `${parameter}${low > 1 ? "+" : ""}${low - 1}`;
  return `input wire [${left >= right ? `${high}:${low}` : `${low}:${high}`}] ${port}`;
}
