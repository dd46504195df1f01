// GitHub Actions' workflow commands, which pin a report's findings to the lines of its diagrams.
import { isAbsolute, relative, resolve, sep } from "node:path";
import { counted, groupBy } from "../base/index.js";
import type { Place } from "../diagram/index.js";
import { spellOut } from "./markup.js";
import { diagramKey, type Entry, messageText, type Report, summarize, titleOf } from "./summary.js";
import { failureText } from "./wording.js";

interface Annotation {
  readonly title: string;
  readonly text: string;
  readonly place?: Place;
}

/** GitHub shows this many of each level for a step, and drops the rest without a word. */
const MOST_SHOWN = 10;

function escapeData(text: string): string {
  return spellOut(text).replace(/[%\n]/g, encodeURIComponent);
}

/** GitHub pins an annotation only to a file of the checkout, named from its root. */
function placeProperties(place: Place | undefined, workspace: string): Record<string, string | number> {
  const file = place && relative(workspace, resolve(place.file)).split(sep);
  if (!file || file[0] === ".." || file.includes("node_modules") || isAbsolute(file.join(sep))) return {};
  return { file: file.join("/"), line: place.line, col: place.column };
}

function commands(
  level: "error" | "warning" | "notice",
  annotations: readonly Annotation[],
  workspace: string,
): string[] {
  const shown = annotations.length > MOST_SHOWN ? annotations.slice(0, MOST_SHOWN - 1) : annotations;
  const hidden = annotations.length - shown.length;
  const rest = hidden ? [{ title: "rtd", text: `and ${hidden} more; --html and --junit list them all` }] : [];
  return [...shown, ...rest].map(({ title, text, place }: Annotation) => {
    const properties = Object.entries({ ...placeProperties(place, workspace), title }).map(
      ([name, value]) => `${name}=${escapeData(String(value)).replace(/[:,]/g, encodeURIComponent)}`,
    );
    return `::${level} ${properties.join(",")}::${escapeData(text)}\n`;
  });
}

/** One annotation for each diagram, however many dumps and scopes it has this outcome in. */
function byDiagram(entries: readonly Entry[]): Annotation[] {
  return [...groupBy(entries, diagramKey).values()].map(([entry, ...others]) => {
    const [first] = entry.result.failures;
    const lines = [
      first ? `${entry.subject}, ${failureText(first, entry.result)}` : entry.subject,
      entry.tally,
      others.length > 0 && `likewise in ${counted(others.length, "other dump or scope", "other dumps or scopes")}`,
    ];
    // A bundled diagram's file is not in the user's checkout.
    const place = entry.result.protocol || entry.result.place.line === 0 ? undefined : (first ?? entry.result).place;
    return { title: titleOf(entry), text: lines.filter(Boolean).join("\n"), place };
  });
}

/** Workflow commands that put a report's findings on the lines of its diagrams. */
export function annotationsOf(
  report: Report,
  workspace: string,
  { strict = false }: { readonly strict?: boolean } = {},
): string {
  const { entries, errors, warnings, unchecked, partial } = summarize(report);
  const general = (messages: typeof errors): Annotation[] =>
    messages.map((message) => ({ title: "rtd", text: messageText(message) }));
  const failed = entries.filter(({ outcome }) => outcome === "fail");
  const unanswered = entries.filter(
    ({ outcome }) => (outcome === "unknown" && !partial) || (outcome === "vacuous" && strict),
  );
  return [
    ...commands("error", [...byDiagram(failed), ...general(errors)], workspace),
    ...commands("warning", [...byDiagram(unanswered), ...general(warnings)], workspace),
    ...commands(
      "notice",
      [...byDiagram(entries.filter(({ outcome }) => outcome === "advice")), ...general(unchecked)],
      workspace,
    ),
  ].join("");
}
