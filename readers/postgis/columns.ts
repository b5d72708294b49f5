// How each type of PostgreSQL becomes a field: in its binary form where that is simple, and else as text or JSON.
import type { Field } from "../../src/features/values.js";
import type { TableColumn } from "../../src/formats/postgis/catalogue.js";
import { quoted } from "../../src/formats/sql-names.js";

/** The form in which a value arrives. */
export type Wire =
  | "bool"
  | "int2"
  | "int4"
  | "int8"
  | "float4"
  | "float8"
  | "date"
  | "timestamp"
  | "timestamptz"
  | "bytea"
  | "text"
  | "digits"
  | "json";

export interface ReadColumn {
  readonly field: Field;
  readonly wire: Wire;
  /** What is selected for it. */
  readonly expression: string;
}

type Reading = readonly [field: Omit<Field, "name">, wire: Wire, cast?: string];

const READINGS = new Map<string, Reading>([
  ["bool", [{ type: "boolean" }, "bool"]],
  ["int2", [{ type: "integer", bits: 16 }, "int2"]],
  ["int4", [{ type: "integer", bits: 32 }, "int4"]],
  ["int8", [{ type: "integer", bits: 64 }, "int8"]],
  ["float4", [{ type: "real", bits: 32 }, "float4"]],
  ["float8", [{ type: "real", bits: 64 }, "float8"]],
  ["numeric", [{ type: "real" }, "digits", "::text"]],
  ["date", [{ type: "date" }, "date"]],
  ["time", [{ type: "time" }, "text", "::text"]],
  ["timetz", [{ type: "time" }, "text", "::text"]],
  ["timestamp", [{ type: "datetime" }, "timestamp"]],
  ["timestamptz", [{ type: "datetime" }, "timestamptz"]],
  ["bytea", [{ type: "binary" }, "bytea"]],
  ["json", [{ type: "json" }, "json"]],
  ["jsonb", [{ type: "json" }, "json", "::text"]],
]);

/** Whole numbers of up to this many digits fit 64 bits. */
const INT64_DIGITS = 18;

/** A modifier is 4 more than the length, or than the precision and scale in 16 bits each. */
function declaredSize({ base, modifier }: TableColumn): Partial<Field> {
  if (modifier < 4) return {};
  if (base === "varchar" || base === "bpchar") return { width: modifier - 4 };
  const [precision, scale] = [(modifier - 4) >> 16, (modifier - 4) & 0xffff];
  if (base !== "numeric" || scale > precision) return {};
  if (scale === 0 && precision <= INT64_DIGITS) return { type: "integer", width: precision };
  return { width: precision + (scale ? 2 : 1), decimals: scale };
}

/**
 * JSON has no place for an array's lower bounds, and in an array of JSON it cannot tell a null or an inner array from the
 * array's own. Such a value is PostgreSQL's text for it, as a JSON string, which the server reads back as it was.
 */
function structureAsJson({ name, base }: TableColumn): string {
  // As JSON a geometry would be GeoJSON, which has neither M nor curves.
  const value = quoted(name) + (base === "_geometry" || base === "_geography" ? "::text[]" : "");
  const tests = [`strpos(${value}::text, ']={') > 0`];
  if (base === "_json" || base === "_jsonb")
    tests.push(
      `EXISTS (SELECT FROM unnest(${value}) AS elements(one) WHERE json_typeof(one::json) IN ('array', 'null'))`,
    );
  return `CASE WHEN ${tests.join(" OR ")} THEN to_json(${value}::text) ELSE to_json(${value}) END`;
}

export function readColumn(column: TableColumn): ReadColumn {
  const { name, base, isStructure, required, description } = column;
  const [kind, wire, cast = ""]: Reading = isStructure
    ? [{ type: "json" }, "json"]
    : (READINGS.get(base) ?? [{ type: "string" }, "text", "::text"]);
  return {
    field: {
      name,
      ...kind,
      ...declaredSize(column),
      ...(required && { required }),
      ...(description && { description }),
    },
    wire,
    expression: isStructure ? structureAsJson(column) : quoted(name) + cast,
  };
}
