import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";
import type { Field } from "../../features/values.js";
import type { Column } from "./schema.js";

/** A geometry column's entry in the file's "geo" metadata. */
export type GeoColumn = Readonly<Record<string, unknown>>;

/** What a Parquet file says of its table beyond the fields. */
export interface ParquetNative {
  readonly format: "geoparquet";
  /** The geometry's column, how many fields come before it, and the column of its boxes. */
  readonly geometry?: { readonly name: string; readonly position: number; readonly boxName?: string };
  readonly isSpherical: boolean;
  /** The fields that are geometries too. `crs` is PROJJSON, null, absent, or the text that a 2.0 file has. */
  readonly furtherGeometries: readonly (readonly [name: string, entry: GeoColumn])[];
  /** The footer's keys and values, less those about geometry. */
  readonly metadata: readonly (readonly [key: string, value: string | undefined])[];
}

/** Stages that rename a field keep its other members, so this still tells its column. */
export interface ParquetField extends Field {
  readonly parquetColumn?: Column;
}

export function parquetNative({ native }: Layer): ParquetNative | undefined {
  return native?.format === "geoparquet" ? (native as ParquetNative) : undefined;
}

export function storedColumn(field: ParquetField): Column | undefined {
  return field.parquetColumn;
}

const SIDE = /^(bbox[._])?([xy]_?(min|max)|(min|max)_?[xy])$/i;

function sidesAmong(columns: readonly Column[]): Column[] {
  const sides = columns.filter(({ name }) => SIDE.test(name));
  return sides.length >= 4 ? sides : [];
}

/** Of fields that hold coordinates of their own, which no stage moves. */
export function warnOfOldCoordinates(layer: Layer, warn: Warn): void {
  if (!layer.changed.xy && !layer.changed.z) return;
  const further = new Set(parquetNative(layer)?.furtherGeometries.map(([name]) => name));
  const sides = sidesAmong(layer.fields.flatMap((field) => storedColumn(field) ?? []));
  for (const field of layer.fields) {
    const column = storedColumn(field);
    if (!column) continue;
    const isGeometry = further.has(column.name);
    if (!isGeometry && !sides.includes(column) && sidesAmong(column.children).length === 0) continue;
    const what = isGeometry ? "a further geometry" : "bounds";
    const other = isGeometry ? `, or transform it in another run with --geometry-column ${column.name}` : "";
    const remedy = `Leave it out with --select${other}.`;
    warn("old-coordinates-kept", `The field "${field.name}" holds ${what}, and keeps its old coordinates. ${remedy}`);
  }
}
