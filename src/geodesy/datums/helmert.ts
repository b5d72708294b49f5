import { ARCSECOND, STRIDE, type Operation } from "../operation.js";
import { invert3, transformVector, vector3, type Matrix, type Vector3 } from "./matrix.js";
import { rotationMatrix, type RotationConvention } from "./rotations.js";

export type { RotationConvention };

export interface HelmertTerms {
  /** Metres. */
  readonly translation?: Vector3;
  /** Arcseconds. */
  readonly rotation?: Vector3;
  /** The scale's difference from 1, in parts per million. */
  readonly scale?: number;
}

export interface HelmertParameters extends HelmertTerms {
  /** Required where there is a rotation: there is no default, since the wrong one costs tens of metres. */
  readonly convention?: RotationConvention;
  /** The change of each term in a year. */
  readonly rates?: HelmertTerms;
  /** The decimal year at which the terms hold. Required with `rates`. */
  readonly referenceEpoch?: number;
  /** The geocentric point about which rotation and scale act (Molodensky-Badekas), in metres. */
  readonly pivot?: Vector3;
  /** The full matrix Rz Ry Rx, in place of the small-angle matrix for which published parameters are meant. */
  readonly fullRotation?: boolean;
}

const ZERO: Vector3 = [0, 0, 0];

/** The seven terms as tx, ty, tz, rx, ry, rz, s in metres, position-vector radians and a plain ratio. */
export function termsInSi(terms: HelmertTerms, convention: RotationConvention | undefined): number[] {
  const { translation = ZERO, rotation = ZERO, scale = 0 } = terms;
  if (convention !== "position-vector" && convention !== "coordinate-frame" && rotation.some((angle) => angle !== 0)) {
    throw new RangeError('A Helmert rotation needs its convention: "position-vector" or "coordinate-frame".');
  }
  const toRadians = convention === "coordinate-frame" ? -ARCSECOND : ARCSECOND;
  return [...translation, ...rotation.map((angle) => angle * toRadians), scale * 1e-6];
}

/**
 * X' = T + P + (1 + s) R (X - P) on geocentric metres, with 3, 7 or 14 parameters (Soler & Snay 2004). With rates,
 * each point takes the terms of its own epoch, and one without an epoch becomes NaN. The inverse solves the equation,
 * and does not just negate the terms.
 */
export function helmert(parameters: HelmertParameters): Operation {
  const { convention, referenceEpoch, pivot = ZERO, fullRotation } = parameters;
  const terms = termsInSi(parameters, convention);
  const rates = termsInSi(parameters.rates ?? {}, convention);
  if (rates.some((rate) => rate !== 0)) {
    if (referenceEpoch === undefined) throw new RangeError("Helmert rates need their referenceEpoch.");
    if (fullRotation) throw new RangeError("Helmert rates cannot be combined with fullRotation.");
    const model = Float64Array.of(...terms, ...rates, ...pivot, referenceEpoch);
    return { forward: (xyzt) => atEpochs(xyzt, model, false), inverse: (xyzt) => atEpochs(xyzt, model, true) };
  }
  const rotation = vector3((axis) => terms[3 + axis]);
  const turn = fullRotation ? rotationMatrix(rotation, convention) : smallAngleMatrix(rotation);
  const matrix = turn.map((row) => row.map((entry) => entry * (1 + terms[6])));
  const movedPivot = transformVector(matrix, pivot);
  return spatialAffine(
    matrix,
    vector3((axis) => terms[axis] + (pivot[axis] - movedPivot[axis])),
  );
}

export function smallAngleMatrix([rx, ry, rz]: Vector3): number[][] {
  return [
    [1, -rz, ry],
    [rz, 1, -rx],
    [-ry, rx, 1],
  ];
}

/** X' = T + M X for a 3 x 3 matrix M that is not singular. */
export function spatialAffine(matrix: Matrix, translation: Vector3): Operation {
  const inverse = invert3(matrix);
  const there = Float64Array.of(...matrix.flat(), ...translation);
  const back = Float64Array.of(...inverse.flat(), ...transformVector(inverse, translation).map((shift) => -shift));
  return { forward: (xyzt) => applyAffine(xyzt, there), inverse: (xyzt) => applyAffine(xyzt, back) };
}

