/** A number kept as text, because a double would change it: 12345678901234567890, 1.50. Always valid as JSON. */
export class NumberText {
  constructor(readonly text: string) {}
}

/** A nested object or array, kept as its JSON text. */
export class JsonText {
  constructor(readonly text: string) {}
}

/** An attribute's value. Dates and times are ISO 8601 strings; the layer's field says that they are. */
export type Value = null | boolean | number | string | NumberText | JsonText | Uint8Array;

/** A feature's attributes, in their order. */
export type Properties = Map<string, Value>;

export type FieldType = "string" | "integer" | "real" | "boolean" | "date" | "time" | "datetime" | "json" | "binary";

export interface Field {
  readonly name: string;
  readonly type: FieldType;
  /** As the source declared them, in characters. */
  readonly width?: number;
  readonly decimals?: number;
  /** The size of a number as the source stores it: 8, 16, 32 or 64. */
  readonly bits?: number;
  /** The name to show to people. */
  readonly title?: string;
  readonly description?: string;
  /** Whether the source forbids nulls. */
  readonly required?: boolean;
}

export type DecimalMark = "." | ",";

/** The value as a cell of text: empty for null, hexadecimal for bytes. */
export function valueText(value: Value | undefined): string {
  if (value === null || value === undefined) return "";
  if (typeof value !== "object") return String(value);
  return value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value.text;
}

export function valueJson(value: Value): string {
  if (value instanceof NumberText || value instanceof JsonText) return value.text;
  return JSON.stringify(value instanceof Uint8Array ? valueText(value) : value);
}

const DECIMAL_NUMBER = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?\s*$/;

/** The value as a number, or NaN. Text is read with the layer's decimal mark; beside commas a point is ambiguous. */
export function valueNumber(value: Value | undefined, decimalMark: DecimalMark = "."): number {
  if (typeof value === "number") return value;
  if (value instanceof NumberText) return Number(value.text);
  if (typeof value !== "string") return NaN;
  if (decimalMark === "," && /^\s*[+-]?[1-9]\d{0,2}\.\d{3}\s*$/.test(value)) return NaN;
  const text = decimalMark === "," ? value.replace(",", ".") : value;
  return DECIMAL_NUMBER.test(text) ? Number(text) : NaN;
}
