// Chooses, among the inputs' Arrow schemas, the field that describes each copied column.
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { parquetNative } from "../../src/formats/geoparquet/native.js";
import type { Column } from "../../src/formats/geoparquet/schema.js";
import {
  ARROW_KEY,
  canDescribe,
  FIXED_LENGTH,
  readArrowFields,
  type ArrowColumn,
  type ArrowField,
} from "./arrow-schema.js";
import { hasOnlyNulls, isAlike } from "./common-column.js";
import { sourcesOf } from "./merge.js";

/** A column with a `source` is a copy. Undefined if no input has such a schema, or none can be made. */
export function arrowColumns(
  merged: Layer,
  columns: readonly { readonly column: Column; readonly source?: string }[],
  warn: Warn,
): ArrowColumn[] | undefined {
  const byText = new Map<string, ReadonlyMap<string, ArrowField>>();
  const fieldsOf = (layer: Layer): ReadonlyMap<string, ArrowField> | undefined => {
    const text = parquetNative(layer)?.metadata.find(([key]) => key === ARROW_KEY)?.[1];
    if (text && !byText.has(text)) byText.set(text, readArrowFields(text));
    return text ? byText.get(text) : undefined;
  };
  const layers = merged.members ?? [merged];
  const sources = sourcesOf(merged);
  const chosen = columns.map(({ column, source }) => {
    const all = source === undefined ? [] : (sources.get(column.name) ?? []);
    const typed = all.filter((one) => hasOnlyNulls(one.column) === hasOnlyNulls(column));
    const fields = typed.map((one) => fieldsOf(one.layer)?.get(one.column.name));
    const additions = new Set(fields.map((field) => field?.additions ?? ""));
    // Arrow cannot read the nulls that a list of fixed length would get for the inputs that lack it.
    if (typed.length < layers.length && fields.some((field) => field?.additions.includes(FIXED_LENGTH)))
      additions.add("");
    const old = additions.size === 1 ? fields.find((field, i) => field && isAlike(typed[i].column, column)) : undefined;
    return {
      column,
      old,
      isCovered: source === undefined || !!old || canDescribe(column),
      addsMore: [...additions].some(Boolean),
    };
  });
  const hasSchema = layers.some((layer) => fieldsOf(layer)?.size) && chosen.every(({ isCovered }) => isCovered);
  for (const { column } of chosen.filter(({ old, addsMore }) => addsMore && !(old && hasSchema))) {
    const what = "Arrow's time zone, unit of duration, fixed length or extension";
    warn(
      "field-retyped",
      `The field "${column.name}" keeps its stored values, but not ${what}: the inputs do not agree on their types.`,
    );
  }
  return hasSchema ? chosen : undefined;
}
