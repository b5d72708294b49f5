// Turns rows of the registry into systems.
import type { ProjectionDefinition, ProjectionMethod } from "../../geodesy/projections/definition.js";
import { datumOfId, verticalDatumOfRow } from "./datums.js";
import type { Area, Crs, VerticalCrs } from "../model.js";
import type { RowOf } from "./table.js";
import { DATUMS, PARAMETER_ORDER, SYSTEMS } from "./tables.js";
import { unitById } from "../units.js";

export type SystemRow = RowOf<typeof SYSTEMS>;

export function areaOfRow({ area }: SystemRow): Area | undefined {
  if (!area) return undefined;
  const [west, south, east, north] = area.split(",").map(Number);
  return [west, south, east, north];
}

function projectionOfRow({ method, parameters }: SystemRow): Partial<Crs> {
  if (!method) return {};
  if (method.startsWith("?")) {
    return { unsupportedMethod: method.slice(1), unsupportedParameters: JSON.parse(parameters) as [string, number][] };
  }
  const values: Partial<Record<(typeof PARAMETER_ORDER)[number], number>> = {};
  parameters.split(",").forEach((cell, i) => {
    if (cell) values[PARAMETER_ORDER[i]] = Number(cell);
  });
  return { projection: { method: method as ProjectionMethod, ...values } satisfies ProjectionDefinition };
}

/** A geographic, projected or geocentric system. */
export function simpleCrsOfRow(row: SystemRow): Crs {
  const area = areaOfRow(row);
  return {
    kind: row.kind as Crs["kind"],
    id: row.id,
    name: row.name,
    datum: datumOfId(row.datum),
    ...projectionOfRow(row),
    unit: unitById(row.unit),
    axes: (row.axes || "east-north") as Crs["axes"],
    ...(row.heightUnit && { ellipsoidalHeight: unitById(row.heightUnit) }),
    ...(area && { area }),
  };
}

export function verticalOfRow(row: SystemRow): VerticalCrs {
  const datum = verticalDatumOfRow(DATUMS.require(row.datum));
  return {
    id: row.id,
    name: row.name,
    datum,
    unit: unitById(row.unit),
    direction: row.axes === "down" ? "down" : "up",
  };
}

/** Any system but a vertical one. */
export function crsOfRow(row: SystemRow): Crs {
  if (row.kind !== "compound") return simpleCrsOfRow(row);
  const [horizontal, vertical] = row.parts.split("+").map((id) => SYSTEMS.require(id));
  const crs = simpleCrsOfRow(horizontal);
  return { ...crs, id: row.id, name: row.name, vertical: verticalOfRow(vertical), area: areaOfRow(row) ?? crs.area };
}

const rowsByDatum = new Map<string, SystemRow[]>();

/** The systems of one kind on a datum. The generator puts the one to prefer among equals first. */
export function rowsOn(datumId: string, kind: Crs["kind"] | "vertical"): SystemRow[] {
  const cells = `\t${datumId}\t${kind}\t`;
  const rows = rowsByDatum.get(cells) ?? SYSTEMS.containing(cells, datumId);
  rowsByDatum.set(cells, rows);
  return rows;
}
