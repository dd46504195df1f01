// Writes a VCD of legal, dense AXI4 traffic: bursts, several IDs answered out of order, and stalls on every channel.
// It is many times faster than a simulator, so benchmarks and tests can afford millions of cycles.
import { closeSync, openSync, writeSync } from "node:fs";

const ADDRESS = { valid: 1, ready: 1, id: 4, addr: 32, len: 8, size: 3, burst: 2, lock: 1, cache: 4, prot: 3 };
const CHANNELS = {
  aw: ADDRESS,
  w: { valid: 1, ready: 1, data: 32, strb: 4, last: 1 },
  b: { valid: 1, ready: 1, id: 4, resp: 2 },
  ar: ADDRESS,
  r: { valid: 1, ready: 1, id: 4, data: 32, resp: 2, last: 1 },
};
const RESET_CYCLES = 4;
const MOST_OUTSTANDING = 8;
/** The other signals' changes are drawn from this many cycles' worth, made once. */
const NOISE_CYCLES = 61;

function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}

function identifier(index) {
  let text = "";
  for (let rest = index; rest >= 0; rest = Math.floor(rest / 94) - 1) text += String.fromCharCode(33 + (rest % 94));
  return text;
}

class Output {
  buffer = Buffer.allocUnsafe(2 ** 22);
  length = 0;

  constructor(path) {
    this.file = openSync(path, "w");
  }

  bytes(bytes) {
    if (this.length + bytes.length + 2 ** 16 > this.buffer.length) this.flush();
    if (bytes.length > 2 ** 21) writeSync(this.file, bytes);
    else this.length += bytes.copy(this.buffer, this.length);
  }

  text(text) {
    this.bytes(Buffer.from(text, "latin1"));
  }

  /** Writes a signal's new value, if it is new. */
  set(signal, value) {
    if (signal.value === value) return;
    signal.value = value;
    if (this.length + 64 > this.buffer.length) this.flush();
    const { buffer } = this;
    let at = this.length;
    if (signal.width > 1) buffer[at++] = 98;
    for (let bit = Math.max(0, 31 - Math.clz32(value)); bit >= 0; bit--) buffer[at++] = 48 + ((value >>> bit) & 1);
    if (signal.width > 1) buffer[at++] = 32;
    for (let index = 0; index < signal.id.length; index++) buffer[at++] = signal.id.charCodeAt(index);
    buffer[at++] = 10;
    this.length = at;
  }

  flush() {
    writeSync(this.file, this.buffer, 0, this.length);
    this.length = 0;
  }
}

/** Both ends of one bus. `step` sees what moved on an edge, and writes what follows it. */
class Bus {
  bursts = [];
  writes = [];
  responses = [];
  reads = [];
  writesOpen = 0;
  addressed = 0;
  written = 0;
  beat = 0;

  constructor(declare, out, seed, faultEvery) {
    Object.assign(this, { out, next: random(seed), faultEvery });
    for (const [channel, fields] of Object.entries(CHANNELS))
      this[channel] = Object.fromEntries(
        Object.entries(fields).map(([field, width]) => [field, declare(`axi_${channel}${field}`, width)]),
      );
  }

