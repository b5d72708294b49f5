import { POLYGON, type Extent, type Geometries } from "../features/geometries.js";
import { Chains } from "./chains.js";
import { crossesRay } from "./edge-index.js";
import { cornersOf, isWhole, rejoin } from "./rejoin.js";
import { closed, partExtent, ringArea, shapeOf, type Path, type Shape, type Vertex } from "./shapes.js";

export function areApart(a: Extent, b: Extent): boolean {
  return a[0] > b[2] || a[1] > b[3] || a[2] < b[0] || a[3] < b[1];
}

/** What is left of a part in the box, border included; undefined if that is all of it. */
export function clipPartToBox(geometries: Geometries, part: number, box: Extent): Shape[] | undefined {
  const extent = partExtent(geometries, part);
  if (!extent || areApart(extent, box)) return [];
  if (extent[0] >= box[0] && extent[1] >= box[1] && extent[2] <= box[2] && extent[3] <= box[3]) return undefined;
  const shape = shapeOf(geometries, part);
  if (geometries.partTypes[part] === POLYGON) return clipPolygonToBox(shape, box);
  return chainsOf(shape[0], box, false).map((line) => [line]);
}

function chainsOf(path: Path, box: Extent, isRing: boolean): Path[] {
  const chains = new Chains(box, isRing);
  for (let i = 1; i < path.length; i++) chains.add(path[i - 1], path[i]);
  return chains.finish();
}

export function clipPolygonToBox(polygon: Shape, box: Extent): Shape[] {
  const rings = polygon.map(closed).map((ring, i) => (ringArea(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
  const ringChains = rings.map((ring) => chainsOf(ring, box, true));
  if (ringChains[0].length === 0 && ringChains.every((chains) => chains.length === 0 || isWhole(chains))) {
    // No ring crosses the border, so the polygon covers all of it or none.
    const isAround = (ring: Path, i: number): boolean => ringChains[i].length === 0 && holdsCentre(ring, box);
    if (rings.findLastIndex(isAround) !== 0) return [];
    ringChains[0] = [closed(cornersOf(box).map(([x, y]) => withNearestOrdinates(x, y, rings[0])))];
  }
  return rejoin(ringChains, box);
}

function holdsCentre(ring: Path, box: Extent): boolean {
  const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  let isInside = false;
  for (let i = 1; i < ring.length; i++) if (crossesRay(ring[i - 1], ring[i], x, y)) isInside = !isInside;
  return isInside;
}

function withNearestOrdinates(x: number, y: number, ring: Path): Vertex {
  const distance = (vertex: Vertex): number => (vertex[0] - x) ** 2 + (vertex[1] - y) ** 2;
  const [, , z, m] = ring.reduce((best, vertex) => (distance(vertex) < distance(best) ? vertex : best));
  return [x, y, z, m];
}
