// The HTML report: the failures first, then what was and was not checked, then every other result.
import { counted, groupBy } from "../base/index.js";
import type { CheckResult, FoundBus } from "../check/index.js";
import { PAGE_SCRIPT, PAGE_STYLE, scriptHash } from "./html-assets.js";
import { badge, briefBody, fullBody, signalsHtml } from "./html-result.js";
import { type Content, markup } from "./markup.js";
import { PICTURE_DEFINITIONS, PICTURE_STYLE } from "./picture.js";
import {
  diagramKey,
  type Entry,
  faultsOf,
  messageText,
  OUTCOMES,
  type Report,
  type Summary,
  summarize,
} from "./summary.js";
import { TRAFFIC_STYLE, trafficSection } from "./transactions-page.js";
import { describeTransaction, failureText, ruleText } from "./wording.js";

/** Results beyond this many have no pictures, but for the worst one of each diagram. */
const MOST_PICTURED = 300;
const MOST_OPEN = 10;
const LONGEST_UNFOLDED = 12;

type Diagrams = readonly (readonly Entry[])[];

/** A long list is folded, so that it does not push the results off the screen. */
function section(title: string, count: number, content: Content): Content {
  if (count === 0) return undefined;
  const folded = markup`<details><summary>Show all ${count}</summary>${content}</details>`;
  return markup`<h2>${title}</h2>\n${count > LONGEST_UNFOLDED ? folded : content}\n`;
}

function list(title: string, items: readonly Content[], style = ""): Content {
  return section(title, items.length, markup`<ul class="${style}">${items.map((item) => markup`<li>${item}\n`)}</ul>`);
}

function total(entries: readonly Entry[], count: (result: CheckResult) => number | undefined): number {
  return entries.reduce((sum, { result }) => sum + (("trace" in result && count(result)) || 0), 0);
}

const TRANSACTIONS: Record<string, (result: CheckResult) => number | undefined> = {
  passed: (result) => result.passed,
  failed: (result) => result.failed,
  waived: (result) => result.waived?.count,
  aborted: (result) => result.aborted,
  open: (result) => result.open,
};

