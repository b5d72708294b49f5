// A user's own parameters, in the units that their source prints, as steps.
import { UsageError } from "../../features/errors.js";
import type { HelmertTerms, RotationConvention, Vector3 } from "../../geodesy/datums/index.js";
import type { Ellipsoid } from "../../geodesy/ellipsoid.js";
import { ARCSECOND } from "../../geodesy/operation.js";
import type { Step } from "./model.js";

/** In metres, arcseconds and ppm. */
export const METRES_PER_UNIT = { m: 1, metre: 1, cm: 1e-2, mm: 1e-3 };
export const ANGLE_UNITS = {
  arcsec: 1,
  arcsecond: 1,
  mas: 1e-3,
  milliarcsecond: 1e-3,
  microradian: 1e-6 / ARCSECOND,
  radian: 1 / ARCSECOND,
  degree: 3600,
};
export const SCALE_UNITS = { ppm: 1, ppb: 1e-3 };

interface Stated {
  /** The parameters run from the target datum to the source datum, and are inverted exactly. */
  readonly inverse?: boolean;
  /** In metres, for the report and for `accuracy`. */
  readonly accuracy?: number;
}

export interface OwnHelmert extends HelmertTerms, Stated {
  readonly convention?: RotationConvention;
  readonly translationUnit?: keyof typeof METRES_PER_UNIT;
  readonly rotationUnit?: keyof typeof ANGLE_UNITS;
  readonly scaleUnit?: keyof typeof SCALE_UNITS;
  /** In the same units, per year. */
  readonly rates?: HelmertTerms;
  readonly referenceEpoch?: number;
  /** Geocentric metres. */
  readonly pivot?: Vector3;
  readonly fullRotation?: boolean;
}

export interface OwnParameters {
  readonly helmert?: OwnHelmert;
  readonly molodensky?: Stated & { readonly translation: Vector3; readonly abridged?: boolean };
  readonly offset?: Stated & {
    readonly longitude?: number;
    readonly latitude?: number;
    readonly unit: keyof typeof ANGLE_UNITS;
    /** Metres. */
    readonly height?: number;
  };
}

function incomplete(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "incomplete-parameters", reason, remedy });
}

function factorOf(units: Readonly<Record<string, number>>, unit: string | undefined, key: string): number {
  if (unit !== undefined && Object.hasOwn(units, unit)) return units[unit];
  throw incomplete(`The parameters need their ${key}.`, `Set ${key} to one of ${Object.keys(units).join(", ")}.`);
}

function scaledTerms({ translation, rotation, scale }: HelmertTerms, units: OwnHelmert): HelmertTerms {
  const times = ([x, y, z]: Vector3, factor: number): Vector3 => [x * factor, y * factor, z * factor];
  const { translationUnit = "m", rotationUnit, scaleUnit } = units;
  return {
    translation: translation && times(translation, factorOf(METRES_PER_UNIT, translationUnit, "translationUnit")),
    rotation: rotation && times(rotation, factorOf(ANGLE_UNITS, rotationUnit, "rotationUnit")),
    scale: scale ? scale * factorOf(SCALE_UNITS, scaleUnit, "scaleUnit") : undefined,
  };
}

function helmertStep(own: OwnHelmert, source: Ellipsoid, target: Ellipsoid): Step {
  const { convention, rates, referenceEpoch, pivot, fullRotation } = own;
  if ((own.rotation ?? rates?.rotation) && convention !== "position-vector" && convention !== "coordinate-frame") {
    throw incomplete(
      "A Helmert rotation needs its convention; the wrong one costs tens of metres.",
      'Set convention to "position-vector" (as in TOWGS84) or "coordinate-frame", as the source of the parameters says.',
    );
  }
  if (rates && referenceEpoch === undefined) {
    throw incomplete("Helmert rates need the epoch at which the other terms hold.", "Set referenceEpoch.");
  }
  if (rates && fullRotation) throw incomplete("Helmert rates cannot go with fullRotation.", "Leave out fullRotation.");
  const timed = rates && { rates: scaledTerms(rates, own), referenceEpoch };
  return {
    kind: "helmert",
    parameters: { ...scaledTerms(own, own), ...timed, convention, pivot, fullRotation },
    source,
    target,
  };
}

export function ownStep(
  { helmert, molodensky, offset }: OwnParameters,
  from: Ellipsoid,
  to: Ellipsoid,
): { step: Step; accuracy?: number } | undefined {
  const { inverse, accuracy } = helmert ?? molodensky ?? offset ?? {};
  const [source, target] = inverse ? [to, from] : [from, to];
  const stated = (step: Step): { step: Step; accuracy?: number } => ({ step: { ...step, inverse }, accuracy });
  if (helmert) return stated(helmertStep(helmert, source, target));
  if (molodensky) {
    return stated({
      kind: "molodensky",
      translation: molodensky.translation,
      abridged: molodensky.abridged,
      source,
      target,
    });
  }
  if (!offset) return undefined;
  const { longitude = 0, latitude = 0, height } = offset;
  const factor = factorOf(ANGLE_UNITS, offset.unit, "unit");
  return stated({ kind: "offset", offsets: { longitude: longitude * factor, latitude: latitude * factor, height } });
}
