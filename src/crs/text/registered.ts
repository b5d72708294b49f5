// What the writers need to know of a system beyond its definition: the registry's codes and names for its parts.
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { sameCrs } from "../compare.js";
import { ellipsoidGap, ellipsoidOfRow } from "../registry/datums.js";
import { canonicalProjection } from "../equivalence.js";
import { quantityByName, quantityOf, type Parameter, type Quantity } from "../methods.js";
import type { Crs, GeodeticDatum } from "../model.js";
import { geographicCrsOf } from "../registry/registry.js";
import { crsOfRow, type SystemRow } from "../registry/systems.js";
import type { RowOf } from "../registry/table.js";
import { ELLIPSOIDS, SYSTEMS } from "../registry/tables.js";

/** The system's row, unless it is custom or was changed and kept its code. */
export function rowOf(crs: Crs): SystemRow | undefined {
  const row = crs.id === undefined ? undefined : SYSTEMS.get(crs.id);
  return row && row.kind !== "vertical" && sameCrs(crsOfRow(row), crs) ? row : undefined;
}

/** The geographic system that a projected one is based on. */
export function baseOf(crs: Crs): Crs {
  const row = rowOf(crs);
  return row ? crsOfRow(SYSTEMS.require(row.parts)) : geographicCrsOf(crs);
}

export function ellipsoidRowOf({ ellipsoid }: GeodeticDatum): RowOf<typeof ELLIPSOIDS> | undefined {
  return ELLIPSOIDS.containing(`\t${ellipsoid.name}\t`).find(
    (row) => row.name === ellipsoid.name && ellipsoidGap(ellipsoidOfRow(row), ellipsoid) === 0,
  );
}

export function inverseFlattening({ ellipsoid: { f } }: GeodeticDatum): number {
  return f === 0 ? 0 : 1 / f;
}

/** The definition in a method that other programs know by name. */
export function portable(definition: ProjectionDefinition, { ellipsoid }: GeodeticDatum): ProjectionDefinition {
  const { method, standardParallel1 } = definition;
  // PROJ learnt the 1SP variant B only in 9.2; two equal parallels and a scale are the same mapping.
  if (method === "lambert-conic-1sp-b") {
    return { ...definition, method: "lambert-conic-michigan", standardParallel2: standardParallel1 };
  }
  const hasPlainTwin = method === "swiss" || method.endsWith("-spherical");
  return hasPlainTwin ? canonicalProjection(definition, ellipsoid) : definition;
}

/** A parameter to write: angles in degrees, lengths in the system's unit. */
export interface Written {
  readonly name: string;
  readonly value: number;
  readonly quantity: Quantity;
  readonly code?: number;
}

export function written({ key, name, value, code }: Parameter, { unit }: Crs): Written {
  const quantity = quantityOf(key);
  return { name, code, quantity, value: quantity === "length" ? value / unit.factor : value };
}

export function unsupportedParameters(crs: Crs): Written[] {
  return (crs.unsupportedParameters ?? []).map(([name, value]) => ({ name, value, quantity: quantityByName(name) }));
}
