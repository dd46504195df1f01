// Gives some of a dump's buses to another thread, which reads the file for itself and takes only their signals.
// Buses have nothing to do with one another, so the threads never wait for each other.
import { createRequire } from "node:module";
import type { Worker } from "node:worker_threads";
import { cached, errorMessage, InputError, packagePath } from "../base/index.js";
import { type Binding, loadProtocol, PROTOCOL_NAMES, type Source, type Wire } from "../bind/index.js";
import type { Diagram } from "../diagram/index.js";
import { type OpenOptions, openDump, type Signal } from "../trace/index.js";
import type { Judgement } from "./judge.js";
import { addressOf, type SignalAddress, signalAt } from "./reading.js";
import { type RunOptions, runBindings } from "./session.js";

/** A binding as plain data. A bundled rule is its index, so that the thread finds it as the build compiled it. */
type SentBinding = Omit<Binding<SignalAddress>, "diagram"> & { readonly diagram: Diagram | number };

export interface Job {
  readonly path: string;
  readonly bindings: readonly SentBinding[];
  readonly options: RunOptions & OpenOptions;
}

export type Answer =
  { readonly judgements: Omit<Judgement, "binding">[] } | { readonly error: string; readonly isInput: boolean };

/** The signals of bindings in other terms. Sources that were one object stay one. */
function translator<A, B>(
  translate: (signal: A) => B,
): (binding: Omit<Binding<A>, "diagram">) => Omit<Binding<B>, "diagram"> {
  const wireOf = (wire: Wire<A>): Wire<B> => ({ ...wire, signal: translate(wire.signal) });
  const known = new Map<Source<A>, Source<B>>();
  const sourceOf = (source: Source<A>): Source<B> =>
    cached(known, source, () =>
      "constant" in source ? source : { ...wireOf(source), more: source.more?.map(wireOf) },
    );
  return (binding) => ({
    ...binding,
    sources: new Map([...binding.sources].map(([name, source]) => [name, sourceOf(source)])),
    enable: binding.enable && wireOf(binding.enable),
  });
}

const bundledRules = (protocol = ""): readonly Diagram[] =>
  PROTOCOL_NAMES.includes(protocol) ? loadProtocol(protocol).diagrams : [];

/** What the thread does. */
export async function doJob({ path, bindings, options }: Job): Promise<Answer> {
  const attempt = async (gaps: boolean): Promise<Judgement[] | undefined> => {
    const dump = await openDump(path, options);
    try {
      const received = translator((address: SignalAddress) => signalAt(dump, address));
      const own = bindings.map(({ diagram, ...rest }) => ({
        ...received(rest),
        diagram: typeof diagram === "number" ? bundledRules(rest.protocol)[diagram] : diagram,
      }));
      return await runBindings(dump, own, { ...options, gaps });
    } finally {
      await dump.close();
    }
  };
  try {
    const judgements = (await attempt(false)) ?? (await attempt(true)) ?? [];
    return { judgements: judgements.map(({ binding: _, ...rest }) => rest) };
  } catch (error) {
    return { error: errorMessage(error), isInput: error instanceof InputError };
  }
}

/** Some bindings being checked on a thread of their own. */
export class RuleThread {
  private readonly answer: Promise<Answer>;
  private readonly worker: Worker;

  constructor(
    path: string,
    private readonly bindings: readonly Binding<Signal>[],
    { maxFailures, coverage, waivers, lastStep, warnings, reader }: RunOptions & OpenOptions,
  ) {
    const sent = translator(addressOf);
    const workerData: Job = {
      path,
      options: { maxFailures, coverage, waivers, lastStep, warnings, reader },
      bindings: bindings.map(({ diagram, ...rest }) => {
        const index = bundledRules(rest.protocol).indexOf(diagram);
        return { ...sent(rest), diagram: index < 0 ? diagram : index };
      }),
    };
    // Loading the module takes some milliseconds, which most runs need not pay.
    const threads: typeof import("node:worker_threads") = createRequire(import.meta.url)("node:worker_threads");
    this.worker = new threads.Worker(packagePath("dist", "rules.worker.js"), { workerData, execArgv: [] });
    this.answer = new Promise((resolve) => {
      const fail = (cause: unknown): void =>
        resolve({ error: `a thread of rules stopped: ${errorMessage(cause)}`, isInput: false });
      this.worker.once("message", resolve).once("error", fail).once("exit", fail);
    });
  }

  async judgements(): Promise<Judgement[]> {
    const answer = await this.answer;
    if ("error" in answer) throw answer.isInput ? new InputError(answer.error) : new Error(answer.error);
    return answer.judgements.map((judgement, index) => ({ ...judgement, binding: this.bindings[index] }));
  }

  stop(): void {
    void this.worker.terminate();
  }
}
