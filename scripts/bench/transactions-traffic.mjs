// Cycle models of buses that carry real data, written to a VCD far faster than a simulator could. The benchmark times
// long runs of them, and the tests check flows and memories against their random widths, orders and seeded faults.
//
// An access is { write, id, address, size, burst, beats }, with `size` in bytes. Each beat is { address, bytes, failed },
// and `bytes` maps the lanes that it names to their values.
import { closeSync, openSync, writeSync } from "node:fs";

/** Returns a function that gives a whole number below its argument. */
export function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 4) % count;
  };
}

const BINARY = Array.from({ length: 256 }, (_, byte) => byte.toString(2).padStart(8, "0"));

/** A dump with one clock and a reset that ends after two cycles. */
export class Dump {
  declarations = ["$var wire 1 ! clk $end", '$var wire 1 " rst $end'];
  lines = [];
  models = [];

  /** Returns an object with a setter for each signal, which takes a number or binary digits. */
  signals(prefix, widths) {
    const setter = ([name, width]) => {
      const code = `s${this.declarations.length}`;
      this.declarations.push(`$var wire ${width} ${code} ${prefix}${name} $end`);
      let held;
      const set = (value) => {
        if (value !== held) this.lines.push(width === 1 ? `${Number(value)}${code}` : `b${value.toString(2)} ${code}`);
        held = value;
      };
      set(0);
      return [name, set];
    };
    return Object.fromEntries(Object.entries(widths).map(setter));
  }

  /** Each model is called once a cycle, to set what the next edge samples. */
  write(path, cycles) {
    const file = openSync(path, "w");
    const flush = () => writeSync(file, `${this.lines.splice(0).join("\n")}\n`);
    const header = `$timescale 1ns $end\n$scope module tb $end\n${this.declarations.join("\n")}\n$upscope $end`;
    this.lines.unshift(`${header}\n$enddefinitions $end\n#0\n0!\n1"`);
    for (let cycle = 0; cycle < cycles; cycle++) {
      this.lines.push(`#${10 * cycle + 5}\n1!${cycle === 1 ? '\n0"' : ""}`);
      if (cycle > 1) for (const model of this.models) model();
      this.lines.push(`#${10 * cycle + 10}\n0!`);
      if (this.lines.length > 50_000) flush();
    }
    flush();
    closeSync(file);
    return path;
  }
}

/** The lanes that `bytes` lacks hold junk. */
function dataDigits(bytes, width, roll) {
  let digits = "";
  for (let lane = width - 1; lane >= 0; lane--) digits += BINARY[bytes.get(lane) ?? roll(256)];
  return digits;
}

function strobeDigits(bytes, width) {
  let digits = "";
  for (let lane = width - 1; lane >= 0; lane--) digits += bytes.has(lane) ? "1" : "0";
  return digits;
}

/** A valid/ready channel with random stalls. `next` drives an item and returns it, and `taken` is given it a cycle on. */
function channel(valid, ready, roll, next, taken) {
  let [item, isReady] = [undefined, false];
  return () => {
    if (item && isReady) {
      taken(item);
      item = undefined;
    }
    if (!item && roll(8) > 0) item = next();
    isReady = roll(5) > 0;
    valid(item ? 1 : 0);
    ready(Number(isReady));
  };
}

/** A stream that takes its beats, each { bytes, last }, from `next` and gives them to `taken`. */
export function stream(dump, prefix, width, roll, next, taken) {
  const pins = dump.signals(prefix, { tvalid: 1, tready: 1, tdata: 8 * width, tkeep: width, tlast: 1 });
  const drive = () => {
    const beat = next();
    if (!beat) return undefined;
    pins.tdata(dataDigits(beat.bytes, width, roll));
    pins.tkeep(strobeDigits(beat.bytes, width));
    pins.tlast(Number(beat.last));
    return beat;
  };
  dump.models.push(channel(pins.tvalid, pins.tready, roll, drive, taken));
}

/** A FIFO from `s_` to `m_` that packs bytes anew. `change` may alter the list of a beat's tokens, bytes and "end". */
export function fifo(dump, roll, { widths = [4, 4], gaps = false, change = (tokens) => tokens } = {}) {
  const inside = [];
  const make = () => {
    if (inside.length > 64) return undefined;
    const last = roll(6) === 0;
    const lanes = Array.from({ length: last ? 1 + roll(widths[0]) : widths[0] }, (_, lane) => [lane, roll(256)]);
    return { bytes: new Map(gaps ? lanes.filter(() => roll(4) > 0) : lanes), last };
  };
  const pack = () => {
    const end = inside.indexOf("end");
    const last = end >= 0 && end <= widths[1];
    if (!last && inside.length <= widths[1]) return undefined;
    const bytes = inside.splice(0, last ? end + 1 : widths[1]).filter((token) => token !== "end");
    return { bytes: new Map(bytes.entries()), last };
  };
  stream(dump, "s_", widths[0], roll, make, ({ bytes, last }) =>
    inside.push(...change([...bytes.values(), ...(last ? ["end"] : [])])),
  );
  stream(dump, "m_", widths[1], roll, pack, () => {});
}