  step(cycle) {
    const { out, aw, w, b, ar, r, next } = this;
    const [awMoves, wMoves, bMoves, arMoves, rMoves] = [moves(aw), moves(w), moves(b), moves(ar), moves(r)];
    if (awMoves) this.addressed++;
    if (wMoves) this.beat = w.last.value ? 0 : this.beat + 1;
    if (wMoves && w.last.value) {
      this.bursts.shift();
      this.written++;
    }
    for (; this.addressed > 0 && this.written > 0; this.addressed--, this.written--)
      this.responses.push(this.writes.shift());
    if (bMoves) this.writesOpen--;
    if (arMoves) this.reads.push({ id: ar.id.value, left: ar.len.value });
    if (rMoves && this.reading.left-- === 0) {
      this.reads.splice(this.reads.indexOf(this.reading), 1);
      this.reading = undefined;
    }

    const dice = next();
    if (awMoves || !aw.valid.value) {
      const starts = (dice & 3) === 0 && this.writesOpen < MOST_OUTSTANDING;
      out.set(aw.valid, +starts);
      if (starts) {
        this.request(aw);
        this.writesOpen++;
        this.bursts.push(aw.len.value);
        this.writes.push({ id: aw.id.value });
      }
    }
    if (wMoves || !w.valid.value) {
      const goes = (dice & 28) !== 0 && this.bursts.length > 0;
      out.set(w.valid, +goes);
      if (goes) {
        out.set(w.data, next());
        out.set(w.strb, (dice & 96) === 0 ? next() & 15 : 15);
        out.set(w.last, +(this.beat === this.bursts[0]));
      }
    } else if (this.faultEvery && cycle % this.faultEvery === 0) out.set(w.data, ~w.data.value >>> 0);
    if (bMoves || !b.valid.value) {
      const answers = (dice & 128) !== 0 && this.responses.length > 0;
      out.set(b.valid, +answers);
      if (answers) out.set(b.id, this.responses.splice(this.responses.indexOf(this.choose(this.responses)), 1)[0].id);
    }
    if (arMoves || !ar.valid.value) {
      const starts = (dice & 768) === 0 && this.reads.length < MOST_OUTSTANDING;
      out.set(ar.valid, +starts);
      if (starts) this.request(ar);
    }
    if (rMoves || !r.valid.value) {
      const goes = (dice & 7168) !== 0 && this.reads.length > 0;
      out.set(r.valid, +goes);
      if (goes) {
        this.reading ??= this.choose(this.reads);
        out.set(r.id, this.reading.id);
        out.set(r.data, next());
        out.set(r.last, +(this.reading.left === 0));
      }
    }
    out.set(aw.ready, +((dice & (3 << 14)) !== 0));
    out.set(w.ready, +((dice & (3 << 16)) !== 0));
    out.set(b.ready, +((dice & (3 << 18)) !== 0));
    out.set(ar.ready, +((dice & (3 << 20)) !== 0));
    out.set(r.ready, +((dice & (3 << 22)) !== 0));
  }

  /** The oldest of those with the ID of a random one. */
  choose(requests) {
    const { id } = requests[this.next() % requests.length];
    return requests.find((request) => request.id === id);
  }

  request({ id, addr, len, size, burst, cache }) {
    const { out, next } = this;
    const dice = next();
    out.set(id, dice & 3);
    out.set(len, (dice >> 2) & 7);
    out.set(addr, (next() & ~31) >>> 0);
    out.set(size, 2);
    out.set(burst, 1);
    out.set(cache, 3);
  }
}

const moves = ({ valid, ready }) => valid.value === 1 && ready.value === 1;

/** Each of these changes on a third of the cycles. */
function noiseOf(signals) {
  const next = random(-2);
  const line = ({ width, id }) =>
    width === 1 ? `${next() & 1}${id}\n` : `b${(next() >>> (32 - width)).toString(2)} ${id}\n`;
  const cycle = () =>
    signals
      .filter(() => next() % 3 === 0)
      .map(line)
      .join("");
  return Array.from({ length: NOISE_CYCLES }, () => Buffer.from(cycle(), "latin1"));
}

/**
 * `others` is the number of busy signals that belong to no bus. With `faultEvery`, a stalled WDATA changes on each
 * cycle whose number is a multiple of it.
 */
export function writeAxiDump(path, { buses = 1, cycles, others = 0, faultEvery = 0 }) {
  const out = new Output(path);
  const signals = [];
  const declare = (name, width) => {
    const signal = { id: identifier(signals.length), width, value: -1 };
    out.text(`$var wire ${width} ${signal.id} ${name}${width > 1 ? ` [${width - 1}:0]` : ""} $end\n`);
    signals.push(signal);
    return signal;
  };
  const inScope = (name, fill) => {
    out.text(`$scope module ${name} $end\n`);
    const made = fill();
    out.text("$upscope $end\n");
    return made;
  };
  out.text("$timescale 1ns $end\n$scope module chip $end\n");
  const [clock, reset] = [declare("aclk", 1), declare("aresetn", 1)];
  const all = Array.from({ length: buses }, (_, index) =>
    inScope(`port${index}`, () => new Bus(declare, out, index, faultEvery)),
  );
  const widths = [1, 1, 4, 8, 16, 32, 32, 32];
  const noise = noiseOf(
    inScope("cores", () => Array.from({ length: others }, (_, index) => declare(`q${index}`, widths[index % 8]))),
  );
  out.text("$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n");
  for (const signal of signals) out.set(signal, 0);
  out.text("$end\n");
  const pick = random(-3);
  for (let cycle = 0; cycle < cycles; cycle++) {
    out.text(`#${10 * cycle + 5}\n`);
    out.set(clock, 1);
    if (cycle === RESET_CYCLES) out.set(reset, 1);
    if (cycle > RESET_CYCLES) for (const bus of all) bus.step(cycle);
    if (others > 0) out.bytes(noise[pick() % NOISE_CYCLES]);
    out.text(`#${10 * cycle + 10}\n`);
    out.set(clock, 0);
  }
  out.flush();
  closeSync(out.file);
}
