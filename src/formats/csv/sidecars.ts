// The .prj and .csvt beside a CSV file, as GDAL's CSV driver documents them.
import { basename, extname } from "node:path";
import type { FieldType } from "../../features/values.js";
import { findSidecar, stemOf } from "../sidecar.js";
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

const TABLES = [".csv", ".tsv", ".txt", ".xyz"];
const READ_BY = { prj: [".shp", ...TABLES], csvt: TABLES };

/** The name of a sidecar of "a.csv": "a.prj", or "a.csv.prj" where another file would take that for its own. */
export function sidecarName(path: string, kind: keyof typeof READ_BY): string {
  const others = READ_BY[kind].filter((extension) => extension !== extname(path).toLowerCase());
  const isShared = others.some((extension) => findSidecar(path, extension));
  return `${basename(isShared ? path : stemOf(path))}.${kind}`;
}

export function findTableSidecar(path: string, kind: keyof typeof READ_BY): string | undefined {
  return findSidecar(`${path}.${kind}`, kind) ?? findSidecar(path, kind);
}
