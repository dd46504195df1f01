// The work that a check does on transactions, as plain data and the running of it: flows, memories, and the following
// of buses. Being plain data, it can be run here or handed to another thread.
import { InputError } from "../base/index.js";
import { BridgeFlow } from "./bridge-flow.js";
import { type FollowedBus, Followers } from "./lead-up.js";
import { Memory } from "./memory.js";
import { type FlowRequest, type MemoryRequest, parseRange } from "./names.js";
import type { SampledBus } from "./probe.js";
import { layoutsOf } from "./rows.js";
import type { Scoreboard, ScoreSettings, Tally } from "./scoreboard.js";
import { StreamFlow } from "./stream-flow.js";

export interface ScoreboardTask {
  readonly request: FlowRequest | MemoryRequest;
  /** Its first failure ends the reading. */
  readonly failFast: boolean;
}

export interface Tasks {
  readonly settings: ScoreSettings;
  readonly scoreboards: readonly ScoreboardTask[];
  /** Two for each flow and one for each memory, in their order, and then those to follow. */
  readonly buses: readonly SampledBus[];
  readonly summarise: boolean;
  /** The times of each bus's failures, if they are known before the reading. */
  readonly wanted?: ReadonlyMap<string, readonly number[]>;
}

export interface TaskResults {
  readonly tallies: readonly Tally[];
  readonly followed: readonly FollowedBus[];
}

export interface TaskRunner {
  /** Takes the rows of each bus. Returns false to stop the reading. */
  take(rows: readonly Int32Array[]): boolean;
  failed(bus: string, time: number): void;
  finish(time: number): TaskResults | Promise<TaskResults>;
}

const STREAM = "a stream";
const ACCESSES = "reads and writes";

function carriedBy(bus: SampledBus): string {
  const formats = layoutsOf(bus).map(({ read }) => read);
  if (formats[0].isFrame) return STREAM;
  return formats.some(({ isAccess }) => isAccess) ? ACCESSES : "neither";
}

function makeFlow(buses: readonly SampledBus[], request: FlowRequest, settings: ScoreSettings): Scoreboard {
  const [from, to] = buses.map(carriedBy);
  if (from === ACCESSES && to === ACCESSES) return new BridgeFlow(buses, request, settings);
  if (from !== STREAM || to !== STREAM) {
    const what = `${buses[0].name} carries ${from}, and ${buses[1].name} ${to}`;
    throw new InputError(`a flow joins two streams, or two buses of reads and writes; ${what}`);
  }
  if (request.range !== undefined)
    throw new InputError(`${buses[0].name} is a stream, so it has no range of addresses`);
  return new StreamFlow(buses, request, settings);
}

/** Runs the tasks in this thread. A task that makes no sense for its buses throws an `InputError`. */
export class LocalRunner implements TaskRunner {
  private readonly boards: readonly { board: Scoreboard; from: number; to: number; failFast: boolean }[];
  private readonly followers: Followers;
  private readonly firstFollowed: number;

  constructor({ settings, scoreboards, buses, summarise, wanted }: Tasks) {
    let to = 0;
    this.boards = scoreboards.map(({ request, failFast }) => {
      const from = to;
      to += "bus" in request ? 1 : 2;
      const own = buses.slice(from, to);
      const range = request.range === undefined ? undefined : parseRange(request.range);
      return {
        board: "bus" in request ? new Memory(own, range, settings) : makeFlow(own, request, settings),
        from,
        to,
        failFast,
      };
    });
    this.firstFollowed = to;
    this.followers = new Followers(buses.slice(to), summarise, wanted);
  }

  take(rows: readonly Int32Array[]): boolean {
    for (const { board, from, to } of this.boards) board.take(rows.slice(from, to));
    const wantsMore = this.followers.take(rows.slice(this.firstFollowed));
    return wantsMore && !this.boards.some(({ board, failFast }) => failFast && board.hasFailed);
  }

  failed(bus: string, time: number): void {
    this.followers.failed(bus, time);
  }

  finish(time: number): TaskResults {
    return { tallies: this.boards.map(({ board }) => board.finish(time)), followed: this.followers.finish(time) };
  }
}
