// The distance between two geometries whose vertices do not correspond.
import { ARC_MIDDLE, arcsIn, firstVertex, LINE_STRING, type Geometries } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { linearize } from "../../src/geometry/linearize.js";
import { EdgeIndex } from "../../src/geometry/edge-index.js";
import type { Vertex } from "../../src/geometry/shapes.js";
import type { Ruler } from "./ruler.js";

/** The longest step that was found from one geometry to the other. */
export interface Gap {
  metres: number;
  x: number;
  y: number;
  dx: number;
  dy: number;
}

/** With x multiplied by `narrowing`. A point becomes an edge without length. */
function pathsOf(
  { featureParts, partRings, ringVertices, xy, z }: Geometries,
  feature: number,
  narrowing: number,
): Vertex[][] {
  const paths: Vertex[][] = [];
  for (let ring = partRings[featureParts[feature]]; ring < partRings[featureParts[feature + 1]]; ring++) {
    const path: Vertex[] = [];
    for (let v = ringVertices[ring]; v < ringVertices[ring + 1]; v++) {
      path.push([xy[2 * v] * narrowing, xy[2 * v + 1], z?.[v] ?? NaN, NaN]);
    }
    if (path.length) paths.push(path.length === 1 ? [path[0], path[0]] : path);
  }
  return paths;
}

/** From the vertex of feature `i` of `from` that lies furthest from the edges of `j` of `to`. Both have vertices. */
function furthestVertex(from: Geometries, i: number, to: Geometries, j: number, ruler: Ruler): Gap {
  const first = 2 * from.ringVertices[from.partRings[from.featureParts[i]]];
  const [x0, y0] = [from.xy[first], from.xy[first + 1]];
  // So that the nearest point in degrees is the nearest on the ground.
  const narrowing = ruler.turn ? Math.max(0.01, Math.cos((2 * Math.PI * y0) / ruler.turn)) : 1;
  const edges = new EdgeIndex([pathsOf(to, j, narrowing)]);
  let gap: Gap = { metres: 0, x: x0, y: y0, dx: 0, dy: 0 };
  for (const vertex of pathsOf(from, i, narrowing).flat()) {
    const foot = edges.nearest(vertex[0], vertex[1]);
    const [x, y, dx, dy] = [vertex[0] / narrowing, vertex[1], (foot[0] - vertex[0]) / narrowing, foot[1] - vertex[1]];
    const metres = Math.sqrt(ruler.squared(x, y, dx, dy) + (((foot[2] - vertex[2]) * ruler.metresOfZ) ** 2 || 0));
    if (metres > gap.metres) gap = { metres, x, y, dx, dy };
  }
  return gap;
}

function greater(there: Gap, back: Gap): Gap {
  return there.metres >= back.metres ? there : { ...back, dx: -back.dx, dy: -back.dy };
}

/** The Hausdorff distance from the vertices of each to the edges of the other. */
export function outlineGap(a: Geometries, i: number, b: Geometries, j: number, ruler: Ruler): Gap {
  return greater(furthestVertex(a, i, b, j, ruler), furthestVertex(b, j, a, i, ruler));
}

/** A copy of one feature, with chords within `tolerance` in its own units. */
function chordsOf(geometries: Geometries, feature: number, tolerance: number): Geometries {
  const builder = new GeometryBuilder();
  builder.copyFeature(geometries, feature);
  return linearize(builder.finish(), tolerance);
}

/** The feature's vertices but for the middles of its arcs, as one line. */
function endsOf(geometries: Geometries, feature: number): Geometries {
  const builder = new GeometryBuilder();
  for (let v = firstVertex(geometries, feature); v < firstVertex(geometries, feature + 1); v++) {
    if (!((geometries.curves?.[v] ?? 0) & ARC_MIDDLE)) builder.copyVertex(geometries, v);
  }
  builder.endRing();
  builder.endPart(LINE_STRING);
  builder.endFeature(LINE_STRING);
  return builder.finish();
}

/** In metres: arcs are followed to a tenth of the tolerance, but no closer than this. */
const FINEST_CHORDS = 1e-5;

/**
 * Where one or both have arcs. `whole` is between their outlines. `ends` is from the corners and the ends of arcs, which
 * no division moves, of the one that is less divided. Both may be off by `error` metres.
 */
export function arcGaps(
  a: Geometries,
  i: number,
  b: Geometries,
  j: number,
  ruler: Ruler,
  tolerance: number,
): { whole: Gap; ends: Gap; error: number } {
  const error = Math.max(FINEST_CHORDS, tolerance / 10);
  const [ofA, ofB] = [chordsOf(a, i, error / ruler.metres), chordsOf(b, j, error / ruler.metres)];
  const [arcsA, arcsB] = [arcsIn(a, i), arcsIn(b, j)];
  const none: Gap = { metres: -1, x: 0, y: 0, dx: 0, dy: 0 };
  const ends =
    (arcsA || Infinity) <= (arcsB || Infinity)
      ? furthestVertex(endsOf(a, i), 0, ofB, 0, ruler)
      : greater(none, furthestVertex(endsOf(b, j), 0, ofA, 0, ruler));
  return { whole: outlineGap(ofA, 0, ofB, 0, ruler), ends, error };
}
