export { parseEpoch } from "../epoch.js";
export { geocentric } from "./geocentric.js";
export { composeHelmert, helmert } from "./helmert.js";
export type { HelmertParameters, HelmertTerms, RotationConvention } from "./helmert.js";
export type { Matrix, Vector3 } from "./matrix.js";
export { NORTH_SEA_POLYNOMIAL, geographicOffset, molodensky, polynomialShift } from "./shifts.js";
export type { GeographicOffsets, MolodenskyParameters, PolynomialParameters } from "./shifts.js";
export { fromEastNorthUp, sightToEastNorthUp, toEastNorthUp, topocentric } from "./topocentric.js";
export { PLATE_MODELS, eulerPole, plateVelocity, type PlateModel } from "./plates.js";
export { transformBaseline, transformCovariance, transformStation } from "./stations.js";
export type { FrameChange, HelmertSigmas, Station } from "./stations.js";
export {
  accuracyOf,
  confidenceOf,
  confidenceRadius,
  confidenceScale,
  covarianceToEastNorthUp,
  type Accuracy,
} from "./accuracy.js";
export * from "./heights.js";
export { affine, similarityMatrix, type AffineParameters } from "./affine.js";
export { fitAffine, fitConformal, fitHelmert, fitSimilarity } from "./fit.js";
export type { CommonPoint, Fit, HelmertFit, SimilarityFit } from "./fit.js";
