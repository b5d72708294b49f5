// The .prj and .csvt beside a CSV file, as GDAL's CSV driver documents them.
import type { FieldType } from "../../features/values.js";
import { findSidecar } from "../sidecar.js";
import type { Role } from "./layout.js";

/** The first of each type is the one that is written. */
export const CSVT_TYPES: readonly (readonly [string, FieldType])[] = [
  ["String", "string"],
  ["Integer64", "integer"],
  ["Integer(Boolean)", "boolean"],
  ["Integer", "integer"],
  ["Real", "real"],
  ["DateTime", "datetime"],
  ["Date", "date"],
  ["Time", "time"],
];

export const CSVT_ROLES: readonly (readonly [string, Role])[] = [
  ["CoordX", "x"],
  ["CoordY", "y"],
  ["WKT", "wkt"],
  ["Point(X)", "x"],
  ["Point(Y)", "y"],
];

/** Beside a Shapefile of the same name "a.prj" is the Shapefile's, so that of "a.csv" is then "a.csv.prj". */
export function sharesStemWithShapefile(path: string): boolean {
  return findSidecar(path, "shp") !== undefined;
}
