import fc from "fast-check";
import { feature, runStage } from "../support/stage.js";

export const ring = (...corners) => [...corners, corners[0]];
export const boxRing = (west, south, east, north) => ring([west, south], [east, south], [east, north], [west, north]);
export const polygon = (...coordinates) => ({ type: "Polygon", coordinates });
export const line = (...coordinates) => ({ type: "LineString", coordinates });

/** The parts of a geometry of lines or polygons, whether it is a single or a multiple one. */
export const partsOf = (geometry) =>
  !geometry ? [] : geometry.type.startsWith("Multi") ? geometry.coordinates : [geometry.coordinates];

export function signedArea(positions) {
  const [x0, y0] = positions[0];
  const cross = ([x, y], i) => ((positions[i][0] - x0) * (y - y0) - (x - x0) * (positions[i][1] - y0)) / 2;
  return positions
    .slice(1)
    .map(cross)
    .reduce((a, b) => a + b);
}

export const area = (geometry) =>
  partsOf(geometry)
    .flatMap((rings) => rings.map((positions, i) => Math.abs(signedArea(positions)) * (i ? -1 : 1)))
    .reduce((a, b) => a + b, 0);

export function extent(positions) {
  const [xs, ys] = [0, 1].map((axis) => positions.map((position) => position[axis]));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** The geometries after a stage, in UTM unless `crs` says otherwise. */
export async function geometriesAfter(stage, options, geometries, crs = "EPSG:25832") {
  const { features } = await runStage(
    stage,
    options,
    geometries.map((geometry) => feature(geometry)),
    { crs },
  );
  return features.map(({ geometry }) => geometry);
}

/** A ring around the origin whose corners lie on whole numbers, so that they often fall on other lines. */
export const star = (least, greatest, corners = 12) =>
  fc
    .array(fc.integer({ min: least, max: greatest }), { minLength: corners, maxLength: corners })
    .map((radii) =>
      ring(
        ...radii.map((radius, i) =>
          [Math.cos, Math.sin].map((f) => Math.round(radius * f((2 * Math.PI * i) / corners)) + 0),
        ),
      ),
    );

export function distanceToPath([x, y], path) {
  const toEdge = ([bx, by], i) => {
    const [ax, ay] = path[i];
    const share = Math.min(
      1,
      Math.max(0, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2)),
    );
    return Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
  };
  return Math.min(...path.slice(1).map(toEdge));
}
