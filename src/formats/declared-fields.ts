// What a layer declares of its fields, so that an output's schema follows from the input's and not from its values.
import type { Layer } from "../features/layer.js";
import type { Warn } from "../features/ledger.js";
import type { Field } from "../features/values.js";
import type { CensusField } from "./field-census.js";
import { keyField } from "./table-row.js";

/** Whole numbers of more digits than this may not fit 32 bits. */
export const INT32_DIGITS = 9;

/** The layer's fields, each integer with its size. Where the fields are open, only the values can tell a size. */
export function declaredFields({ fields, openFields }: Layer): Field[] {
  return fields.map((field) => {
    if (field.type !== "integer" || field.bits || (openFields && !field.width)) return field;
    return { ...field, bits: field.width && field.width <= INT32_DIGITS ? 32 : 64 };
  });
}

/** For a format that has only columns: the declared fields, and then the keys if they need a column. */
export function tableFields(layer: Layer): Field[] {
  const key = keyField(layer);
  return [...declaredFields(layer), ...(key ? [key] : [])];
}

/** The field with its declared sizes, each enlarged where a value needs it. */
export function sizedField(field: CensusField): Field {
  const { name, type, declared } = field;
  if (declared?.type !== type) return { name, type };
  const bits = field.integerBits > 32 && type === "integer" ? 64 : declared.bits;
  if (!declared.width) return { name, type, bits };
  const decimals = type === "real" ? Math.max(declared.decimals ?? 0, field.decimals) : 0;
  const width = Math.max(declared.width, field.textLength, decimals && field.integerDigits + 1 + decimals);
  return { name, type, bits, width, decimals };
}

/** For a writer that does not keep the titles and descriptions of fields. */
export function warnOfFieldNotes({ fields }: Layer, warn: Warn): void {
  const names = fields.filter(({ title, description }) => title ?? description).map(({ name }) => `"${name}"`);
  if (names.length === 0) return;
  const listed = names.slice(0, 10).join(", ") + (names.length > 10 ? ` and ${names.length - 10} more` : "");
  warn(
    "field-notes-dropped",
    `The titles and descriptions of the fields ${listed} were dropped. FlatGeobuf keeps them.`,
  );
}
