import { GEOMETRY_NAMES } from "../../features/geometries.js";
import { MAX_NESTING } from "../limits.js";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  DOT,
  isDigit,
  isSpace,
  LINE_FEED,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  ZERO,
} from "./syntax.js";

/** What `peek` gives after the last byte. */
export const END = -1;

/** The bits of `JsonCursor.seen`. */
export const SEEN_SPACE = 1;
export const SEEN_LINE_BREAK = 2;
export const SEEN_NON_FINITE = 4;

/** The bytes at `at` are not JSON, or nest too deeply. */
export class JsonError extends Error {
  constructor(
    message: string,
    readonly at: number,
    readonly code: "bad-json" | "too-deep" = "bad-json",
  ) {
    super(message);
  }
}

const WORDS = [
  ...["type", "id", "properties", "geometry", "coordinates", "geometries", "features", "bbox", "crs", "rejected"],
  ...["place", "Feature", "FeatureCollection", ...GEOMETRY_NAMES.slice(1)],
];
const wordSlot = (first: number, length: number): number => ((first & 0x3f) << 5) | (length & 0x1f);
const WORD_TABLE = new Array<string>(2048).fill("");
for (const word of WORDS) WORD_TABLE[wordSlot(word.charCodeAt(0), word.length)] = word;

const ESCAPE = /^\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
/** Python and GDAL write the last three, although JSON lacks them. */
const LITERALS = ["null", "true", "false", "NaN", "Infinity", "-Infinity"];

/** Walks over JSON in UTF-8 and checks it on the way, making no values unless asked to. */
export class JsonCursor {
  /** What was passed since this was last set to 0. */
  seen = 0;

  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  /** Passes white space and gives the next byte. */
  peek(): number {
    const { bytes, at } = this;
    return at < bytes.length && bytes[at] > SPACE ? bytes[at] : this.peekPastSpace();
  }

  /** Passes the opening of an object; false if that is empty, and passed as well. */
  enterObject(): boolean {
    this.expect(OPEN_BRACE, '"{"');
    return !this.take(CLOSE_BRACE);
  }

  /** After a member's value: whether another follows. If not, the object's end is passed. */
  nextMember(): boolean {
    if (this.take(COMMA)) return true;
    this.expect(CLOSE_BRACE, '"," or "}"');
    return false;
  }

  enterArray(): boolean {
    this.expect(OPEN_BRACKET, '"["');
    return !this.take(CLOSE_BRACKET);
  }

  nextElement(): boolean {
    if (this.take(COMMA)) return true;
    this.expect(CLOSE_BRACKET, '"," or "]"');
    return false;
  }

  /** Passes a member's name, up to its value, and gives the name as `word` does. */
  key(): string {
    const word = this.word();
    this.colon();
    return word;
  }

  colon(): void {
    this.expect(COLON, '":"');
    this.peek();
  }

  /** Passes a string, and gives it if it is one of GeoJSON's own names; any other may come as "". */
  word(): string {
    this.peek();
    const { bytes } = this;
    const start = this.at + 1;
    if (this.skipString()) return JSON.parse(bytes.toString("utf8", start - 1, this.at)) as string;
    const length = this.at - 1 - start;
    const word = WORD_TABLE[wordSlot(bytes[start], length)];
    if (word.length !== length) return "";
    for (let i = 0; i < length; i++) if (bytes[start + i] !== word.charCodeAt(i)) return "";
    return word;
  }

  /** Passes a string, and tells whether it has escapes. */
  skipString(): boolean {
    this.expect(QUOTE, "a name in double quotes");
    const { bytes } = this;
    let hasEscapes = false;
    for (let at = this.at; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte > QUOTE && byte !== BACKSLASH) continue;
      if (byte === QUOTE) {
        this.at = at + 1;
        return hasEscapes;
      }
      if (byte < SPACE) throw this.unexpected("the string's closing quote", at);
      if (byte === BACKSLASH) {
        this.checkEscape(at++);
        hasEscapes = true;
      }
    }
    throw this.unexpected("the string's closing quote", bytes.length);
  }

  /** `depth` counts the arrays and objects around the value. */
  skipValue(depth = 0): void {
    const byte = this.peek();
    if (byte === QUOTE) this.skipString();
    else if (isDigit(byte) || (byte === MINUS && isDigit(this.bytes[this.at + 1]))) this.skipNumber();
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.skipContainer(byte, depth);
    else this.skipLiteral();
  }

  /** Passes a value and gives its text. */
  valueText(depth = 0): string {
    this.peek();
    const start = this.at;
    this.skipValue(depth);
    return this.bytes.toString("utf8", start, this.at);
  }

  checkDepth(depth: number): void {
    if (depth < MAX_NESTING) return;
    throw new JsonError(`Arrays and objects are nested more than ${MAX_NESTING} deep.`, this.at, "too-deep");
  }

  unexpected(expected: string, at = this.at): JsonError {
    const rest = this.bytes.toString("utf8", at, at + 16);
    const found = rest ? JSON.stringify(/^[^\r\n]+/.exec(rest)?.[0] ?? rest[0]) : "the end of the text";
    return new JsonError(`This is not valid JSON: expected ${expected}, found ${found}.`, at);
  }

  private take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  private expect(byte: number, expected: string): void {
    if (!this.take(byte)) throw this.unexpected(expected);
  }

  private peekPastSpace(): number {
    const { bytes } = this;
    let { at } = this;
    for (; at < bytes.length && isSpace(bytes[at]); at++) {
      this.seen |= bytes[at] === LINE_FEED ? SEEN_SPACE | SEEN_LINE_BREAK : SEEN_SPACE;
    }
    this.at = at;
    return at < bytes.length ? bytes[at] : END;
  }

  private checkEscape(at: number): void {
    const next = this.bytes[at + 1];
    if (next === QUOTE || next === BACKSLASH || ESCAPE.test(this.bytes.toString("latin1", at, at + 6))) return;
    throw this.unexpected("an escape such as \\\\ or \\n", at);
  }

  private skipContainer(opening: number, depth: number): void {
    this.checkDepth(depth);
    if (opening === OPEN_BRACKET) {
      for (let more = this.enterArray(); more; more = this.nextElement()) this.skipValue(depth + 1);
      return;
    }
    for (let more = this.enterObject(); more; more = this.nextMember()) {
      this.skipString();
      this.colon();
      this.skipValue(depth + 1);
    }
  }

  private skipNumber(): void {
    const { bytes } = this;
    let at = bytes[this.at] === MINUS ? this.at + 1 : this.at;
    at = bytes[at] === ZERO ? at + 1 : this.endOfDigits(at);
    if (bytes[at] === DOT) at = this.endOfDigits(at + 1);
    if ((bytes[at] | 0x20) === 0x65)
      at = this.endOfDigits(bytes[at + 1] === MINUS || bytes[at + 1] === 0x2b ? at + 2 : at + 1);
    this.at = at;
  }

  private endOfDigits(start: number): number {
    let at = start;
    while (isDigit(this.bytes[at])) at++;
    if (at === start) throw this.unexpected("a digit", at);
    return at;
  }

  private skipLiteral(): void {
    const { bytes, at } = this;
    for (let i = 0; i < LITERALS.length; i++) {
      const literal = LITERALS[i];
      let matched = 0;
      while (matched < literal.length && bytes[at + matched] === literal.charCodeAt(matched)) matched++;
      if (matched < literal.length) continue;
      if (i > 2) this.seen |= SEEN_NON_FINITE;
      this.at += matched;
      return;
    }
    throw this.unexpected("a value");
  }
}
