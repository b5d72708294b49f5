// The constants of short-geodesic.ts. The bundler turns them into literals only if their file imports nothing.

/** In radians: about 1.3 km, and 80°. */
export const GREATEST_STEP = 2e-4;
export const GREATEST_LATITUDE = 1.4;
/** The latitudes fall into bands of 6 km, of which this many lie south of the equator's. */
export const BANDS_PER_RADIAN = 1024;
export const SOUTHERN_BANDS = 1434;

// Where each of a band's polynomials starts, lowest power first, in the order of `termsAt`.
export const EAST2 = 0;
export const NORTH2 = 4;
export const EAST4 = 7;
export const MIXED = 8;
export const CURVATURE = 9;
export const ZONE = 11;
export const ZONE_BY_EAST2 = 16;
export const ZONE_BY_NORTH2 = 18;
export const BAND_SIZE = 20;
