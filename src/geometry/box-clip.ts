import { POLYGON, type Extent, type Geometries } from "../features/geometries.js";
import { Chains, clipEdge } from "./chains.js";
import { rejoin } from "./rejoin.js";
import { closed, partExtent, ringArea, shapeOf, sweptArea, type Path, type Shape } from "./shapes.js";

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

/** The signed area of the rings to the right of `x`, between the box's bottom and top. */
function areaRightOf(rings: readonly Path[], x: number, box: Extent): number {
  const strip: Extent = [x, box[1], Infinity, box[3]];
  let area = 0;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const edge = clipEdge(ring[i - 1], ring[i], strip);
      if (edge) area += sweptArea(...edge, x);
    }
  }
  return area;
}

export function clipPolygonToBox(polygon: Shape, box: Extent): Shape[] {
  const rings = polygon.map(closed).map((ring, i) => (ringArea(ring) > 0 === (i === 0) ? ring : ring.toReversed()));
  const ringChains = rings.map((ring) => chainsOf(ring, box, true));
  return rejoin(ringChains, box, areaRightOf(rings, box[0], box) - areaRightOf(rings, box[2], box), rings[0]);
}
