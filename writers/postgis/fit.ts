// Whether data fits a table that exists. Planning asks this of the layer and a sample, and the load again of all the data.
import { DatumflowError } from "../../src/features/errors.js";
import { HAS_M, HAS_Z, TYPE_NAMES } from "../../src/features/geometries.js";
import type { Field, FieldType } from "../../src/features/values.js";
import { declaredShape, isSpatial, type Relation, type TableColumn } from "../../src/formats/postgis/catalogue.js";
import { listed } from "../../src/formats/sql-names.js";
import { takesType } from "./geometry.js";
import { columnNames, type LoadContext } from "./layout.js";
import { fieldTypeOf } from "./values.js";

/** What a column of each kind takes, besides its own kind and text, where the values decide. */
const TAKES: Partial<Record<FieldType, readonly FieldType[]>> = {
  integer: ["real", "boolean"],
  real: ["integer"],
  boolean: ["integer"],
  date: ["integer"],
  datetime: ["date"],
};

export function unfit({ options }: LoadContext, fault: string, remedy: string): DatumflowError {
  return new DatumflowError({ code: "table-columns", reason: `The table ${options.layer} ${fault}.`, remedy });
}

/** The first geometry column that is neither computed nor filled by a field. */
export function geometryColumnOf({ columns }: Relation, fields: readonly string[]): TableColumn | undefined {
  return columns.find((column) => isSpatial(column) && !column.isGenerated && !fields.includes(column.name));
}

/** The column of each field: that of its name, or else the only free one that differs in case alone. */
export function findColumns({ columns }: Relation, fields: readonly string[]): (TableColumn | undefined)[] {
  const names = columnNames(fields);
  const exact = names.map((name) => columns.find((column) => column.name === name));
  const free = new Set(columns.filter((column) => !exact.includes(column)));
  return names.map((name, i) => {
    if (exact[i]) return exact[i];
    const alike = [...free].filter((column) => column.name.toLowerCase() === name.toLowerCase() && !isSpatial(column));
    return alike.length === 1 && free.delete(alike[0]) ? alike[0] : undefined;
  });
}

/** The column of each field; it fails if one has none, or one of a type that cannot hold it. */
export function matchColumns(relation: Relation, fields: readonly Field[], context: LoadContext): TableColumn[] {
  const found = findColumns(
    relation,
    fields.map(({ name }) => name),
  );
  const missing = fields.filter((_field, i) => !found[i]).map(({ name }) => name);
  if (missing.length) {
    const remedy = `Add with ALTER TABLE what it lacks, or drop or rename fields with a select stage. It has ${listed(relation.columns.map(({ name }) => name))}.`;
    throw unfit(context, `has no column for ${listed(missing)}`, remedy);
  }
  const columns = found.filter((column) => column !== undefined);
  for (const [i, { name, type }] of fields.entries()) {
    const kind = fieldTypeOf(columns[i]) ?? "string";
    if (["string", "json", type].includes(kind) || type === "string" || TAKES[kind]?.includes(type)) continue;
    const remedy = "Change the column's type with ALTER TABLE, or cast the field with a select stage.";
    throw unfit(
      context,
      `has "${columns[i].name}" as ${columns[i].declaration}, and the field "${name}" is of type ${type}`,
      remedy,
    );
  }
  return columns;
}

export function checkRequired(
  relation: Relation,
  filled: readonly (TableColumn | undefined)[],
  context: LoadContext,
): void {
  const lacking = relation.columns.filter(
    (column) => column.required && !column.hasDefault && !filled.includes(column),
  );
  if (lacking.length === 0) return;
  const remedy = "Add the field with a compute stage, or give the column a default.";
  throw unfit(
    context,
    `needs a value for ${listed(lacking.map(({ name }) => name))}, which the data does not have`,
    remedy,
  );
}

/** `types` and `dimensions` are those that occur. */
export function checkShapes(
  column: TableColumn | undefined,
  types: Iterable<number>,
  dimensions: Iterable<number>,
  context: LoadContext,
): void {
  const shape = column && declaredShape(column);
  const refuse = (what: string): never => {
    const remedy = "Change the column's type with ALTER TABLE, or write another table.";
    throw unfit(
      context,
      `has ${column ? `"${column.name}" as ${column.declaration}` : "no geometry column"}, and the data has ${what}`,
      remedy,
    );
  };
  for (const type of types) if (!column || (shape && !takesType(shape.type, type))) refuse(`a ${TYPE_NAMES[type]}`);
  for (const found of dimensions) {
    if (shape && found !== shape.dimensions)
      refuse(`geometries in XY${found & HAS_Z ? "Z" : ""}${found & HAS_M ? "M" : ""}`);
  }
}
