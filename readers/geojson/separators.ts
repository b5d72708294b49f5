import type { JsonCursor } from "../../src/formats/geojson/cursor.js";
import { COMMA, RECORD_SEPARATOR } from "../../src/formats/geojson/syntax.js";

/** Passes what may stand between records, and gives the next byte. */
export function skipSeparators(cursor: JsonCursor): number {
  while (cursor.peek() === COMMA || cursor.peek() === RECORD_SEPARATOR) cursor.at++;
  return cursor.peek();
}
