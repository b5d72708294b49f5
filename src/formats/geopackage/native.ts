import type { Records } from "../../features/batch.js";
import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";
import type { KernelTable } from "../typed-table/kernel-table.js";
import type { ContainerNative } from "../typed-table/native.js";
import type { PageList } from "./page-run.js";
import type { RecordReader } from "./record.js";

/** Where a table's values lie, if they can be read without SQL. */
export interface Storage {
  readonly rootPage: number;
  readonly columns: number;
  /** Places in a record; -1 for no geometry. */
  readonly geometryAt: number;
  readonly fieldsAt: readonly number[];
}

/** A row of gpkg_spatial_ref_sys, less what does not tell it from others. */
export interface System {
  readonly srs_id: number;
  readonly organization: unknown;
  readonly organization_coordsys_id: unknown;
  readonly definition_12_063?: unknown;
  readonly epoch?: unknown;
}

export interface PackageNative extends ContainerNative {
  /** Where the file is rewritten: whether it gives the table a CRS, the id that it gives, and all its systems. */
  readonly statesCrs?: boolean;
  readonly srsId?: number;
  readonly systems?: readonly System[];
}

/** The rows of a table that was read without SQL. */
export interface StoredRows extends Records {
  readonly count: number;
  readonly storage: Storage;
  /** The chunk, and the pages that it consists of. */
  readonly chunk: Buffer;
  readonly pages: PageList;
  id(row: number): number;
  /** Holds until the next call. */
  record(row: number): RecordReader;
  /** Whether each value is of its column's type and size, and so needs no closer look. */
  isPlain(row: number): boolean;
  /** What is known of each row, as src/kernel/table-rows.ts has it. */
  readonly rows: Int32Array;
  /** Where the kernel has found the rows. */
  readonly table: KernelTable | undefined;
}

export function storedRows(records: Records): StoredRows | undefined {
  return records.format === "geopackage" && "storage" in records ? (records as StoredRows) : undefined;
}

export function packageNative({ native }: Layer): PackageNative | undefined {
  return native?.format === "geopackage" ? (native as PackageNative) : undefined;
}

export function warnOfLeftBehind({ leftBehind: things = [] }: Layer, warn: Warn): void {
  if (things.length === 0) return;
  const remedy =
    "A GeoPackage that goes to a GeoPackage as a whole, with no layer named and no stage that changes features, keeps them.";
  warn(
    "left-behind",
    `Only features are written. These stay behind in the GeoPackage: ${things.join("; ")}. ${remedy}`,
  );
}
