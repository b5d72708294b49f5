// The bundled geoid. It is good for scale factors, where 6.4 m of height is 1 ppm, and not for converting heights.
import { DEGREE } from "../geodesy/operation.js";
import { packageBytes } from "../package/files.js";

/** Little-endian 16-bit centimetres at every half degree, in rows from 90° S, each from 180° W to 179.5° E. */
export const EGM96_FILE = "data/egm96-coarse.bin";
export const EGM96_ROWS = 361;
export const EGM96_COLUMNS = 720;
const ROWS_PER_RADIAN = 2 / DEGREE;
const TURNS_PER_RADIAN = 0.5 / Math.PI;

/** The geoid height in metres, interpolated bilinearly, at a longitude and latitude in radians. */
export function openCoarseEgm96(): (longitude: number, latitude: number) => number {
  const file = packageBytes(EGM96_FILE);
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const node = (row: number, column: number) =>
    view.getInt16(2 * (row * EGM96_COLUMNS + (column % EGM96_COLUMNS)), true);
  // The last cell, in which the next vertex mostly lies too: its number, and its nodes.
  const cell = Int32Array.of(-1, 0, 0, 0, 0);
  return (longitude, latitude) => {
    const turns = longitude * TURNS_PER_RADIAN + 0.5;
    const x = (turns - Math.floor(turns)) * EGM96_COLUMNS;
    const y = (latitude + Math.PI / 2) * ROWS_PER_RADIAN;
    const column = Math.floor(x);
    const row = Math.max(0, Math.min(Math.floor(y), EGM96_ROWS - 2));
    const east = x - column;
    if (cell[0] !== row * (EGM96_COLUMNS + 1) + column) {
      cell[0] = row * (EGM96_COLUMNS + 1) + column;
      for (let corner = 0; corner < 4; corner++) cell[1 + corner] = node(row + (corner >> 1), column + (corner & 1));
    }
    const below = cell[1] * (1 - east) + cell[2] * east;
    const above = cell[3] * (1 - east) + cell[4] * east;
    return (below + (above - below) * (y - row)) * 0.01;
  };
}
