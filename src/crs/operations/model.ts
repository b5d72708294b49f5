// Coordinate operations as plain data, so that they can be sent to worker threads and written to reports.
import type { Span } from "../../geodesy/datums/fields.js";
import type { GeographicOffsets, HelmertParameters, Matrix, Vector3 } from "../../geodesy/datums/index.js";
import type { Ellipsoid } from "../../geodesy/ellipsoid.js";
import type { Area, Crs } from "../model.js";

export interface GridReference {
  /** The file names under which it is published. */
  readonly names: readonly string[];
  /** Set once it has been found. */
  readonly path?: string;
}

/** Of the step's forward direction. */
export interface Ellipsoids {
  readonly source: Ellipsoid;
  readonly target: Ellipsoid;
}

/** The step acts on the coordinates of these two systems, each given as a code or text. */
export interface InSystems {
  readonly systems: readonly [source: string, target: string];
}

export type FieldStep =
  | ({ readonly kind: "plane-affine"; readonly translation: readonly number[]; readonly matrix: Matrix } & InSystems)
  | ({ readonly kind: "projected-grid" } & InSystems & GridReference)
  | ({ readonly kind: "triangulation"; readonly onlyHeight?: boolean } & InSystems & GridReference)
  | ({ readonly kind: "translation-grid"; readonly lookedUpOn: "source" | "target" } & Ellipsoids & GridReference)
  | ({ readonly kind: "velocity-grid"; readonly span: Span; readonly onlyHeight?: boolean } & GridReference)
  | ({ readonly kind: "deformation-model" } & GridReference);

/** A mapping of geodetic points: longitude from Greenwich, latitude, height and epoch. */
export type Step = (
  | ({ readonly kind: "helmert"; readonly parameters: HelmertParameters } & Ellipsoids)
  | ({ readonly kind: "molodensky"; readonly translation: Vector3; readonly abridged?: boolean } & Ellipsoids)
  | { readonly kind: "offset"; readonly offsets: GeographicOffsets }
  | { readonly kind: "north-sea-polynomial" }
  | ({ readonly kind: "grid"; readonly shiftsHeight?: boolean } & GridReference)
  /** Adds the grid's value to the height: from a gravity-related height to an ellipsoidal one, for a geoid. Offsets are
   * looked up in positions on `datum`. */
  | ({ readonly kind: "height-grid"; readonly datum?: string } & GridReference)
  | HeightPlane
  | Split
  | FieldStep
) & {
  readonly inverse?: boolean;
  /** The height is used in the computation, but is not changed. */
  readonly keepHeight?: boolean;
};

/** Adds metres, and an east and a north slope in arcseconds about a longitude and latitude in degrees. */
export interface HeightPlane {
  readonly kind: "height-plane";
  readonly offset: number;
  readonly origin: readonly [number, number];
  readonly slope: readonly [number, number];
}

/** One route north of a parallel of the source datum, in degrees, and another south of it. */
export interface Split {
  readonly kind: "split";
  readonly latitude: number;
  readonly north: readonly Step[];
  readonly south: readonly Step[];
}

/** From one datum to another. */
export interface CoordinateOperation {
  /** Such as "EPSG:15948"; null for one that no authority lists. */
  readonly code: string | null;
  readonly name: string;
  readonly source: string;
  readonly target: string;
  /** In metres; null when unknown. */
  readonly accuracy: number | null;
  readonly area: Area;
  readonly steps: readonly Step[];
  readonly superseded?: boolean;
  /** Whether it is meant for the sea only. */
  readonly offshore?: boolean;
  /** The only epoch at which its parameters hold. */
  readonly validAt?: number;
}

export interface Leg {
  readonly operation: CoordinateOperation;
  readonly inverse: boolean;
}

/** All that a thread needs to take coordinates from one system to another. */
export interface Transformation {
  readonly source: Crs;
  readonly target: Crs;
  readonly steps: readonly Step[];
  /** Whether Z is written. */
  readonly changesZ: boolean;
  /** Where heights go another way than positions, through a geoid's datum: that way, from source to target. */
  readonly heightSteps?: readonly Step[];
  /** Where the operations hold that have no grid to bound them. */
  readonly bounds: readonly { readonly name: string; readonly area: Area }[];
  /** Whether a point outside `bounds` fails, since an accuracy was demanded. */
  readonly strictBounds: boolean;
  readonly areaCheck: boolean;
  /** Whether the data reaches so far beyond the areas of use that a far point is no sign of swapped axes. */
  readonly isWidespread?: boolean;
  /** Whether points are also moved in time, on the source datum. */
  readonly moves?: boolean;
}

export function reversedSteps(steps: readonly Step[]): Step[] {
  return steps.map((step) => ({ ...step, inverse: !step.inverse })).reverse();
}

export function stepsOf(legs: readonly Leg[], keepHeight = false): Step[] {
  const steps: Step[] = [];
  for (const { operation, inverse } of legs)
    steps.push(...(inverse ? reversedSteps(operation.steps) : operation.steps));
  return keepHeight ? steps.map((step) => ({ ...step, keepHeight })) : steps;
}

/** The datums between the legs. */
export function hubsOf(legs: readonly Leg[]): string[] {
  return legs.slice(1).map(({ operation, inverse }) => (inverse ? operation.target : operation.source));
}

export function gridsOf(steps: readonly Step[]): GridReference[] {
  return steps.filter((step) => "names" in step);
}

export function needsEpoch(steps: readonly Step[]): boolean {
  return steps.some((step) => {
    if (step.kind === "helmert") return step.parameters.rates !== undefined;
    return step.kind === "velocity-grid" ? "since" in step.span : step.kind === "deformation-model";
  });
}

/** Whether it leaves ellipsoidal heights as they are, although the datum changes. */
export function isHorizontalOnly(step: Step): boolean {
  return step.kind === "grid" ? !step.shiftsHeight : "systems" in step;
}

/** The sum of the accuracies, as PROJ counts it; null when one is unknown. */
export function routeAccuracy(legs: readonly Leg[]): number | null {
  const sum = legs.reduce((total, { operation }) => total + (operation.accuracy ?? NaN), 0);
  return Number.isNaN(sum) ? null : Number(sum.toPrecision(10));
}

export function reversedTransformation(transformation: Transformation): Transformation {
  const { source, target, steps, heightSteps } = transformation;
  return {
    ...transformation,
    source: target,
    target: source,
    steps: reversedSteps(steps),
    heightSteps: heightSteps && reversedSteps(heightSteps),
  };
}
