import { DEGREE_UNIT, METRE, type Crs, type Unit } from "./model.js";
import type { RowOf } from "./registry/table.js";
import { UNITS } from "./registry/tables.js";

export type UnitRow = RowOf<typeof UNITS>;
export type UnitType = "length" | "angle";

const units = new Map<string, Unit>([
  ["9001", METRE],
  ["9102", DEGREE_UNIT],
]);

const rowsByType: Partial<Record<UnitType, UnitRow[]>> = {};

/** How far a written factor may be rounded, relatively. The feet of the world differ by as little as 3 in 10⁸. */
const ROUNDING = { length: 5e-8, angle: 2e-4 };

/** `id` is the code of a registered unit, or "name=factor" for one of ESRI's oddities. */
export function unitById(id: string): Unit {
  const known = units.get(id);
  if (known) return known;
  const [name, factor] = id.includes("=") ? id.split("=") : [UNITS.require(id).name, UNITS.require(id).factor];
  const unit = { name, factor: Number(factor) };
  units.set(id, unit);
  return unit;
}

/** The registry's unit that a factor stands for. */
export function unitRowOf(type: UnitType, factor: number): UnitRow | undefined {
  const gap = (row: UnitRow): number => Math.abs(Number(row.factor) / factor - 1);
  const close = (rowsByType[type] ??= UNITS.containing(`\t${type}\t`)).filter((row) => gap(row) < ROUNDING[type]);
  return close.sort((one, other) => gap(one) - gap(other)).at(0);
}

/** A unit is known by its factor, never by its name: "Foot" with 0.3048006096 is the US survey foot. */
export function knownUnit(type: UnitType, unit: Unit): Unit {
  const row = unitRowOf(type, unit.factor);
  return row ? unitById(row.id) : unit;
}

export function sameUnit(one: Unit | undefined, other: Unit | undefined): boolean {
  return one && other ? Math.abs(one.factor / other.factor - 1) < 1e-11 : one === other;
}

export function isInDegrees({ kind, unit }: Crs): boolean {
  return kind === "geographic" && sameUnit(unit, DEGREE_UNIT);
}
