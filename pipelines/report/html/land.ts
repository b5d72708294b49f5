// Coastlines and borders, from Natural Earth at 1:50 million (tools/make-outlines.ts).
import { brotliDecompressSync } from "node:zlib";
import type { Extent } from "../../../src/features/geometries.js";
import { packageBytes } from "../../../src/package/files.js";
import { degreesAround, metresPerUnit, viewOf, type Geography } from "./frame.js";
import { element, type Content } from "./markup.js";
import { graticule, haloed, isFinitePoint, legend, NARROW, path, pathThrough } from "./view.js";
import type { LegendEntry, Point, View } from "./view.js";

export const OUTLINES_FILE = "data/outlines.json.br";
export const STEPS_PER_DEGREE = 100;

/** A line is its first longitude and latitude, and then the steps to each next vertex. */
export type StoredOutlines = Readonly<Record<"coasts" | "borders", readonly (readonly number[])[]>>;

/** The lines are some kilometres off: on a map narrower than this many metres, they would cut through the data. */
const NARROWEST_MAP = 150_000;
/** In units of the picture: the least step that is drawn. */
const LEAST_STEP = 1.5;
/** In degrees of latitude: half the height of the map that says where a close-up lies. */
const SURROUNDINGS = 4.5;

let outlines: StoredOutlines | undefined;

/** NaN where the plane has no place for a point, or folds it in from the far side of the Earth. */
function placeIn({ fromDegrees, toDegrees }: Geography, view: View, place: Point): Point {
  const point = fromDegrees(place);
  const at = view.toPicture(point);
  const isNear = Math.abs(at[0] - view.width / 2) < view.width && Math.abs(at[1] - view.height / 2) < view.height;
  if (!isNear) return [NaN, NaN];
  const [longitude, latitude] = toDegrees(point);
  const error = Math.abs(latitude - place[1]) + Math.abs(((longitude - place[0] + 540) % 360) - 180);
  return error < 0.01 ? at : [NaN, NaN];
}

function drawLine(steps: readonly number[], view: View, geography: Geography): string {
  const runs: Point[][] = [[]];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    const at = placeIn(geography, view, [(x += steps[i]) / STEPS_PER_DEGREE, (y += steps[i + 1]) / STEPS_PER_DEGREE]);
    const run = runs[runs.length - 1];
    const last = run.at(-1);
    const step = last ? Math.hypot(at[0] - last[0], at[1] - last[1]) : 0;
    // So long a step crosses the edge of the world's map.
    if (last && !(step < view.width / 2)) runs.push(isFinitePoint(at) ? [at] : []);
    else if (isFinitePoint(at) && (!last || step >= LEAST_STEP || (i + 2 === steps.length && run.length > 1)))
      run.push(at);
  }
  const isSeen = ([x, y]: Point): boolean => x >= 0 && y >= 0 && x <= view.width && y <= view.height;
  return runs.map((run) => (run.length > 1 && run.some(isSeen) ? pathThrough(run) : "")).join("");
}

function isCloseUp(view: View, geography: Geography): boolean {
  return ((metresPerUnit(view, { geography }) ?? 0) * view.width) / view.scale[0] < NARROWEST_MAP;
}

/** Nothing for a close-up, and for a plane that is tied to no place. */
export function landOf(view: View, geography: Geography | undefined): { drawing: Content; legend: LegendEntry[] } {
  if (!geography || isCloseUp(view, geography)) return { drawing: false, legend: [] };
  outlines ??= JSON.parse(brotliDecompressSync(packageBytes(OUTLINES_FILE)).toString()) as StoredOutlines;
  const [coasts, borders] = [outlines.coasts, outlines.borders].map((lines) =>
    lines.map((line) => drawLine(line, view, geography)).join(""),
  );
  const key: LegendEntry = [
    [path("coast", "M1 4H23"), path("border", "M1 10H23")],
    "Coasts and borders (Natural Earth)",
  ];
  return { drawing: [path("coast", coasts), path("border", borders)], legend: coasts || borders ? [key] : [] };
}

/** A small map that shows where a close-up lies; nothing for a map that has coasts and borders itself. */
export function locator(close: View, geography: Geography | undefined): Content {
  const middle = geography?.toDegrees(close.fromPicture([close.width / 2, close.height / 2]));
  if (!geography || !middle || !isFinitePoint(middle) || !isCloseUp(close, geography)) return false;
  const [longitude, latitude] = middle;
  const across = SURROUNDINGS / Math.max(0.2, Math.cos((latitude * Math.PI) / 180));
  const extent: Extent = [longitude - across, latitude - SURROUNDINGS, longitude + across, latitude + SURROUNDINGS];
  const view = viewOf(extent, NARROW, true);
  const [{ lines, labels }, land] = [graticule(view, true), landOf(view, degreesAround(longitude))];
  const mark = (at: Point): Content => [haloed("dots.kept", pathThrough([at]))];
  const picture = view.picture("Location", land.drawing, lines, mark(view.toPicture(middle)), labels);
  const keys = legend([[mark([12, 7]), "The map above"], ...land.legend]);
  return element("figure", element("h3", "Location"), picture, element("figcaption", keys));
}
