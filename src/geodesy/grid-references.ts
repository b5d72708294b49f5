// Lettered grid references. Each names the square in which a point lies, so its digits are cut off, never rounded.
import { WGS84 } from "./ellipsoid.js";
import { DEGREE } from "./operation.js";
import type { PointFactors, Projection, ProjectionDefinition } from "./projections/definition.js";
import { createProjection } from "./projections/methods.js";
import { utmBand, utmDefinition, utmZone } from "./utm.js";

export interface UtmPosition {
  readonly zone: number;
  readonly band: string;
  /** In metres; the northing has the false origin of its hemisphere. */
  readonly easting: number;
  readonly northing: number;
}

export const SQUARE = 100_000;
export const MGRS_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ";
export const NATIONAL_GRID_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ";
/** The polar grids' columns, counted from the pole eastward, and from the west up to the pole. */
export const POLAR_EAST = "ABCFGHJKLPQR";
export const POLAR_WEST = "JKLPQRSTUXYZ";
export const POLAR_ORIGIN = 2_000_000;

/** At most 120 UTM zones and the two polar grids. */
const projections = new Map<string, Projection>();

function cached(key: string, definition: ProjectionDefinition): Projection {
  let projection = projections.get(key);
  if (!projection) projections.set(key, (projection = createProjection(definition, WGS84)));
  return projection;
}

/** A UTM zone, or for zone 0 the Universal Polar Stereographic grid. */
export function universalDefinition(zone: number, isSouth: boolean): ProjectionDefinition {
  if (zone > 0) return utmDefinition(zone, isSouth ? "south" : "north");
  return {
    method: "polar-stereographic-a",
    latitudeOfOrigin: isSouth ? -90 : 90,
    scale: 0.994,
    falseEasting: POLAR_ORIGIN,
    falseNorthing: POLAR_ORIGIN,
  };
}

/** The UTM zone of a point in degrees, or beyond 80°S and 84°N the polar grid. */
function universalGrid(longitude: number, latitude: number): Projection {
  const zone = utmBand(latitude) ? utmZone(longitude, latitude) : 0;
  return cached(`${zone} ${latitude < 0}`, universalDefinition(zone, latitude < 0));
}

function onUniversalGrid(longitude: number, latitude: number): Float64Array {
  const point = Float64Array.of(longitude * DEGREE, latitude * DEGREE, 0, NaN);
  universalGrid(longitude, latitude).forward(point);
  return point;
}

const inRange = (longitude: number, latitude: number): boolean => !Number.isNaN(utmZone(longitude, latitude));

/** A WGS 84 longitude and latitude, in degrees, in their own UTM zone; null outside 80°S to 84°N. */
export function toUtm(longitude: number, latitude: number): UtmPosition | null {
  const band = utmBand(latitude);
  if (!band || !inRange(longitude, latitude)) return null;
  const [easting, northing] = onUniversalGrid(longitude, latitude);
  return { zone: utmZone(longitude, latitude), band, easting, northing };
}

/** Scale and convergence of the grid that MGRS uses at a point, which is here given in radians. */
export function universalGridFactors(longitude: number, latitude: number): PointFactors {
  // Degrees that went through radians may have slipped off a zone's edge.
  const inDegrees = (angle: number): number => Number((angle / DEGREE).toFixed(11));
  return universalGrid(inDegrees(longitude), inDegrees(latitude)).factors(longitude, latitude);
}

/** The square and the whole metres within it. A micrometre is added, so that rounding cannot turn 500000 into 499999. */
function inSquare(metres: number): [square: number, within: number] {
  const whole = Math.floor(metres + 1e-6);
  return [Math.floor(whole / SQUARE), whole % SQUARE];
}

function leadingDigits(metres: number, digits: number): string {
  if (!Number.isInteger(digits) || digits < 0 || digits > 5) {
    throw new RangeError(`A grid reference has 0 to 5 digits per ordinate, not ${digits}.`);
  }
  return String(metres).padStart(5, "0").slice(0, digits);
}

function polarLetters(column: number, row: number, north: boolean): string {
  const fromPole = column - POLAR_ORIGIN / SQUARE;
  const half = (north ? "YZ" : "AB")[fromPole < 0 ? 0 : 1];
  return half + (fromPole < 0 ? POLAR_WEST.at(fromPole) : POLAR_EAST[fromPole]) + MGRS_LETTERS[row - (north ? 13 : 8)];
}

function zoneLetters(column: number, row: number, zone: number, band: string): string {
  const columnLetter = MGRS_LETTERS[((zone - 1) % 3) * 8 + column - 1];
  const rowLetter = MGRS_LETTERS[(row + (zone % 2 ? 0 : 5)) % 20];
  return String(zone).padStart(2, "0") + band + columnLetter + rowLetter;
}

/**
 * The MGRS reference, such as 32ULC9505458234, of a WGS 84 longitude and latitude in degrees, poles included; null when
 * they are out of range. Five `digits` per ordinate name a square of 1 m, and none the square of 100 km.
 */
export function toMgrs(longitude: number, latitude: number, digits = 5): string | null {
  if (!inRange(longitude, latitude)) return null;
  const [x, y] = onUniversalGrid(longitude, latitude);
  const band = utmBand(latitude);
  const [column, easting] = inSquare(x);
  // A point just south of the equator stays in the south's last row.
  const [row, northing] = inSquare(Math.min(y, 100 * SQUARE - 1));
  const letters = band
    ? zoneLetters(column, row, utmZone(longitude, latitude), band)
    : polarLetters(column, row, latitude > 0);
  return letters + leadingDigits(easting, digits) + leadingDigits(northing, digits);
}

/** The reference, such as TG 51409 13177, of an easting and northing in EPSG:27700; null off the lettered grid. */
export function toNationalGrid(easting: number, northing: number, digits = 5): string | null {
  const [column, east] = inSquare(easting);
  const [row, north] = inSquare(northing);
  if (!(column >= 0 && column < 7 && row >= 0 && row < 13)) return null;
  // Both letters come from a table of five by five, read from the north-west; the origin lies in S.
  const letter = (x: number, y: number): string => NATIONAL_GRID_LETTERS[(4 - y) * 5 + x];
  const letters = letter(2 + Math.floor(column / 5), 1 + Math.floor(row / 5)) + letter(column % 5, row % 5);
  return `${letters} ${leadingDigits(east, digits)} ${leadingDigits(north, digits)}`.trim();
}
