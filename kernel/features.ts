// Reads runs of plain GeoJSON features: those with a "type", "properties", a "geometry" and perhaps an "id", whose
// geometry is null or a "type" and then "coordinates" in which nothing is empty.
import * as column from "../src/formats/geojson/columns";
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  RECORD_SEPARATOR,
} from "../src/formats/geojson/syntax";
import { MOST_ROWS, RESULTS, RING_ENDS, ROW_TABLE } from "../src/kernel/layout";
import { BLANKS, LINE_BREAKS, past, pastSpace, pastText, pastValue } from "./json";
import { UNUSUAL } from "./numbers";
import { HAS_Z, readPosition, readRun, VERTEX_COUNT } from "./positions";
import { LINE_STRING, POINT, POLYGON } from "./run";

/** The row being filled, and what turns an address into a position in the chunk. */
let row: usize = 0;
let toPosition = 0;
let ringCount = 0;

function note(cell: i32, value: i32): void {
  store<i32>(row + 4 * cell, value);
}

function noteAddress(cell: i32, at: usize): void {
  note(cell, <i32>at + toPosition);
}

/** An entry of RING_ENDS is twice the number of vertices so far, plus 1 if the ring ends its part. */
function endRing(endsPart: bool): void {
  store<i32>(RING_ENDS + 4 * ringCount++, 2 * load<i32>(VERTEX_COUNT) + <i32>endsPart);
}

function readRing(start: usize): usize {
  if (load<u8>(start) !== OPEN_BRACKET) return UNUSUAL;
  const end = readRun(start + 1);
  return load<u8>(end - 1) === CLOSE_BRACKET ? end : UNUSUAL;
}

function readPart(at: usize, type: i32): usize {
  if (type === POINT) {
    at = readPosition(at, load<i32>(VERTEX_COUNT));
    if (at !== UNUSUAL) store<i32>(VERTEX_COUNT, load<i32>(VERTEX_COUNT) + 1);
  } else if (type === LINE_STRING) at = readRing(at);
  else {
    at = pastSpace(readRing(past(at, OPEN_BRACKET)));
    for (; load<u8>(at) === COMMA; at = pastSpace(readRing(pastSpace(at + 1)))) endRing(false);
    at = load<u8>(at) === CLOSE_BRACKET ? at + 1 : UNUSUAL;
  }
  if (at !== UNUSUAL) endRing(true);
  return at;
}

function readParts(at: usize, type: i32): usize {
  at = pastSpace(readPart(past(at, OPEN_BRACKET), type));
  while (load<u8>(at) === COMMA) at = pastSpace(readPart(pastSpace(at + 1), type));
  return load<u8>(at) === CLOSE_BRACKET ? at + 1 : UNUSUAL;
}

/** Gives the address of the member's value. */
function pastName(at: usize, name: string): usize {
  return past(pastSpace(pastText(at, name)), COLON);
}

function readGeometry(start: usize): usize {
  if (load<u8>(start) !== OPEN_BRACE) return pastText(start, "null");
  const value = pastName(pastSpace(start + 1), '"type"');
  const afterMulti = pastText(value, '"Multi');
  const name = afterMulti === UNUSUAL ? pastText(value, '"') : afterMulti;
  const point = pastText(name, 'Point"');
  const line = pastText(name, 'LineString"');
  const type = point !== UNUSUAL ? POINT : line !== UNUSUAL ? LINE_STRING : POLYGON;
  let at = pastName(past(pastSpace(point | line | pastText(name, 'Polygon"')), COMMA), '"coordinates"');
  note(column.TYPE, afterMulti === UNUSUAL ? type : type + 3);
  noteAddress(column.COORDINATES_START, at);
  at = afterMulti === UNUSUAL ? readPart(at, type) : readParts(at, type);
  noteAddress(column.COORDINATES_STOP, at);
  at = pastSpace(at);
  return load<u8>(at) === CLOSE_BRACE ? at + 1 : UNUSUAL;
}

function pastProperties(at: usize): usize {
  if (load<u8>(at) !== OPEN_BRACE) return pastText(at, "null");
  noteAddress(column.PROPERTIES, at);
  return pastValue(at, 0);
}

const TYPE_MEMBER = 1;
const PROPERTIES_MEMBER = 2;
const GEOMETRY_MEMBER = 4;
const ID_MEMBER = 8;

function readFeature(start: usize): usize {
  let members = 0;
  for (let at = past(start, OPEN_BRACE); at !== UNUSUAL; at = past(at, COMMA)) {
    const letter = load<u8>(at, 1);
    let member = ID_MEMBER;
    if (letter === "t".charCodeAt(0)) {
      member = TYPE_MEMBER;
      at = pastText(pastName(at, '"type"'), '"Feature"');
    } else if (letter === "p".charCodeAt(0)) {
      member = PROPERTIES_MEMBER;
      at = pastProperties(pastName(at, '"properties"'));
    } else if (letter === "g".charCodeAt(0)) {
      member = GEOMETRY_MEMBER;
      at = readGeometry(pastName(at, '"geometry"'));
    } else {
      at = pastName(at, '"id"');
      noteAddress(column.ID, at);
      at = pastValue(at, 0);
    }
    if (members & member) return UNUSUAL;
    members |= member;
    at = pastSpace(at);
    if (load<u8>(at) !== CLOSE_BRACE) continue;
    return (members & ~ID_MEMBER) === (TYPE_MEMBER | PROPERTIES_MEMBER | GEOMETRY_MEMBER) ? at + 1 : UNUSUAL;
  }
  return UNUSUAL;
}

/**
 * Reads features from `start` on, which is at `position` and on `line` of the chunk, until one is not plain or there is
 * no more room. Each gets a row of ROW_TABLE, whose vertices count from `firstVertex`. Gives the address after the last.
 * RESULTS tells their number, their vertices, whether any has a Z, and the line on which they end.
 */
export function readFeatures(start: usize, position: i32, line: i32, firstVertex: i32): usize {
  toPosition = position - <i32>start;
  ringCount = 0;
  store<i32>(VERTEX_COUNT, 0);
  store<i32>(HAS_Z, 0);
  store<i32>(LINE_BREAKS, line);
  let end = start;
  let count = 0;
  let vertices = 0;
  for (; count < MOST_ROWS; count++) {
    let at = pastSpace(end);
    while (load<u8>(at) === COMMA || load<u8>(at) === RECORD_SEPARATOR) at = pastSpace(at + 1);
    row = ROW_TABLE + 4 * column.COLUMNS * count;
    for (let cell = 0; cell < column.COLUMNS; cell++) note(cell, 0);
    noteAddress(column.START, at);
    note(column.LINE, load<i32>(LINE_BREAKS));
    store<i32>(BLANKS, 0);
    at = readFeature(at);
    if (at === UNUSUAL) break;
    noteAddress(column.STOP, at);
    note(column.FLAGS, load<i32>(BLANKS) > 0 ? column.LOOSE : 0);
    note(column.FIRST_VERTEX, firstVertex + vertices);
    note(column.VERTEX_COUNT, load<i32>(VERTEX_COUNT) - vertices);
    vertices = load<i32>(VERTEX_COUNT);
    line = load<i32>(LINE_BREAKS);
    end = at;
  }
  store<i32>(RESULTS, count);
  store<i32>(RESULTS, vertices, 4);
  store<i32>(RESULTS, load<i32>(HAS_Z), 8);
  store<i32>(RESULTS, line, 12);
  return end;
}
