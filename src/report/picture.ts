// Paints a scene as SVG, for a report's page or as a file of its own.

import type { Drawing } from "../diagram/index.js";
import { type Content, Markup, markup, spellOut } from "./markup.js";
import type { Lane, Scene, Segment, Span } from "./scene.js";
import { diagramScene } from "./scene.js";

/** Pictures use a fixed-width font, so that the room a text needs is known without a browser. */
const CHARACTER_WIDTH = 7.3;

const LIGHT = {
  paper: "#ffffff",
  ink: "#1f2328",
  soft: "#59636e",
  faint: "#b6bec7",
  bus: "#ddf0ff",
  accent: "#0a5cc2",
  bad: "#c81e2b",
  badFill: "#ffe3e3",
};
const DARK = {
  paper: "#0d1117",
  ink: "#e6edf3",
  soft: "#9fa8b2",
  faint: "#4a535e",
  bus: "#14304f",
  accent: "#6cb4ff",
  bad: "#ff7b72",
  badFill: "#4a1a1e",
};

// Plain colours, not CSS variables, which many SVG tools cannot read.
function colours({ paper, ink, soft, faint, bus, accent, bad, badFill }: typeof LIGHT): string {
  return `
.rtd .paper{fill:${paper}} .rtd text{fill:${ink}} .rtd .soft{fill:${soft}} .rtd .note{fill:${accent}}
.rtd .line,.rtd .value,.rtd .any{stroke:${ink}} .rtd .value{fill:${bus}} .rtd .high{fill:${faint};opacity:.22} .rtd .clock{stroke:${soft}}
.rtd .hatch,.rtd .grid{stroke:${faint}} .rtd .guide,.rtd .arrow{stroke:${accent}} .rtd .tip{fill:${accent}}
.rtd .unknown{stroke:${bad};fill:${badFill}} .rtd .failing{fill:${badFill}}
.rtd .broken path{stroke:${bad}} .rtd .broken text,.rtd .broken .tip{fill:${bad}}`;
}

export const PICTURE_STYLE = new Markup(`
.rtd text{font:12px ui-monospace,Menlo,Consolas,"DejaVu Sans Mono",monospace}
.rtd .title,.rtd .broken text{font-weight:bold} .rtd .middle{text-anchor:middle} .rtd .end{text-anchor:end}
.rtd path{stroke-width:1.4;stroke-linejoin:round} .rtd .line,.rtd .clock{fill:none} .rtd .any{fill:url(#rtd-hatch)}
.rtd .clock,.rtd .hatch,.rtd .guide{stroke-width:1} .rtd .grid{stroke-width:.4} .rtd .guide{stroke-dasharray:3 3}
.rtd .broken .line,.rtd .broken .arrow{stroke-width:2.2}${colours(LIGHT)}
@media (prefers-color-scheme:dark){${colours(DARK)}}
`);

/** A file or a page holds this once, in an `svg` of class `rtd`. */
export const PICTURE_DEFINITIONS = markup`<defs><pattern id="rtd-hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path class="hatch" d="M3 0v6"/></pattern></defs>`;

export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly body: Markup;
}

const MARGIN = 12;
const LANE_PITCH = 34;
const WAVE_HEIGHT = 20;
const TEXT_PITCH = 16;
const ARROW_PITCH = 26;
const SLOPE = 3;
const NARROWEST_COLUMN = 56;
const NARROWEST_SAMPLE = 36;
const WIDEST_COLUMN = 100;
const LONGEST_NAME = 40;

type Scale = (column: number) => number;

function textWidth(text: string): number {
  return Math.ceil(spellOut(text).length * CHARACTER_WIDTH);
}

/** Text cut to a width, with the whole of it, or a hint, as its tooltip. */
function fitted(text: string, width: number, hint?: string): Content {
  const room = Math.floor(width / CHARACTER_WIDTH);
  const characters = [...spellOut(text)];
  if (characters.length <= room) return [text, hint && markup`<title>${hint}</title>`];
  return markup`${characters.slice(0, Math.max(room - 1, 0))}…<title>${hint ?? text}</title>`;
}

function group(broken: boolean, content: Content): Markup {
  return broken ? markup`<g class="broken">${content}</g>\n` : markup`<g>${content}</g>\n`;
}

function hasText({ shape }: Segment): boolean {
  return shape === "value" || shape === "unknown";
}

function columnWidth({ lanes, arrows, times }: Scene): number {
  let width = times ? NARROWEST_SAMPLE : NARROWEST_COLUMN;
  for (const { text, from, to } of [
    ...lanes.flatMap((lane) => lane.segments).filter(hasText),
    ...(times ? [] : arrows),
  ]) {
    if (from < to) width = Math.max(width, (textWidth(text) + 4 * SLOPE) / (to - from));
  }
  return Math.min(2 * Math.ceil(width / 2), WIDEST_COLUMN);
}

