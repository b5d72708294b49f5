export { parseEpoch } from "../epoch.js";
export { geocentric } from "./geocentric.js";
export { composeHelmert, helmert } from "./helmert.js";
export type { HelmertParameters, HelmertTerms, RotationConvention } from "./helmert.js";
export type { Matrix, Vector3 } from "./matrix.js";
export { NORTH_SEA_POLYNOMIAL, geographicOffset, molodensky, polynomialShift } from "./shifts.js";
export type { GeographicOffsets, MolodenskyParameters, PolynomialParameters } from "./shifts.js";
