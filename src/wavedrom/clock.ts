import type { Lane, Notes } from "./model.js";

export interface DrawnClock {
  readonly name: string;
  readonly edge: "posedge" | "negedge";
  readonly lane?: Lane;
  /** The cycle in which a change at this time is first seen. One drawn on an edge is seen at the next. */
  readonly cycleAt: (time: number) => number;
}

const CLOCK_NAME = /cl(?:oc)?k|^s?ck$/i;
/** Sums of fractional periods are not exact. */
const TOLERANCE = 1e-6;

export function hasClockMarks({ marks }: Lane): boolean {
  return marks.some(({ character }) => /[pn]/i.test(character));
}

function clockOn(lane: Lane): DrawnClock {
  const characters = lane.marks.map(({ character }) => character).join("");
  // A capital letter draws an arrow on the edge that matters.
  const falls = /[nNL]/.test((/[PNHL]/.exec(characters) ?? /[pn]/.exec(characters))?.[0] ?? "");
  const edges: number[] = [];
  let [shape, level] = ["x", "x"];
  const reach = (next: string, time: number): void => {
    if (level !== "x" && next !== level && next === (falls ? "0" : "1")) edges.push(time);
    level = next;
  };
  for (const { time, character } of lane.marks) {
    if (!/[.|]/.test(character)) shape = character.toLowerCase();
    if (shape === "p" || shape === "n") {
      const [first, second] = shape === "p" ? "10" : "01";
      if (level === "x") level = second;
      reach(first, time);
      reach(second, time + lane.period / 2);
    } else reach(/[1hu]/.test(shape) ? "1" : /[0ld]/.test(shape) ? "0" : "x", time);
  }
  const last = edges.at(-1) ?? 0;
  const pace = edges.length > 1 ? last - edges[edges.length - 2] : lane.period;
  // A clock that is drawn too short, but running, goes on.
  const running = lane.end - last <= pace + TOLERANCE && pace > TOLERANCE;
  const cycleAt = (time: number): number => {
    let [low, high] = [0, edges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (edges[middle] <= time + TOLERANCE) low = middle + 1;
      else high = middle;
    }
    return low + (running && time > last ? Math.floor((time - last + TOLERANCE) / pace) : 0);
  };
  return { name: lane.name, edge: falls ? "negedge" : "posedge", lane, cycleAt };
}

function isHandDrawnClock({ name, marks }: Lane): boolean {
  const levels = marks
    .map(({ character }) => character)
    .join("")
    .replace(/[.|]/g, "");
  return CLOCK_NAME.test(name) && /^[01hl]{6,}$/i.test(levels) && !/en|req|ack|sel|gate/i.test(name);
}

/** The lane with the chosen name, or else the first that is drawn or named as a clock. */
export function findClock(lanes: readonly Lane[], chosen: string | undefined, notes: Notes): DrawnClock | undefined {
  const lane = chosen
    ? lanes.find(({ name }) => name === chosen)
    : (lanes.find(hasClockMarks) ?? lanes.find(isHandDrawnClock));
  for (const other of lanes.filter((each) => each !== lane && hasClockMarks(each))) {
    notes.add(`clock \`${other.name}\` was left out: a diagram has one clock, which --clock chooses`);
  }
  if (lane) return clockOn(lane);
  return chosen ? { name: chosen, edge: "posedge", cycleAt: (time) => Math.floor(time + TOLERANCE) } : undefined;
}
