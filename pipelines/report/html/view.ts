// A rectangle of some plane as a picture, with its coordinate lines, scale bar and legend.
import type { Extent } from "../../../src/features/geometries.js";
import { element, elementWith, type Content, type Markup } from "./markup.js";
import { grouped } from "./text.js";

export type Point = readonly [x: number, y: number];

/** The widths of a picture that fills the page, and of one that stands beside another. */
export const WIDE = 800;
export const NARROW = 340;

/** The share of the picture that its subject may take: the rest is for labels and arrows. */
const FILLED = 0.8;

export class View {
  readonly height: number;
  /** Picture units for one unit of x, and of y. */
  readonly scale: Point;
  private readonly centre: Point;

  /** `narrowing` is the length of a unit of x in units of y; `leastSpan` gives a single point some surroundings. */
  constructor(
    [west, south, east, north]: Extent,
    readonly width: number,
    leastSpan: number,
    narrowing = 1,
  ) {
    const [across, up] = [(east - west) * narrowing, north - south];
    const tallest = width === WIDE ? 0.66 : 0.9;
    this.height = Math.round(width * Math.min(tallest, Math.max(0.5, up / across || 0)));
    const span = Math.max(across / width, up / this.height) || leastSpan / width;
    this.scale = [(narrowing * FILLED) / span, FILLED / span];
    this.centre = [(west + east) / 2, (south + north) / 2];
  }

  toPicture([x, y]: Point): Point {
    const { centre, scale } = this;
    return [this.width / 2 + (x - centre[0]) * scale[0], this.height / 2 - (y - centre[1]) * scale[1]];
  }

  fromPicture([x, y]: Point): Point {
    const { centre, scale } = this;
    return [centre[0] + (x - this.width / 2) / scale[0], centre[1] - (y - this.height / 2) / scale[1]];
  }

  shows(point: Point): boolean {
    const [x, y] = this.toPicture(point);
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  picture(description: string, ...content: Content[]): Markup {
    const attributes = { viewBox: `0 0 ${this.width} ${this.height}`, role: "img", "aria-label": description };
    return elementWith(this.width === WIDE ? "svg.map.wide" : "svg.map", attributes, content);
  }
}

export function isFinitePoint([x, y]: Point): boolean {
  return Number.isFinite(x) && Number.isFinite(y);
}

export function tenths(value: number): number {
  return Math.round(value * 10) / 10;
}

/** Path data through points of the picture. A single point becomes a dot. */
export function pathThrough(points: readonly Point[]): string {
  const pairs = points.map(([x, y]) => `${tenths(x)} ${tenths(y)}`).filter((pair, i, all) => pair !== all[i - 1]);
  return pairs.length === 0 ? "" : `M${pairs.join(" ")}${pairs.length === 1 ? "h0" : ""}`;
}

export function path(classes: string, data: string, ...content: Content[]): Content {
  return data !== "" && elementWith(`path.${classes}`, { d: data }, content);
}

/** On a white rim, so that it shows on anything. */
export function haloed(classes: string, data: string): Content {
  return [path("halo", data), path(classes, data)];
}

export function label(selector: string, [x, y]: Point, text: string, anchor?: "middle" | "end"): Markup {
  return elementWith(selector, { x: tenths(x), y: tenths(y), "text-anchor": anchor }, text);
}

/** The greatest of 1, 2 or 5 times a power of ten that is no more than `most`. */
function roundBelow(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.min(20, Math.floor(to / step) - first + 1) }, (_, i) => (first + i) * step);
}

/** Lines of equal coordinates, and apart from them their labels, which go on top of everything. */
export function graticule(view: View, inDegrees: boolean): { lines: Content; labels: Content } {
  const { width, height, scale } = view;
  const [[west, north], [east, south]] = [view.fromPicture([0, 0]), view.fromPicture([width, height])];
  const steps = scale.map((size) => roundBelow((width === WIDE ? 220 : 150) / size));
  const text = (value: number, axis: 0 | 1): string => {
    const decimals = Math.min(12, Math.max(0, -Math.floor(Math.log10(steps[axis]))));
    if (!inDegrees) return grouped(value, decimals);
    const angle = value - 360 * Math.round(value / 360);
    return `${Math.abs(angle).toFixed(decimals)}°${["EW", "NS"][axis][angle < 0 ? 1 : 0]}`;
  };
  const eastings = multiples(steps[0], west, east).map((x) => [x, tenths(view.toPicture([x, 0])[0])]);
  const northings = multiples(steps[1], south, north)
    .filter((y) => !inDegrees || Math.abs(y) <= 90)
    .map((y) => [y, tenths(view.toPicture([0, y])[1])]);
  const lines = [...eastings.map(([, x]) => `M${x} 0V${height}`), ...northings.map(([, y]) => `M0 ${y}H${width}`)];
  const labels = [
    eastings
      .filter(([, x]) => x > 0.08 * width && x < 0.92 * width)
      .map(([value, x], i) =>
        elementWith(i % 2 ? "text.minor" : "text", { x, y: "1.2em", "text-anchor": "middle" }, text(value, 0)),
      ),
    northings
      .filter(([, y]) => y > 0.06 * width && y < height - 0.08 * width)
      .map(([value, y]) => label("text", [5, y - 4], text(value, 1))),
  ];
  return { lines: path("graticule", lines.join("")), labels };
}

/** `metres` is the ground length of one unit of x; without it, the bar counts those units. */
export function scaleBar(view: View, metres: number | undefined): Content {
  const perPictureUnit = (metres ?? 1) / view.scale[0];
  const length = Number(roundBelow((view.width / 4) * perPictureUnit).toPrecision(1));
  const text =
    metres === undefined ? `${length} units` : length < 1000 ? `${length} m` : `${grouped(length / 1000)} km`;
  const [start, end, y] = [12, tenths(12 + length / perPictureUnit), view.height - 10];
  return element("g.scale", haloed("bar", `M${start} ${y - 5}v5H${end}v-5`), label("text.name", [end + 7, y], text));
}

export type LegendEntry = readonly [symbol: Content, meaning: string];

/** Symbols are drawn in a box of 24 by 14. */
export function legend(entries: readonly (LegendEntry | false)[]): Markup {
  const item = ([symbol, meaning]: LegendEntry): Markup =>
    element("li", elementWith("svg.key", { viewBox: "0 0 24 14", "aria-hidden": "true" }, symbol), meaning);
  return element(
    "ul.legend",
    entries.map((entry) => entry && item(entry)),
  );
}

export const SWATCH = "M1 1H23V13H1Z";
