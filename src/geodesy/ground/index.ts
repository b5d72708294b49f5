export { combinedFactor, groundDistanceOfVector, heightFactor, radiusInAzimuth } from "./factors.js";
export { distortionStatistics, type DistortionStatistics } from "./statistics.js";
export { designLdp, type LdpDesign, type LdpMethod, type LdpPoint } from "./design.js";
