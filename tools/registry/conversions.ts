// The cells that define a projected system. They pass through the product's own reader, so that a code and a text that
// describe one system give the same definition.
import { datumOfId } from "../../src/crs/registry/datums.js";
import { type Crs, DEGREE_UNIT, METRE } from "../../src/crs/model.js";
import { quantityByName } from "../../src/crs/methods.js";
import { PARAMETER_ORDER, type SYSTEMS } from "../../src/crs/registry/tables.js";
import { readWkt } from "../../src/crs/text/read-wkt.js";
import { withWebMercator } from "../../src/crs/text/stated-projection.js";
import { readProjection } from "../../src/crs/text/wkt-projection.js";
import { parseWkt, type WktNode } from "../../src/crs/text/wkt-syntax.js";
import { unitById, unitRowOf } from "../../src/crs/units.js";
import { idOf } from "./aliases.js";
import type { ProjDatabase } from "./database.js";

export type Cells = Partial<Record<(typeof SYSTEMS.columns)[number], string>>;
type StoredSystem = Cells & { conversion: string; text: string | null };
type StoredConversion = Record<string, string | number | null>;

function node(keyword: string, values: unknown[], children: WktNode[] = []): WktNode {
  return { keyword, values: values.map(String), children };
}

function fromConversion(database: ProjDatabase, row: StoredConversion, system: Cells): Crs {
  const children = [node("METHOD", [row.method_name], [node("ID", ["EPSG", row.method_code])])];
  for (let i = 1; row[`param${i}_code`]; i++) {
    const name = String(row[`param${i}_name`]);
    const value = database.measure(Number(row[`param${i}_value`]), Number(row[`param${i}_uom_code`]));
    children.push(
      node("PARAMETER", [name, value], quantityByName(name) === "length" ? [node("UNIT", ["m", METRE.factor])] : []),
    );
  }
  const [datum, unit] = [datumOfId(system.datum ?? ""), unitById(system.unit ?? "")];
  const axes = (system.axes || "east-north") as Crs["axes"];
  const part = readProjection(node("CONVERSION", [], children), { angle: DEGREE_UNIT, length: unit, axes, datum });
  return withWebMercator({ kind: "projected", name: "", datum, unit, ...part });
}

function cellsOf({ projection, unsupportedMethod, unsupportedParameters, unit, axes }: Crs): Cells {
  const values = PARAMETER_ORDER.map((key) => projection?.[key]);
  return {
    unit: unitRowOf("length", unit.factor)?.id ?? `${unit.name}=${unit.factor}`,
    axes: axes === "east-north" ? "" : axes,
    method: projection?.method ?? `?${unsupportedMethod}`,
    parameters: projection ? values.join().replace(/,+$/, "") : JSON.stringify(unsupportedParameters),
  };
}

export function readConversions(database: ProjDatabase): (system: StoredSystem) => Cells {
  const rows = database.all<StoredConversion>(`select ${idOf()} id, * from conversion`);
  const conversions = new Map(rows.map((row) => [row.id, row]));
  return (system) => {
    const crs = system.text
      ? readWkt(parseWkt(system.text), () => undefined)
      : fromConversion(database, conversions.get(system.conversion) ?? {}, system);
    const onWgs84 = crs.projection?.method === "web-mercator" && { datum: crs.datum.id, parts: "EPSG:4326" };
    return { ...cellsOf(crs), ...onWgs84 };
  };
}
