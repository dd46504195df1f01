import type { Failure } from "../check/index.js";
import { coverageHtml, proofPartsHtml } from "./html-coverage.js";
import { type Content, markup } from "./markup.js";
import { paint } from "./picture.js";
import { diagramScene, failureScene, type Scene } from "./scene.js";
import { type Entry, failureFacts, failureText, type Outcome, unlisted, waiverText } from "./summary.js";

const MOST_LISTED = 100;

export function badge(outcome: Outcome, command: "check" | "prove"): Content {
  return markup`<span class="badge ${outcome}">${outcome === "pass" && command === "prove" ? "proved" : outcome}</span>`;
}

function figure(caption: string, scene: Scene): Content {
  const { width, height, body } = paint(scene);
  return markup`<figure><figcaption>${caption}</figcaption><div class="picture"><svg class="rtd" role="img" aria-label="${scene.description}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${body}</svg></div></figure>`;
}

function diagramFigure({ drawing }: Entry, part?: Failure["part"]): Content {
  return drawing && figure(part ? `The diagram, with ${part.name} marked` : "The diagram", diagramScene(drawing, part));
}

function failureHtml(failure: Failure, entry: Entry, pictured: boolean): Content {
  const { place, waveform, part } = failure;
  const [from, to] = [place.column - 1, place.column - 1 + place.length];
  const line = markup`${place.text.slice(0, from).trimStart()}<mark>${place.text.slice(from, to)}</mark>${place.text.slice(to)}`;
  const real =
    waveform && figure("What happened", failureScene(failure, waveform, entry.drawing, entry.result.timescale));
  return markup`<div class="failure"><p><b>${failureText(failure, entry)}</b><br><span class="soft">${failure.kind}; ${failureFacts(failure, entry).join("; ")}</span></p>
<pre><span class="soft">${place.file}:${place.line}</span>  ${line}</pre>${pictured && markup`<div class="row">${diagramFigure(entry, part)}${real}</div>`}</div>`;
}

function failuresHtml(entry: Entry): Content {
  const { failures } = entry.result;
  // One picture for each way of failing; the same fault again is a line of text.
  const ways = new Set<string>();
  const repeats: Failure[] = [];
  const shown = failures.map((failure) => {
    const way = `${failure.kind} ${failure.part?.name}`;
    if (ways.has(way)) return void repeats.push(failure);
    ways.add(way);
    return failureHtml(failure, entry, ways.size === 1 || failure.waveform !== undefined);
  });
  const items = repeats.slice(0, MOST_LISTED).map((failure) => markup`<li>${failureText(failure, entry)}`);
  const more = unlisted(entry) + repeats.length - items.length;
  const list = markup`<ul>${items}${more > 0 && markup`<li class="soft">and ${more} more`}</ul>`;
  return [
    shown,
    items.length + more > 0 && markup`<details><summary>${items.length + more} more failed</summary>${list}</details>`,
  ];
}

export function signalsHtml(signals: Readonly<Record<string, string>>): Content {
  const rows = Object.entries(signals).map(
    ([name, path]) => markup`<tr><td><code>${name}</code><td><code>${path}</code>`,
  );
  return markup`<details><summary>Signals</summary><table>${rows}</table></details>`;
}

function evidenceHtml({ result, drawing }: Entry): Content {
  if ("parts" in result) return proofPartsHtml(result.parts);
  if (!result.coverage || result.passed === 0) return undefined;
  const ticked = drawing?.conditions.some((condition) => condition.startsWith("tick "));
  return coverageHtml(
    result.coverage,
    drawing && !drawing.clock ? "time" : ticked ? "tick" : "cycle",
    result.timescale,
  );
}

function remarks(entry: Entry): Content {
  const { result, drawing } = entry;
  const statements = drawing ? [...drawing.conditions, ...drawing.waves.flatMap((wave) => wave.definition ?? [])] : [];
  const unchecked = "nonzeno" in result && result.nonzeno === "unchecked";
  return [
    result.rule && markup`<p>${result.rule}</p>`,
    statements.length > 0 && markup`<p class="soft"><code>${statements.join("; ")}</code></p>`,
    waiverText(entry) && markup`<p><b>${waiverText(entry)}</b></p>`,
    unchecked && markup`<p><b>That time can always advance was not checked; stuck time meets any deadline.</b></p>`,
  ];
}

/** Everything about one result: its pictures, failures, coverage, signals and source. */
export function fullBody(entry: Entry): Content {
  const { result, drawing } = entry;
  return [
    remarks(entry),
    result.failures.length > 0 ? failuresHtml(entry) : markup`<div class="row">${diagramFigure(entry)}</div>`,
    evidenceHtml(entry),
    signalsHtml(result.signals),
    drawing && markup`<details><summary>Source</summary><pre>${drawing.text}</pre></details>`,
  ];
}

/** For the results of a large report that get no pictures: only what went wrong. */
export function briefBody(entry: Entry): Content {
  const [first] = entry.result.failures;
  const text = first ? failureText(first, entry) : waiverText(entry);
  return text && markup`<p>${text}</p>`;
}
