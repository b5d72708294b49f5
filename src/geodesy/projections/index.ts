export { formatDms, parseDms } from "../dms.js";
export { utmBand, utmZone } from "../utm.js";
export type { PointFactors, Projection, ProjectionDefinition, ProjectionMethod } from "./definition.js";
export { createProjection } from "./methods.js";
