// GML, DXF and workbooks keep a rejected feature at its place, in the old CRS. When such an output is checked against
// its input, those features are left out on both sides, so that the others stay in step.
import { sameCrs } from "../../src/crs/compare.js";
import { horizontalCrsOf } from "../../src/crs/identify.js";
import type { Crs } from "../../src/crs/model.js";
import { grown } from "../../src/features/geometry-builder.js";
import type { DiffOptions } from "./model.js";

export class KeptRejects {
  /** How many features of B were found unmoved, although they could be read and transformed as features. */
  unmoved = 0;

  constructor(private readonly target: Crs) {}

  /** Whether a layer of B in this system holds nothing but rejects, as one of GML may. */
  areAllOf(crs: Crs | undefined): boolean {
    return !!crs && !sameCrs(horizontalCrsOf(crs), horizontalCrsOf(this.target));
  }
}

/** With what only a migration asks for. */
export interface CheckOptions extends DiffOptions {
  readonly keptRejects?: KeptRejects;
}

/** Some features of a dataset, by their position from 0. */
export class FeatureSet {
  private bits = new Uint8Array(0);

  add(feature: number): void {
    const at = Math.floor(feature / 8);
    if (at >= this.bits.length) this.bits = grown(this.bits, at + 1);
    this.bits[at] |= 1 << (feature % 8);
  }

  has(feature: number): boolean {
    return !!((this.bits.at(Math.floor(feature / 8)) ?? 0) & (1 << (feature % 8)));
  }
}
