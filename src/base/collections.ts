// Grouping, counting, caching and copying, for which Node 20 has nothing built in.

/** The items under their keys, both in the order first seen. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

export function append<K, T>(groups: Map<K, T[]>, key: K, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** A `Map` or a `WeakMap`. */
interface Store<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
}

/** The map's value for this key, which is made and stored if there is none. */
export function cached<K, V>(map: Store<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined && !map.has(key)) {
    value = make();
    map.set(key, value);
  }
  return value as V;
}

export function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}

/** As `to.set(from, at)`, which V8 does a byte at a time if either is shared memory and they are not aligned alike. */
export function copyInto<T extends Uint8Array | Int32Array>(from: T, to: T, at: number): void {
  const { buffer, byteOffset, byteLength } = from;
  if (byteLength < 1024 || at + from.length > to.length) to.set(from, at);
  else {
    const room = Buffer.from(to.buffer, to.byteOffset + at * to.BYTES_PER_ELEMENT, byteLength);
    room.fill(new Uint8Array(buffer, byteOffset, byteLength));
  }
}

/** Makes a value when it is first asked for, and keeps it. */
export function lazy<T>(make: () => T): () => T {
  let made: { readonly value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
