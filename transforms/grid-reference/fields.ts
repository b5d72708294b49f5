// The fields that the grid-reference stage can add, and the choice among them.
import { UsageError } from "../../src/features/errors.js";
import type { Field, Value } from "../../src/features/values.js";
import { formatDms } from "../../src/geodesy/dms.js";
import { toMgrs, toNationalGrid, toUtm } from "../../src/geodesy/grid-references.js";
import { rounded } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { utmBand, utmZone } from "../../src/geodesy/utm.js";

export interface Style {
  readonly digits: number;
  readonly secondDecimals: number;
}

/** What a field is made from: WGS 84 degrees, EPSG:27700 metres, or the scale and convergence of the layer's grid. */
export type Basis = "wgs84" | "national-grid" | "factors";

export interface Reference extends Omit<Field, "name"> {
  readonly basis: Basis;
  /** From the two numbers of its basis; null where the place has no such reference. */
  value(first: number, second: number, style: Style): Value;
}

const finite = (value: number | undefined, decimals: number): number | null =>
  value !== undefined && Number.isFinite(value) ? rounded(value, decimals) : null;

export const REFERENCES = {
  utm_zone: { basis: "wgs84", type: "integer", value: (lon, lat) => (utmBand(lat) ? utmZone(lon, lat) : null) },
  utm_band: { basis: "wgs84", type: "string", value: (_lon, lat) => utmBand(lat) },
  utm_east: { basis: "wgs84", type: "real", value: (lon, lat) => finite(toUtm(lon, lat)?.easting, 4) },
  utm_north: { basis: "wgs84", type: "real", value: (lon, lat) => finite(toUtm(lon, lat)?.northing, 4) },
  mgrs: { basis: "wgs84", type: "string", value: (lon, lat, { digits }) => toMgrs(lon, lat, digits) },
  national_grid: { basis: "national-grid", type: "string", value: (x, y, { digits }) => toNationalGrid(x, y, digits) },
  scale: { basis: "factors", type: "real", value: (scale) => finite(scale, 10) },
  convergence: { basis: "factors", type: "real", value: (_scale, convergence) => finite(convergence / DEGREE, 9) },
  lon_dms: {
    basis: "wgs84",
    type: "string",
    value: (lon, _lat, style) => formatDms(lon, "longitude", style.secondDecimals),
  },
  lat_dms: {
    basis: "wgs84",
    type: "string",
    value: (_lon, lat, style) => formatDms(lat, "latitude", style.secondDecimals),
  },
} as const satisfies Record<string, Reference>;

export type ReferenceName = keyof typeof REFERENCES;
export const REFERENCE_NAMES = Object.keys(REFERENCES) as [ReferenceName, ...ReferenceName[]];

/** A list of references, or a map from each to the name of its field. */
export type Selection = ReferenceName[] | Partial<Record<ReferenceName, string>>;
export type Column = readonly [reference: ReferenceName, field: string];

export function columnsOf(selection: Selection): Column[] {
  const columns = Array.isArray(selection)
    ? selection.map((name): Column => [name, name])
    : (Object.entries(selection) as [ReferenceName, string][]);
  const names = columns.map(([, field]) => field);
  const repeated = names.find((name, i) => names.indexOf(name) !== i);
  if (columns.length > 0 && repeated === undefined) return columns;
  throw new UsageError({
    code: "invalid-fields",
    reason: repeated === undefined ? '"fields" is empty.' : `"fields" names the field "${repeated}" twice.`,
    remedy: `Give each a name of its own, choosing from ${REFERENCE_NAMES.join(", ")}.`,
  });
}
