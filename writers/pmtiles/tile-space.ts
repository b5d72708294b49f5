// Positions. In the world, x and y run from 0 to 1 from the north-west corner of Web Mercator's square. In a tile they
// are whole units, and a point is packed into one integer.

/** Metres along the equator (EPSG:3857). */
export const WORLD_METRES = 2 * Math.PI * 6378137;
/** Units along a tile's side. MapLibre draws a tile 512 pixels wide. */
export const EXTENT = 4096;
/** How far a tile reaches into its neighbours, so that strokes and symbols are not cut at its edge. */
export const BUFFER = 64;

/** Keeps packed coordinates positive. Every grid's cell divides it. */
const OFFSET = 1024;
const BITS = 13;
/** All packed points are below this. */
export const POINT_LIMIT = 1 << (2 * BITS);

/** A line, a ring without its closing point, or some points; all packed. */
export type Trail = number[];

export function pack(x: number, y: number): number {
  return ((x + OFFSET) << BITS) | (y + OFFSET);
}

export function xOf(point: number): number {
  return (point >> BITS) - OFFSET;
}

export function yOf(point: number): number {
  return (point & ((1 << BITS) - 1)) - OFFSET;
}

/** The nearest node of a grid. `cell` is a power of two up to 1024. */
export function snap(point: number, cell: number): number {
  const both = (1 << BITS) + 1;
  return (point + (cell >> 1) * both) & ~((cell - 1) * both);
}

/** Twice the area of the triangle, with the sign of an outer ring. */
export function cross(a: number, b: number, c: number): number {
  return (xOf(b) - xOf(a)) * (yOf(c) - yOf(a)) - (yOf(b) - yOf(a)) * (xOf(c) - xOf(a));
}

/** Positive for an outer ring, which runs clockwise on the screen (Vector Tile Specification 2.1, 4.3.4.4). */
export function doubleArea(ring: Trail): number {
  let sum = 0;
  for (let i = 2; i < ring.length; i++) sum += cross(ring[0], ring[i - 1], ring[i]);
  return sum;
}

/** The number of tiles of all lower zooms, plus the tile's place on its zoom's Hilbert curve (PMTiles 3, 4.1). */
export function tileId(zoom: number, x: number, y: number): number {
  let place = 0;
  let before = 0;
  for (let bit = zoom - 1; bit >= 0; bit--) {
    const east = (x >> bit) & 1;
    const south = (y >> bit) & 1;
    place = 4 * place + ((3 * east) ^ south);
    before = 4 * before + 1;
    if (south) continue;
    const turned = y ^ -east;
    y = x ^ -east;
    x = turned;
  }
  return before + place;
}

export function zoomOf(id: number): number {
  let zoom = 0;
  for (let next = 1; next <= id; next = 4 * next + 1) zoom++;
  return zoom;
}

export function longitudeOf(x: number): number {
  return 360 * x - 180;
}

export function latitudeOf(y: number): number {
  return (Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) * 180) / Math.PI;
}
