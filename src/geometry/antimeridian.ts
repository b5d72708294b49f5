// Cuts geometries at 180 degrees and closes rings around a pole (RFC 7946, section 3.1.9). Degrees throughout.
import type { Batch } from "../features/batch.js";
import { POLYGON, type Extent } from "../features/geometries.js";
import { Chains } from "./chains.js";
import { rejoin } from "./rejoin.js";
import { closed, replaceParts, ringArea, shapeOf, type Path, type Shape, type Vertex } from "./shapes.js";
import { hasWideEdge, wideFeatures } from "./wide-edges.js";

const WORLD: Extent = [-180, -90, 180, 90];
/** About a millimetre: this close, rounding decides on which side a vertex that was meant for the border falls. */
const SNAP = 1e-8;

/** For coordinates that a reprojection has produced. Gives the batch itself when nothing crosses. */
export function cutAtAntimeridian(batch: Batch): Batch {
  const { geometries } = batch;
  const replacements = new Map<number, Shape[]>();
  for (const feature of wideFeatures(geometries, 180)) {
    if (batch.wideRows?.has(batch.rows[feature])) continue;
    for (let part = geometries.featureParts[feature]; part < geometries.featureParts[feature + 1]; part++) {
      if (!hasWideEdge(geometries, part, 180)) continue;
      const shapes = cutShape(shapeOf(geometries, part), geometries.partTypes[part] === POLYGON);
      if (shapes.length > 0) replacements.set(part, shapes);
    }
  }
  return replacements.size > 0 ? { ...batch, geometries: replaceParts(geometries, replacements) } : batch;
}

/** The pieces of a line or polygon; none if it cannot be cut. */
export function cutShape(shape: Shape, isPolygon: boolean): Shape[] {
  if (shape.some((path) => path.some(([x, y]) => !Number.isFinite(x + y))) || shape[0].every(([x]) => isOnSeam(x)))
    return [];
  if (!isPolygon) return chainsOf(settled(shape[0], false), false).map((line) => [line]);
  const rings = shape.map((ring) => settled(closed(ring), true));
  const pole = nearerPole(rings[0]);
  const areas = rings.map((ring) => areaOnLeft(ring, pole));
  const ringChains = rings.map((ring, i) => chainsOf(areas[i] > 0 === (i === 0) ? ring : ring.toReversed(), true));
  const area = areas.map(Math.abs).reduce((outer, hole) => outer - hole);
  return rejoin(ringChains, WORLD, area, rings[0]);
}

const isOnSeam = (longitude: number): boolean => Math.abs(Math.abs(longitude) - 180) < SNAP;
const isPole = (latitude: number): boolean => Math.abs(latitude) > 90 - SNAP;

/** What to add to the longitude of `to` so that the edge takes the shorter way: 0, 360 or -360. */
function jump(from: Vertex, to: Vertex): number {
  return Math.abs(to[0] - from[0]) > 180 ? Math.sign(from[0] - to[0]) * 360 : 0;
}

/** Gives vertices on the seam the side of their predecessor, and a pole the longitudes of both its neighbours. */
function settled(path: Path, isRing: boolean): Path {
  const vertices = isRing ? path.slice(0, -1) : path;
  const isFirm = ([x, y]: Vertex): boolean => !isOnSeam(x) && !isPole(y);
  const start = isRing ? Math.max(0, vertices.findIndex(isFirm)) : 0;
  const ordered = isRing ? [...vertices.slice(start), ...vertices.slice(0, start + 1)] : vertices;
  const result: Path = [];
  let longitude = ordered.find(isFirm)?.[0] ?? 0;
  for (const [x, y, z, m] of ordered) {
    if (!isPole(y)) longitude = isOnSeam(x) ? (longitude < 0 ? -180 : 180) : x - 360 * Math.round(x / 360);
    const last = result.at(-1);
    if (last && isPole(last[1]) && last[0] !== longitude) result.push([longitude, last[1], last[2], last[3]]);
    result.push([longitude, isPole(y) ? Math.sign(y) * 90 : y, z, m]);
  }
  return result;
}

/** 1 for north or -1 for south: of the two caps that a ring around the axis bounds, the smaller is meant. */
function nearerPole(ring: Path): number {
  let moment = 0;
  let sweep = 0;
  for (let i = 1; i < ring.length; i++) {
    const step = ring[i][0] + jump(ring[i - 1], ring[i]) - ring[i - 1][0];
    moment += step * (ring[i][1] + ring[i - 1][1]);
    sweep += step;
  }
  return moment * sweep < 0 ? -1 : 1;
}

/** In square degrees, negative if the ring encloses what is on its right. Going east, the north pole is on the left. */
function areaOnLeft(ring: Path, pole: number): number {
  let shift = 0;
  const unwrapped = ring.map((vertex, i) => shifted(vertex, (shift += i > 0 ? jump(ring[i - 1], vertex) : 0)));
  const [x] = ring[0];
  if (shift !== 0) unwrapped.push([x + shift, 90 * pole, 0, 0], [x, 90 * pole, 0, 0], ring[0]);
  return ringArea(unwrapped) / 2;
}

function shifted([x, y, z, m]: Vertex, shift: number): Vertex {
  return [x + shift, y, z, m];
}

function chainsOf(path: Path, isRing: boolean): Path[] {
  const chains = new Chains(WORLD, isRing);
  for (let i = 1; i < path.length; i++) {
    const [from, to] = [path[i - 1], path[i]];
    const shift = jump(from, to);
    if (shift !== 0) chains.add(from, shifted(to, shift));
    chains.add(shift === 0 ? from : shifted(from, -shift), to);
  }
  return chains.finish();
}
