import type { GroundPoint } from "../../src/geodesy/ground/factors.js";

export interface SitePoint extends GroundPoint {
  /** NaN where the heights were ellipsoidal. */
  readonly geoidHeight: number;
  readonly name: string;
  readonly weight: number;
  readonly limitPpm: number | undefined;
}
