import type { Layer } from "../features/layer.js";
import type { Warn } from "../features/ledger.js";

/** Decimals for text formats; null writes the ordinate exactly. M is always written exactly. */
export interface Precision {
  readonly xy: number | null;
  readonly z: number | null;
}

const LENGTH_DECIMALS = 4;
const ANGLE_DECIMALS = 9;
const EARTH_RADIUS = 6378137;

export function textPrecision({ crs, changed }: Layer, requested: number | undefined, warn: Warn): Precision {
  const isAngle = crs?.kind === "geographic";
  if (requested === undefined) {
    return {
      xy: changed.xy ? (isAngle ? ANGLE_DECIMALS : LENGTH_DECIMALS) : null,
      z: changed.z ? LENGTH_DECIMALS : null,
    };
  }
  const metres = 10 ** -requested * (crs?.unit.factor ?? 1) * (isAngle ? EARTH_RADIUS : 1);
  if (metres > 1) {
    const step = Number(metres.toPrecision(2));
    warn("coarse-precision", `A precision of ${requested} decimals rounds coordinates to steps of about ${step} m.`);
  }
  return { xy: requested, z: requested };
}
