// How features, rejects and shifts look on a map.
import { POINT, POLYGON } from "../../../src/features/geometries.js";
import { displaced, extentOfPoints, type Geography } from "./frame.js";
import { element, type Content } from "./markup.js";
import type { Shift } from "./shifts.js";
import type { Shape } from "./preview.js";
import { distinct } from "./text.js";
import { haloed, isFinitePoint, label, path, pathThrough, SWATCH, tenths } from "./view.js";
import type { LegendEntry, Point, View } from "./view.js";

export interface Mark {
  readonly at: Point;
  /** The feature's number, where it is known. */
  readonly name?: string;
  readonly reason: string;
}

/** In units of the picture. */
const SMALLEST_SHAPE = 3;
const LONGEST_ARROW = 36;
const ARROW_GAP = 5;
const ARROW_SPACING = 110;
const MOST_BIG_DOTS = 200;
const MOST_NAMED_MARKS = 12;

export function drawShapes(shapes: readonly Shape[], view: View): Content {
  return (["filtered", "kept", "rejected"] as const).map((fate) => {
    const [areas, lines, dots, specks]: string[][] = [[], [], [], []];
    for (const shape of shapes.filter((one) => one.fate === fate)) {
      const rings = shape.rings.map((ring) => ring.filter(isFinitePoint).map((point) => view.toPicture(point)));
      const box = extentOfPoints(rings.flat());
      if (!box || box[2] < 0 || box[3] < 0 || box[0] > view.width || box[1] > view.height) continue;
      if (shape.type === POINT) dots.push(...rings.map(pathThrough));
      else if (Math.max(box[2] - box[0], box[3] - box[1]) < SMALLEST_SHAPE)
        specks.push(pathThrough([[box[0], box[1]]]));
      else (shape.type === POLYGON ? areas : lines).push(rings.map(pathThrough).join(""));
    }
    const drawn = [areas.map((data) => path("area", data)), path("line", lines.join(""))];
    const areSmall =
      dots.length + specks.length > MOST_BIG_DOTS || (dots.length === 0 && areas.length + lines.length > 0);
    return element(`g.${fate}`, drawn, path(areSmall ? "dots.many" : "dots", [...dots, ...specks].join("")));
  });
}

/** The legend's entry for the shapes of one fate, if there are any. */
export function shapeKey(shapes: readonly Shape[], fate: Shape["fate"], meaning: string): LegendEntry | false {
  const type = shapes.find((shape) => shape.fate === fate)?.type;
  if (type === undefined) return false;
  const [kind, data] = type === POINT ? ["dots", "M12 7h0"] : type === POLYGON ? ["area", SWATCH] : ["line", "M1 7H23"];
  return [path(`${kind}.${fate}`, data), meaning];
}

export function crossAt([x, y]: Point): string {
  return `M${tenths(x - 5)} ${tenths(y - 5)}l10 10m0-10l-10 10`;
}

/** One of the items for each square of `size` in the picture: the nearest to its middle. */
function onePerSquare<T extends { readonly at: Point }>(items: readonly T[], size: number): T[] {
  const offCentre = ({ at }: T): number => Math.hypot(...at.map((value) => (value % size) - size / 2));
  const nearestLast = items.toSorted((a, b) => offCentre(b) - offCentre(a));
  return distinct(nearestLast, ({ at }) => at.map((value) => Math.floor(value / size)).join());
}

export function drawMarks(marks: readonly Mark[], view: View): Content {
  const inView = marks.filter(({ at }) => view.shows(at)).map((mark) => ({ ...mark, at: view.toPicture(mark.at) }));
  const named = inView.length > MOST_NAMED_MARKS ? [] : onePerSquare(inView, 40);
  return [
    onePerSquare(inView, 8).map(({ at, reason }) =>
      element("g.mark", element("title", reason), haloed("cross", crossAt(at))),
    ),
    named.map(({ at: [x, y], name }) => name !== undefined && label("text.fault", [x + 9, y - 6], name)),
  ];
}

export function arrowFrom([x, y]: Point, angle: number, length: number): string {
  const step = ([fromX, fromY]: Point, turn: number, size: number): Point => [
    fromX + size * Math.cos(angle + turn),
    fromY + size * Math.sin(angle + turn),
  ];
  // It starts clear of the dot of a point.
  const [tail, tip] = [ARROW_GAP, ARROW_GAP + length].map((distance) => step([x, y], 0, distance));
  const barb = -Math.min(7, length / 2);
  return pathThrough([tail, tip]) + pathThrough([step(tip, 0.45, barb), tip, step(tip, -0.45, barb)]);
}

export function lengthOf({ east, north }: Shift): number {
  return Math.hypot(east, north);
}

/** A shift of `longest` metres gets the longest arrow. Each is turned as north is in the plane at its place. */
export function drawShifts(shifts: readonly Shift[], longest: number, view: View, { fromDegrees }: Geography): Content {
  const arrows = shifts.flatMap((shift) => {
    const length = lengthOf(shift);
    const start = fromDegrees(shift.at);
    if (length === 0 || !view.shows(start)) return [];
    const onward = view.toPicture(fromDegrees(displaced(shift.at, shift.east / length, shift.north / length)));
    const at = view.toPicture(start);
    return isFinitePoint(onward) ? { at, length, angle: Math.atan2(onward[1] - at[1], onward[0] - at[0]) } : [];
  });
  const spaced: typeof arrows = [];
  for (const arrow of onePerSquare(arrows, ARROW_SPACING)) {
    const isClear = ({ at }: typeof arrow): boolean =>
      Math.hypot(at[0] - arrow.at[0], at[1] - arrow.at[1]) > 1.4 * LONGEST_ARROW;
    if (spaced.every(isClear)) spaced.push(arrow);
  }
  const drawn = spaced.map(({ at, angle, length }) => arrowFrom(at, angle, (LONGEST_ARROW * length) / longest));
  return haloed("arrow", drawn.join(""));
}
