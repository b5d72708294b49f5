/** How far past a pole or the antimeridian rounding may put a point: 6 cm, in radians. */
export const ANGLE_SLACK = 1e-8;

/** The same meridian between -π and π. Either end stays where it is, so that a world map keeps its two edges. */
export function wrapLongitude(longitude: number): number {
  if (Math.abs(longitude) <= Math.PI + ANGLE_SLACK) return longitude;
  return longitude - 2 * Math.PI * Math.round(longitude / (2 * Math.PI));
}

/** A latitude within the slack of a pole becomes the pole; one further out becomes NaN. */
export function checkedLatitude(latitude: number): number {
  const excess = Math.abs(latitude) - Math.PI / 2;
  if (excess <= 0) return latitude;
  return excess <= ANGLE_SLACK ? (Math.sign(latitude) * Math.PI) / 2 : NaN;
}
