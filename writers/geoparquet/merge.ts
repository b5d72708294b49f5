// What Parquet files whose schemas or metadata differ have in common, and the warnings of what they do not.
import { isDeepStrictEqual } from "node:util";
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import {
  parquetNative,
  storedColumn,
  type GeoColumn,
  type ParquetField,
  type ParquetNative,
} from "../../src/formats/geoparquet/native.js";
import type { Column } from "../../src/formats/geoparquet/schema.js";
import { commonColumn, hasOnlyNulls, isAlike, orMissing } from "./common-column.js";

export interface MergedField extends ParquetField {
  /** The different columns that the inputs have for it. `parquetColumn` holds them all, if one does. */
  readonly variants?: readonly Column[];
}

export interface Source {
  readonly layer: Layer;
  readonly column: Column;
}

/** By field, the inputs that have it from Parquet. */
export function sourcesOf(merged: Layer): Map<string, Source[]> {
  const sources = new Map<string, Source[]>();
  for (const layer of merged.members ?? [merged]) {
    for (const field of layer.fields) {
      const column = storedColumn(field);
      if (column && !sources.get(field.name)?.push({ layer, column })) sources.set(field.name, [{ layer, column }]);
    }
  }
  return sources;
}

function distinct<T>(all: readonly T[]): T[] {
  const found: T[] = [];
  for (const one of all) if (!found.some((other) => isDeepStrictEqual(one, other))) found.push(one);
  return found;
}

export function mergedFields(layer: Layer): readonly MergedField[] {
  const { fields, members } = layer;
  if (!members) return fields;
  const sources = sourcesOf(layer);
  return fields.map((field) => {
    const own = sources.get(field.name);
    if (!own) return field;
    const variants = distinct(own.map(({ column }) => column));
    const common = variants.reduce<Column | undefined>((a, b) => a && commonColumn(a, b), variants[0]);
    return { ...field, variants, parquetColumn: common && own.length < members.length ? orMissing(common) : common };
  });
}

/** For a field that was not copied, and went into the column `made`. */
export function warnIfRetyped(variants: readonly Column[], made: Column, warn: Warn): void {
  const isHeld = (variant: Column): boolean =>
    hasOnlyNulls(variant) || isAlike(made, commonColumn(made, variant) ?? variant);
  if (variants.every(isHeld)) return;
  const type =
    made.meaning.kind === "plain"
      ? ["boolean", "int32", "int64", "", "float", "double", "bytes"][made.type ?? 0]
      : made.meaning.kind;
  warn(
    "field-retyped",
    `No type of Parquet holds the field "${made.name}" as all inputs have it, so it was written as ${type}. To choose, cast it in a select stage.`,
  );
}

/** Those that are the same in all inputs that have their field. */
function furtherGeometriesOf(merged: Layer, warn: Warn): ParquetNative["furtherGeometries"] {
  const entryOf = ({ layer, column }: Source): GeoColumn | undefined => {
    const entry = parquetNative(layer)?.furtherGeometries.find(([name]) => name === column.name)?.[1];
    return (
      entry && Object.fromEntries(["encoding", "crs", "epoch", "edges", "orientation"].map((key) => [key, entry[key]]))
    );
  };
  return [...sourcesOf(merged)].flatMap(([name, sources]) => {
    const [entry, ...others] = distinct(sources.map(entryOf));
    if (others.length === 0) return entry ? [[sources[0].column.name, entry] as const] : [];
    warn(
      "field-retyped",
      `The field "${name}" is no geometry of one CRS and encoding in all inputs, so it is no longer marked as a geometry.`,
    );
    return [];
  });
}

/** The layer's own, or what the inputs of a merge agree on. */
export function commonNative(layer: Layer, warn: Warn): ParquetNative | undefined {
  const all = (layer.members ?? [layer]).flatMap((member) => parquetNative(member) ?? []);
  if (!layer.members || all.length === 0) return all.at(0);
  const [{ geometry, metadata }] = all;
  const isShared = (holds: (native: ParquetNative) => boolean): boolean =>
    all.length === layer.members?.length && all.every(holds);
  return {
    format: "geoparquet",
    geometry: isShared((other) => other.geometry?.name === geometry?.name) ? geometry : undefined,
    isSpherical: isShared(({ isSpherical }) => isSpherical),
    furtherGeometries: furtherGeometriesOf(layer, warn),
    metadata: metadata.filter((pair) =>
      isShared((other) => other.metadata.some((one) => isDeepStrictEqual(one, pair))),
    ),
  };
}
