// The `method` and `parameters` cells of projected systems.
import { EPSG_PARAMETERS } from "../../src/crs/parameters.js";
import { PARAMETER_ORDER } from "../../src/crs/tables.js";
import { PROJECTION_METHODS } from "../../src/geodesy/projections/definition.js";
import { idOf } from "./aliases.js";
import type { ProjDatabase } from "./database.js";

export interface ProjectionCells {
  method: string;
  parameters: string;
}

type StoredConversion = Record<string, string | number | null>;

export function readConversions(database: ProjDatabase): (id: string, unit: string) => ProjectionCells {
  const rows = database.all<StoredConversion>(`select ${idOf()} id, * from conversion`);
  const conversions = new Map(rows.map((row) => [row.id, row]));
  return (id) => {
    const row = conversions.get(id) ?? {};
    const method = Object.entries(PROJECTION_METHODS).find(([, code]) => code === row.method_code)?.[0];
    if (!method) return { method: `?${row.method_name}`, parameters: "[]" };
    const values: Record<string, number> = {};
    for (let i = 1; i <= 7 && row[`param${i}_code`]; i++) {
      const code = Number(row[`param${i}_code`]);
      const key = method === "lambert-conic-1sp-b" && code === 8801 ? "standardParallel1" : EPSG_PARAMETERS[code][0];
      values[key] = database.measure(Number(row[`param${i}_value`]), Number(row[`param${i}_uom_code`]));
    }
    return {
      method,
      parameters: PARAMETER_ORDER.map((key) => values[key])
        .join()
        .replace(/,+$/, ""),
    };
  };
}
