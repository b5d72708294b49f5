// Zones and bands of the Universal Transverse Mercator grid: Harm 2008; the exceptions from Stuifbergen 2009.
import type { ProjectionDefinition } from "./projections/definition.js";

const BANDS = "CDEFGHJKLMNPQRSTUVWXX";

/**
 * The zone, 1 to 60, of a longitude and latitude in degrees, with the wider zones of south-west Norway (32V) and
 * Svalbard (31X to 37X). A boundary belongs to the zone east of it; NaN when the point is out of range.
 */
export function utmZone(longitude: number, latitude: number): number {
  if (!(Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90)) return NaN;
  const degree = ((Math.floor(longitude) + 540) % 360) - 180;
  if (latitude >= 56 && latitude < 64 && degree >= 3 && degree < 6) return 32;
  if (latitude >= 72 && degree >= 0 && degree < 42) return 31 + 2 * Math.floor((degree + 3) / 12);
  return Math.floor(degree / 6) + 31;
}

/** The band letter, C to X, of a latitude in degrees; null outside 80°S to 84°N. Bands from N on are northern. */
export function utmBand(latitude: number): string | null {
  return latitude >= -80 && latitude <= 84 ? BANDS[Math.floor(latitude / 8) + 10] : null;
}

export function utmDefinition(zone: number, hemisphere: "north" | "south"): ProjectionDefinition {
  return {
    method: "transverse-mercator",
    longitudeOfOrigin: 6 * zone - 183,
    scale: 0.9996,
    falseEasting: 500_000,
    falseNorthing: hemisphere === "south" ? 10_000_000 : 0,
  };
}
