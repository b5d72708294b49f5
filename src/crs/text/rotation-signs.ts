// TOWGS84 takes position-vector rotations, but CAD programs and websites copy sets of the coordinate-frame convention
// into it unchanged. The two differ in the signs of the rotations (IOGP Guidance Note 7-2, section 4.3.3).
import type { Warn } from "../../features/ledger.js";
import { WGS84_DATUM } from "../registry/datums.js";
import { OPERATIONS, type StoredStep } from "../operations/catalogue.js";

/** Texts round to a decimetre, a hundredth of an arcsecond and a tenth of a ppm at the coarsest. */
const ROUNDING = [0.051, 0.051, 0.051, 0.0051, 0.0051, 0.0051, 0.051];
/** In arcseconds. Below this, rounding could hide the signs. */
const LEAST_ROTATION = 0.02;

interface RegisteredSet {
  readonly label: string;
  /** As TOWGS84 would hold them. */
  readonly values: readonly number[];
}

function registeredSets(): RegisteredSet[] {
  const rows = OPERATIONS.containing('"rotation"');
  // A set is often registered twice, and the message should name the one to WGS 84.
  rows.sort((one, other) => Number(other.target === WGS84_DATUM) - Number(one.target === WGS84_DATUM));
  return rows.flatMap(({ code, name, steps }) => {
    const [step, ...others] = JSON.parse(steps) as StoredStep[];
    if (step.kind !== "helmert" || others.length > 0) return [];
    const { translation = [0, 0, 0], rotation = [0, 0, 0], scale = 0, convention } = step.parameters;
    const values = [...translation, ...rotation, scale];
    return [{ label: `${code} (${name})`, values: convention === "coordinate-frame" ? turned(values) : values }];
  });
}

function turned(values: readonly number[]): number[] {
  return values.map((value, i) => (i >= 3 && i < 6 ? 0 - value : value));
}

/** The stated values, with the rotations turned round if only that makes them a registered set. */
export function withRegisteredSigns(stated: readonly number[], warn: Warn): readonly number[] {
  if (!stated.slice(3, 6).some((rotation) => Math.abs(rotation) >= LEAST_ROTATION)) return stated;
  const sets = registeredSets();
  // A set that is registered from WGS 84 is written with all its signs reversed.
  const find = (values: readonly number[]): RegisteredSet | undefined =>
    sets.find((set) =>
      [1, -1].some((sense) => values.every((value, i) => Math.abs(value - sense * set.values[i]) < ROUNDING[i])),
    );
  const corrected = turned(stated);
  const meant = find(stated) ? undefined : find(corrected);
  if (!meant) return stated;
  warn(
    "towgs84-signs",
    `The TOWGS84 is ${meant.label} with the rotations' signs of the other convention; it is read as ${corrected.join(",")}. If the data was made with the values as written, give them as the helmert of a datum-shift stage.`,
  );
  return corrected;
}
