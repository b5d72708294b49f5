// The fast path of the .shp: the kernel writes runs of lines or polygons that have neither Z nor M.
import { GEOMETRY_COLLECTION, POLYGON, firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Kernel } from "../../src/kernel/kernel.js";
import {
  BOX,
  FEATURE_PARTS,
  MOST_ROWS,
  MOST_VERTICES,
  OUTPUT,
  PART_RINGS,
  RING_ENDS,
  ROW_TABLE,
  VERTICES,
} from "../../src/kernel/layout.js";

/** Views of the kernel's memory, which hold until it is used again. */
export interface PlainShapes {
  readonly records: Uint8Array;
  /** Of each record's content, in words. */
  readonly lengths: Int32Array;
  readonly box: Float64Array;
}

/** Whether it has parts, and vertices in all its rings. There are then no more parts or rings than vertices. */
function isFilled({ featureParts, partRings, ringVertices }: Geometries, feature: number): boolean {
  for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
    if (partRings[part] === partRings[part + 1]) return false;
    for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
      if (ringVertices[ring] === ringVertices[ring + 1]) return false;
    }
  }
  return featureParts[feature] < featureParts[feature + 1];
}

/** Where the features of `partType` from `first` on end that the kernel can take in one go. */
export function endOfPlainShapes(geometries: Geometries, first: number, partType: number): number {
  const { count, types, dimensions, featureParts, partTypes } = geometries;
  const last = Math.min(count, first + MOST_ROWS);
  const vertexLimit = firstVertex(geometries, first) + MOST_VERTICES;
  let end = first;
  for (; end < last && dimensions[end] === 0 && types[end] !== GEOMETRY_COLLECTION; end++) {
    if (firstVertex(geometries, end + 1) >= vertexLimit) break;
    if (!isFilled(geometries, end) || partTypes[featureParts[end]] !== partType) break;
  }
  return end;
}

export function writePlainShapes(
  { run, bytes, integers, doubles }: Kernel,
  { featureParts, partTypes, partRings, ringVertices, xy }: Geometries,
  first: number,
  end: number,
  shapeType: number,
): PlainShapes {
  const [firstPart, endPart] = [featureParts[first], featureParts[end]];
  const [firstRing, endRing] = [partRings[firstPart], partRings[endPart]];
  integers.set(featureParts.subarray(first, end + 1), FEATURE_PARTS / 4);
  integers.set(partRings.subarray(firstPart, endPart + 1), PART_RINGS / 4);
  integers.set(ringVertices.subarray(firstRing, endRing + 1), RING_ENDS / 4);
  doubles.set(xy.subarray(2 * ringVertices[firstRing], 2 * ringVertices[endRing]), VERTICES / 8);
  const box = doubles.subarray(BOX / 8, BOX / 8 + 4);
  box.fill(Infinity, 0, 2).fill(-Infinity, 2);
  const length = run.writeShapes(end - first, shapeType, Number(partTypes[firstPart] === POLYGON));
  const lengths = integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + end - first);
  return { records: bytes.subarray(OUTPUT, OUTPUT + length), lengths, box };
}
