// A naive reading of a sound VCD, to compare the real readers with. It shares no code with them.

const LEVELS = { u: "x", w: "x", "-": "x", l: "0", h: "1" };

function bitsOfBytes(bytes, width) {
  const digits = [...bytes].map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return digits.padStart(width, "0");
}

function digitsOf(token, { width }) {
  const rest = token.slice(1);
  if (width === 1 && /^s/i.test(token)) return { false: "0", true: "1" }[rest];
  if (/^r/i.test(token)) {
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(Number(rest));
    return bitsOfBytes(bytes, 64);
  }
  if (/^s/i.test(token)) {
    const text = rest.replace(/\\(?:(\d{3})|(.))/g, (_, octal, other) => other ?? String.fromCharCode(`0o${octal}`));
    return bitsOfBytes(Buffer.from(text, "latin1"), width);
  }
  const digits = [...token.toLowerCase().replace(/^b(0b)?/, "")].map((digit) => LEVELS[digit] ?? digit).join("");
  return digits.padStart(width, digits[0] === "1" ? "0" : digits[0]);
}

/** Lines such as `#10`, `! 01x` and `$dumpoff`, less the times in the middle at which nothing is left to report. */
export function withoutIdleTimes(events) {
  const isTime = (event) => event !== undefined && /^#[\d.]+$/.test(event);
  let now: string | undefined;
  const lastTime = events.findLast(isTime);
  const kept = events.filter((event, index) => {
    if (!isTime(event)) return true;
    if (event === now || (index > 0 && event !== lastTime && isTime(events[index + 1]))) return false;
    now = event;
    return true;
  });
  return kept;
}

/** The changes of the identifiers that `wants` accepts, and every identifier's width. */
export function readNaively(bytes, wants = (_id) => true) {
  const tokens = bytes.toString("latin1").match(/[^ \t\r\n]+/g);
  const variables = new Map();
  let at = 0;
  for (; at < tokens.length && !/^(\$dump|#)/.test(tokens[at]); at++) {
    if (tokens[at] === "$var") {
      const [type, size, id] = tokens.slice(at + 1, at + 4);
      const stringWidth = tokens[at - 3] === "BOOLEAN" ? 1 : 512;
      variables.set(id, { width: type === "real" ? 64 : type === "string" ? stringWidth : Number(size) });
    }
    const last = tokens[at] === "$enddefinitions";
    at = tokens.indexOf("$end", at);
    if (last) break;
  }
  const events = [];
  for (; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === "$comment") at = tokens.indexOf("$end", at);
    else if (token[0] === "#") events.push(token.replace(/\.0+$/, ""));
    else if (/^\$dump(on|off)$/.test(token)) events.push(...(events.length ? [] : ["#0"]), token);
    else if (token[0] !== "$") {
      const [value, id] = /^([brs]|.$)/i.test(token) ? [token, tokens[++at]] : [token[0], token.slice(1)];
      if (events.length === 0) events.push("#0");
      if (wants(id)) events.push(`${id} ${digitsOf(value, variables.get(id))}`);
    }
  }
  return { variables, events: withoutIdleTimes(events) };
}
