// What every chunk must know of the whole drawing, as plain data.
import type { Vector } from "./entity.js";
import type { Syntax } from "./tags.js";

/** The least and the greatest ordinates. */
export type Box = readonly [Vector, Vector];

export interface Block {
  /** Around the points of its entities, from its base point; null if it has none. */
  readonly box: Box | null;
  /** Whether it is, or holds, a reference to another file. */
  readonly isExternal: boolean;
}

export interface Drawing {
  readonly syntax: Syntax;
  /** The blocks that are inserted somewhere, by name in upper case. */
  readonly blocks: ReadonlyMap<string, Block>;
  /** The blocks that are drawn in world coordinates, each with the shift by which it is shown: mostly none. */
  readonly worldBlocks: ReadonlyMap<string, Vector>;
  /** Dimensions' blocks that are shown in several places, so that their content cannot move. */
  readonly sharedBlocks: ReadonlySet<string>;
  /** Points from all over the model. */
  readonly landmarks: readonly Vector[];
  /** Units of the CRS in one unit of the drawing. */
  readonly scale: number;
  /** About one metre, in units of the drawing. */
  readonly metre: number;
  /** The metres in a drawing unit that is not the CRS's. Such a drawing keeps its unit. */
  readonly ownUnit?: number;
}

/** $INSUNITS codes, with the names that `drawingUnits` takes, and metres. */
export const UNITS: readonly { readonly code: number; readonly name: string; readonly metres: number }[] = [
  { code: 1, name: "in", metres: 0.0254 },
  { code: 2, name: "ft", metres: 0.3048 },
  { code: 3, name: "mi", metres: 1609.344 },
  { code: 4, name: "mm", metres: 0.001 },
  { code: 5, name: "cm", metres: 0.01 },
  { code: 6, name: "m", metres: 1 },
  { code: 7, name: "km", metres: 1000 },
  { code: 10, name: "yd", metres: 0.9144 },
  { code: 14, name: "dm", metres: 0.1 },
  { code: 21, name: "us-ft", metres: 1200 / 3937 },
];

/** Before 2018 the header had one code for both kinds of foot, which differ by 2 ppm. */
export function isSameUnit(a: number, b: number): boolean {
  return Math.abs(a / b - 1) < 1e-5;
}

/** On the equator, for sizes that need only be about right. */
export const METRES_PER_RADIAN = 6378137;
