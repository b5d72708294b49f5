// A system as text.
export { crsLabel } from "./label.js";
export { toProjString } from "./text/write-proj-string.js";
export { toEsriWkt } from "./text/write-esri-wkt.js";
export { toWkt1 } from "./text/write-wkt1.js";
export { toWkt2 } from "./text/write-wkt2.js";
