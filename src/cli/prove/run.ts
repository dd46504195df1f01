// Runs `rtd prove`: turns its flags into options, and prints the report.
import { normalize } from "node:path";
import { InputError } from "../../base/index.js";
import { unusedKeys } from "../../bind/index.js";
import type { ProveOptions, ProveReport } from "../../prove/index.js";
import { proveDesign, proveStatus } from "../../prove/index.js";
import { formatProof } from "../../report/index.js";
import { parseFlow } from "../../transactions/index.js";
import { loadDiagramFiles, splitArguments } from "../diagrams.js";
import type { BindingFlags, DiagramFlags } from "../flags.js";
import { type OutputFlags, writeOutputs } from "../outputs.js";
import { type RtlFlags, rtlSources } from "../rtl.js";
import { print, progressLine, usesColour, warn } from "../terminal.js";

interface ProveFlags extends RtlFlags, DiagramFlags, BindingFlags, OutputFlags, Omit<ProveOptions, "assume"> {
  readonly assume?: readonly string[];
  readonly flow?: readonly string[];
}

export function printProof(report: ProveReport, { json, strict, verbose }: OutputFlags): void {
  for (const warning of report.warnings) warn(warning);
  print(json ? `${JSON.stringify(report)}\n` : formatProof(report, { colour: usesColour(), strict, verbose }));
}

/** The flags are vetted already, so a param that no protocol takes has gone to the user's own files. */
function paramsOfProtocols({ param = {}, protocol }: DiagramFlags, hasDiagrams: boolean): Record<string, string> {
  const unused = unusedKeys({ params: param, protocols: protocol, diagrams: hasDiagrams ? [] : undefined });
  return Object.fromEntries(Object.entries(param).filter(([name]) => !unused.some((key) => key.name === name)));
}

export async function runProve(paths: readonly string[], flags: ProveFlags): Promise<number> {
  const { diagramFiles, others: rtl } = splitArguments(paths);
  if (rtl.length === 0 && !flags.fileList)
    throw new InputError("no RTL is given; run `rtd prove [DIAGRAM.rtd...] RTL... --top MODULE`");
  const { diagramFiles: assumedFiles, others: assumedNames } = splitArguments(flags.assume ?? []);
  const isAssumed = (file: string): boolean => assumedFiles.some((other) => normalize(other) === normalize(file));
  const ownFiles = diagramFiles.filter((file) => !isAssumed(file));
  const all = loadDiagramFiles([...ownFiles, ...assumedFiles], flags);

  const line = progressLine();
  const proof = await proveDesign(rtlSources(rtl, flags), {
    ...flags,
    diagrams: diagramFiles.length > 0 ? all.filter(({ place }) => !isAssumed(place.file)) : undefined,
    assume: [...assumedNames, ...all.filter(({ place }) => isAssumed(place.file))],
    protocols: flags.protocol,
    flows: flags.flow?.map(parseFlow),
    params: paramsOfProtocols(flags, diagramFiles.length > 0),
    onProgress: (settled, total) => line.show(`${settled} of ${total} parts settled`),
  }).finally(() => line.clear());
  const report = proof.shard && flags.strict ? { ...proof, shard: { ...proof.shard, strict: true } } : proof;
  printProof(report, flags);
  await writeOutputs(report, flags);
  return proveStatus(report, flags.strict);
}
