import { isInDegrees } from "../crs/units.js";
import type { Batch } from "../features/batch.js";
import type { Geometries } from "../features/geometries.js";
import { GeometryBuilder } from "../features/geometry-builder.js";
import type { Layer } from "../features/layer.js";
import type { Ledger } from "../features/ledger.js";
import type { Apply } from "../features/stage.js";
import { cutAtAntimeridian } from "./antimeridian.js";
import { markWide } from "./wide-edges.js";

/** Whether an earlier stage has made degrees, whose edges may run across the antimeridian. */
export function mayCrossAntimeridian({ crs, changed }: Layer): boolean {
  return changed.xy && crs !== undefined && isInDegrees(crs);
}

/** A stage that takes edges as straight lines in the plane, which one across the antimeridian is not until it is cut. */
export function planar(mayCross: boolean, reshape: (batch: Batch, ledger: Ledger) => Batch): Apply {
  if (!mayCross) return reshape;
  return (batch, ledger) => {
    const result = reshape(cutAtAntimeridian(batch), ledger);
    markWide(result, 180);
    return result;
  };
}

/** The same features, parts and rings, with the vertices that `fill` adds for those from `start` up to `end`. */
export function mapRings(
  source: Geometries,
  fill: (builder: GeometryBuilder, start: number, end: number) => void,
): Geometries {
  const { count, featureParts, partRings, ringVertices } = source;
  const builder = new GeometryBuilder();
  for (let feature = 0; feature < count; feature++) {
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        fill(builder, ringVertices[ring], ringVertices[ring + 1]);
        builder.endRing();
      }
      builder.endPart(source.partTypes[part]);
    }
    builder.endFeature(source.types[feature], source.collections.get(feature));
  }
  return builder.finish();
}
