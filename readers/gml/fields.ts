// No schema is read, so a field's type is the narrowest that all its values fit without losing a character.
import { JsonText, NumberText, type Field, type FieldType, type Value } from "../../src/features/values.js";
import type { Content, Contents } from "./properties.js";

export interface GmlField extends Field {
  /** Whether some feature repeats the property, so that every value is an array. */
  readonly isList: boolean;
}

const PATTERNS: readonly (readonly [FieldType, RegExp])[] = [
  ["integer", /^(0|-?[1-9]\d{0,14})$/],
  ["real", /^-?(0|[1-9]\d{0,14})\.\d+([eE][+-]?\d\d?)?$/],
  ["boolean", /^(true|false)$/],
  ["date", /^\d{4}-\d\d-\d\d$/],
  ["datetime", /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/],
];

function typeOf(content: Content): FieldType | undefined {
  if (content === null || content === "") return undefined;
  if (typeof content !== "string") return "json";
  const type = PATTERNS.find(([, pattern]) => pattern.test(content))?.[0] ?? "string";
  return type.startsWith("date") && Number.isNaN(Date.parse(content)) ? "string" : type;
}

function joined(a: FieldType | undefined, b: FieldType | undefined): FieldType | undefined {
  if (!a || !b || a === b) return a ?? b;
  if (a === "json" || b === "json") return "json";
  return [a, b].every((type) => type === "integer" || type === "real") ? "real" : "string";
}

export class FieldFinder {
  private readonly found = new Map<string, { type: FieldType | undefined; isList: boolean }>();

  add(contents: Contents): void {
    for (const [name, values] of contents) {
      const field = this.found.get(name) ?? { type: name === "gml_id" ? "string" : undefined, isList: false };
      field.isList ||= values.length > 1;
      field.type = field.isList ? "json" : joined(field.type, typeOf(values[0]));
      this.found.set(name, field);
    }
  }

  fields(): GmlField[] {
    return [...this.found].map(([name, { type = "string", isList }]) => ({ name, type, isList }));
  }
}

export function valueOf({ type, isList }: GmlField, values: readonly Content[] | undefined): Value {
  if (values && isList) return new JsonText(JSON.stringify(values));
  const content = values?.[0] ?? null;
  if (content === null || (content === "" && type !== "string")) return null;
  if (type === "json" || typeof content !== "string") return new JsonText(JSON.stringify(content));
  if (type === "boolean") return content === "true";
  if (type !== "integer" && type !== "real") return content;
  return String(Number(content)) === content ? Number(content) : new NumberText(content);
}
