export { formatDms, parseDms } from "../dms.js";
export { toMgrs, toNationalGrid, toUtm, type UtmPosition } from "../grid-references.js";
export { utmZone } from "../utm.js";
export type { PointFactors, Projection, ProjectionDefinition, ProjectionMethod } from "./definition.js";
export { createProjection } from "./methods.js";