/** An access with its beats' addresses and lanes, as the AXI specification computes them. */
function accessOf(request, length, width) {
  const { address, size, burst } = request;
  const [aligned, span] = [address - (address % size), size * length];
  const beats = Array.from({ length }, (_, index) => {
    const straight = index === 0 || burst === 0 ? address : aligned + index * size;
    const at = burst === 2 ? address - (address % span) + (straight % span) : straight;
    const lanes = Array.from({ length: size - (at % size) }, (_, offset) => [(at % width) + offset, 0]);
    return { address: at, bytes: new Map(lanes), failed: false };
  });
  return { ...request, beats };
}

/** Keeps a bus busy with random accesses to the first `span` bytes. */
export function manager(dump, bus, roll, { span = 256, outstanding = 6, ids = 4 } = {}) {
  let open = 0;
  dump.models.push(() => {
    if (open >= outstanding) return;
    const { width, hasBursts } = bus;
    const size = hasBursts && roll(3) === 0 ? Math.max(1, width >> roll(3)) : width;
    const burst = hasBursts ? [0, 1, 1, 1, 1, 2][roll(6)] : 1;
    const length = !hasBursts ? 1 : burst === 2 ? 2 << roll(2) : 1 + roll(6);
    const start = roll(span);
    const near = start % 4096 > 4096 - 8 * width ? start - 8 * width : start;
    const address = hasBursts && burst !== 2 && roll(4) === 0 ? near : near - (near % size);
    const access = accessOf(
      { write: roll(2) === 0, id: hasBursts ? roll(ids) : 0, address, size, burst },
      length,
      width,
    );
    for (const { bytes } of access.write ? access.beats : []) {
      const isSparse = roll(4) === 0;
      for (const lane of bytes.keys()) {
        if (isSparse && roll(2) === 0) bytes.delete(lane);
        else bytes.set(lane, roll(256));
      }
    }
    open++;
    bus.issue(access, () => open--);
  });
}

/** AXI4, or AXI4-Lite. `serve(access, done)` is the subordinate; responses with different IDs pass each other. */
export function axi(dump, prefix, roll, { width = 4, lite = false, serve }) {
  const ofBursts = (widths) => (lite ? {} : widths);
  const request = { valid: 1, ready: 1, addr: 32, ...ofBursts({ id: 4, len: 8, size: 3, burst: 2 }) };
  const [aw, ar] = ["aw", "ar"].map((name) => dump.signals(prefix + name, request));
  const w = dump.signals(`${prefix}w`, { valid: 1, ready: 1, data: 8 * width, strb: width, ...ofBursts({ last: 1 }) });
  const b = dump.signals(`${prefix}b`, { valid: 1, ready: 1, resp: 2, ...ofBursts({ id: 4 }) });
  const r = dump.signals(`${prefix}r`, {
    valid: 1,
    ready: 1,
    data: 8 * width,
    resp: 2,
    ...ofBursts({ id: 4, last: 1 }),
  });
  const [addresses, beats, reads, writesOwed, readsOwed] = [[], [], [], [], []];

  const arrived = (job) => {
    if (--job.awaited > 0) return;
    (job.access.write ? writesOwed : readsOwed).push(job);
    serve(job.access, () => {
      job.isServed = true;
    });
  };
  const ask = (pins, queue) => () => {
    const job = queue.shift();
    if (!job) return undefined;
    const { address, id, beats, size, burst } = job.access;
    pins.addr(address);
    if (!lite)
      for (const [name, value] of Object.entries({ id, len: beats.length - 1, size: Math.log2(size), burst }))
        pins[name](value);
    return job;
  };
  const sendData = () => {
    const item = beats.shift();
    if (!item) return undefined;
    w.data(dataDigits(item.beat.bytes, width, roll));
    w.strb(strobeDigits(item.beat.bytes, width));
    w.last?.(Number(item.beat === item.job.access.beats.at(-1)));
    return item;
  };
  const answer = (pins, owed) => () => {
    const choice = owed[lite ? 0 : roll(owed.length || 1)];
    const job = owed.find(({ access }) => access.id === choice.access.id);
    if (!job?.isServed) return undefined;
    const { write, id, beats } = job.access;
    const beat = beats[job.answered++];
    const isLast = write || job.answered === beats.length;
    if (isLast) owed.splice(owed.indexOf(job), 1);
    pins.id?.(id);
    pins.last?.(Number(isLast));
    pins.data?.(dataDigits(beat.bytes, width, roll));
    pins.resp((write ? beats.some(({ failed }) => failed) : beat.failed) ? 2 : 0);
    return { end: isLast ? job.done : () => {} };
  };
  dump.models.push(
    channel(aw.valid, aw.ready, roll, ask(aw, addresses), arrived),
    channel(w.valid, w.ready, roll, sendData, ({ job }) => arrived(job)),
    channel(ar.valid, ar.ready, roll, ask(ar, reads), arrived),
    channel(b.valid, b.ready, roll, answer(b, writesOwed), ({ end }) => end()),
    channel(r.valid, r.ready, roll, answer(r, readsOwed), ({ end }) => end()),
  );
  const issue = (access, done) => {
    const job = { access, done, answered: 0, isServed: false, awaited: access.write ? 1 + access.beats.length : 1 };
    (access.write ? addresses : reads).push(job);
    if (access.write) beats.push(...access.beats.map((beat) => ({ job, beat })));
  };
  return { width, hasBursts: !lite, issue };
}

