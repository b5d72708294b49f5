import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";
import type { ContainerNative } from "../typed-table/native.js";

/** Where a table's values lie, if they can be read and overwritten without SQL. */
export interface Storage {
  readonly rootPage: number;
  /** Places in a record. */
  readonly geometryAt: number;
  readonly fieldsAt: readonly number[];
}

export interface PackageNative extends ContainerNative {
  /** Where the file is rewritten. */
  readonly storage?: Storage;
  readonly statesCrs?: boolean;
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
