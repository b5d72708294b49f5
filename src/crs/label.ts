import type { Crs } from "./model.js";

/** Such as "EPSG:25832 (ETRS89 / UTM zone 32N)". */
export function crsLabel({ id, name, epoch }: Crs): string {
  return `${id === undefined ? `${name} (custom)` : `${id} (${name})`}${epoch === undefined ? "" : ` at ${epoch}`}`;
}
