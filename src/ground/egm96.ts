// The bundled geoid. It is good for scale factors, where 6.4 m of height is 1 ppm, and not for converting heights.
import { DEGREE } from "../geodesy/operation.js";
import { packageBytes } from "../package/files.js";

/** Little-endian 16-bit centimetres at every half degree, in rows from 90° S, each from 180° W to 179.5° E. */
export const EGM96_FILE = "data/egm96-coarse.bin";
export const EGM96_ROWS = 361;
export const EGM96_COLUMNS = 720;

/** The geoid height in metres, interpolated bilinearly, at a longitude and latitude in radians. */
export function openCoarseEgm96(): (longitude: number, latitude: number) => number {
  const file = packageBytes(EGM96_FILE);
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const node = (row: number, column: number) =>
    view.getInt16(2 * (row * EGM96_COLUMNS + (column % EGM96_COLUMNS)), true);
  const perRadian = 2 / DEGREE;
  // The last cell, in which the next vertex mostly lies too: its south-west corner in half degrees, and its nodes.
  const cell = Float64Array.of(NaN, NaN, 0, 0, 0, 0);
  const enter = (x: number, y: number): void => {
    const column = (cell[0] = Math.floor(x)) + EGM96_COLUMNS / 2;
    const row = Math.max(0, Math.min(Math.floor(y) + (EGM96_ROWS - 1) / 2, EGM96_ROWS - 2));
    cell[1] = row - (EGM96_ROWS - 1) / 2;
    const west = column - EGM96_COLUMNS * Math.floor(column / EGM96_COLUMNS);
    for (let corner = 0; corner < 4; corner++) cell[2 + corner] = node(row + (corner >> 1), west + (corner & 1));
  };
  return (longitude, latitude) => {
    const x = longitude * perRadian;
    const y = latitude * perRadian;
    if (Math.floor(x) !== cell[0] || Math.floor(y) !== cell[1]) enter(x, y);
    const east = x - cell[0];
    const below = cell[2] + (cell[3] - cell[2]) * east;
    const above = cell[4] + (cell[5] - cell[4]) * east;
    return (below + (above - below) * (y - cell[1])) * 0.01;
  };
}