function applyAffine(xyzt: Float64Array, m: Float64Array): void {
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    const x = xyzt[i];
    const y = xyzt[i + 1];
    const z = xyzt[i + 2];
    xyzt[i] = m[0] * x + m[1] * y + m[2] * z + m[9];
    xyzt[i + 1] = m[3] * x + m[4] * y + m[5] * z + m[10];
    xyzt[i + 2] = m[6] * x + m[7] * y + m[8] * z + m[11];
  }
}

/** `model` holds the 7 terms, their rates, the pivot and the reference epoch. Mixed epochs cost nothing extra. */
function atEpochs(xyzt: Float64Array, model: Float64Array, inverse: boolean): void {
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    const years = xyzt[i + 3] - model[17];
    const tx = model[0] + years * model[7];
    const ty = model[1] + years * model[8];
    const tz = model[2] + years * model[9];
    const rx = model[3] + years * model[10];
    const ry = model[4] + years * model[11];
    const rz = model[5] + years * model[12];
    const scale = 1 + model[6] + years * model[13];
    const x = xyzt[i] - model[14] - (inverse ? tx : 0);
    const y = xyzt[i + 1] - model[15] - (inverse ? ty : 0);
    const z = xyzt[i + 2] - model[16] - (inverse ? tz : 0);
    if (inverse) {
      // (I + [r]x)⁻¹ = (I - [r]x + r rᵀ) / (1 + r·r)
      const along = rx * x + ry * y + rz * z;
      const factor = 1 / (scale * (1 + rx * rx + ry * ry + rz * rz));
      xyzt[i] = model[14] + factor * (x + rz * y - ry * z + rx * along);
      xyzt[i + 1] = model[15] + factor * (y - rz * x + rx * z + ry * along);
      xyzt[i + 2] = model[16] + factor * (z + ry * x - rx * y + rz * along);
    } else {
      xyzt[i] = model[14] + tx + scale * (x - rz * y + ry * z);
      xyzt[i + 1] = model[15] + ty + scale * (y + rz * x - rx * z);
      xyzt[i + 2] = model[16] + tz + scale * (z - ry * x + rx * y);
    }
  }
}

/**
 * One set for several applied in turn, by adding their terms at the first set's reference epoch (Soler & Snay 2004,
 * table 2). Products of terms are dropped: under 0.001 mm between modern frames, millimetres for classical datums.
 */
export function composeHelmert(steps: readonly HelmertParameters[]): HelmertParameters {
  const convention = steps.find((step) => step.convention)?.convention;
  const referenceEpoch = steps.find((step) => step.rates)?.referenceEpoch;
  const [terms, rates] = [new Array<number>(7).fill(0), new Array<number>(7).fill(0)];
  for (const step of steps) {
    if (step.pivot || step.fullRotation) throw new RangeError("Sets with a pivot or fullRotation cannot be added.");
    const years = step.rates ? (referenceEpoch ?? NaN) - (step.referenceEpoch ?? NaN) : 0;
    const stepRates = termsInSi(step.rates ?? {}, step.convention);
    termsInSi(step, step.convention).forEach((term, k) => {
      terms[k] += term + years * stepRates[k];
      rates[k] += stepRates[k];
    });
  }
  const fixed = { ...termsFromSi(terms, convention), convention };
  return referenceEpoch === undefined ? fixed : { ...fixed, rates: termsFromSi(rates, convention), referenceEpoch };
}

export function termsFromSi(si: readonly number[], convention: RotationConvention | undefined): Required<HelmertTerms> {
  const toRadians = convention === "coordinate-frame" ? -ARCSECOND : ARCSECOND;
  return {
    translation: vector3((axis) => si[axis]),
    rotation: vector3((axis) => si[3 + axis] / toRadians),
    scale: si[6] * 1e6,
  };
}
