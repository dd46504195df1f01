// A template for XML and HTML in which users' text stays text.
/** XML or HTML that is safe to write out as it is. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

// Controls, lone surrogates and non-characters are not allowed in XML; direction marks would reorder what follows.
const UNPRINTABLE = /[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff\u202a-\u202e\u2066-\u2069]/gu;
const PLAIN = /^[ !#-%'-;=?-~]*$/;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Spells out the characters that cannot be shown, as `\u001b`. */
export function spellOut(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function written(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return "";
  if (typeof content === "number") return String(content);
  if (typeof content === "string" && PLAIN.test(content)) return content;
  if (Array.isArray(content)) return content.map(written).join("");
  return spellOut(String(content)).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** A template in which every value is text unless it is itself `Markup`. Attributes must stand in double quotes. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  let text = parts[0];
  for (let index = 0; index < values.length; index++) text += written(values[index]) + parts[index + 1];
  return new Markup(text);
}
