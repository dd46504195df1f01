// A small FST writer, for what installed tools no longer write (old block types, big-endian reals) and for broken files.
import { deflateSync, gzipSync } from "node:zlib";

export const Type = { integer: 1, wire: 16, real: 3, string: 21, port: 18 };

const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));

export function long(value) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
  return bytes;
}

export function varint(value) {
  const rest = BigInt.asUintN(64, BigInt(value));
  return rest < 128n ? Buffer.of(Number(rest)) : join(Buffer.of(Number(rest & 127n) | 128), varint(rest >> 7n));
}

function signedVarint(value) {
  const last = value >= -64 && value < 64;
  return last ? Buffer.of(value & 127) : join(Buffer.of((value & 127) | 128), signedVarint(value >> 7));
}

export function block(type, ...parts) {
  const content = join(...parts);
  return join(Buffer.of(type), long(content.length + 8), content);
}

function double(value, bigEndian) {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleLE(value);
  return bigEndian ? bytes.reverse() : bytes;
}

function storedLength({ type, width }) {
  if (type === Type.real) return 8;
  if (type === Type.string) return 0;
  return type === Type.port ? 3 * width + 2 : width;
}

function change(signal, distance, value, bigEndian) {
  if (signal.type === Type.real) return join(varint(distance * 2 + 1), double(value, bigEndian));
  if (signal.type === Type.string) return join(varint(distance * 2), varint(value.length), value);
  if (value.length === 1) {
    const other = "xzhuwl-".indexOf(value);
    return varint(other < 0 ? distance * 4 + Number(value) * 2 : distance * 16 + other * 2 + 1);
  }
  if (/[^01]/.test(value)) return join(varint(distance * 2 + 1), value);
  const bytes = value.match(/.{1,8}/g).map((bits) => Number.parseInt(bits.padEnd(8, "0"), 2));
  return join(varint(distance * 2), Buffer.from(bytes));
}

function chainOf(signal, id, steps, bigEndian) {
  let last = 0;
  const changes = steps.flatMap(([, values], place) => {
    if (values[id] === undefined) return [];
    const distance = place - last;
    last = place;
    return [change(signal, distance, values[id], bigEndian)];
  });
  const bytes = join(changes);
  if (bytes.length === 0) return undefined;
  return bytes.length > 32 ? join(varint(bytes.length), deflateSync(bytes)) : join(varint(0), bytes);
}

function indexOf(chains, type) {
  const entries = [];
  const kept = [];
  let distance = 1;
  let lastAlias = 0;
  for (const chain of chains) {
    const alias = chain && type !== 1 ? chains.findIndex((other) => other?.equals(chain)) + 1 : 0;
    if (!chain) entries.push(varint(2));
    else if (alias === 0 || chains[alias - 1] === chain) {
      entries.push((type === 8 ? signedVarint : varint)(distance * 2 + 1));
      kept.push(chain);
      distance = chain.length;
    } else {
      entries.push(type === 8 ? signedVarint(alias === lastAlias ? 1 : 1 - 2 * alias) : join(varint(0), varint(alias)));
      lastAlias = alias;
    }
  }
  return { data: join(kept), index: join(entries) };
}

/** `steps` is a list of `[time, values by signal]`; `chains` replaces their encoding. */
export function valueBlock({ signals, steps, type = 8, bigEndian = false, firstTime = steps[0][0], chains }) {
  const frame = join(
    signals.map((signal) =>
      signal.type === Type.real
        ? double(signal.initial ?? Number.NaN, bigEndian)
        : (signal.initial ?? "x".repeat(storedLength(signal))),
    ),
  );
  const times = join(steps.map(([time], place) => varint(BigInt(time) - BigInt(steps[place - 1]?.[0] ?? 0))));
  const { data, index } = indexOf(chains ?? signals.map((signal, id) => chainOf(signal, id, steps, bigEndian)), type);
  return block(
    type,
    [firstTime, steps.at(-1)[0], 2 ** 20].map(long),
    [frame.length, frame.length, signals.length].map(varint),
    [frame, varint(signals.length), "Z", data, index, long(index.length), times],
    [times.length, times.length, steps.length].map(long),
  );
}

export function hierarchyOf(signals) {
  const variables = signals.map((signal) =>
    join(Buffer.of(signal.type ?? Type.wire, 0), signal.name, "\0", varint(storedLength(signal)), varint(0)),
  );
  return join(Buffer.of(254, 0), "top\0\0", variables, Buffer.of(255));
}

export function hierarchyBlock(bytes) {
  return block(4, long(bytes.length), gzipSync(bytes));
}

/** A whole file. Each of `blocks` is a list of steps, or a finished block. */
export function fstOf({ signals, blocks, switches = [], exponent = -9, timeZero = 0, hierarchy, ...options }) {
  const lastTime = options.lastTime ?? blocks.findLast(Array.isArray)?.at(-1)[0] ?? 1;
  const geometry = join(
    signals.map((signal) => varint(signal.type === Type.real ? 0 : storedLength(signal) || 2 ** 32 - 1)),
  );
  const blackouts = switches.map(([time, on], place) =>
    join(Buffer.of(Number(on)), varint(time - (switches[place - 1]?.[0] ?? 0))),
  );
  return join(
    block(
      0,
      [long(0), long(lastTime), double(Math.E, options.bigEndian)],
      [0, 1, signals.length, signals.length, blocks.length].map(long),
      [Buffer.of(exponent), Buffer.alloc(248), long(timeZero)],
    ),
    blocks.map((steps) => (Array.isArray(steps) ? valueBlock({ signals, steps, ...options }) : steps)),
    block(3, long(geometry.length), long(signals.length), geometry),
    switches.length > 0 ? block(2, varint(switches.length), blackouts) : [],
    hierarchy ?? hierarchyBlock(hierarchyOf(signals)),
  );
}

export function wrapped(bytes, claimedSize = bytes.length) {
  return block(254, long(claimedSize), gzipSync(bytes));
}
