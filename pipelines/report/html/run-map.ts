// The maps of a run: the features at close range, and an overview with the grids and the far rejects.
import { joinExtents, POLYGON, type Extent } from "../../../src/features/geometries.js";
import type { Grid } from "../../../src/grids/grid.js";
import type { Counts, InputReport } from "../model.js";
import { coverageOf, gridsOf } from "./coverage.js";
import { degreesAround, extentOfPoints, metresPerUnit, pointsOf, viewOf } from "./frame.js";
import { landOf, locator } from "./land.js";
import { element, type Content } from "./markup.js";
import { facts } from "./page.js";
import { movesInTime } from "./run-summary.js";
import { cornersOf, sceneOf, type Scene } from "./scene.js";
import type { Shift } from "./shifts.js";
import type { Preview } from "./preview.js";
import { arrowFrom, crossAt, drawMarks, drawShapes, drawShifts, lengthOf, shapeKey } from "./symbols.js";
import { amount, grouped, withSign } from "./text.js";
import { graticule, legend, NARROW, path, pathThrough, scaleBar, SWATCH, WIDE } from "./view.js";
import type { LegendEntry, Point, View } from "./view.js";

/** In metres: less is rounding, as between ETRS89 and WGS 84, and has no direction. */
const SMALLEST_SHIFT = 0.0005;
const MOST_BOXES = 100;
const REJECT_KEY: LegendEntry = [path("cross", crossAt([12, 7])), "Rejected"];

/** The good features with the rejects near them: one far away would shrink the rest to a dot. */
function subjectOf({ shapes, boxes, marks }: Scene): Extent | null {
  const good = extentOfPoints([
    ...pointsOf({ shapes: shapes.filter(({ fate }) => fate !== "rejected") }),
    ...boxes.flat(),
  ]);
  if (!good) return extentOfPoints(pointsOf({ shapes }));
  const reach = Math.max(good[2] - good[0], good[3] - good[1]) / 2;
  const isNear = ([x, y]: Point): boolean => Math.max(good[0] - x, x - good[2], good[1] - y, y - good[3]) <= reach;
  return joinExtents(good, extentOfPoints(marks.map(({ at }) => at).filter(isNear)));
}

