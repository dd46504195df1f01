// Finds the WaveDrom pictures in a page of Markdown, HTML, reStructuredText or AsciiDoc.
import { counted, InputError } from "../base/index.js";

/** Where a picture's source stands in its page, or the file that the page takes it from. */
interface Embedded {
  readonly from: number;
  readonly to: number;
  readonly file?: string;
}

const OPENING = new RegExp(
  [
    /(?<script><script\b[^<>]{0,200}\btype\s*=\s*["']?wavedrom\b[^<>]{0,200}>)/,
    /^[ \t]{0,32}(?<fence>`{3,9}|~{3,9}|:{3,9}) ?(?:json5? )?\{?\.?wave(?:drom|json)\b.*$/,
    /^(?<indent>[ \t]{0,32})\.\. +wavedrom ?::(?<file>.*)$/,
    /^\[wavedrom\b.*\n(?<rule>\.{4}|-{4})$/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gim",
);

function endOf(text: string, from: number, pattern: RegExp): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}

/** Pages that are not built with WaveDrom show its source as plain code. */
const CODE_FENCE = /^[ \t]{0,32}(?<fence>`{3,9}|~{3,9}).*$/gm;

function picturesIn(text: string, pattern: RegExp): Embedded[] {
  const pictures: Embedded[] = [];
  const opening = new RegExp(pattern);
  for (let match = opening.exec(text); match?.groups; match = opening.exec(text)) {
    const { script, fence, indent, file, rule } = match.groups;
    const from = opening.lastIndex;
    // A directive's content is what is indented further than the directive.
    const closing = script
      ? "</script"
      : indent === undefined
        ? `^[ \\t]*${(fence ?? rule).replaceAll(".", "\\.")}`
        : `^[ \\t]{0,${indent.length}}\\S`;
    opening.lastIndex = endOf(text, from, new RegExp(closing, "gim"));
    pictures.push({ from, to: opening.lastIndex, file: file?.trim() });
    // A closing fence opens nothing.
    if (fence) opening.lastIndex = endOf(text, opening.lastIndex + 1, /$/gm);
  }
  return pictures;
}

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/**
 * The source of the picture with this number, counted from 1, or else of the first that draws waves. All before it is
 * blanked, so that an error has the page's line number. A text that is no page is one picture.
 */
export function pictureIn(
  text: string,
  file: string,
  number: number | undefined,
  note: (note: string) => void,
): string {
  const drawsWaves = ({ from, to }: Embedded): boolean => /\bsignal["']?\s*:/.test(text.slice(from, to));
  const isPage = !/^\s*(?:\{(?![{%])|\/[/*])/.test(text);
  const marked = isPage ? picturesIn(text, OPENING) : [];
  const found = isPage && marked.length === 0 ? picturesIn(text, CODE_FENCE).filter(drawsWaves) : marked;
  if (isPage && found.length === 0 && /\.(?:md|markdown|html?|rst|adoc)$/i.test(file)) {
    throw new InputError(`${file}: this page holds no WaveDrom picture`);
  }
  const pictures = found.length > 0 ? found : [{ from: 0, to: text.length }];
  const chosen = number ?? Math.max(pictures.findIndex(drawsWaves), 0) + 1;
  const picture: Embedded | undefined = pictures[chosen - 1];
  if (!picture)
    throw new InputError(
      `${file}: there is no picture ${chosen}; it holds ${counted(pictures.length, "picture")}, counted from 1`,
    );
  if (number === undefined && pictures.length > 1)
    note(`the file holds ${pictures.length} pictures; number ${chosen} was read, and --picture N picks another`);
  // A directive's options, such as `:caption:`, come before its content.
  const source = text.slice(picture.from, picture.to).replace(/^\s*:\w[^{]*/, blank);
  if (picture.file && source.trim() === "")
    throw new InputError(`${file}: picture ${chosen} is kept in ${picture.file}; import that file`);
  return blank(text.slice(0, picture.from)) + source.trimEnd().replace(/;$/, "");
}
