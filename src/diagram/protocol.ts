// The `protocol` header of a .rtd file: how a bus is recognised by the names of its signals, and who drives them.
// A header holds only words, and is read without the parser, so that looking for buses costs no protocol's rules.
import { nearestNames } from "../base/index.js";
import { attempt, DiagramError, type Problem, refuse, SourceText, type Span } from "./problems.js";

/** The role of a clock enable, which any clocked protocol may have. */
export const CLOCK_ENABLE = "clken";

/** Another name for a role. */
export interface Alias {
  readonly role: string;
  readonly name: string;
  /** From `!name`: the signal is the role's inverse. */
  readonly inverted: boolean;
  /** For an everyday word: it counts only where the bus's name has a word that holds this, which may be empty. */
  readonly within?: string;
}

/** A protocol, as plain data. A role is the name that its diagrams give a signal. */
export interface Protocol {
  readonly name: string;
  /** What errors and reports call its file. */
  readonly file: string;
  readonly text: string;
  /** The protocol that this one replaces on a bus with any role of `when`. To ask for it is to ask for a variant too. */
  readonly base?: { readonly name: string; readonly when: readonly string[]; readonly isVariant: boolean };
  /** The clock's role; absent if the diagrams are unclocked. */
  readonly clock?: string;
  readonly reset?: { readonly role: string; readonly activeLow: boolean };
  /** The roles that each party drives. The first party starts transfers. */
  readonly parties: Readonly<Record<string, readonly string[]>>;
  readonly roles: readonly string[];
  /** Roles of one bit. */
  readonly bits: readonly string[];
  /** A bus has every role of one of these lists. */
  readonly needs: readonly (readonly string[])[];
  /** Roles that are not 0 while a transfer is under way. */
  readonly active: readonly string[];
  readonly handshakes: readonly { readonly request: string; readonly answer: string }[];
  readonly aliases: readonly Alias[];
  readonly standIns: readonly { readonly role: string; readonly standIn: string }[];
  /** Params to set where several buses have one signal in this role. */
  readonly shared: readonly { readonly role: string; readonly param: string; readonly value: string }[];
  /** Roles that count as absent if nothing drives them. */
  readonly optional: readonly string[];
  /** Parts of a bus that may go unused. */
  readonly halves: readonly (readonly string[])[];
  /** Roles of which each subordinate has its own, while it shares the rest. */
  readonly selects: readonly string[];
  /** Roles that are active low, though a design may have them the other way up. */
  readonly low: readonly string[];
  /** Lines that several parties drive, and that show their level on the input side. */
  readonly wired: readonly string[];
  /** No standard fixes its names, so signals that have them need not keep its rules. */
  readonly guess: boolean;
  /** The role that takes all the other fields of a channel. */
  readonly payload?: string;
  /** The first handshake's answer stays after its request; where it never does, `otherwise` applies. */
  readonly outlasts?: { readonly otherwise?: string };
  /** All the params that its file declares. */
  readonly params: readonly string[];
  /** Params without which next to nothing can be checked. */
  readonly requires: readonly string[];
  /** Words without which a bus that cannot be checked is not worth a remark. */
  readonly hints: readonly string[];
  /** The inputs of its stand-alone monitor, in order. */
  readonly monitorPorts?: readonly string[];
  /** Likewise for the monitors of single rules, so that a rule can come to read more and its users need not change. */
  readonly rulePorts?: readonly { readonly rule: string; readonly ports: readonly string[] }[];
}

interface Word extends Span {
  readonly text: string;
}

type Draft = { -readonly [K in keyof Protocol]: Protocol[K] };

/** An example of each statement, shown when one cannot be read. */
const FORMS: Readonly<Record<string, string>> = {
  extends: "extends axi4-lite when awlen arlen",
  variant: "variant of wishbone when stall",
  party: "party manager : req addr",
  bit: "bit req ack",
  needs: "needs req ack",
  active: "active req",
  handshake: "handshake req ack",
  alias: "alias addr : adr address",
  short: "short p* in apb",
  absent: "absent cyc = stb",
  shared: "shared stb : SHARED_STB = 1",
  optional: "optional id user",
  half: "half aw* w* b*",
  select: "select psel",
  low: "low cs_n",
  wired: "wired scl sda",
  guess: "guess",
  payload: "payload data",
  expect: "expect ack outlasts req else valid-ready",
  requires: "requires BIT",
  hint: "hint uart serial",
  monitor: "monitor rst req ack addr",
  ports: "ports holds : rst req ack",
};
const KEYWORDS = Object.keys(FORMS);
const ROLE_LISTS = {
  bit: "bits",
  active: "active",
  optional: "optional",
  select: "selects",
  low: "low",
  wired: "wired",
} as const;