function rangeOf(values: readonly number[]): [least: number, greatest: number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function rangeText(values: readonly number[], format: typeof grouped): string {
  const range = rangeOf(values);
  const [least, greatest] = range.map((value) => format(value, Math.max(-range[0], range[1]) < 10 ? 3 : 2));
  return least === greatest ? `${least} m` : `${least} to ${greatest} m`;
}

function captionOf({ frame, features, marks }: Scene, view: View, { read, rejected }: Counts): string {
  const unseen = Math.max(rejected, marks.length) - marks.filter(({ at }) => view.shows(at)).length;
  return [
    features === read
      ? `${read === 1 ? "The only feature" : `All ${grouped(read)} features`}, as read.`
      : `A sample of ${amount(features, "feature")}, as read.`,
    frame.description,
    unseen > 0 && `${amount(unseen, "rejected feature")} ${unseen === 1 ? "is" : "are"} not on this map.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function closeUp(scene: Scene, view: View, grids: readonly Grid[], counts: Counts): Content {
  const { frame, shapes, marks, shifts } = scene;
  const { geography } = frame;
  const { lines, labels } = graticule(view, frame.inDegrees);
  const coverage = geography && coverageOf(grids, view, geography);
  const land = landOf(view, geography);
  const boxes = scene.boxes.length > MOST_BOXES ? [] : scene.boxes;
  const lengths = shifts.map(lengthOf);
  const [, longest] = rangeOf(lengths);
  const arrows = geography && longest >= SMALLEST_SHIFT && drawShifts(shifts, longest, view, geography);
  const picture = view.picture(
    "Map of the features",
    [coverage?.drawing, land.drawing, lines],
    path("box", boxes.map((box) => pathThrough(box.map((corner) => view.toPicture(corner)))).join("")),
    [drawShapes(shapes, view), arrows, drawMarks(marks, view)],
    [labels, scaleBar(view, metresPerUnit(view, frame))],
  );
  const keys = legend([
    shapeKey(shapes, "kept", "Feature"),
    shapeKey(shapes, "filtered", "Filtered out"),
    marks.some(({ at }) => view.shows(at)) && REJECT_KEY,
    boxes.length > 0 && [path("box", SWATCH), "Extent of an input"],
    !!arrows && [
      path("arrow", arrowFrom([-4, 7], 0, 22)),
      `Datum shift, ${rangeText(lengths, grouped)} (not to scale)`,
    ],
    ...(coverage?.legend ?? []),
    ...land.legend,
  ]);
  return element("figure", picture, element("figcaption", keys, captionOf(scene, view, counts)));
}

function overview(
  { frame: { geography }, marks }: Scene,
  subject: Extent,
  close: View,
  grids: readonly Grid[],
): Content {
  if (!geography) return false;
  const around = degreesAround(geography.toDegrees(close.fromPicture([close.width / 2, close.height / 2]))[0]);
  const place = (point: Point): Point => around.fromDegrees(geography.toDegrees(point));
  const data = extentOfPoints(cornersOf(subject).map(place));
  const placed = marks.map((mark) => ({ ...mark, at: place(mark.at) }));
  const far = extentOfPoints(placed.filter((_, i) => !close.shows(marks[i].at)).map(({ at }) => at));
  if (!data || (!far && grids.length === 0)) return locator(close, geography);
  const areas = grids.map(({ area: [west, south, east, north] }): Extent => {
    const half = (east - west + (west > east ? 360 : 0)) / 2;
    const [middle] = around.fromDegrees([west + half, 0]);
    return [middle - half, south, middle + half, north];
  });
  const view = viewOf([far, ...areas].reduce(joinExtents, data) ?? data, NARROW, true);
  const { lines, labels } = graticule(view, true);
  const coverage = coverageOf(grids, view, around);
  const land = landOf(view, around);
  const box = drawShapes([{ type: POLYGON, rings: [cornersOf(data)], fate: "kept" }], view);
  const picture = view.picture(
    "Overview",
    coverage.drawing,
    land.drawing,
    lines,
    box,
    drawMarks(far ? placed : [], view),
    labels,
  );
  const keys = legend([
    [path("area.kept", SWATCH), "The features"],
    !!far && REJECT_KEY,
    ...coverage.legend,
    ...land.legend,
  ]);
  return element(
    "figure",
    element("h3", grids.length ? "The grid's coverage" : "Overview"),
    picture,
    element("figcaption", keys),
  );
}

function shiftPanel(shifts: readonly Shift[], withMotion: boolean): Content {
  if (shifts.length === 0) return false;
  const figures = facts([
    ["Length", rangeText(shifts.map(lengthOf), grouped)],
    [
      "Eastward",
      rangeText(
        shifts.map(({ east }) => east),
        withSign,
      ),
    ],
    [
      "Northward",
      rangeText(
        shifts.map(({ north }) => north),
        withSign,
      ),
    ],
  ]);
  const meaning =
    `How far latitude and longitude changed, in metres on the ground, at ${amount(shifts.length, "sampled point")}` +
    `${withMotion ? ", with the motion between the epochs" : ""}. ` +
    "Eastings and northings also change with the projection and its false origin, which this leaves out.";
  return element("div", element("h3", "Datum shift"), figures, element("p.aside", meaning));
}

/** Nothing, where no feature has a place. */
export async function runMaps(
  inputs: readonly InputReport[],
  previews: readonly (Preview | null)[],
  counts: Counts,
): Promise<Content> {
  const scene = await sceneOf(inputs, previews);
  const subject = scene && subjectOf(scene);
  if (!subject) return false;
  const view = viewOf(subject, WIDE, scene.frame.inDegrees);
  const grids = await gridsOf(inputs);
  const panels = [overview(scene, subject, view, grids), shiftPanel(scene.shifts, inputs.some(movesInTime))];
  return [closeUp(scene, view, grids, counts), element("div.panels", panels)];
}
