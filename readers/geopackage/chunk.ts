import type { Storage } from "../../src/formats/geopackage/native.js";
import type { PageList } from "../../src/formats/geopackage/page-run.js";

/** Rows from SQL. Each is its geometry and then its cells, both counted; the id is the cell after the fields. */
export interface SelectedMeta {
  count: number;
  /** The rows with text that is not UTF-8, and the column. */
  readonly badText: Map<number, number>;
}

/** The table's pages, as they lie in the file. */
export interface StoredMeta {
  readonly count: number;
  readonly storage: Storage;
  readonly pages: PageList;
}

export type ChunkMeta = SelectedMeta | StoredMeta;