function paintLane(lane: Lane, x: Scale, top: number): Markup {
  const [middle, bottom] = [top + WAVE_HEIGHT / 2, top + WAVE_HEIGHT];
  const shapes = lane.segments.map((segment, index) => {
    const { shape } = segment;
    const [left, right] = [x(segment.from), x(segment.to)];
    const [before, after] = [lane.segments[index - 1], lane.segments[index + 1]];
    // Neighbours meet halfway up, so that each can be drawn alone.
    const slopes = (other?: Segment): boolean =>
      Boolean(other && (other.shape !== shape || other.text !== segment.text));
    const [inner, outer] = [slopes(before) ? left + SLOPE : left, slopes(after) ? right - SLOPE : right];
    if (shape === "low" || shape === "high") {
      const y = shape === "low" ? bottom : top;
      const start = slopes(before) ? `M${left} ${middle}L${inner} ${y}` : `M${left} ${y}`;
      // The shade tells a wave that stays high from one that stays low.
      const shade =
        shape === "high" &&
        markup`<path class="high" d="M${left} ${bottom}V${middle}L${inner} ${top}H${outer}L${right} ${middle}V${bottom}z"/>`;
      const level =
        !before &&
        !after &&
        markup`<text class="middle soft" x="${(left + right) / 2}" y="${middle + 4}">${segment.text}</text>`;
      return markup`${shade}${level}<path class="line" d="${start}H${outer}${slopes(after) && `L${right} ${middle}`}"/>`;
    }
    const outline = `M${left} ${middle}L${inner} ${top}H${outer}L${right} ${middle}L${outer} ${bottom}H${inner}z`;
    const text = fitted(segment.text, right - left - 2 * SLOPE);
    return [
      markup`<path class="${shape}" d="${outline}"/>`,
      hasText(segment) && markup`<text class="middle" x="${(left + right) / 2}" y="${middle + 4}">${text}</text>`,
    ];
  });
  const dots = lane.dots.map((column) => markup`<circle class="tip" cx="${x(column)}" cy="${middle}" r="3"/>`);
  const name = fitted(lane.name, LONGEST_NAME * CHARACTER_WIDTH, lane.hint);
  return group(
    lane.broken,
    markup`<text class="end" x="${x(0) - 10}" y="${middle + 4}">${name}</text>${shapes}${dots}`,
  );
}

function paintClock({ clock, columns }: Scene, x: Scale, top: number): Content {
  if (!clock) return undefined;
  const half = (x(1) - x(0)) / 2;
  const rise = clock.edge === "posedge" ? -WAVE_HEIGHT : WAVE_HEIGHT;
  const cycles = `v${rise}h${half}v${-rise}h${half}`.repeat(columns);
  const resting = clock.edge === "posedge" ? top + WAVE_HEIGHT : top;
  const gaps = clock.gaps.map((column) => {
    const at = `M${x(column) + half / 2 - 5} ${resting + rise + 7}`;
    return markup`<path class="paper" d="${at}l5 -14h5l-5 14z"/><path class="clock" d="${at}l5 -14m5 0l-5 14"/>`;
  });
  const name = fitted(clock.signal, LONGEST_NAME * CHARACTER_WIDTH);
  return markup`<text class="end soft" x="${x(0) - 10}" y="${top + 14}">${name}</text><path class="clock" d="M${x(0)} ${resting}${cycles}"/>${gaps}\n`;
}

/** Puts each span in the first row where neither it nor its text touches another. */
function stack(spans: readonly Span[], x: Scale): { rows: number; right: number; placed: [Span, number, number][] } {
  const extents = spans.map((span) => {
    const half = textWidth(span.text) / 2 + 4;
    const centre = Math.max((x(span.from) + x(span.to)) / 2, half);
    return { span, centre, left: Math.min(x(span.from), centre - half), right: Math.max(x(span.to), centre + half) };
  });
  const ends: number[] = [];
  const placed = extents
    .sort((a, b) => a.left - b.left || a.right - b.right)
    .map(({ span, centre, left, right }): [Span, number, number] => {
      const free = ends.findIndex((end) => end <= left);
      const row = free < 0 ? ends.length : free;
      ends[row] = right;
      return [span, row, centre];
    });
  return { rows: ends.length, right: Math.max(0, ...ends), placed };
}

/** Text on a patch of paper, which hides the guides behind it. */
function paintNote(text: string, centre: number, baseline: number): Content {
  const width = textWidth(text) + 4;
  return (
    text &&
    markup`<rect class="paper" x="${centre - width / 2}" y="${baseline - 11}" width="${width}" height="14"/><text class="middle note" x="${centre}" y="${baseline}">${text}</text>`
  );
}

function paintArrow({ from, to, text, broken }: Span, centre: number, x: Scale, y: number): Markup {
  const [left, right] = [x(from), x(to)];
  const tail = markup`<circle class="tip" cx="${left}" cy="${y}" r="2.5"/>`;
  const shaft = markup`<path class="arrow" d="M${left} ${y}H${right - 8}"/><polygon class="tip" points="${right - 1},${y} ${right - 9},${y - 4} ${right - 9},${y + 4}"/>`;
  return group(broken, [paintNote(text, centre, y - 7), tail, from < to && shaft]);
}

