import { DatumflowError } from "../../src/features/errors.js";

/** Many programs hold file offsets in a signed 32-bit integer. */
export const MAX_PART_BYTES = 2 ** 31 - 1;

export function checkPartSize(extension: string, bytes: number): void {
  if (bytes <= MAX_PART_BYTES) return;
  throw new DatumflowError({
    code: "shapefile-too-large",
    reason: `The ${extension} would pass 2 GB, the most that a part of a Shapefile may have.`,
    remedy: "Write GeoPackage or FlatGeobuf, or divide the data with a filter stage.",
  });
}
