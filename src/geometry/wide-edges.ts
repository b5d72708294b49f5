// After a reprojection, an edge whose ends are more than 180 degrees apart has crossed the antimeridian, unless it was
// drawn that wide in the first place: a box around the world, or Antarctica's edge along the pole.
import type { Crs } from "../crs/model.js";
import type { Batch } from "../features/batch.js";
import { extentOf, firstVertex, type Geometries } from "../features/geometries.js";

/** Whether the part has an edge whose ends differ in x by more than `span`. */
export function hasWideEdge({ xy, partRings, ringVertices }: Geometries, part: number, span: number): boolean {
  for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
    const end = 2 * ringVertices[ring + 1];
    for (let i = 2 * ringVertices[ring] + 2; i < end; i += 2) if (Math.abs(xy[i] - xy[i - 2]) > span) return true;
  }
  return false;
}

/** The features with an edge wider than `span`. */
export function wideFeatures(geometries: Geometries, span: number): number[] {
  const { count, featureParts } = geometries;
  const features: number[] = [];
  if (firstVertex(geometries, count) === featureParts[count]) return features;
  const [west = 0, , east = 0] = extentOf(geometries.xy) ?? [];
  if (east - west <= span) return features;
  for (let feature = 0; feature < count; feature++) {
    let part = featureParts[feature];
    while (part < featureParts[feature + 1] && !hasWideEdge(geometries, part, span)) part++;
    if (part < featureParts[feature + 1]) features.push(feature);
  }
  return features;
}

/** Half the way around the Earth, in the units of x. */
export function halfCircuit({ kind, unit, datum }: Crs): number {
  return (kind === "geographic" ? Math.PI : Math.PI * datum.ellipsoid.a) / unit.factor;
}

/** Notes which features are wide as they stand. `span` is the `halfCircuit` of their present CRS. */
export function markWide(batch: Batch, span: number): void {
  batch.wideRows = new Set(wideFeatures(batch.geometries, span).map((feature) => batch.rows[feature]));
}
