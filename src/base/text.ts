// Text as people save it, and as people read it: encodings, plurals, control characters and four-state digits.
import { closeSync, openSync, readSync } from "node:fs";
import { fileError, InputError } from "./errors.js";

export const MAX_TEXT_BYTES = 16 * 2 ** 20;

/** Recognises UTF-16 by its byte order mark, or by the zero half of a leading ASCII character. */
export function utf16Encoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = bytes;
  if (bytes.length < 2) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

/** Decodes UTF-8, UTF-16 or Latin-1, drops a byte order mark, and ends every line with LF. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  const wide = utf16Encoding(bytes);
  try {
    text = new TextDecoder(wide ?? "utf-8", { fatal: !wide }).decode(bytes);
  } catch {
    text = Buffer.from(bytes)
      .toString("latin1")
      .replace(/^\u00ef\u00bb\u00bf/, "");
  }
  return text.replace(/\r\n?/g, "\n");
}

/** Reads a text file or pipe, however it was saved, and stops as soon as it is over the limit. */
export function readText(path: string, maxBytes = MAX_TEXT_BYTES): string {
  const chunks: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    for (let total = 0; ; ) {
      const chunk = Buffer.allocUnsafe(65536);
      const size = readSync(descriptor, chunk);
      if (size === 0) return decodeText(Buffer.concat(chunks));
      total += size;
      if (total > maxBytes) throw new InputError(`${path}: larger than the limit of ${maxBytes / 2 ** 20} MiB`);
      chunks.push(chunk.subarray(0, size));
    }
  } catch (error) {
    throw fileError(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** `3 cycles`, `1 cycle`. */
export function counted(count: number | bigint, noun: string, plural = `${noun}s`): string {
  return `${count} ${Number(count) === 1 ? noun : plural}`;
}

/** Replaces control characters and line ends, with which a name could drive the terminal or start a line of its own. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, "\ufffd");
}

/** Lines for a log. GitHub Actions obeys one that starts with `::`, however it is indented, so none does. */
export function inert(lines: string): string {
  return lines
    .split("\n")
    .map((line) => printable(line).replace(/^\s*(?=::)/, "$&\\"))
    .join("\n");
}

const MOST_HEX_DIGITS = 128;

/** Binary digits with x and z as people read them: a few bits as they are, a small number, or else hexadecimal. */
export function formatDigits(digits: string): string {
  if (digits.length === 1 || /^(x+|z+)$/.test(digits)) return digits[0];
  const isKnown = !/[xz]/.test(digits);
  if (!isKnown && digits.length <= 8) return `0b${digits}`;
  if (isKnown && digits.length <= 4) return String(Number.parseInt(digits, 2));
  const hexDigit = (nibble: string): string => {
    if (/^[01]+$/.test(nibble)) return Number.parseInt(nibble, 2).toString(16);
    return /^(x+|z+)$/.test(nibble) ? nibble[0] : "X";
  };
  let hex = "";
  for (let end = digits.length; end > 0; end -= 4) hex = hexDigit(digits.slice(Math.max(0, end - 4), end)) + hex;
  hex = hex.replace(/^0+(?=.)/, "");
  return `0x${hex.length > MOST_HEX_DIGITS ? `...${hex.slice(-MOST_HEX_DIGITS)}` : hex}`;
}