/** APB4, with a wait state for as long as `serve` takes. */
export function apb(dump, prefix, roll, { width = 4, serve }) {
  const bits = 8 * width;
  const pins = dump.signals(`${prefix}p`, {
    sel: 1,
    enable: 1,
    write: 1,
    addr: 32,
    wdata: bits,
    strb: width,
    rdata: bits,
    ready: 1,
    slverr: 1,
  });
  const queue = [];
  let job;
  dump.models.push(() => {
    if (job?.isOver) job.done();
    const begins = !job || job.isOver;
    if (begins) job = queue.shift();
    pins.sel(job ? 1 : 0);
    pins.enable(Number(!begins));
    pins.ready(job?.isServed ? 1 : 0);
    if (!job) return;
    const [
      current,
      {
        write,
        address,
        beats: [beat],
      },
    ] = [job, job.access];
    if (begins) {
      pins.write(Number(write));
      pins.addr(address);
      pins.strb(write ? strobeDigits(beat.bytes, width) : 0);
      if (write) pins.wdata(dataDigits(beat.bytes, width, roll));
      serve(job.access, () => {
        current.isServed = true;
      });
    } else if (job.isServed) {
      if (!write) pins.rdata(dataDigits(beat.bytes, width, roll));
      pins.slverr(Number(beat.failed));
      job.isOver = true;
    }
  });
  return { width, hasBursts: false, issue: (access, done) => queue.push({ access, done }) };
}

/** A RAM that serves accesses of different IDs in any order. Addresses in `refused` fail, and may be written or not. */
export function ram(dump, roll, width, { refused = () => false, stored = (byte) => byte } = {}) {
  const [contents, waiting] = [new Map(), []];
  dump.models.push(() => {
    const choice = waiting[roll(waiting.length || 1)]?.access;
    const index = waiting.findIndex(({ access }) => access.id === choice.id && access.write === choice.write);
    if (index < 0 || roll(6) === 0) return;
    const [{ access, done }] = waiting.splice(index, 1);
    for (const beat of access.beats) {
      beat.failed = refused(beat.address);
      for (const [lane, byte] of beat.bytes) {
        const address = beat.address - (beat.address % width) + lane;
        if (!access.write) beat.bytes.set(lane, contents.get(address) ?? (address * 167) % 256);
        else if (!beat.failed || roll(2) === 0) contents.set(address, stored(byte));
      }
    }
    done();
  });
  return (access, done) => waiting.push({ access, done });
}

/** Splits each beat into accesses of the far bus's width, pipelined. `change` may alter the list of those. */
export function bridge(far, width, change = (parts) => parts) {
  return (access, done) => {
    const parts = access.beats.flatMap((beat) => {
      const base = beat.address - (beat.address % width);
      const words = new Set([...beat.bytes.keys()].map((lane) => base + lane - ((base + lane) % far.width)));
      return [...words].map((address) => {
        const part = accessOf(
          { write: access.write, id: far.hasBursts ? access.id : 0, address, size: far.width, burst: 1 },
          1,
          far.width,
        );
        const own = [...beat.bytes]
          .map(([lane, byte]) => [base + lane - address, byte])
          .filter(([lane]) => lane >= 0 && lane < far.width);
        if (access.write) part.beats[0].bytes = new Map(own);
        const finish = () => {
          beat.failed ||= part.beats[0].failed;
          if (!access.write)
            for (const [lane] of own) beat.bytes.set(address + lane - base, part.beats[0].bytes.get(lane));
        };
        return { part, finish };
      });
    });
    const issued = change(parts);
    let left = issued.length;
    if (left === 0) done();
    for (const { part, finish } of issued) {
      far.issue(part, () => {
        finish();
        if (--left === 0) done();
      });
    }
  };
}
