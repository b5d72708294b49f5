import type { Warn } from "../../src/features/ledger.js";
import { valueNumber } from "../../src/features/values.js";
import { claimName } from "../../src/formats/typed-table/native.js";
import { tooManyFields, type TraitsOf } from "../typed-table/rows.js";
import type { Column, Table } from "../typed-table/table.js";

/** SQLite's 2000, less the id and the geometry. */
const MOST_FIELDS = 1998;

/** A layer's names in the database. */
export interface Layout {
  readonly table: Table;
  readonly name: string;
  readonly id: string;
  /** Undefined for a table of attributes alone. */
  readonly geometry: string | undefined;
  readonly columns: readonly Column[];
}

/** SQLite ignores the case of ASCII letters only. */
export function fold(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** SQL ends at a NUL, and is UTF-8, which has no lone surrogates. */
function legal(name: string, fallback: string): string {
  return name.replace(/[\0\p{Surrogate}]/gu, "_") || fallback;
}

function nameTable(wanted: string, taken: Set<string>, warn: Warn): string {
  const name = claimName(legal(wanted, "layer").replace(/^(?=gpkg|sqlite_|rtree_)/i, "layer_"), taken, fold);
  if (name !== wanted) warn("layer-renamed", `The layer name "${wanted}" is reserved or taken; "${name}" was written.`);
  return name;
}

/** A name that can stay is kept before any is made up. */
function nameColumns(columns: readonly Column[], taken: Set<string>, warn: Warn): Column[] {
  const claim = (name: string): boolean => !taken.has(fold(name)) && Boolean(taken.add(fold(name)));
  const isKept = columns.map(({ name }) => name === legal(name, "field") && claim(name));
  return columns.map((column, i) => {
    if (isKept[i]) return column;
    const name = claimName(legal(column.name, "field"), taken, fold);
    const rule = "GeoPackage names ignore case, and cannot be empty";
    warn("field-renamed", `The field "${column.name}" was written as "${name}": ${rule}.`);
    return { ...column, name };
  });
}

/** SQLite takes such text in a column of dates and times for a number. */
export const looksLikeNumber: TraitsOf = (value, declared) =>
  Number(declared === "datetime" && typeof value === "string" && !Number.isNaN(valueNumber(value)));

function columnsOf(table: Table, warn: Warn): Column[] {
  return table
    .columns({ stored: table.hasKeys }, warn)
    .map((column) =>
      column.type === "datetime" && table.traits.has(column.name) ? { ...column, type: "string" } : column,
    );
}

export function layOut(tables: readonly Table[], warn: Warn): Layout[] {
  const tableNames = new Set<string>();
  return tables.map((table) => {
    const { name, native, crs, geometryType } = table.plan;
    const taken = new Set<string>();
    const columns = nameColumns(columnsOf(table, warn), taken, warn);
    if (columns.length > MOST_FIELDS) throw tooManyFields(MOST_FIELDS);
    const isSpatial = table.hasGeometries || [crs, geometryType, native?.geometryColumn].some(Boolean);
    return {
      table,
      name: nameTable(name, tableNames, warn),
      id: claimName(native?.idColumn ?? "fid", taken, fold),
      geometry: isSpatial ? claimName(native?.geometryColumn ?? "geom", taken, fold) : undefined,
      columns,
    };
  });
}
