// The .prj and .csvt beside a CSV file, as GDAL's CSV driver documents them.
import { basename, extname } from "node:path";
import type { FieldType } from "../../features/values.js";
import type { ReadContext } from "../reader.js";
import { findSidecar, stemOf } from "../sidecar.js";
import type { WriteContext } from "../writer.js";
import { CSV } from "./format.js";
import type { Role } from "./layout.js";

/** Each with its size in bits. The first that fits is the one that is read or written. */
export const CSVT_TYPES: readonly (readonly [entry: string, type: FieldType, bits?: number])[] = [
  ["String", "string"],
  ["Integer64", "integer", 64],
  ["Integer(Boolean)", "boolean"],
  ["Integer(Int16)", "integer", 16],
  ["Integer", "integer", 32],
  ["Real(Float32)", "real", 32],
  ["Real", "real", 64],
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

const TABLE_EXTENSIONS = CSV.extensions.map((extension) => `.${extension}`);
const READ_BY = { prj: [".shp", ".dxf", ".xlsx", ".xlsm", ...TABLE_EXTENSIONS], csvt: TABLE_EXTENSIONS };

export type SidecarKind = keyof typeof READ_BY;

/** The name of a sidecar of "a.csv": "a.prj", or "a.csv.prj" where another file would take that for its own. */
export function sidecarName({ path, siblings = [] }: WriteContext, kind: SidecarKind): string {
  const others = READ_BY[kind].filter((extension) => extension !== extname(path).toLowerCase());
  const coming = siblings
    .filter((other) => stemOf(other) === stemOf(path))
    .map((other) => extname(other).toLowerCase());
  const isShared = others.some((extension) => coming.includes(extension) || findSidecar(path, extension));
  return `${basename(isShared ? path : stemOf(path))}.${kind}`;
}

export function findTableSidecar(path: string, kind: SidecarKind): string | undefined {
  return findSidecar(`${path}.${kind}`, kind) ?? findSidecar(path, kind);
}

/** The .prj of an input that may share it with a Shapefile. `kind` names the input in the warning. */
export function findPrj({ origin, warn }: ReadContext, kind: string): string | undefined {
  if (!origin) return undefined;
  const path = findTableSidecar(origin, "prj");
  if (path && stemOf(path) !== origin && findSidecar(origin, "shp")) {
    warn("shared-prj", `${basename(path)} also belongs to a Shapefile. If the ${kind} has another CRS, set --from.`);
  }
  return path;
}
