// A fragment's geometry on a grid. Polygons are simplified by the grid alone: where a vertex goes depends only on where
// it was, so neighbours still share their borders, and cover the place of one that has shrunk to nothing.
import { LINE_STRING, POINT } from "../../src/features/geometries.js";
import { Thinning } from "../../src/geometry/douglas-peucker.js";
import type { Metric } from "../../src/geometry/metric.js";
import type { FragmentReader } from "./fragments.js";
import { straightened, validRings } from "./rings.js";
import { doubleArea, pack, xOf, yOf, type Trail } from "./tile-space.js";

const UNITS: Metric = { xx: 1, xy: 0, yy: 1 };
/** On the finest grid a line stays within a unit of its source, of which rounding takes 0.71. */
const FINEST_TOLERANCE = 0.25;

function simplifiedLine(line: Trail, cell: number): Trail {
  if (line.length < 3) return line;
  const xy = new Float64Array(2 * line.length);
  line.forEach((point, i) => {
    xy[2 * i] = xOf(point);
    xy[2 * i + 1] = yOf(point);
  });
  const thinning = new Thinning(xy, cell > 1 ? cell : FINEST_TOLERANCE, () => UNITS);
  thinning.path(0, line.length - 1);
  const kept = line.filter((_point, i) => thinning.isKept[i]);
  return kept.filter((point, i) => i === 0 || point !== kept[i - 1]);
}

/** Empty if nothing of it is left. The points of a MultiPoint are one trail. */
export function onGrid(fragment: FragmentReader, cell: number): Trail[] {
  const trails: Trail[] = [];
  if (fragment.type === POINT) {
    const points: Trail = [];
    fragment.eachTrail(cell, ([point]) => points.push(point));
    return [points];
  }
  if (fragment.type === LINE_STRING) {
    fragment.eachTrail(cell, (line) => line.length > 1 && trails.push(simplifiedLine(line, cell)));
    return trails;
  }
  let [isAsMeant, hasOuter] = [true, false];
  fragment.eachTrail(cell, (trail, isHole) => {
    const ring = trail.length < 3 ? [] : straightened(trail);
    if (!isHole) hasOuter = ring.length > 0;
    if (ring.length === 0) return;
    isAsMeant &&= hasOuter && doubleArea(ring) > 0 !== isHole;
    trails.push(ring);
  });
  return validRings(trails, isAsMeant, cell);
}

/** For a line or polygon that even the finest grid leaves nothing of: its longest edge, at least a unit long and wide. */
export function smallestShape(fragment: FragmentReader): Trail[] {
  let from = fragment.firstPoint;
  let [dx, dy] = [0, 0];
  fragment.eachTrail(1, (trail) => {
    for (let i = 1; i < trail.length; i++) {
      const [x, y] = [xOf(trail[i]) - xOf(trail[i - 1]), yOf(trail[i]) - yOf(trail[i - 1])];
      if (x * x + y * y > dx * dx + dy * dy) [from, dx, dy] = [trail[i - 1], x, y];
    }
  });
  if (dx === 0 && dy === 0) dx = 1;
  const to = pack(xOf(from) + dx, yOf(from) + dy);
  if (fragment.type === LINE_STRING) return [[from, to]];
  const isLevel = Math.abs(dx) >= Math.abs(dy);
  return [[from, to, pack(xOf(from) - (isLevel ? 0 : Math.sign(dy)), yOf(from) + (isLevel ? Math.sign(dx) : 0))]];
}
