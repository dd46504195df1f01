import { groupBy } from "../diagram/index.js";
import { type Content, markup } from "./markup.js";
import {
  type Entry,
  failureFacts,
  failureText,
  type Message,
  messageText,
  type Report,
  summarize,
  titleOf,
  unlisted,
  waiverText,
} from "./summary.js";

interface TestCase {
  readonly suite: string;
  readonly name: string;
  readonly attributes?: Content;
  readonly status?: "failure" | "error" | "skipped";
  readonly message?: string;
  readonly type?: string;
  readonly details?: string;
  readonly output?: string;
}

function failureDetails(entry: Entry): string {
  const listed = entry.result.failures.map((failure) => {
    const { file, line, text } = failure.place;
    return `${failureText(failure, entry)}\n  ${failureFacts(failure, entry).join("; ")}\n  ${file}:${line}: ${text.trim()}`;
  });
  const more = unlisted(entry) > 0 && `and ${unlisted(entry)} more`;
  return [entry.result.rule, ...listed, more].filter(Boolean).join("\n");
}

function entryCase(entry: Entry, partial: boolean, strict: boolean): TestCase {
  const { result, outcome, tally } = entry;
  const seconds = "parts" in result ? result.parts.reduce((sum, part) => sum + part.seconds, 0) : 0;
  const common = {
    suite: entry.subject,
    name: titleOf(entry),
    attributes: markup` file="${result.place.file}" line="${result.place.line}" time="${seconds.toFixed(3)}"`,
    output: [tally, waiverText(entry)].filter(Boolean).join("\n"),
  };
  if (outcome === "fail") {
    const [first] = result.failures;
    const message = first ? failureText(first, entry) : tally;
    return { ...common, status: "failure", message, type: first?.kind, details: failureDetails(entry) };
  }
  if (outcome === "pass" || outcome === "waived") return common;
  // What gives exit status 3 must not look green.
  const noAnswer = outcome === "unknown" ? !partial : strict;
  return { ...common, status: noAnswer ? "error" : "skipped", message: tally, type: noAnswer ? outcome : undefined };
}

function errorCase(error: Message): TestCase {
  return { suite: error.subject, name: "run", status: "error", message: messageText(error), type: "error" };
}

function counts(cases: readonly TestCase[]): Content {
  const count = (status: TestCase["status"]): number => cases.filter((each) => each.status === status).length;
  return markup`tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}"`;
}

function caseXml({ suite, name, attributes, status, message, type, details, output }: TestCase): Content {
  return markup`    <testcase classname="${suite}" name="${name}"${attributes}>\n${[
    status && markup`      <${status} message="${message}"${type && markup` type="${type}"`}>${details}</${status}>\n`,
    output && markup`      <system-out>${output}</system-out>\n`,
  ]}    </testcase>\n`;
}

/** JUnit XML with a suite for each dump or design, and a case for each diagram in each scope. */
export function junitOf(report: Report, { strict = false }: { readonly strict?: boolean } = {}): string {
  const { command, entries, errors, warnings, idleDumps, partial } = summarize(report);
  const idle = idleDumps.map(
    (suite): TestCase => ({
      suite,
      name: "run",
      status: strict ? "error" : "skipped",
      message: "nothing was triggered in this dump",
    }),
  );
  const cases = [...errors.map(errorCase), ...idle, ...entries.map((entry) => entryCase(entry, partial, strict))];
  const warningsOf = groupBy(warnings, ({ subject }) => subject);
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
