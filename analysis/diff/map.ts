// The map of where, and by how much, two datasets differ.
import { extentOfPoints, frameOf, metresPerUnit, viewOf } from "../../pipelines/report/html/frame.js";
import { landOf, locator } from "../../pipelines/report/html/land.js";
import { element, elementWith, type Content } from "../../pipelines/report/html/markup.js";
import type { Preview } from "../../pipelines/report/html/preview.js";
import { arrowFrom, crossAt } from "../../pipelines/report/html/symbols.js";
import {
  graticule,
  haloed,
  isFinitePoint,
  legend,
  path,
  pathThrough,
  scaleBar,
  tenths,
  WIDE,
} from "../../pipelines/report/html/view.js";
import type { LegendEntry, Point, View } from "../../pipelines/report/html/view.js";
import { POINT } from "../../src/features/geometries.js";
import { lengthText } from "./model.js";
import type { Spot, Spots } from "./spots.js";

/** ColorBrewer's YlOrRd, less its palest. */
const COLOURS = ["#fed976", "#fd8d3c", "#e31a1c", "#800026"];
/** In units of the picture. */
const ARROW_SPACING = 70;
const ARROW_LENGTH = 24;

interface Drawn extends Spot {
  readonly at: Point;
  /** Where B's vertex lies. */
  readonly to: Point;
}

function previewOf(spots: Spots): Preview {
  const shapes = [{ type: POINT, rings: [spots.all().map(({ x, y }): Point => [x, y])], fate: "kept" } as const];
  return { crs: spots.crs, isGeocentric: false, features: 0, shapes, shifts: [], examples: [] };
}

/** The upper bounds of the classes: in even steps, or in even ratios where most distances are far below the greatest. */
function boundsOf(distances: readonly number[]): number[] {
  const [least, greatest] = [distances[0], distances[distances.length - 1]];
  const bounds = COLOURS.map((_, i) => {
    const share = (i + 1) / COLOURS.length;
    return least > 0 && greatest > 8 * distances[(distances.length - 1) >> 1]
      ? least * (greatest / least) ** share
      : least + (greatest - least) * share;
  });
  return bounds.filter((bound, i) => i + 1 === bounds.length || lengthText(bound) !== lengthText(bounds[i + 1]));
}

/** The greater the distance, the darker and larger the dot. `moved` is in ascending order. */
function movedDots(moved: readonly Drawn[], view: View): { drawing: Content; keys: LegendEntry[] } {
  if (moved.length === 0) return { drawing: false, keys: [] };
  const bounds = boundsOf(moved.map(({ metres }) => metres));
  const classOf = ({ metres }: Drawn): number =>
    bounds.findIndex((bound, i) => metres <= bound || i + 1 === bounds.length);
  const classes = bounds.flatMap((bound, i) => {
    const members = moved.filter((spot) => classOf(spot) === i);
    const rank = i + COLOURS.length - bounds.length;
    const dots = (d: string): Content =>
      elementWith("path", {
        d,
        stroke: COLOURS[rank],
        "stroke-width": (moved.length > 300 ? 5 : 8) + rank,
        "stroke-linecap": "round",
      });
    if (members.length === 0) return [];
    const range = [...new Set([members[0].metres, members[members.length - 1].metres].map(lengthText))].join(" to ");
    const key: LegendEntry = [dots("M12 7h0"), `Geometry differs, ${range}`];
    return { drawing: dots(members.map(({ at }) => pathThrough([view.toPicture(at)])).join("")), key };
  });
  return { drawing: classes.map(({ drawing }) => drawing), keys: classes.map(({ key }) => key) };
}

/** One for the greatest distance of each neighbourhood. */
function arrows(moved: readonly Drawn[], view: View): string {
  const taken: Point[] = [];
  let data = "";
  for (const spot of moved.toReversed()) {
    const [at, to] = [view.toPicture(spot.at), view.toPicture(spot.to)];
    if (!isFinitePoint(to) || (spot.dx === 0 && spot.dy === 0)) continue;
    if (taken.some(([x, y]) => Math.hypot(x - at[0], y - at[1]) < ARROW_SPACING)) continue;
    taken.push(at);
    data += arrowFrom(at, Math.atan2(to[1] - at[1], to[0] - at[0]), ARROW_LENGTH);
  }
  return data;
}

const MARKS: readonly (readonly [kind: Spot["kind"], style: string, shape: (at: Point) => string, meaning: string])[] =
  [
    ["attributes", "changed", ([x, y]) => `M${tenths(x - 5)} ${tenths(y - 5)}h10v10h-10z`, "Attributes differ"],
    ["onlyInA", "cross", crossAt, "Only in A"],
    ["onlyInB", "added", ([x, y]) => `M${tenths(x - 6)} ${tenths(y)}h12m-6-6v12`, "Only in B"],
  ];

/** Nothing, where no feature has a place. */
export async function diffMap(maps: readonly Spots[]): Promise<Content> {
  const filled = maps.filter((spots) => spots.all().length > 0 && spots.crs?.kind !== "geocentric");
  if (filled.length === 0) return false;
  const previews = filled.map(previewOf);
  const frame = await frameOf(previews);
  const all = filled.flatMap((spots, i) => {
    const place = frame.placing(previews[i]);
    if (!place) return [];
    const drawn = spots.all().map((spot): Drawn => ({
      ...spot,
      at: place([spot.x, spot.y]),
      to: place([spot.x + spot.dx, spot.y + spot.dy]),
    }));
    return drawn.filter(({ at }) => isFinitePoint(at));
  });
  const extent = extentOfPoints(all.map(({ at }) => at));
  if (!extent) return false;
  const view = viewOf(extent, WIDE, frame.inDegrees);
  const drawAll = (kind: Spot["kind"], shape: (at: Point) => string): string =>
    all.flatMap((spot) => (spot.kind === kind ? shape(view.toPicture(spot.at)) : [])).join("");
  const moved = all.filter(({ kind }) => kind === "geometry").sort((a, b) => a.metres - b.metres);
  const [dots, directions, equal] = [
    movedDots(moved, view),
    arrows(moved, view),
    drawAll("equal", (at) => pathThrough([at])),
  ];
  const marks = MARKS.map(([kind, style, shape, meaning]) => ({ data: drawAll(kind, shape), style, shape, meaning }));
  const { lines, labels } = graticule(view, frame.inDegrees);
  const land = landOf(view, frame.geography);
  const picture = view.picture(
    "Map of the differences",
    [land.drawing, lines, path("dots.many.filtered", equal), dots.drawing, haloed("arrow", directions)],
    marks.map(({ style, data }) => haloed(style, data)),
    [labels, scaleBar(view, metresPerUnit(view, frame))],
  );
  const keys = legend([
    equal !== "" && [path("dots.many.filtered", "M12 7h0"), "Same geometry"],
    ...dots.keys,
    directions !== "" && [path("arrow", arrowFrom([-4, 7], 0, 22)), "Direction from A to B"],
    ...marks.map(
      ({ data, style, shape, meaning }): LegendEntry | false => data !== "" && [path(style, shape([12, 7])), meaning],
    ),
    ...land.legend,
  ]);
  const caption =
    "A feature is drawn at the vertex that differs most. Of several close together, the one that differs most is shown. ";
  const system = frame.description.replace("the input's", "B's").replace("each input's", "each dataset's");
  return [
    element("figure", picture, element("figcaption", keys, caption, system)),
    element("div.panels", locator(view, frame.geography)),
  ];
}
