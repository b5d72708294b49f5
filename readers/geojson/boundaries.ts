// Finds where JSON values end, without checking them: the decoder does that, in a worker thread.
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  endOfString,
  isTokenByte,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "../../src/formats/geojson/syntax.js";

/** What the methods give when the bytes end before the value does. */
export const INCOMPLETE = -1;

export class Boundaries {
  constructor(private readonly bytes: Uint8Array) {}

  /** The position after the value that starts at `start`. */
  endOfValue(start: number): number {
    const { bytes } = this;
    let depth = 0;
    for (let at = start; at !== INCOMPLETE && at < bytes.length;) {
      const byte = bytes[at];
      if (byte === OPEN_BRACE) at = this.endOfObject(at + 1);
      else if (byte === QUOTE) at = endOfString(bytes, at);
      else {
        at++;
        if (byte === OPEN_BRACKET) depth++;
        else if (byte === CLOSE_BRACKET) depth--;
        else if (depth === 0 && (at === bytes.length || isTokenByte(bytes[at]))) continue;
      }
      if (depth <= 0) return at;
    }
    return INCOMPLETE;
  }

  /** The position after the object in which `inside` lies, outside any string. Only braces and quotes matter. */
  endOfObject(inside: number): number {
    const { bytes } = this;
    const { length } = bytes;
    let depth = 1;
    for (let at = inside; at < length;) {
      const byte = bytes[at++];
      if (byte === QUOTE) {
        for (; at < length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
        at++;
      } else if (byte === OPEN_BRACE) depth++;
      else if (byte === CLOSE_BRACE && --depth === 0) return at;
    }
    return INCOMPLETE;
  }
}
