import { METRE, type Crs, type Unit } from "../crs/model.js";

export const UNIT_NAMES = ["metre", "foot", "us-foot"] as const;
export type UnitName = (typeof UNIT_NAMES)[number];

/** The two feet differ by 2 ppm, which amounts to metres at the large coordinates of a State Plane zone. */
export const LENGTH_UNITS: Readonly<Record<UnitName, Unit>> = {
  metre: METRE,
  foot: { name: "foot", factor: 0.3048 },
  "us-foot": { name: "US survey foot", factor: 1200 / 3937 },
};

/** The unit of a projection that is derived from `crs`. */
export function planeUnit(crs: Crs): Unit {
  return crs.kind === "projected" ? crs.unit : METRE;
}
