// The .prj and .csvt beside a CSV file, as GDAL's CSV driver documents them.
import { extname } from "node:path";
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

/** Whether another file would take "a.prj" for its own, so that the CRS of "a.csv" has to go into "a.csv.prj". */
export function sharesPrj(path: string): boolean {
  const others = [".shp", ".csv", ".tsv", ".txt", ".xyz"].filter((other) => other !== extname(path).toLowerCase());
  return others.some((extension) => findSidecar(path, extension));
}
