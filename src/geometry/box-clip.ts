import { POLYGON, type Extent, type Geometries } from "../features/geometries.js";
import { Chains, clipEdge } from "./chains.js";
import type { EdgeIndex } from "./edge-index.js";
import { rejoin } from "./rejoin.js";
import { closed, partExtent, ringArea, shapeOf, sweptArea, type Path, type Shape, type Vertex } from "./shapes.js";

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

export function chainsOf(path: Path, box: Extent, isRing: boolean): Path[] {
  const chains = new Chains(box, isRing);
  for (let i = 1; i < path.length; i++) chains.add(path[i - 1], path[i]);
  return chains.finish();
}

/**
 * An edge's share of its polygon's signed area in the box. The shares add up to that area over the edges that meet
 * the strip from the box towards greater x.
 */
function areaShare(from: Vertex, to: Vertex, box: Extent): number {
  const rightOf = (x: number): number => {
    const edge = clipEdge(from, to, [x, box[1], Infinity, box[3]]);
    return edge ? sweptArea(...edge, x) : 0;
  };
  return rightOf(box[0]) - rightOf(box[2]);
}

/** The same for the strip towards greater y: with x and y exchanged, which reverses the sign. */
function areaShareAbove(from: Vertex, to: Vertex, box: Extent): number {
  const mirrored = ([x, y]: Vertex): Vertex => [y, x, NaN, NaN];
  return -areaShare(mirrored(from), mirrored(to), [box[1], box[0], box[3], box[2]]);
}

/** With closed rings that have the polygon on their left. */
export function oriented(polygon: Shape): Shape {
  return polygon.map(closed).map((ring, i) => (ringArea(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
}

export function clipPolygonToBox(polygon: Shape, box: Extent): Shape[] {
  const rings = oriented(polygon);
  const ringChains = rings.map((ring) => chainsOf(ring, box, true));
  let area = 0;
  for (const ring of rings) for (let i = 1; i < ring.length; i++) area += areaShare(ring[i - 1], ring[i], box);
  return rejoin(ringChains, box, area, rings[0]);
}

/** Clips the `oriented` polygons of an index, looking only at the edges of one strip. Z and M are not kept. */
export function clipIndexToBox(index: EdgeIndex, box: Extent): Shape[] {
  const { axis, edges } = index.strip(box);
  const polygons = new Map<number, { area: number; rings: Map<number, Chains> }>();
  for (const { from, to, owner, ring } of edges) {
    // The outer ring comes first, even if none of it is near.
    const polygon = polygons.get(owner) ?? { area: 0, rings: new Map([[0, new Chains(box, true)]]) };
    const chains = polygon.rings.get(ring) ?? new Chains(box, true);
    polygons.set(owner, polygon);
    polygon.rings.set(ring, chains);
    polygon.area += (axis === 0 ? areaShare : areaShareAbove)(from, to, box);
    chains.add(from, to);
  }
  return [...polygons.values()].flatMap(({ area, rings }) => {
    const ringChains = [...rings.values()].map((chains) => chains.finish());
    return rejoin(ringChains, box, area, [[box[0], box[1], NaN, NaN]]);
  });
}
