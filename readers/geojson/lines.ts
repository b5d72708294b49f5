// Where the records of a sequence end, even bad ones. The splitter and the decoder must agree on that.
import {
  BACKSLASH,
  CLOSE_BRACE,
  isSpace,
  LINE_FEED,
  OPEN_BRACE,
  QUOTE,
  RECORD_SEPARATOR,
} from "../../src/formats/geojson/syntax.js";

/** Whether a record may start at `at`: the first brace of a line, or a record separator. */
export function startsLine(bytes: Buffer, at: number): boolean {
  return bytes[at] === RECORD_SEPARATOR || (bytes[at] === OPEN_BRACE && bytes[at - 1] === LINE_FEED);
}

/** The last byte before `at` that is not white space. */
export function byteBefore(bytes: Buffer, at: number): number {
  let before = at - 1;
  while (before > 0 && isSpace(bytes[before])) before--;
  return bytes[before];
}

/** Where a sequence goes on after the record at `start`, which is not JSON: at the next line, or the next object. */
export function endOfBrokenRecord(bytes: Buffer, start: number): number {
  let depth = bytes[start] === OPEN_BRACE ? 1 : 0;
  let inString = false;
  let at = start + 1;
  for (; at < bytes.length && !startsLine(bytes, at); at++) {
    const byte = bytes[at];
    if (byte === QUOTE && bytes[at - 1] !== BACKSLASH) inString = !inString;
    else if (byte === CLOSE_BRACE && !inString) depth--;
    else if (byte === OPEN_BRACE && !inString && depth++ <= 0 && byteBefore(bytes, at) === CLOSE_BRACE) break;
  }
  return at;
}

/** The start of a line near `size` that opens an object after one has closed, which no JSON value holds; or 0. */
export function lineCut(bytes: Buffer, size: number): number {
  const isCut = (at: number): boolean => startsLine(bytes, at) && byteBefore(bytes, at) === CLOSE_BRACE;
  for (let at = Math.min(size, bytes.length - 1); at > 0; at--) if (isCut(at)) return at;
  for (let at = size + 1; at < bytes.length; at++) if (isCut(at)) return at;
  return 0;
}
