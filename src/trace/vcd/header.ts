// Reads a VCD's header: the scopes, the variables and the timescale, up to the first time or change.
import { decodeText, InputError, parseDuration } from "../../base/index.js";
import { HierarchyBuilder, REAL_TYPES } from "../hierarchy.js";
import { type Channel, MAX_DECLARATIONS, type OpenOptions, type Scope, STRING_WIDTH } from "../model.js";
import { Pacer, type Source } from "../source.js";

/** The longest word, and the longest value change. */
export const MAX_TOKEN_BYTES = 4 * 2 ** 20;

const MAX_HEADER_BYTES = 512 * 2 ** 20;

/** The longest `$var`, `$scope` or `$timescale`. */
const MAX_DECLARATION_BYTES = 65536;

const QUOTED_LENGTH = 40;

/** A piece of a dump, short and safe to print. */
export function quoted(text: string): string {
  const shown = text
    .slice(0, QUOTED_LENGTH)
    .replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return `"${shown}${text.length > QUOTED_LENGTH ? "..." : ""}"`;
}

export interface Header {
  readonly root: Scope;
  readonly timescale: bigint | undefined;
  /** By identifier code, read as Latin-1. */
  readonly channels: ReadonlyMap<string, Channel>;
  readonly crlf: boolean;
  readonly warnings: readonly string[];
  /** The offset and the line at which the body begins, and as much of it as was read with the header. */
  readonly bodyOffset: number;
  readonly bodyLine: number;
  readonly bodyStart: Buffer;
}

const BODY_KEYWORDS = new Set(["$dumpvars", "$dumpall", "$dumpon", "$dumpoff"]);
const DECLARATIONS = new Set(["$var", "$scope", "$upscope", "$timescale", "$timezero", "$enddefinitions"]);
const FREE_TEXTS = new Set(["$comment", "$date", "$version"]);

