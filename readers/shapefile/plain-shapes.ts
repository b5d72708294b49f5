// The fast path of the .shp: the kernel reads runs of points, lines of one part and polygons of one ring, without Z or M.
import { LINE_STRING, POINT, POLYGON } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { LINE_SHAPE, POINT_SHAPE, POLYGON_SHAPE } from "../../src/formats/shapefile/shape-types.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { RING_ENDS, VERTICES } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";

const PART_TYPES = new Map([
  [POINT_SHAPE, POINT],
  [LINE_SHAPE, LINE_STRING],
  [POLYGON_SHAPE, POLYGON],
]);

/** Adds up to `most` features, perhaps none, from the record at `position` on. Gives the position of the next. */
export type ReadShapes = (position: number, most: number) => number;

export function plainShapeReader(
  records: Uint8Array,
  shapeType: number,
  builder: GeometryBuilder,
): ReadShapes | undefined {
  const kernel = loadKernel();
  const partType = PART_TYPES.get(shapeType);
  if (!kernel || partType === undefined || records.length === 0) return undefined;
  const { run, integers, doubles, results } = kernel;
  const text = new KernelText(kernel, records);
  return (position, most) => {
    const next = run.readShapes(text.hold(position), text.end, most, shapeType, partType, builder.vertexCount);
    if (results[0] === 0) return position;
    const xy = doubles.subarray(VERTICES / 8, VERTICES / 8 + 2 * results[1]);
    builder.addSimple(partType, xy, integers.subarray(RING_ENDS / 4, RING_ENDS / 4 + results[0]));
    return next - text.toAddress;
  };
}
