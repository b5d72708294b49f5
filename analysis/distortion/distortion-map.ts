// Linear distortion as a map, on one scale for all the grids of a study.
import type { DistortionMap } from "./assessment.js";
import { Cells, placedCells } from "../../pipelines/report/html/cells.js";
import { element, elementWith, type Content, type Markup } from "../../pipelines/report/html/markup.js";
import { shortened, withSign } from "../../pipelines/report/html/text.js";
import {
  label,
  legend,
  path,
  pathThrough,
  scaleBar,
  View,
  WIDE,
  type Point,
} from "../../pipelines/report/html/view.js";

type Layer = DistortionMap["layers"][number];

/** Brewer's diverging RdBu (colorbrewer2.org), which is safe for the colour-blind, from blue to red. */
const COLOURS = ["#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", "#b2182b"];
/** Between the colours, in multiples of the target: an official grid may be a hundred times worse than a design. */
const STEPS = [-10, -3, -1, -0.2, 0.2, 1, 3, 10];
/** Each cell of the raster is divided, and its values interpolated, so that the bands have smooth edges. */
const DIVISIONS = 4;
const MOST_LABELS = 12;

function interpolated({ raster: { columns, rows } }: DistortionMap, { raster }: Layer): Cells<number> {
  const neighbours = (index: number, count: number): [low: number, high: number, share: number] => {
    const position = Math.min(count - 1, Math.max(0, (index + 0.5) / DIVISIONS - 0.5));
    return [Math.floor(position), Math.ceil(position), position % 1];
  };
  return new Cells(columns * DIVISIONS, rows * DIVISIONS, (column, row) => {
    const [west, east, eastward] = neighbours(column, columns);
    const [south, north, northward] = neighbours(rows * DIVISIONS - 1 - row, rows);
    const along = (line: number): number =>
      (raster[line * columns + west] ?? NaN) * (1 - eastward) + (raster[line * columns + east] ?? NaN) * eastward;
    return along(south) * (1 - northward) + along(north) * northward;
  });
}

/** Each colour is painted over all that lies above its lower step, so that no seams show between them. */
function bands(cells: Cells<number>, targetPpm: number): Content {
  return [-Infinity, ...STEPS].map((step, index) => {
    const d = cells.area((ppm) => ppm > step * targetPpm);
    const shows = d !== cells.area((ppm) => ppm > (STEPS.at(index) ?? Infinity) * targetPpm);
    return shows && elementWith("path", { d, fill: COLOURS[index], "shape-rendering": "crispEdges" });
  });
}

/** The worst points first, and none that would run into another. */
function pointLabels(map: DistortionMap, layer: Layer, view: View): Content {
  const isWide = view.width === WIDE;
  const taken: Point[] = [];
  const worstFirst = [...map.points.keys()].sort((a, b) => Math.abs(layer.points[b]) - Math.abs(layer.points[a]));
  return worstFirst.map((index) => {
    const { x, y, name } = map.points[index];
    const at = view.toPicture([x, y]);
    const isCrowded = taken.some(
      (other) => Math.abs(other[0] - at[0]) < (isWide ? 170 : 54) && Math.abs(other[1] - at[1]) < (isWide ? 24 : 20),
    );
    if (isCrowded || taken.length >= MOST_LABELS) return false;
    taken.push(at);
    const value = withSign(layer.points[index]);
    const text = isWide && map.points.length <= MOST_LABELS ? `${shortened(name, 16)} ${value}` : value;
    const anchor =
      !isWide || Math.abs(at[0] / view.width - 0.5) < 0.35 ? "middle" : at[0] > view.width / 2 ? "end" : undefined;
    return label("text.name", [at[0], at[1] - 8], text, anchor);
  });
}

export function distortionPicture(map: DistortionMap, layer: Layer, targetPpm: number, width: number): Markup {
  const { cellSize, columns, rows } = map.raster;
  const [east, north] = [(columns * cellSize) / 2, (rows * cellSize) / 2];
  const view = new View([-east, -north, east, north], width, cellSize);
  const cells = interpolated(map, layer);
  const contour = cells.border((ppm) => Math.abs(ppm) <= targetPpm);
  const dots = map.points.map(({ x, y }) => pathThrough([view.toPicture([x, y])])).join("");
  return view.picture(
    `Distortion map: ${layer.name}`,
    placedCells(
      view.toPicture([-east, north]),
      (cellSize / DIVISIONS) * view.scale[0],
      bands(cells, targetPpm),
      path("edge.target", contour),
      path("edge.outline", `M0 0H${columns * DIVISIONS}V${rows * DIVISIONS}H0Z`),
    ),
    path(map.points.length > 50 ? "dots.many.sites" : "dots.sites", dots),
    pointLabels(map, layer, view),
    scaleBar(view, 1),
  );
}

export function distortionLegend(targetPpm: number): Content {
  const size = 40;
  const ramp = [
    COLOURS.map((fill, i) => elementWith("rect", { x: i * size, width: size, height: 12, fill })),
    STEPS.map((step, i) => {
      const ppm = Number(Math.abs(step * targetPpm).toPrecision(6));
      return label("text", [(i + 1) * size, 25], `${step < 0 ? "−" : "+"}${ppm}`, "middle");
    }),
    label("text", [0, 40], "grid shorter than ground"),
    label("text", [(COLOURS.length * size) / 2, 40], "ppm", "middle"),
    label("text", [COLOURS.length * size, 40], "grid longer than ground", "end"),
  ];
  const attributes = { viewBox: `0 0 ${COLOURS.length * size} 44`, role: "img", "aria-label": "Colour scale in ppm" };
  const keys = legend([
    [path("dots.sites", "M12 7h0"), "Input point, with its ppm"],
    [path("edge.target", "M1 7H23"), `Limit of the target, ±${targetPpm} ppm`],
  ]);
  return element("div", elementWith("svg.ramp", attributes, ramp), keys);
}
