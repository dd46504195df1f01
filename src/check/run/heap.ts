// Keeps waiting transactions in the order in which their bounds run out.

export interface Sleeper {
  wake: number;
  /** Its index in the heap, which the heap keeps up to date. */
  position: number;
}

/** A binary heap by waking time, from which any entry can be removed. */
export class WakeHeap<T extends Sleeper> {
  private readonly entries: T[] = [];

  get first(): T | undefined {
    return this.entries[0];
  }

  add(entry: T): void {
    this.entries.push(entry);
    this.settle(entry, this.entries.length - 1);
  }

  remove(entry: T): void {
    const last = this.entries.pop();
    if (last && last !== entry) this.settle(last, entry.position);
  }

  private settle(entry: T, from: number): void {
    const { entries } = this;
    let position = from;
    for (;;) {
      const parent = (position - 1) >> 1;
      let child = 2 * position + 1;
      if (child + 1 < entries.length && entries[child + 1].wake < entries[child].wake) child++;
      const rises = position > 0 && entries[parent].wake > entry.wake;
      if (!rises && (child >= entries.length || entries[child].wake >= entry.wake)) break;
      const other = rises ? parent : child;
      entries[position] = entries[other];
      entries[position].position = position;
      position = other;
    }
    entries[position] = entry;
    entry.position = position;
  }
}