/** The type, the width, the identifier, and the name with any range. No word but the identifier begins with `$`. */
const PLAIN_VARIABLE =
  /\r?\n[ \t]{0,2000}\$var (\w{1,20}) {1,9}(\d{1,9}) ([!-~]{1,20}) ([!-#%-~][!-~]{0,2000}(?: \[[!-~]{1,200})?) \$end(?=[\r\n])/y;

const isSpace = (code: number): boolean => code <= 32 && (code === 32 || (code >= 9 && code <= 13));

/** Names are UTF-8 if they can be, and Latin-1 if not. */
function decodeName(latin1: string): string {
  return /[\x80-\xff]/.test(latin1) ? decodeText(Buffer.from(latin1, "latin1")) : latin1;
}

class HeaderParser {
  readonly channels = new Map<string, Channel>();
  readonly hierarchy: HierarchyBuilder;
  readonly warnings: string[] = [];
  timescale: bigint | undefined;
  line = 1;
  started = false;
  /** The keyword whose `$end` is awaited, its line, and the words since. */
  private keyword = "";
  private keywordLine = 1;
  private words: string[] = [];
  private declarationBytes = 0;
  private declarations = 0;
  private warnedOfAliases = false;

  constructor(
    private readonly path: string,
    { onVariable }: OpenOptions,
  ) {
    this.hierarchy = new HierarchyBuilder(() => this.place, onVariable);
  }

  private get place(): string {
    return `${this.path}:${this.keyword ? this.keywordLine : this.line}`;
  }

  fail(cause: string): never {
    throw new InputError(`${this.place}: ${cause}`);
  }

  failAtEnd(): never {
    if (!this.started) this.fail("the dump is empty");
    const where = this.keyword ? `in a ${this.keyword.slice(0, 40)} with no $end` : "before $enddefinitions";
    this.fail(`the dump ends inside its header, ${where}`);
  }

  /** Takes the whole words of `text`. Returns where it stopped, and whether the body begins there. */
  parse(text: string): { stop: number; done: boolean } {
    for (let at = 0; ; ) {
      if (this.keyword === "" && this.started) at = this.takePlainVariables(text, at);
      for (; at < text.length && isSpace(text.charCodeAt(at)); at++) if (text.charCodeAt(at) === 10) this.line++;
      const start = at;
      while (at < text.length && !isSpace(text.charCodeAt(at))) at++;
      const word = text.slice(start, at);
      if (!this.started && (at < text.length || word.length > QUOTED_LENGTH) && word[0] !== "$") {
        this.fail(`not a VCD or FST dump: it begins with ${quoted(word)}`);
      }
      if (at === text.length) return { stop: start, done: false };
      if (this.keyword === "" && (BODY_KEYWORDS.has(word) || word[0] === "#")) return { stop: start, done: true };
      if (this.keyword === "$enddefinitions") return { stop: word === "$end" ? at : start, done: true };
      this.take(word);
    }
  }

  /** Nearly all of a header is one `$var` on each line, which a pattern reads much faster than words are cut. */
  private takePlainVariables(text: string, from: number): number {
    for (let at = from; ; at = PLAIN_VARIABLE.lastIndex) {
      PLAIN_VARIABLE.lastIndex = at;
      const match = PLAIN_VARIABLE.exec(text);
      if (!match) return at;
      this.keyword = "$var";
      this.keywordLine = ++this.line;
      this.words = match.slice(1);
      this.close();
    }
  }

  private take(word: string): void {
    const { keyword, words } = this;
    if (keyword === "") this.open(word);
    else if (word === "$end" && !(keyword === "$var" && words.length === 2)) this.close();
    else if (DECLARATIONS.has(keyword)) {
      // An identifier or a name may look like a keyword.
      const isName = keyword === "$var" ? words.length === 2 || words.length === 3 : words.length === 1;
      if (!isName && word[0] === "$" && DECLARATIONS.has(word)) this.fail(`this ${keyword} has no $end`);
      this.declarationBytes += word.length + 1;
      if (this.declarationBytes > MAX_DECLARATION_BYTES) {
        this.fail(`this ${keyword} is longer than the limit of ${MAX_DECLARATION_BYTES} bytes`);
      }
      words.push(word);
    } else if (!FREE_TEXTS.has(keyword) && (DECLARATIONS.has(word) || FREE_TEXTS.has(word))) {
      // An unknown keyword may have no $end.
      this.open(word);
    } else if (keyword === "$attrbegin") {
      this.declarationBytes += word.length + 1;
      if (this.declarationBytes <= MAX_TOKEN_BYTES) words.push(word);
    }
  }

  private open(word: string): void {
    if (word[0] !== "$") this.fail(`expected a keyword such as $var in the header, but found ${quoted(word)}`);
    this.started = true;
    this.keyword = word === "$end" ? "" : word;
    this.keywordLine = this.line;
    this.words = [];
    this.declarationBytes = 0;
  }

  private close(): void {
    const { keyword, words } = this;
    if ((keyword === "$var" || keyword === "$scope") && ++this.declarations > MAX_DECLARATIONS) {
      this.fail(`the header declares more than the limit of ${MAX_DECLARATIONS} scopes and variables`);
    }
    if (keyword === "$var") this.declareVariable();
    else if (keyword === "$scope")
      this.hierarchy.enterScope(decodeName(words.slice(1).join(" ")), words[0] === "sv_array");
    else if (keyword === "$attrbegin") this.declareAttribute();
    else if (keyword === "$upscope") this.hierarchy.leaveScope();
    else if (keyword === "$timezero" && Number(words[0]) !== 0) {
      this.warnings.push(`line ${this.keywordLine}: times are as stored; viewers add the dump's $timezero`);
    } else if (keyword === "$timescale") {
      this.timescale = parseDuration(words.join("").toLowerCase());
      if (!this.timescale) this.fail(`${quoted(words.join(" "))} is not a timescale such as 1 ns`);
    }
    this.keyword = "";
  }

  /** `$attrbegin TYPE SUBTYPE TEXT NUMBER $end` is how GTKWave's tools and NVC write the attributes of FST. */
  private declareAttribute(): void {
    const { hierarchy, words } = this;
    const text = decodeName(words.slice(2, -1).join(" ")).replace(/^""$/, "");
    const type = `${words[0]} ${words[1]}`;
    if (type === "misc 07") hierarchy.addAttribute({ kind: "enum", text, handle: Number(words.at(-1)) });
    else if (type === "misc 02") hierarchy.addAttribute({ kind: "VHDL type", text });
    else if (words[0] === "array" && text === "bounds") hierarchy.addAttribute({ kind: "array" });
  }

  private declareVariable(): void {
    const { words } = this;
    if (words.length < 4) this.fail("a $var needs a type, a width, an identifier and a name");
    const { 0: type, 1: size, 2: id } = words;
    if (type === "port" && (size[0] === "[" || (id === "<0" && this.channels.size === 0))) {
      this.fail("this is an extended VCD ($dumpports), which cannot be read; dump with $dumpvars");
    }
    if (!/^\d{1,9}$/.test(size)) this.fail(`${quoted(size)} is not a width`);
    const isSpeltBoolean = type === "string" && this.hierarchy.expectsBoolean;
    const kind = REAL_TYPES.has(type) ? "real" : type === "string" && !isSpeltBoolean ? "string" : "bits";
    const width = kind === "real" ? 64 : kind === "string" ? STRING_WIDTH : Math.max(1, Number(size));
    const reference = decodeName(words.length === 4 ? words[3] : words.slice(3).join(" "));
    let channel = this.channels.get(id);
    if (!channel) {
      channel = isSpeltBoolean ? { id, kind, width: 1, isSpeltBoolean } : { id, kind, width };
      this.channels.set(id, channel);
    } else if ((channel.width !== width || channel.kind !== kind) && !this.warnedOfAliases) {
      this.warnedOfAliases = true;
      this.warnings.push(
        `line ${this.keywordLine}: identifier ${quoted(id)} is declared again with another width or type; the first one holds`,
      );
    }
    this.hierarchy.addVariable(reference, type, channel);
  }
}

/** Reads up to the first value change or time, and no further than it must. */
export async function readHeader(source: Source, options: OpenOptions): Promise<Header> {
  const parser = new HeaderParser(source.name, options);
  const pacer = new Pacer();
  let offset = 0;
  let rest = "";
  let crlf = false;
  for (let ended = false; !ended; ) {
    if (pacer.due) await pacer.pause(offset);
    const chunk = await source.next();
    ended = chunk === undefined;
    let text = rest + (chunk?.toString("latin1") ?? " ");
    if (offset === 0 && text.startsWith("\xef\xbb\xbf")) {
      text = text.slice(3);
      offset = 3;
    }
    crlf ||= text.includes("\r\n");
    const { stop, done } = parser.parse(text);
    offset += stop;
    rest = text.slice(stop);
    if (done) {
      const { channels, timescale, hierarchy, line, warnings } = parser;
      const bodyStart = Buffer.from(ended ? rest.slice(0, -1) : rest, "latin1");
      return {
        root: hierarchy.finish(),
        timescale,
        channels,
        crlf,
        warnings,
        bodyOffset: offset,
        bodyLine: line,
        bodyStart,
      };
    }
    if (rest.length > MAX_TOKEN_BYTES)
      parser.fail(`a word is longer than the limit of ${MAX_TOKEN_BYTES / 2 ** 20} MiB`);
    if (offset > MAX_HEADER_BYTES)
      parser.fail(`the header is larger than the limit of ${MAX_HEADER_BYTES / 2 ** 20} MiB`);
  }
  return parser.failAtEnd();
}
