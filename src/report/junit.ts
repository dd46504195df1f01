// JUnit XML, within the schema that Jenkins validates against (junit-10.xsd) and GitLab reads.
import { groupBy, sum } from "../base/index.js";
import { type Content, markup } from "./markup.js";
import {
  type Entry,
  type Message,
  messageText,
  type Report,
  remarksOf,
  summarize,
  titleOf,
  unlisted,
  waiverText,
} from "./summary.js";
import { failureFacts, failureText, ruleText, WAIVER_LEAD, waiverLines } from "./wording.js";

interface TestCase {
  readonly suite: string;
  readonly name: string;
  /** The bus or the scope, by which CI servers group cases. */
  readonly group?: string;
  readonly seconds?: number;
  readonly status?: "failure" | "error" | "skipped";
  readonly message?: string;
  readonly type?: string;
  readonly details?: string;
  readonly output?: string;
}

function failureDetails(entry: Entry): string {
  const { result } = entry;
  const listed = result.failures.flatMap((failure) => {
    const { file, line, text } = failure.place;
    const facts = failureFacts(failure, result).join("; ");
    return [failureText(failure, result), facts && `  ${facts}`, text && `  ${file}:${line}: ${text.trim()}`];
  });
  const more = unlisted(entry) > 0 && `and ${unlisted(entry)} more`;
  const waiver = "parts" in result ? [] : [WAIVER_LEAD, ...waiverLines([result])];
  return [ruleText(result), ...listed, more, ...waiver].filter(Boolean).join("\n");
}

function entryCase(entry: Entry, partial: boolean, strict: boolean): TestCase {
  const { result, outcome, tally } = entry;
  const common = {
    suite: entry.subject,
    group: entry.where,
    name: titleOf(entry),
    seconds: "parts" in result ? sum(result.parts.map(({ seconds }) => seconds)) : 0,
    output: [tally, waiverText(entry), ...remarksOf(entry)].filter(Boolean).join("\n"),
  };
  if (outcome === "fail") {
    const [first] = result.failures;
    const message = first ? failureText(first, result) : tally;
    return { ...common, status: "failure", message, type: first?.kind, details: failureDetails(entry) };
  }
  if (strict && "parts" in result && result.outstanding !== undefined)
    return { ...common, status: "error", message: tally, type: "limit" };
  if (outcome === "pass" || outcome === "waived" || outcome === "advice") return common;
  // What gives exit status 3 must not look green.
  const noAnswer = outcome === "unknown" ? !partial || !("parts" in result) : strict;
  return { ...common, status: noAnswer ? "error" : "skipped", message: tally, type: noAnswer ? outcome : undefined };
}

function errorCase(error: Message): TestCase {
  return { suite: error.subject, name: "run", status: "error", message: messageText(error), type: "error" };
}

function counts(cases: readonly TestCase[]): Content {
  const count = (status: TestCase["status"]): number => cases.filter((each) => each.status === status).length;
  return markup`tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}"`;
}

/** GitLab keeps only the first case of each name and class, even across suites, so no two share them. */
function withDistinctNames(cases: readonly TestCase[]): TestCase[] {
  const hasManySuites = cases.some(({ suite }) => suite !== cases[0].suite);
  const taken = new Map<string, number>();
  return cases.map((each) => {
    const name = hasManySuites ? `${each.name} (${each.suite})` : each.name;
    const turn = (taken.get(name) ?? 0) + 1;
    taken.set(name, turn);
    return { ...each, name: turn > 1 ? `${name} #${turn}` : name };
  });
}

function caseXml({ suite, group, name, seconds = 0, status, message, type, details, output }: TestCase): Content {
  return markup`    <testcase classname="${group || suite}" name="${name}" time="${seconds.toFixed(3)}">\n${[
    status && markup`      <${status} message="${message}"${type && markup` type="${type}"`}>${details}</${status}>\n`,
    output && markup`      <system-out>${output}</system-out>\n`,
  ]}    </testcase>\n`;
}

/** JUnit XML with a suite for each dump or design, and a case for each diagram in each scope. */
export function junitOf(report: Report, { strict = false }: { readonly strict?: boolean } = {}): string {
  const { command, entries, errors, warnings, unchecked, idleDumps, partial } = summarize(report);
  const idle = idleDumps.map(
    (suite): TestCase => ({
      suite,
      name: "run",
      status: strict ? "error" : "skipped",
      message: "this dump gave no answer",
    }),
  );
  const skipped = unchecked.map(
    ({ subject, text }): TestCase => ({ suite: subject, name: "not checked", status: "skipped", message: text }),
  );
  const results = entries.map((entry) => entryCase(entry, partial, strict));
  const warningsOf = groupBy(warnings, ({ subject }) => subject);
  const warned = [...warningsOf].map(
    ([suite, own]): TestCase => ({
      suite,
      name: "warnings",
      status: strict ? "error" : "skipped",
      message: own[0].text,
      details: own.map(({ text }) => text).join("\n"),
    }),
  );
  const cases = withDistinctNames([...errors.map(errorCase), ...idle, ...results, ...skipped, ...warned]);
  const suites = [...groupBy(cases, ({ suite }) => suite)].map(([name, members]) => {
    const skipped = members.filter(({ status }) => status === "skipped").length;
    const warned = warningsOf.get(name)?.map(({ text }) => text);
    return markup`  <testsuite name="${name}" ${counts(members)} skipped="${skipped}">\n${[
      members.map(caseXml),
      warned && markup`    <system-err>${warned.join("\n")}</system-err>\n`,
    ]}  </testsuite>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="rtd ${command}" ${counts(cases)}>
${suites}</testsuites>
`.text;
}
