import { JsonText, NumberText, type Properties, type Value } from "./values.js";

/** An integer that a double would change becomes a bigint. */
export function toPlainValue(value: Value): unknown {
  if (value instanceof JsonText) return JSON.parse(value.text);
  if (!(value instanceof NumberText)) return value;
  const number = Number(value.text);
  return /^-?\d+$/.test(value.text) && !Number.isSafeInteger(number) ? BigInt(value.text) : number;
}

export function fromPlainValue(value: unknown): Value {
  if (typeof value === "string" || typeof value === "boolean" || value instanceof Uint8Array) return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  if (typeof value === "bigint") return new NumberText(String(value));
  if (value instanceof Date) return value.toISOString();
  return typeof value === "object" && value !== null ? new JsonText(JSON.stringify(value)) : null;
}

export function toPlainProperties(properties: ReadonlyMap<string, Value>): Record<string, unknown> {
  // fromEntries defines keys rather than assigning them, so "__proto__" stays an ordinary one.
  return Object.fromEntries(Array.from(properties, ([name, value]) => [name, toPlainValue(value)]));
}

export function fromPlainProperties(properties: Readonly<Record<string, unknown>> | null | undefined): Properties {
  return new Map(Object.entries(properties ?? {}).map(([name, value]) => [name, fromPlainValue(value)]));
}
