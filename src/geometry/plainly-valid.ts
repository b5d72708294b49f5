// The fast path of validation: it clears ordinary features in the batch's own arrays. Whatever it does not clear goes to
// `findFlaw`, which decides and explains.
import { GEOMETRY_COLLECTION, LINE_STRING, POLYGON, type Geometries } from "../features/geometries.js";
import { BoxPairs, spread, turn } from "./box-pairs.js";
import { isStarShaped } from "./star-shaped.js";

/** With "apart" the rings are well formed and do not meet, and it remains to check which lies inside which. */
export type Clearance = "valid" | "apart" | "doubtful";

/** For one batch. */
export class PlainCheck {
  private readonly boxes = new BoxPairs();
  /** Per edge of the feature's rings: its first vertex, and the edge that follows it. */
  private readonly starts: number[] = [];
  private readonly nexts: number[] = [];

  constructor(
    private readonly geometries: Geometries,
    private readonly checksTopology: boolean,
  ) {}

  clear(feature: number): Clearance {
    const { types, featureParts, partTypes, partRings, ringVertices, xy } = this.geometries;
    if (types[feature] === GEOMETRY_COLLECTION) return "doubtful";
    const isOneRing = partRings[featureParts[feature + 1]] - partRings[featureParts[feature]] === 1;
    let rings = 0;
    this.boxes.count = 0;
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      if (partRings[part] === partRings[part + 1]) return "doubtful";
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        const first = ringVertices[ring];
        const last = ringVertices[ring + 1] - 1;
        if (last < first) return "doubtful";
        if (partTypes[part] === LINE_STRING && !this.hasLength(first, last)) return "doubtful";
        if (partTypes[part] !== POLYGON) continue;
        if (!this.isClosed(first, last)) return "doubtful";
        if (isOneRing && isStarShaped(xy, first, last)) return "valid";
        if (this.addEdges(first, last) < 3) return "doubtful";
        rings++;
      }
    }
    if (!this.checksTopology || rings === 0) return "valid";
    if (!this.boxes.every(this.areApart)) return "doubtful";
    return rings === 1 ? "valid" : "apart";
  }

  private samePlace(a: number, b: number): boolean {
    const { xy } = this.geometries;
    return xy[2 * a] === xy[2 * b] && xy[2 * a + 1] === xy[2 * b + 1];
  }

  private hasLength(first: number, last: number): boolean {
    for (let vertex = first + 1; vertex <= last; vertex++) if (!this.samePlace(first, vertex)) return true;
    return false;
  }

  private isClosed(first: number, last: number): boolean {
    const { z } = this.geometries;
    return this.samePlace(first, last) && (!z || Object.is(z[first], z[last]));
  }

  /** Adds the edges that have a length, and gives their number. */
  private addEdges(first: number, last: number): number {
    const { boxes, starts, nexts } = this;
    const firstEdge = boxes.count;
    for (let vertex = first; vertex < last; vertex++) {
      if (this.samePlace(vertex, vertex + 1)) continue;
      starts[boxes.count] = vertex;
      nexts[boxes.count] = boxes.count + 1;
      boxes.add(this.geometries.xy, vertex, vertex + 1);
    }
    if (boxes.count > firstEdge) nexts[boxes.count - 1] = firstEdge;
    return boxes.count - firstEdge;
  }

  private readonly areApart = (one: number, other: number): boolean => {
    const { xy } = this.geometries;
    const a = this.starts[one];
    const b = this.starts[other];
    if (this.nexts[one] === other) return isCorner(xy, a, b);
    if (this.nexts[other] === one) return isCorner(xy, b, a);
    return liesBeside(xy, a, b) || liesBeside(xy, b, a);
  };
}

/** Whether the edge from `b` leaves the end of the edge from `a` without running back along it. */
function isCorner(xy: Float64Array, a: number, b: number): boolean {
  return spread(xy, a, b, b + 1) < 0 || (turn(xy, a, b, b + 1) !== 0 && turn(xy, b, b + 1, a) !== 0);
}

/** Whether the edge from `b` lies wholly on one side of the line through the edge from `a`. */
function liesBeside(xy: Float64Array, a: number, b: number): boolean {
  return turn(xy, a, a + 1, b) * turn(xy, a, a + 1, b + 1) > 0;
}
