// Where two datasets differ, thinned for a map so that the greatest difference of each neighbourhood stays.
import type { Crs } from "../../src/crs/model.js";
import type { Difference } from "./model.js";

export interface Spot {
  readonly kind: Difference["kind"] | "equal";
  /** In B's system. */
  readonly x: number;
  readonly y: number;
  /** From A's vertex to B's. */
  readonly dx: number;
  readonly dy: number;
  readonly metres: number;
}

/** Less than a millimetre even in degrees. */
const FIRST_CELL = 2 ** -30;

export class Spots {
  crs: Crs | undefined;
  private cell = FIRST_CELL;
  private cells = new Map<string, Spot>();

  constructor(private readonly most: number) {}

  add(spot: Spot): void {
    this.enter(spot);
    // However large the cells grow, four meet at the origin, each with up to five kinds of spot: 20 always remain.
    while (this.cells.size > Math.max(20, this.most)) {
      const all = this.all();
      [this.cell, this.cells] = [2 * this.cell, new Map<string, Spot>()];
      for (const one of all) this.enter(one);
    }
  }

  all(): Spot[] {
    return [...this.cells.values()];
  }

  private enter(spot: Spot): void {
    const key = `${spot.kind} ${Math.floor(spot.x / this.cell)} ${Math.floor(spot.y / this.cell)}`;
    if (spot.metres > (this.cells.get(key)?.metres ?? -1)) this.cells.set(key, spot);
  }
}
