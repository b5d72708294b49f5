import { LINE_STRING, partTypeOf, POINT, POLYGON } from "../../src/features/geometries.js";
import { grown, type GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { JsonCursor } from "../../src/formats/geojson/cursor.js";
import { CLOSE_BRACKET, COMMA, DOT, MINUS, OPEN_BRACKET, ZERO } from "../../src/formats/geojson/syntax.js";
import { EXACT_DIGITS, parseNumber, POWERS_OF_TEN } from "../../src/formats/numbers.js";
import { BadFeature } from "./problems.js";

const NOT_PLAIN = -1;

/**
 * Parses a number without an exponent into `into[index]`, and gives the position after it. Storing it here keeps the
 * double from being boxed on its way back.
 */
function readPlainNumber(bytes: Buffer, start: number, into: Float64Array, index: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  let whole = 0;
  let digit: number;
  while ((digit = bytes[at] - ZERO) >= 0 && digit <= 9) {
    whole = (Math.imul(whole, 10) + digit) | 0;
    at++;
  }
  const wholeDigits = at - first;
  if (wholeDigits === 0 || (wholeDigits > 1 && bytes[first] === ZERO)) return NOT_PLAIN;
  let fraction = 0;
  let decimals = 0;
  if (digit === DOT - ZERO) {
    const mark = at++;
    while ((digit = bytes[at] - ZERO) >= 0 && digit <= 9) {
      fraction = (Math.imul(fraction, 10) + digit) | 0;
      at++;
    }
    decimals = at - mark - 1;
    if (decimals === 0) return NOT_PLAIN;
  }
  if (((digit + ZERO) | 0x20) === 0x65 || wholeDigits > EXACT_DIGITS) return NOT_PLAIN;
  if (wholeDigits > 9 || decimals > 9 || wholeDigits + decimals > EXACT_DIGITS)
    into[index] = parseNumber(bytes, start, at);
  else {
    const scale = POWERS_OF_TEN[decimals];
    const magnitude = (whole * scale + fraction) / scale;
    into[index] = first === start ? magnitude : -magnitude;
  }
  return at;
}

const badCoordinates = (reason: string): BadFeature => new BadFeature("bad-geometry", reason);

/** Parses the "coordinates" of a chunk's geometries straight into the builder. Empty rings and parts are left out. */
export class CoordinateParser {
  /** Per vertex, where the text of its Z starts. */
  zStarts = new Uint32Array(0);
  /** Whether a position had ordinates after the fourth, or null for one, since these were last set to false. */
  hadExtraOrdinates = false;
  hadNullOrdinates = false;
  private readonly ordinate = new Float64Array(1);

  constructor(
    private readonly cursor: JsonCursor,
    private readonly builder: GeometryBuilder,
  ) {}

  read(type: number): void {
    const partType = partTypeOf(type);
    if (type === partType) return this.part(type);
    for (let more = this.enter(); more; more = this.cursor.nextElement()) this.part(partType);
  }

  private enter(): boolean {
    if (this.cursor.peek() === OPEN_BRACKET) return this.cursor.enterArray();
    throw badCoordinates("The coordinates are not nested in arrays as deeply as the geometry's type needs.");
  }

  private part(type: number): void {
    const { builder, cursor } = this;
    if (type === POINT) {
      if (!this.enter()) return;
      this.position();
      builder.endPoint();
    } else if (type === LINE_STRING) {
      if (this.ring()) builder.endPart(LINE_STRING);
    } else if (this.enter()) {
      const hasOuterRing = this.ring();
      while (cursor.nextElement()) {
        if (this.ring() && !hasOuterRing) throw badCoordinates("A polygon has holes but an empty outer ring.");
      }
      if (hasOuterRing) builder.endPart(POLYGON);
    }
  }

  private ring(): boolean {
    if (!this.enter()) return false;
    while (!this.plainPositions()) {
      if (!this.enter()) throw badCoordinates("A position is empty.");
      this.position();
      if (!this.cursor.nextElement()) break;
    }
    this.builder.endRing();
    return true;
  }

  /** The fast path: reads positions while they look like `[1.5,2.5]`, and tells whether it passed the ring's end. */
  private plainPositions(): boolean {
    const { builder, cursor } = this;
    const { bytes } = cursor;
    let { xy, vertexCount } = builder;
    let { at } = cursor;
    let isDone = false;
    while (!isDone && bytes[at] === OPEN_BRACKET) {
      if (2 * vertexCount === xy.length) xy = builder.xy = grown(xy, 0);
      let next = readPlainNumber(bytes, at + 1, xy, 2 * vertexCount);
      if (next === NOT_PLAIN || bytes[next] !== COMMA) break;
      next = readPlainNumber(bytes, next + 1, xy, 2 * vertexCount + 1);
      if (next === NOT_PLAIN || bytes[next] !== CLOSE_BRACKET) break;
      isDone = bytes[next + 1] === CLOSE_BRACKET;
      if (!isDone && bytes[next + 1] !== COMMA) break;
      vertexCount++;
      at = next + 2;
    }
    builder.vertexCount = vertexCount;
    cursor.at = at;
    return isDone;
  }

  /** Reads a position in any layout, from after its bracket. */
  private position(): void {
    const { builder, cursor, ordinate } = this;
    builder.reserve(1);
    const vertex = builder.vertexCount++;
    this.number(builder.xy, 2 * vertex);
    if (!cursor.nextElement()) throw badCoordinates("A position has only one number.");
    this.number(builder.xy, 2 * vertex + 1);
    for (let count = 3; cursor.nextElement(); count++) {
      if (cursor.peek() === 0x6e) {
        cursor.skipValue();
        this.hadNullOrdinates = true;
        continue;
      }
      if (count === 3) {
        if (vertex >= this.zStarts.length) this.zStarts = grown(this.zStarts, builder.xy.length / 2);
        this.zStarts[vertex] = cursor.at;
      }
      this.number(ordinate, 0);
      if (count === 3) builder.setZ(vertex, ordinate[0]);
      else if (count === 4) builder.setM(vertex, ordinate[0]);
      else this.hadExtraOrdinates = true;
    }
  }

  private number(into: Float64Array, index: number): void {
    const { cursor } = this;
    const byte = cursor.peek();
    const start = cursor.at;
    cursor.at = readPlainNumber(cursor.bytes, start, into, index);
    if (cursor.at !== NOT_PLAIN) return;
    if (byte === OPEN_BRACKET)
      throw badCoordinates("The coordinates are nested more deeply than the geometry's type allows.");
    cursor.at = start;
    const text = cursor.valueText();
    into[index] = Number(text === "null" ? NaN : text);
    if (!Number.isFinite(into[index]))
      throw badCoordinates(`The coordinate ${text.slice(0, 40)} is not a finite number.`);
  }
}
