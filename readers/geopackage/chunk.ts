import type { Storage } from "../../src/formats/geopackage/native.js";

/** Each row is its geometry and then its cells, both counted; the id is the cell after the fields. */
export interface ChunkMeta {
  count: number;
  /** The rows with text that is not UTF-8, and the column. */
  readonly badText: Map<number, number>;
  /** Set where the rows are those of stored-rows.ts instead. */
  readonly storage?: Storage;
}
