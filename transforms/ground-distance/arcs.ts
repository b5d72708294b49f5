// Measures a feature along its true arcs.
import { addedOf, type Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Room } from "../../src/features/room.js";
import { divideArcs } from "../../src/geometry/linearize.js";
import type { Ground } from "../../src/ground/ground.js";
import type { Measure } from "../../src/ground/measure.js";

/** The angle of a coarse chord, in radians. After extrapolation, an area is short by its fourth power / 480: 1e-10. */
const STEP = 1 / 64;

/** Leaves the result in `measure`, and `ground` as it was. `coarse` is for the working. */
export function measureArcs(
  batch: Batch,
  feature: number,
  ground: Ground,
  measure: Measure,
  coarse: Measure,
): Problem | undefined {
  const builder = new GeometryBuilder();
  builder.copyFeature(batch.geometries, feature);
  const curved = builder.finish();
  const rows = batch.rows.subarray(feature, feature + 1);
  const take = (into: Measure, fineness: number): Problem | undefined => {
    const geometries = divideArcs(curved, ({ sweep }) => fineness * Math.ceil(Math.abs(sweep) / STEP));
    const one: Batch = {
      ...batch,
      geometries,
      rows,
      properties: batch.properties && [batch.properties[feature]],
      added: addedOf(batch, [feature]),
    };
    ground.locate(one, new Room());
    const problem = ground.misplaced(one, 0) ?? ground.lift(one, 0);
    if (!problem) into.take(geometries, ground.vertices, 0);
    return problem;
  };
  const { vertices } = ground;
  const problem = take(coarse, 1) ?? take(measure, 2);
  ground.vertices = vertices;
  if (!problem) measure.extrapolate(coarse);
  return problem;
}
