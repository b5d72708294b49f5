// Reading PROJ's proj.db, and writing the registry's tables.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import sqlite from "node-sqlite3-wasm";
import type { Table } from "../../src/crs/registry/table.js";
import { packagePath } from "../../src/package-root.js";

export interface ProjDatabase {
  /** The rows of a query; the caller states their shape. */
  all<T>(sql: string): T[];
  /** A value in one of EPSG's units as metres, degrees or a plain ratio. */
  measure(value: number, unitCode: number | string): number;
  close(): void;
}

const SEXAGESIMAL = "9110";

/** EPSG's DDD.MMSSsss. */
function fromSexagesimal(value: number): number {
  const [degrees, digits] = Math.abs(value).toFixed(12).split(".");
  const seconds = Number(digits.slice(0, 2)) * 60 + Number(`${digits.slice(2, 4)}.${digits.slice(4)}`);
  return (Math.sign(value) * (Number(degrees) * 3600 + seconds)) / 3600;
}

/** The stored factors are rounded to 15 digits, but most units are a round number of arcseconds. */
function degreesPerUnit(radians: number): number {
  const seconds = (radians * 648000) / Math.PI;
  const round = Number(seconds.toPrecision(9));
  return (Math.abs(round / seconds - 1) < 1e-13 ? round : seconds) / 3600;
}

export function openProjDatabase(path: string): ProjDatabase {
  const database = new sqlite.Database(path, { readOnly: true, fileMustExist: true });
  const all = <T>(sql: string): T[] => database.all(sql) as T[];
  const rows = all<{ code: number; type: string; factor: number }>(
    "select code, type, conv_factor factor from unit_of_measure",
  );
  const units = new Map(rows.map((row) => [String(row.code), row]));
  return {
    all,
    measure(value, unitCode) {
      if (String(unitCode) === SEXAGESIMAL) return fromSexagesimal(value);
      const unit = units.get(String(unitCode));
      if (!unit?.factor) throw new Error(`Unit ${unitCode} has no factor`);
      return value * (unit.type === "angle" ? degreesPerUnit(unit.factor) : unit.factor);
    },
    close: () => database.close(),
  };
}

export type Cells<Column extends string> = Partial<Record<Column, string | number | null>>;

export function writeTable<Column extends string>(table: Table<Column>, rows: readonly Cells<Column>[]): void {
  const line = (row: Cells<Column>): string =>
    table.columns
      .map((column) => String(row[column] ?? "").replace(/\s+/g, " "))
      .join("\t")
      .trimEnd();
  const path = packagePath(table.file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, [table.columns.join("\t"), ...rows.map(line), ""].join("\n"));
  console.log(`${table.file}: ${rows.length} rows`);
}
