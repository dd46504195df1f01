// What the terminal reports of checks and proofs share: their options, colours and indentation.
export interface TerminalOptions {
  readonly colour?: boolean;
  readonly strict?: boolean;
  /** List every rule of every bus, and every fault in full. */
  readonly verbose?: boolean;
  /** False leaves out the warnings and errors, for a caller that prints them elsewhere. */
  readonly remarks?: boolean;
}

const COLOURS = { fail: 31, error: 31, pass: 32, proved: 32, vacuous: 33, unknown: 33 } as const;

export function paint(verdict: keyof typeof COLOURS, text: string, { colour }: TerminalOptions): string {
  return colour ? `\u001b[1;${COLOURS[verdict]}m${text}\u001b[0m` : text;
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => (line ? `  ${line}` : line));
