// The clip area, checked and brought into the features' CRS.
import { resolve } from "node:path";
import { sameCrs } from "../../src/crs/compare.js";
import { crsLabel } from "../../src/crs/format.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrs, parseCrsText } from "../../src/crs/parse.js";
import type { Extent } from "../../src/features/geometries.js";
import type { PlanContext } from "../../src/features/stage.js";
import { WGS84_TEXT } from "../../src/formats/geojson/crs-member.js";
import { cutShape } from "../../src/geometry/antimeridian.js";
import { side } from "../../src/geometry/edge-index.js";
import { cornersOf } from "../../src/geometry/rejoin.js";
import { between, type Path, type Shape, type Vertex } from "../../src/geometry/shapes.js";
import { badArea, polygonsOf, readGeoJson, statedCrs } from "./polygons.js";

export interface ClipOptions {
  readonly box?: number[];
  readonly bbox?: number[];
  readonly polygon?: string | Record<string, unknown> | unknown[];
  readonly crs?: string;
}

export type Mask = { readonly box: Extent } | { readonly polygons: readonly Shape[] };

/** An edge of the area is halved until it follows its true course this closely, in metres, or this often. */
const COURSE_TOLERANCE = 0.001;
const MOST_HALVINGS = 10;

export async function planMask(options: ClipOptions, context: PlanContext): Promise<{ mask: Mask; files: string[] }> {
  const { polygon, box = options.bbox } = options;
  const { layer, baseDir, warn } = context;
  if ([options.box, options.bbox, polygon].filter((area) => area !== undefined).length !== 1) {
    throw badArea("Clipping needs one area.", "Give either box or polygon.");
  }
  const files = typeof polygon === "string" ? [resolve(baseDir, polygon)] : [];
  const json = files.length > 0 ? readGeoJson(files[0]) : polygon;
  const stated = statedCrs(json) ?? (files.length > 0 && layer.crs ? WGS84_TEXT : undefined);
  const ownCrs = (): Crs | undefined => (stated === undefined ? layer.crs : parseCrsText(stated, { warn }));
  const crs = options.crs === undefined ? ownCrs() : parseCrs(options.crs, { baseDir, warn });
  if (crs && !layer.crs)
    throw badArea("The clip area has a CRS, but the input states none.", "Name it with input.crs.");
  const boxes = box ? boxesOf(box as Extent, crs) : [];
  const polygons = box ? boxes.flatMap((extent) => polygonsOf(cornersOf(extent))) : polygonsOf(json);
  if (crs && layer.crs && !sameCrs(crs, layer.crs)) {
    return { mask: { polygons: await reprojected(polygons, crs, layer.crs, context) }, files };
  }
  return { mask: boxes.length === 1 ? { box: boxes[0] } : { polygons }, files };
}

/** A box in degrees with west > east spans the antimeridian, as in RFC 7946. */
function boxesOf(box: Extent, crs: Crs | undefined): Extent[] {
  const [west, south, east, north] = box;
  if (south < north && west < east) return [box];
  if (south < north && crs?.kind === "geographic" && west > east && west < 180 && east > -180) {
    return [
      [west, south, 180, north],
      [-180, south, east, north],
    ];
  }
  throw badArea(`The box ${box.join(", ")} is empty.`, "Give least x, least y, greatest x, greatest y, in that order.");
}

async function reprojected(polygons: readonly Shape[], from: Crs, to: Crs, context: PlanContext): Promise<Shape[]> {
  const { createTransformer } = await import("../../src/crs/transformer.js");
  const { epoch } = context.layer;
  const transformer = await createTransformer({
    from,
    to,
    areaCheck: false,
    sample: polygons.flatMap(([outer]) =>
      outer.filter((_, i) => i % Math.ceil(outer.length / 64) === 0).map(([x, y]) => [x, y]),
    ),
    gridDir: context.gridDirs,
    epoch: typeof epoch === "number" ? epoch : undefined,
  });
  const move = ([x, y]: Vertex): Vertex => {
    const xy = Float64Array.of(x, y);
    transformer.forwardInPlace(xy, { onError: () => undefined });
    if (Number.isFinite(xy[0] + xy[1])) return [xy[0], xy[1], NaN, NaN];
    throw badArea(
      `The clip area's point ${x}, ${y} cannot be taken from ${crsLabel(from)} to ${crsLabel(to)}.`,
      "Name the area's real CRS with crs, or clip at a stage where the features are in that CRS.",
    );
  };
  context.say(`The clip area was taken from ${crsLabel(from)} to ${crsLabel(to)} by ${transformer.operation.name}.`);
  const isAngle = to.kind === "geographic";
  const tolerance = COURSE_TOLERANCE / to.unit.factor / (isAngle ? to.datum.ellipsoid.a : 1);
  const moved = polygons.map((rings) => rings.map((ring) => follow(ring, move, tolerance)));
  const crosses = (ring: Path): boolean => ring.some(([x], i) => i > 0 && Math.abs(x - ring[i - 1][0]) > 180);
  return moved.flatMap((shape) =>
    isAngle && from.kind !== "geographic" && shape.some(crosses) ? cutShape(shape, true) : [shape],
  );
}

function follow(ring: Path, move: (vertex: Vertex) => Vertex, tolerance: number): Path {
  const result = [move(ring[0])];
  const add = (a: Vertex, b: Vertex, end: Vertex, halvings: number): void => {
    const middle = between(a, b, 0.5);
    const [moved, start] = [move(middle), result[result.length - 1]];
    const offset = Math.abs(side(start, end, moved[0], moved[1])) / Math.hypot(end[0] - start[0], end[1] - start[1]);
    // An edge that bends both ways has its middle on the chord, so a long one is halved anyway.
    const isLong = halvings === 0 && Math.hypot(end[0] - start[0], end[1] - start[1]) > 1e7 * tolerance;
    if (halvings === MOST_HALVINGS || !(offset > tolerance || isLong)) result.push(end);
    else {
      add(a, middle, moved, halvings + 1);
      add(middle, b, end, halvings + 1);
    }
  };
  for (let i = 1; i < ring.length; i++) add(ring[i - 1], ring[i], move(ring[i]), 0);
  return result;
}