/** Writes the time of as many columns as have room, the failing one among them. */
function paintTimes({ times = [], failing = 0 }: Scene, x: Scale, y: number): Content {
  const stride = Math.ceil((Math.max(0, ...times.map(textWidth)) + 8) / (x(1) - x(0)));
  return times.map((time, column) => {
    const text = markup`<text class="middle soft" x="${x(column + 0.5)}" y="${y}">${time}</text>`;
    return (column - failing) % stride === 0 && group(column === failing, text);
  });
}

/** Paints labels on top, then the clock and the waves, then an arrow for each dependency. */
export function paint(scene: Scene): Picture {
  const names = [scene.clock?.signal ?? "", ...scene.lanes.map((lane) => lane.name)];
  const nameWidth = Math.min(Math.max(...names.map(textWidth)), Math.ceil(LONGEST_NAME * CHARACTER_WIDTH));
  const step = columnWidth(scene);
  const x: Scale = (column) => MARGIN + nameWidth + 10 + column * step;
  const guides = stack(scene.guides, x);
  const arrows = stack(scene.arrows, x);

  const top = MARGIN + guides.rows * TEXT_PITCH + 6;
  const lanesTop = top + (scene.clock ? LANE_PITCH : 0);
  const lanesBottom = lanesTop + (scene.lanes.length - 1) * LANE_PITCH + WAVE_HEIGHT;
  const arrowsBottom = lanesBottom + arrows.rows * ARROW_PITCH + 6;
  const bottom = arrowsBottom + (scene.times ? TEXT_PITCH : 0);
  const labelBaseline = (row: number): number => top - 11 - row * TEXT_PITCH;

  const body = markup`${[
    scene.failing !== undefined &&
      markup`<rect class="failing" x="${x(scene.failing)}" y="${top - 5}" width="${step}" height="${arrowsBottom - top + 5}"/>`,
    scene.times?.map((_, column) => markup`<path class="grid" d="M${x(column)} ${top}V${lanesBottom}"/>`),
    guides.placed.map(([{ from, broken }, row]) =>
      group(broken, markup`<path class="guide" d="M${x(from)} ${labelBaseline(row) + 4}V${arrowsBottom}"/>`),
    ),
    guides.placed.map(([{ text, broken }, row, centre]) => group(broken, paintNote(text, centre, labelBaseline(row)))),
    paintClock(scene, x, top),
    scene.lanes.map((lane, index) => paintLane(lane, x, lanesTop + index * LANE_PITCH)),
    arrows.placed.map(([span, row, centre]) => paintArrow(span, centre, x, lanesBottom + (row + 1) * ARROW_PITCH)),
    paintTimes(scene, x, bottom - 2),
  ]}`;
  const lastTime = x(scene.columns - 0.5) + textWidth(scene.times?.at(-1) ?? "") / 2;
  const right = Math.max(x(scene.columns), guides.right, arrows.right, lastTime);
  return { width: Math.ceil(right) + MARGIN, height: bottom + MARGIN, body };
}

const LINE_PITCH = 16;
const SHORTEST_LINE = 64;

function wrap(text: string, room: number): string[] {
  const lines = text.replace(/\s+/g, " ").match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S{${room}}`, "gu"));
  return lines ?? [];
}

/** A diagram's picture under its name, its rule and the statements that waves cannot show. */
function captioned(drawing: Drawing): Picture {
  const picture = paint(diagramScene(drawing));
  const room = Math.max(Math.floor((picture.width - 2 * MARGIN) / CHARACTER_WIDTH), SHORTEST_LINE);
  const paragraphs = [drawing.rule, drawing.conditions.join("; "), ...drawing.waves.map((wave) => wave.definition)];
  const lines = [drawing.name, ...paragraphs.flatMap((paragraph) => wrap(paragraph ?? "", room))];
  const caption = lines.map((line, index) => {
    const y = MARGIN + 10 + index * LINE_PITCH;
    return markup`<text class="${index ? "soft" : "title"}" x="${MARGIN}" y="${y}">${line}</text>\n`;
  });
  const offset = lines.length * LINE_PITCH + 8;
  return {
    width: lines.reduce((width, line) => Math.max(width, textWidth(line) + 2 * MARGIN), picture.width),
    height: offset + picture.height,
    body: markup`${caption}<g transform="translate(0 ${offset})">\n${picture.body}</g>`,
  };
}

/** An SVG file with these diagrams, one under another. It has its own background, so any page can show it. */
export function svgOf(drawings: readonly Drawing[]): string {
  let [width, height] = [0, 0];
  const pictures = drawings.map(captioned).map((picture) => {
    const top = height;
    width = Math.max(width, picture.width);
    height += picture.height;
    const divider = top > 0 && markup`<path class="hatch" d="M0 0H100000"/>`;
    return markup`<g transform="translate(0 ${top})">${divider}\n${picture.body}</g>\n`;
  });
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="rtd" role="img" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>${drawings.map(({ name }) => name).join(", ")}</title>
<style>${PICTURE_STYLE}</style>
${PICTURE_DEFINITIONS}
<rect class="paper" width="${width}" height="${height}" rx="6"/>
${pictures}</svg>
`.text;
}
