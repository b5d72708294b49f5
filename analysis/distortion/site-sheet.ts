// The site sheet of Heunecke 2017, Fig. 1: the factors at four corners, along the edges between them and at the centre.
import { LINE_STRING, POLYGON } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import {
  distortionPpm,
  heightFactor,
  rounded,
  roundedOrNull,
  type GroundPoint,
} from "../../src/geodesy/ground/factors.js";
import { cheapest } from "../../src/geodesy/ground/minimax.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { Measure } from "../../src/ground/measure.js";
import type { MapGrid } from "./grid.js";
import { Raster } from "./raster.js";
import type { SitePoint } from "./site-point.js";

export interface SheetPoint {
  readonly name: string;
  /** In the grid's unit. */
  readonly x: number;
  readonly y: number;
  readonly longitude: number;
  readonly latitude: number;
  /** Ellipsoidal, in metres. */
  readonly height: number;
  readonly geoidHeight: number | null;
  readonly gridScale: number;
  readonly heightFactor: number;
  readonly combinedFactor: number;
  readonly distortionPpm: number;
  readonly cmPer100m: number;
}

/** Lengths are in metres. */
export interface SheetEdge {
  readonly name: string;
  readonly gridLength: number;
  readonly groundLength: number;
  readonly combinedFactor: number;
  /** The geoid height at the start less that at the end, in cm per 100 m. */
  readonly geoidSlope: number | null;
}

export interface SiteSheet {
  /** The vertices farthest to the north-west, north-east, south-east and south-west. */
  readonly corners: readonly SheetPoint[];
  /** The middle of the vertices' box, at their mean height. */
  readonly centre: SheetPoint;
  readonly edges: readonly SheetEdge[];
  /** Between the corners, in square metres. */
  readonly gridArea: number;
  readonly groundArea: number;
}

const CORNERS = [
  ["NW", -1, 1],
  ["NE", 1, 1],
  ["SE", 1, -1],
  ["SW", -1, -1],
] as const;

export function siteSheet(grid: MapGrid, vertices: readonly SitePoint[]): SiteSheet {
  const raster = new Raster(vertices);
  const corners = CORNERS.map(([, east, north]) =>
    cheapest(vertices, (point) => -(east * raster.x(point)) / raster.columns - (north * raster.y(point)) / raster.rows),
  );
  const edges = corners.flatMap((from, i): SheetEdge[] => {
    const to = corners[(i + 1) % 4];
    const { gridLength, groundLength } = measured(grid, [from, to], LINE_STRING);
    if (gridLength === 0) return [];
    return [
      {
        name: `${CORNERS[i][0]}-${CORNERS[(i + 1) % 4][0]}`,
        gridLength: rounded(gridLength, 4),
        groundLength: rounded(groundLength, 4),
        combinedFactor: rounded(gridLength / groundLength, 9),
        geoidSlope: roundedOrNull((1e4 * (from.geoidHeight - to.geoidHeight)) / groundLength, 3),
      },
    ];
  });
  const { gridArea, groundArea } = measured(grid, corners, POLYGON);
  return {
    corners: corners.map((point, i) => sheetPoint(CORNERS[i][0], grid, point, point.geoidHeight)),
    centre: centreOf(grid, vertices),
    edges,
    gridArea: rounded(gridArea, 2),
    groundArea: rounded(groundArea, 2),
  };
}

function centreOf(grid: MapGrid, vertices: readonly SitePoint[]): SheetPoint {
  const [minX, minY, maxX, maxY] = grid.extentOf(vertices);
  const mean = (key: "height" | "geoidHeight") =>
    vertices.reduce((sum, point) => sum + point[key], 0) / vertices.length;
  const centre = grid.pointAt((minX + maxX) / 2, (minY + maxY) / 2, mean("height"));
  return sheetPoint("centre", grid, centre, mean("geoidHeight"));
}

function sheetPoint(name: string, grid: MapGrid, point: GroundPoint, geoidHeight: number): SheetPoint {
  const [x, y] = grid.coordinatesOf(point);
  const combined = grid.worstFactorAt(point);
  const lowering = heightFactor(grid.crs.datum.ellipsoid, point.latitude, point.height);
  return {
    name,
    x: rounded(x, 4),
    y: rounded(y, 4),
    longitude: rounded(point.longitude / DEGREE, 9),
    latitude: rounded(point.latitude / DEGREE, 9),
    height: rounded(point.height, 4),
    geoidHeight: roundedOrNull(geoidHeight, 4),
    gridScale: rounded(combined / lowering, 9),
    heightFactor: rounded(lowering, 9),
    combinedFactor: rounded(combined, 9),
    distortionPpm: rounded(distortionPpm(combined), 3),
    cmPer100m: rounded(distortionPpm(combined) / 100, 4),
  };
}

function measured(grid: MapGrid, points: readonly GroundPoint[], type: number): Measure {
  const builder = new GeometryBuilder();
  for (const point of points) builder.vertex(...grid.coordinatesOf(point));
  builder.endRing();
  builder.endPart(type);
  builder.endFeature(type);
  const vertices = Float64Array.from(
    points.flatMap(({ longitude, latitude, height }) => [longitude, latitude, height, NaN]),
  );
  const measure = new Measure(grid.crs, grid.projection);
  measure.take(builder.finish(), vertices, 0);
  return measure;
}