function headline({ command, entries, errors }: Summary, diagrams: Diagrams): string {
  const subjects = new Set(entries.map(({ subject }) => subject));
  const of = subjects.size === 1 ? entries[0].subject : counted(subjects.size, "dump");
  const failing = diagrams.filter(([worst]) => worst.outcome === "fail").length;
  const counts = Object.entries(TRANSACTIONS).map(([name, count]) => `${total(entries, count)} ${name}`);
  return [
    `${counted(diagrams.length, "diagram")} on ${of}; ${failing} violated.`,
    command === "check" && `Transactions: ${counts.join(", ")}.`,
    errors.length > 0 && `${counted(errors.length, "error")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function diagramTable(command: Summary["command"], diagrams: Diagrams, link: (entry: Entry) => Content): Content {
  const columns = command === "check" ? Object.entries(TRANSACTIONS) : [];
  const rows = diagrams.map((entries) => {
    const [worst] = entries;
    const share = entries.filter(({ outcome }) => outcome === worst.outcome).length;
    const counts = columns.map(([, count]) => markup`<td class="number">${total(entries, count) || ""}`);
    const where = entries.length === 1 ? worst.where : `${share} of ${entries.length} results`;
    return markup`<tr><td>${badge(worst.outcome, command)}<td>${link(worst)}<td>${where}${counts}\n`;
  });
  const heads = columns.map(([name]) => markup`<th class="number">${name}`);
  const table = (part: readonly Content[]): Content =>
    part.length > 0 && markup`<table><tr><th><th>diagram<th>in${heads}\n${part}</table>`;
  const passing =
    rows.length > LONGEST_UNFOLDED || diagrams.some(([{ result }]) => result.protocol)
      ? diagrams.filter(([worst]) => worst.outcome === "pass").length
      : 0;
  const [shown, folded] = [rows.slice(0, rows.length - passing), rows.slice(rows.length - passing)];
  const rest =
    passing > 0 &&
    markup`<details><summary>${counted(passing, "diagram")} that hold</summary>${table(folded)}</details>`;
  return rows.length > 0 && markup`<h2>Diagrams</h2>\n${table(shown)}${rest}\n`;
}

function faultsHtml(faults: Diagrams, link: (entry: Entry) => Content): Content {
  const items = faults.slice(0, MOST_OPEN).map(([entry, ...others]) => {
    const { result, where, subject } = entry;
    const [failure] = result.failures;
    const request =
      failure?.request && failure.place.text && `, in ${describeTransaction(failure.request, result.timescale)}`;
    const also =
      others.length > 0 &&
      markup`<br>It also breaks ${others.map((other, index) => [index > 0 && ", ", link(other)])}.`;
    return markup`${link(entry)}${where && markup` in <code>${where}</code>`} <span class="soft">· ${subject}</span><br>${result.rule && markup`${ruleText(result)}<br>`}<b>${failure ? failureText(failure, result) : entry.tally}</b>${request}${also}`;
  });
  return list("Failures", faults.length > MOST_OPEN ? [...items, `and ${faults.length - MOST_OPEN} more`] : items);
}

function busHtml({ protocol, name, trace, notes, signals }: FoundBus, index: number): Content {
  const line = markup`<b>${protocol}</b> at <code>${name}</code> in ${trace}`;
  const details = [notes.map((note) => markup`<p>${note}</p>`), index < MOST_PICTURED && signalsHtml(signals)];
  return markup`<details class="bus"><summary>${line}</summary><div class="body">${details}</div></details>\n`;
}

/** A fault is opened once, under the first rule that it broke. */
function resultsHtml(command: Summary["command"], entries: readonly Entry[], leading: ReadonlySet<Entry>): Content {
  const faults = new Map(faultsOf(entries).map(([first, ...others]) => [first, others]));
  const choices = OUTCOMES.map((outcome) => {
    const count = entries.filter((entry) => entry.outcome === outcome).length;
    return (
      count > 0 &&
      markup`<label><input type="checkbox" value="${outcome}" checked> ${badge(outcome, command)} ${count}</label>`
    );
  });
  const items = entries.map((entry, index) => {
    const body = index < MOST_PICTURED || leading.has(entry) ? fullBody(entry, faults.get(entry)) : briefBody(entry);
    const line = markup`${badge(entry.outcome, command)} <b>${entry.name}</b> ${entry.where && markup`in <code>${entry.where}</code> `}<span class="soft">· ${entry.subject} ·</span> ${entry.tally}`;
    const attributes = markup`class="result" id="r${index}" data-outcome="${entry.outcome}"`;
    const open = entries.length === 1 || (index < MOST_OPEN && faults.has(entry));
    if (!body) return markup`<div ${attributes}>${line}</div>\n`;
    return markup`<details ${attributes}${open && " open"}><summary>${line}</summary><div class="body">${body}</div></details>\n`;
  });
  const cut = markup`<p class="soft">The first ${MOST_PICTURED} results have pictures, and so has the worst of each diagram.</p>`;
  return markup`<h2>Results</h2>${entries.length > MOST_PICTURED && cut}
<div id="filter" hidden><input type="search" placeholder="Filter by diagram, scope or dump" aria-label="Filter">${choices}<output class="soft"></output></div>
${items}<button id="more" hidden>Show more</button>
<script>${PAGE_SCRIPT}</script>`;
}

/** Worst first; among equals, each diagram's first result comes before any diagram's second. */
function worstFirst(entries: readonly Entry[]): Entry[] {
  const groups = groupBy(entries, (entry) => `${entry.outcome} ${diagramKey(entry)}`);
  return [...groups.values()]
    .flatMap((group) => group.map((entry, turn) => ({ entry, turn, rank: OUTCOMES.indexOf(entry.outcome) })))
    .sort((a, b) => a.rank - b.rank || a.turn - b.turn)
    .map(({ entry }) => entry);
}

/** One page that needs no other file and, by its own policy, can load none. */
export function htmlOf(report: Report): string {
  const summary = summarize(report);
  const { command, verdict } = summary;
  const entries = worstFirst(summary.entries);
  const diagrams = [...groupBy(entries, diagramKey).values()];
  const position = new Map(entries.map((entry, index) => [entry, index]));
  const link = (entry: Entry): Content => markup`<a href="#r${position.get(entry)}">${entry.name}</a>`;
  const idle = diagrams.filter((group) => group.every(({ outcome }) => outcome === "vacuous")).map(([entry]) => entry);
  const exercised = diagrams.filter((group) => group.some(({ outcome }) => outcome !== "vacuous"));
  const idleLinks = markup`<p id="idle">${idle.map((entry, index) => [index > 0 && ", ", link(entry)])}</p>`;
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash()}'">
<title>rtd ${command}: ${verdict}</title>
<style>${PAGE_STYLE}${PICTURE_STYLE}${TRAFFIC_STYLE}</style>
<svg class="rtd definitions" width="0" height="0" aria-hidden="true">${PICTURE_DEFINITIONS}</svg>
<h1>rtd ${command} <span class="badge ${verdict}">${verdict}</span></h1>
<p id="headline">${headline(summary, diagrams)}</p>
${[
  summary.partial && markup`<p><b>This is one shard of a run; <code>rtd merge</code> gives the verdict.</b></p>`,
  list("Errors", summary.errors.map(messageText), "errors"),
  faultsHtml(faultsOf(summary.entries), link),
  list(
    "No answer",
    entries
      .filter(({ outcome }) => outcome === "unknown")
      .map((entry) => markup`${link(entry)} in <code>${entry.where}</code>: ${entry.tally}`),
  ),
  list("Warnings", summary.warnings.map(messageText)),
  list("Not checked", [...new Set(summary.unchecked.map(({ text }) => text))]),
  diagramTable(command, exercised, link),
  idle.length > 0 && markup`<h2>${command === "check" ? "Judged nothing" : "Can never start"}</h2>${idleLinks}`,
  list("Assumptions", summary.assumptions),
  section("Buses found", summary.buses.length, summary.buses.map(busHtml)),
  "traffic" in report && trafficSection(report),
  entries.length > 0 && resultsHtml(command, entries, new Set(diagrams.map(([worst]) => worst))),
]}
</html>
`.text;
}
