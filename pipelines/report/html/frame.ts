// The plane in which a run is drawn. It is the inputs' own, since a rejected feature has no other coordinates.
import { toGeodetic } from "../../../src/crs/conversion.js";
import { crsLabel } from "../../../src/crs/label.js";
import type { Crs } from "../../../src/crs/model.js";
import { extentOf, type Extent } from "../../../src/features/geometries.js";
import { WGS84 } from "../../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../../src/geodesy/operation.js";
import type { Preview } from "./preview.js";
import { distinct } from "./text.js";
import { isFinitePoint, View, type Point } from "./view.js";

export type Mapping = (point: Point) => Point;

/** Between a plane and longitude and latitude in degrees; NaN where a point has no place. */
export interface Geography {
  readonly toDegrees: Mapping;
  readonly fromDegrees: Mapping;
}

export interface Frame {
  /** What the coordinates are, as a sentence. */
  readonly description: string;
  readonly inDegrees: boolean;
  /** Absent where the plane is tied to no place. */
  readonly geography?: Geography;
  /** In metres, where only the unit is known. */
  readonly unit?: number;
  /** From a preview's coordinates into the plane; undefined if they have no place in it. */
  placing(preview: Preview): Mapping | undefined;
}

const unchanged: Mapping = (point) => point;
const METRES_PER_DEGREE = WGS84.a * DEGREE;

async function geographyOf(crs: Crs | undefined): Promise<Geography | undefined> {
  const conversion = crs && (await toGeodetic(crs).catch(() => undefined));
  if (!conversion) return undefined;
  const xyzt = new Float64Array(4);
  const mapping = (direction: "forward" | "inverse", before: number, after: number): Mapping => {
    return ([x, y]) => {
      xyzt.set([x * before, y * before, 0, NaN]);
      conversion[direction](xyzt);
      return [xyzt[0] / after, xyzt[1] / after];
    };
  };
  return { toDegrees: mapping("forward", 1, DEGREE), fromDegrees: mapping("inverse", DEGREE, 1) };
}

export function extentOfPoints(points: readonly Point[]): Extent | null {
  return extentOf(Float64Array.from(points.filter(isFinitePoint).flat()));
}

/** Longitudes within half a turn of `meridian`. */
export function degreesAround(meridian: number): Geography {
  const around = (centre: number): Mapping => {
    return ([x, y]) => [Math.abs(x - centre) > 180.001 ? x - 360 * Math.round((x - centre) / 360) : x, y];
  };
  return { toDegrees: around(0), fromDegrees: around(meridian) };
}

export function pointsOf({ shapes }: Pick<Preview, "shapes">): Point[] {
  return shapes.flatMap(({ rings }) => rings.flat());
}

function ownPlane(crs: Crs | undefined, geography: Geography | undefined, holds: (preview: Preview) => boolean): Frame {
  const isPlane = crs && crs.kind !== "geographic";
  return {
    description: isPlane
      ? `Coordinates are the input's, in ${crsLabel(crs)}.`
      : "Coordinates are the input's; their place on the Earth is not known.",
    inDegrees: false,
    geography: isPlane ? geography : undefined,
    unit: isPlane ? crs.unit.factor : undefined,
    placing: (preview) => (holds(preview) ? unchanged : undefined),
  };
}

/** Inputs that share one grid with north up are drawn in it, and all others in longitude and latitude. */
export async function frameOf(previews: readonly Preview[]): Promise<Frame> {
  const keyOf = ({ crs }: Preview): string | undefined => crs && (crs.id ?? JSON.stringify(crs));
  const systems = distinct(previews, keyOf);
  const geographies = new Map<string | undefined, Geography | undefined>();
  for (const preview of systems) geographies.set(keyOf(preview), await geographyOf(preview.crs));
  const [{ crs }] = systems;
  const own = ownPlane(crs, geographies.get(keyOf(systems[0])), (preview) => keyOf(preview) === keyOf(systems[0]));
  if (systems.length === 1 && crs?.kind === "projected" && crs.axes === "east-north") return own;

  const toDegrees = (preview: Preview): Mapping | undefined => geographies.get(keyOf(preview))?.toDegrees;
  const places = previews.flatMap((preview) =>
    pointsOf(preview).map((point) => toDegrees(preview)?.(point) ?? NOWHERE),
  );
  const pacific = extentOfPoints(places.map(degreesAround(180).fromDegrees));
  if (!pacific) return own;
  const geography = degreesAround(pacific[2] - pacific[0] < 180 ? 180 : 0);
  const datum = systems.length === 1 ? "the input's datum" : "each input's own datum";
  return {
    description: `Coordinates are longitude and latitude on ${datum}.`,
    inDegrees: true,
    geography,
    placing(preview) {
      const locate = toDegrees(preview);
      return locate && ((point) => geography.fromDegrees(locate(point)));
    },
  };
}

const NOWHERE: Point = [NaN, NaN];

export function viewOf(extent: Extent, width: number, inDegrees: boolean): View {
  if (!inDegrees) return new View(extent, width, 100);
  return new View(extent, width, 0.001, Math.max(0.05, Math.cos(((extent[1] + extent[3]) / 2) * DEGREE)));
}

/** The ground length of one unit of x in the middle of the view: in Web Mercator it is far from a metre. */
export function metresPerUnit(view: View, { geography, unit }: Pick<Frame, "geography" | "unit">): number | undefined {
  if (!geography) return unit;
  const [from, to] = [0, 1].map((step) =>
    geography.toDegrees(view.fromPicture([view.width / 2 + step, view.height / 2])),
  );
  const [a, b] = [from, to].map(onSphere);
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) * WGS84.a * view.scale[0] || unit;
}

function onSphere([longitude, latitude]: Point): number[] {
  const parallel = Math.cos(latitude * DEGREE);
  return [
    parallel * Math.cos(longitude * DEGREE),
    parallel * Math.sin(longitude * DEGREE),
    Math.sin(latitude * DEGREE),
  ];
}

/** The place some metres east and north of another. */
export function displaced([longitude, latitude]: Point, east: number, north: number): Point {
  return [longitude + east / METRES_PER_DEGREE / Math.cos(latitude * DEGREE), latitude + north / METRES_PER_DEGREE];
}
