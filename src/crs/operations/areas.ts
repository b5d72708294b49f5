// Boxes of longitude and latitude in degrees, which may span the antimeridian.
import type { Area } from "../model.js";

export const WORLD: Area = [-180, -90, 180, 90];

/** Degrees eastward from one longitude to another, from 0 up to 360. */
function eastward(from: number, to: number): number {
  // The remainder of doubles is slow, and seldom needed.
  const gap = Math.abs(to - from) < 360 ? to - from : (to - from) % 360;
  return gap < 0 ? gap + 360 : gap;
}

export function wrapLongitudeDegrees(longitude: number): number {
  return Math.abs(longitude) <= 180 ? longitude : eastward(-180, longitude) - 180;
}

export function widthOf(area: Area): number {
  return area[2] >= area[0] ? area[2] - area[0] : area[2] - area[0] + 360;
}

/** Proportional to the area on a sphere. */
export function sizeOf(area: Area | undefined): number {
  const sine = (degrees: number): number => Math.sin((degrees * Math.PI) / 180);
  return area ? widthOf(area) * (sine(area[3]) - sine(area[1])) : 0;
}

/** Degrees of longitude or latitude, whichever is more, by which a point lies outside; 0 inside, or with no area. */
export function degreesOutside(area: Area | undefined, longitude: number, latitude: number): number {
  if (!area) return 0;
  const east = eastward(area[0], longitude);
  return Math.max(Math.min(east - widthOf(area), 360 - east), area[1] - latitude, latitude - area[3], 0);
}

export function widened(area: Area, margin: number): Area {
  const [south, north] = [Math.max(-90, area[1] - margin), Math.min(90, area[3] + margin)];
  if (widthOf(area) + 2 * margin >= 360) return [-180, south, 180, north];
  return [wrapLongitudeDegrees(area[0] - margin), south, wrapLongitudeDegrees(area[2] + margin), north];
}

/** What all the areas share (of two pieces, the wider); undefined when that is nothing. */
export function overlapOf(areas: readonly Area[]): Area | undefined {
  let shared = WORLD;
  for (const area of areas) {
    const [south, north] = [Math.max(shared[1], area[1]), Math.min(shared[3], area[3])];
    const reach = (from: Area, within: Area): number =>
      widthOf(within) >= 360 ? widthOf(from) : Math.min(widthOf(from), widthOf(within) - eastward(within[0], from[0]));
    const [west, width] =
      reach(area, shared) >= reach(shared, area) ? [area[0], reach(area, shared)] : [shared[0], reach(shared, area)];
    if (width < 0 || south > north) return undefined;
    shared = [west, south, wrapLongitudeDegrees(west + width), north];
  }
  return shared;
}

/** Longitude and latitude in degrees. */
export type Position = readonly [longitude: number, latitude: number];

/** How many of the positions have `degreesOutside` 0. They are added to `inside`, if it is given. */
export function countInside(area: Area, positions: readonly Position[], inside?: Position[]): number {
  const [west, south, north, width] = [area[0], area[1], area[3], widthOf(area)];
  let count = 0;
  for (let i = 0; i < positions.length; i++) {
    const position = positions[i];
    if (position[1] < south || position[1] > north) continue;
    const east = eastward(west, position[0]);
    if (east > width && east !== 360) continue;
    inside?.push(position);
    count++;
  }
  return count;
}

/** A box that holds the positions; not the least one where they lie on both sides of the antimeridian. */
export function boxAround(positions: readonly Position[]): Area {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const position of positions) {
    west = Math.min(west, position[0]);
    south = Math.min(south, position[1]);
    east = Math.max(east, position[0]);
    north = Math.max(north, position[1]);
  }
  return west >= -180 && east <= 180 ? [west, south, east, north] : [-180, south, 180, north];
}

export function isSameArea(one: Area, other: Area): boolean {
  return one[0] === other[0] && one[1] === other[1] && one[2] === other[2] && one[3] === other[3];
}

export function holds(area: Area, box: Area): boolean {
  return eastward(area[0], box[0]) + widthOf(box) <= widthOf(area) && area[1] <= box[1] && box[3] <= area[3];
}

/** Points spread evenly inside an area. */
export function latticeIn(area: Area, perSide = 15): Position[] {
  return Array.from({ length: perSide * perSide }, (_, i) => [
    wrapLongitudeDegrees(area[0] + (widthOf(area) * ((i % perSide) + 0.5)) / perSide),
    area[1] + ((area[3] - area[1]) * (Math.floor(i / perSide) + 0.5)) / perSide,
  ]);
}

export function positionText(longitude: number, latitude: number): string {
  const east = wrapLongitudeDegrees(longitude);
  return `${Math.abs(east).toFixed(2)}°${east < 0 ? "W" : "E"} ${Math.abs(latitude).toFixed(2)}°${latitude < 0 ? "S" : "N"}`;
}

export function areaText([west, south, east, north]: Area): string {
  return `${positionText(west, south)} to ${positionText(east, north)}`;
}