const COMMENT_OR_STRING = /\/\/[^\n]*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;
const HEADER = /^[ \t\ufeff]*protocol[ \t]+([^\s{]+)\s*\{/m;
const CLOCK = /(?:^|[;{])[ \t]*clock\s+(?:pos|neg)edge\s+(\w+)/m;
const RESET = /(?:^|[;{])[ \t]*reset[ \t]+(?:async[ \t]+(?=[!~\w]))?([!~]?)\s*(\w+)/m;
const PARAM = /(?:^|[;{])[ \t]*param[ \t]+(\w+)/gm;
const NAME = /^[A-Za-z_]\w*$/;

/** The text with blanks for its comments and strings, so that offsets stay. */
const codeOf = (text: string): string => text.replace(COMMENT_OR_STRING, (gap) => " ".repeat(gap.length));

/** The words of one statement, taken from left to right. */
class Line {
  private at = 1;

  constructor(
    private readonly words: readonly Word[],
    private readonly source: () => SourceText,
  ) {}

  get keyword(): Word {
    return this.words[0];
  }

  refuse(span: Span, message: string, cure = `write it like \`${FORMS[this.keyword.text]}\``): never {
    return refuse(this.source().place(span), message, cure);
  }

  next(what: string): Word {
    const word = this.words[this.at++];
    const { to } = this.words[this.words.length - 1];
    return word ?? this.refuse({ from: to, to: to + 1 }, `expected ${what}, found the end of the statement`);
  }

  name(what: string, word = this.next(what)): string {
    return NAME.test(word.text) ? word.text : this.refuse(word, `expected ${what}, found \`${word.text}\``);
  }

  accept(text: string): boolean {
    const isNext = this.words[this.at]?.text === text;
    if (isNext) this.at++;
    return isNext;
  }

  expect(text: string): void {
    const word = this.next(`\`${text}\``);
    if (word.text !== text) this.refuse(word, `expected \`${text}\`, found \`${word.text}\``);
  }

  /** All the words that are left; at least one, if `what` says what they are. */
  rest(what?: string): Word[] {
    const words = [...(what ? [this.next(what)] : []), ...this.words.slice(this.at)];
    this.at = this.words.length;
    return words;
  }
}

/** Builds a protocol from its statements, each of which adds to what the earlier ones said. */
class HeaderReader {
  /** These apply unless the header has its own. */
  inheritedNeeds: Protocol["needs"] = [];

  constructor(
    public protocol: Draft,
    private readonly baseOf: (name: string) => Protocol | undefined,
  ) {}

  read(line: Line): void {
    this.statement(line);
    for (const word of line.rest()) line.refuse(word, `unexpected \`${word.text}\``);
  }

  private statement(line: Line): void {
    const { protocol } = this;
    const keyword = line.keyword.text;
    if (Object.hasOwn(ROLE_LISTS, keyword)) {
      const list = ROLE_LISTS[keyword as keyof typeof ROLE_LISTS];
      protocol[list] = [...new Set([...protocol[list], ...this.roles(line)])];
    } else if (keyword === "extends" || keyword === "variant") this.inherit(line);
    else if (keyword === "party") this.party(line);
    else if (keyword === "alias") this.alias(line);
    else if (keyword === "short") this.short(line);
    else if (keyword === "expect") this.outlasts(line);
    else if (keyword === "guess") protocol.guess = true;
    else if (keyword === "payload") protocol.payload = this.role(line);
    else if (keyword === "needs") protocol.needs = [...protocol.needs, this.roles(line)];
    else if (keyword === "half") protocol.halves = [...protocol.halves, this.roles(line)];
    else if (keyword === "requires") protocol.requires = [...protocol.requires, ...this.names(line, "a param")];
    else if (keyword === "hint") protocol.hints = [...protocol.hints, ...this.names(line, "a word")];
    else if (keyword === "monitor")
      protocol.monitorPorts = [...(protocol.monitorPorts ?? []), ...this.roles(line, this.everyRole)];
    else if (keyword === "handshake")
      protocol.handshakes = [...protocol.handshakes, { request: this.role(line), answer: this.role(line) }];
    else if (keyword === "ports") {
      const rule = line.name("a diagram");
      line.expect(":");
      protocol.rulePorts = [...(protocol.rulePorts ?? []), { rule, ports: this.roles(line, this.everyRole) }];
    } else if (keyword === "absent") {
      const role = this.role(line);
      line.expect("=");
      protocol.standIns = [...protocol.standIns, { role, standIn: this.role(line) }];
    } else if (keyword === "shared") {
      const role = this.role(line);
      line.expect(":");
      const param = line.name("a param");
      line.expect("=");
      protocol.shared = [...protocol.shared, { role, param, value: line.next("a value").text }];
    } else {
      const cure = `did you mean \`${nearestNames(keyword, KEYWORDS, 1)}\`? Params, defaults and the clock go outside`;
      line.refuse(line.keyword, `no statement of a protocol's header starts with \`${keyword}\``, cure);
    }
  }

  private get everyRole(): string[] {
    const { roles, clock, reset } = this.protocol;
    return [...roles, ...(clock ? [clock, CLOCK_ENABLE] : []), ...(reset ? [reset.role] : [])];
  }

  private names(line: Line, what: string): string[] {
    return line.rest(what).map((word) => line.name(what, word));
  }

  /** The roles that a word stands for, each with what its `*` matched. */
  private matches(line: Line, word: Word, roles: readonly string[]): { role: string; part: string }[] {
    const [start, end] = word.text.split("*");
    const fits = (role: string): boolean =>
      end === undefined ? role === start : role.startsWith(start) && role.slice(start.length).endsWith(end);
    const found = roles
      .filter(fits)
      .map((role) => ({ role, part: role.slice(start.length, -end?.length || undefined) }));
    if (found.length > 0) return found;
    const nearest = roles.length > 0 ? `, or correct it; nearest: ${nearestNames(word.text, roles).join(", ")}` : "";
    return line.refuse(word, `no party drives \`${word.text}\``, `add it to a \`party\` line${nearest}`);
  }

  private roles(line: Line, roles = this.protocol.roles): string[] {
    return line.rest("a role").flatMap((word) => this.matches(line, word, roles).map(({ role }) => role));
  }

  private role(line: Line): string {
    const word = line.next("a role");
    line.name("a role", word);
    return this.matches(line, word, this.protocol.roles)[0].role;
  }

  private party(line: Line): void {
    const { protocol } = this;
    const party = line.name("the name of a party");
    line.expect(":");
    const own = new Set(Object.hasOwn(protocol.parties, party) ? protocol.parties[party] : []);
    for (const word of line.rest()) {
      const role = line.name("a role", word);
      if (protocol.roles.includes(role) && !own.has(role))
        line.refuse(word, `another party drives \`${role}\``, "name it once; `wired` marks a line that both drive");
      own.add(role);
    }
    protocol.parties = { ...protocol.parties, [party]: [...own] };
    protocol.roles = Object.values(protocol.parties).flat();
  }

  private alias(line: Line): void {
    const pattern = line.next("a role");
    const roles = this.matches(line, pattern, this.everyRole);
    line.expect(":");
    const aliases = line.rest("a name").flatMap((word) => {
      const inverted = word.text.startsWith("!");
      const written = word.text.slice(Number(inverted));
      const prefixed = !pattern.text.includes("*") && written.startsWith("*");
      return roles.map(({ role, part }) => {
        const text = prefixed ? written.slice(1) : pattern.text.includes("*") ? written.replace("*", part) : written;
        return { role, name: line.name("a name", { ...word, text }), inverted, within: prefixed ? "" : undefined };
      });
    });
    this.protocol.aliases = [...this.protocol.aliases, ...aliases];
  }

  private short(line: Line): void {
    const pattern = line.next("roles");
    if (!pattern.text.includes("*")) line.refuse(pattern, "expected roles with a `*` for the part that stays");
    const roles = this.matches(line, pattern, this.protocol.roles);
    line.expect("in");
    const within = line.name("a word").toLowerCase();
    const aliases = roles.map(({ role, part }) => ({ role, name: part, inverted: false, within }));
    this.protocol.aliases = [...this.protocol.aliases, ...aliases];
  }

  private outlasts(line: Line): void {
    const answer = this.role(line);
    line.expect("outlasts");
    this.protocol.handshakes = [{ request: this.role(line), answer }, ...this.protocol.handshakes];
    this.protocol.outlasts = { otherwise: line.accept("else") ? line.next("a protocol").text : undefined };
  }

  /** Takes over the base's header. The roles after `when` may be new, so they are vetted once all are known. */
  private inherit(line: Line): void {
    const isVariant = line.keyword.text === "variant";
    if (isVariant) line.expect("of");
    const word = line.next("a protocol");
    const { name, file, text, clock, reset, params, base: earlier } = this.protocol;
    if (earlier) line.refuse(word, `this protocol already builds on ${earlier.name}`, "remove one of the two");
    const base = this.baseOf(word.text);
    if (!base) line.refuse(word, `there is no bundled protocol \`${word.text}\``, "correct it, or list all the roles");
    line.expect("when");
    const own = { name, file, text, clock, reset, params, needs: [], monitorPorts: undefined, rulePorts: undefined };
    this.inheritedNeeds = base.needs;
    this.protocol = { ...base, ...own, base: { name: base.name, when: this.names(line, "a role"), isVariant } };
  }
}

function linesOf(code: string, from: number, to: number): Word[][] {
  const lines: Word[][] = [[]];
  let goesOn = false;
  for (const { 0: text, index } of code.slice(from, to).matchAll(/[\n;:=,]|[^\s;:=,]+/g)) {
    if (text === ";" || (text === "\n" && !goesOn)) lines.push([]);
    else if (text !== "," && text !== "\n")
      lines[lines.length - 1].push({ text, from: from + index, to: from + index + text.length });
    if (text !== "\n") goesOn = text === ",";
  }
  return lines.filter((line) => line.length > 0);
}

/** What a header lacks, with the cure. */
function gapIn({ roles, needs, base }: Protocol): [message: string, cure: string] | undefined {
  if (roles.length === 0) return ["the protocol has no roles", `list them, like \`${FORMS.party}\``];
  if (needs.length === 0) return ["the protocol does not say which roles make a bus", `add \`needs ${roles[0]} ...\``];
  const stray = base?.when.find((role) => !roles.includes(role));
  return stray ? [`no party drives \`${stray}\`, which follows \`when\``, "add it to a `party` line"] : undefined;
}

/** The protocol that a file declares, if any. Throws a `DiagramError` with everything that is wrong in its header. */
export function readProtocol(
  written: string,
  file: string,
  baseOf: (name: string) => Protocol | undefined,
): Protocol | undefined {
  const text = written.replace(/\r\n?/g, "\n");
  const code = codeOf(text);
  const header = HEADER.exec(code);
  if (!header) return undefined;
  const name = header[1];
  const from = header.index + header[0].lastIndexOf(name);
  const to = from + name.length;
  let sourceText: SourceText | undefined;
  const source = (): SourceText => (sourceText ??= new SourceText(file, text));
  const refuseHeader = (message: string, cure: string): never => {
    throw new DiagramError([{ place: source().place({ from, to }), message, cure }]);
  };
  const start = header.index + header[0].length;
  const end = code.indexOf("}", start);
  if (!/^[A-Za-z][\w-]*$/.test(name)) refuseHeader("a protocol's name has letters, digits, `-` and `_`", "rename it");
  if (end < 0 || code.slice(start, end).includes("{")) refuseHeader("this header is never closed", "end it with `}`");
  if (HEADER.test(code.slice(end))) refuseHeader("the file holds a second protocol", "give each a file of its own");

  const reset = RESET.exec(code);
  const lists = { roles: [], bits: [], needs: [], active: [], handshakes: [], aliases: [], standIns: [], shared: [] };
  const more = { optional: [], halves: [], selects: [], low: [], wired: [], requires: [], hints: [] };
  const reader = new HeaderReader(
    {
      ...{ name, file, text, parties: {}, guess: false, ...lists, ...more },
      params: [...new Set([...code.matchAll(PARAM)].map(([, param]) => param))],
      clock: CLOCK.exec(code)?.[1],
      reset: reset ? { role: reset[2], activeLow: reset[1] !== "" } : undefined,
    },
    baseOf,
  );
  // The base and the parties come first, as the other statements name their roles.
  const rank = ([{ text }]: Word[]): number =>
    text === "extends" || text === "variant" ? 0 : text === "party" ? 1 : 2;
  const problems: Problem[] = [];
  for (const words of linesOf(code, start, end).sort((a, b) => rank(a) - rank(b))) {
    if (problems.length === 0 || rank(words) < 2 || reader.protocol.roles.length > 0)
      attempt(problems, () => reader.read(new Line(words, source)));
  }
  if (problems.length > 0) throw new DiagramError(problems);
  const { protocol } = reader;
  if (protocol.needs.length === 0) protocol.needs = reader.inheritedNeeds;
  const gap = gapIn(protocol);
  if (gap) refuseHeader(...gap);
  const firstNeeds = [...new Set(protocol.needs.map(([role]) => role))];
  return { ...protocol, active: protocol.active.length > 0 ? protocol.active : firstNeeds };
}
