import type { Notes } from "./model.js";

export function identifier(text: string, fallback: string): string {
  const words = text.match(/[A-Za-z0-9_]+/g)?.join("_") ?? fallback;
  return /^\d/.test(words) ? `_${words}` : words;
}

/** Hands out names, numbering any that is taken. */
export class Names {
  private readonly copies = new Map<string, number>();

  constructor(...reserved: string[]) {
    for (const name of reserved) this.fresh(name);
  }

  fresh(stem: string): string {
    let name = stem;
    while (this.copies.has(name)) {
      const copy = (this.copies.get(stem) ?? 1) + 1;
      this.copies.set(stem, copy);
      name = `${stem}_${copy}`;
    }
    this.copies.set(name, 1);
    return name;
  }
}

/** The signal that a lane's name stands for. A range down to 0 only gives the width; any other picks bits. */
export function signalOf(laneName: string, notes: Notes): string {
  const [, base = laneName, select = ""] = /^(.*\S) ?(\[\d{1,4}(?::\d{1,4})?\])$/.exec(laneName) ?? [];
  const bits = select.endsWith(":0]") ? "" : select;
  if (/^[A-Za-z_][\w$]*(?:\.[A-Za-z_][\w$]*)*$/.test(base)) return base + bits;
  const name = identifier(base, "unnamed") + (/^[/!~]|#$/.test(base) ? "_n" : "");
  notes.add(`lane \`${laneName}\` became signal \`${name}\`; rename it, or bind it with --map`);
  return name + bits;
}
