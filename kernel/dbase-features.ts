// Prints the plain features of a Shapefile as GeoJSON, as writers/geojson/encoder.ts and geometry.ts do.
import { CLOSE_BRACKET, COMMA, OPEN_BRACKET } from "../src/formats/geojson/syntax";
import { CELL_BOUNDS, COLUMN_NAMES, OUTPUT, OUTPUT_BYTES, RESULTS } from "../src/kernel/layout";
import { copy } from "./copy";
import { printRow } from "./dbase";
import { UNUSUAL } from "./numbers";
import { printRun } from "./positions";
import {
  doubleSignedArea,
  firstPartOf,
  firstRingOf,
  plainPartType,
  POINT,
  POLYGON,
  rowOf,
  startOfRing,
  typeOf,
} from "./run";

// Each item of a list is printed with a comma after it, and the last comma then becomes the closing bracket.

function openList(out: usize): usize {
  store<u8>(out, OPEN_BRACKET);
  return out + 1;
}

function closeList(out: usize): usize {
  store<u16>(out - 1, CLOSE_BRACKET | (COMMA << 8));
  return out + 1;
}

/** With `winds`, outer rings run counter-clockwise and holes clockwise. */
function printPart(out: usize, part: i32, type: i32, decimals: i32, winds: bool): usize {
  if (type === POLYGON) out = openList(out);
  for (let ring = firstRingOf(part); ring < firstRingOf(part + 1); ring++) {
    const start = startOfRing(ring);
    const end = startOfRing(ring + 1);
    const area = winds && type === POLYGON ? doubleSignedArea(start, end) : 0;
    const isReversed = ring === firstRingOf(part) ? area < 0 : area > 0;
    const count = <i32>((end - start) >> 4);
    if (type !== POINT) out = openList(out);
    if (printRun(out, isReversed ? end - 16 : start, isReversed ? -16 : 16, count, decimals) < count) return UNUSUAL;
    out = load<u32>(RESULTS);
    if (type !== POINT) out = closeList(out);
  }
  return type === POLYGON ? closeList(out) : out;
}

function printCoordinates(out: usize, feature: i32, partType: i32, decimals: i32, winds: bool): usize {
  const isMulti = typeOf(feature) !== partType;
  if (isMulti) out = openList(out);
  for (let part = firstPartOf(feature); part < firstPartOf(feature + 1); part++) {
    out = printPart(out, part, partType, decimals, winds);
    if (out === UNUSUAL) return UNUSUAL;
  }
  return (isMulti ? closeList(out) : out) - 1;
}

/** The texts around the values: 0 opens a feature, a geometry's type has what precedes its coordinates, and 7 closes. */
const CLOSING = 7;

function printText(out: usize, columns: i32, text: i32): usize {
  const entry = CELL_BOUNDS + 12 * columns + 4 * text;
  return copy(out, COLUMN_NAMES + load<i32>(entry - 4), COLUMN_NAMES + load<i32>(entry));
}

/**
 * Prints the run's features from `first` up to `end` to OUTPUT, until one is not plain or there is no more room. Row 0
 * of the table would be at `rows`. After the `columns` of dbase.ts, CELL_BOUNDS has where each of the texts around the
 * values ends in COLUMN_NAMES. Gives the next feature, and the length in RESULTS.
 */
export function printDbaseFeatures(
  first: i32,
  end: i32,
  rows: i32,
  rowBytes: i32,
  textEnd: usize,
  columns: i32,
  encoding: i32,
  decimals: i32,
  winds: bool,
): i32 {
  let written: usize = OUTPUT;
  let feature = first;
  for (; feature < end && written < <usize>(OUTPUT + OUTPUT_BYTES); feature++) {
    const partType = plainPartType(feature);
    const row: usize = rows + rowBytes * rowOf(feature);
    if (partType === 0 || row + rowBytes > textEnd) break;
    let out = printRow(printText(written, columns, 0), row, columns, encoding);
    if (out !== UNUSUAL)
      out = printCoordinates(printText(out, columns, typeOf(feature)), feature, partType, decimals, winds);
    if (out === UNUSUAL) break;
    written = printText(out, columns, CLOSING);
  }
  store<i32>(RESULTS, written - OUTPUT);
  return feature;
}
