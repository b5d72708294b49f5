import { LINE_STRING, partTypeOf, POINT, POLYGON } from "../../src/features/geometries.js";
import { grown, type GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { JsonCursor } from "../../src/formats/geojson/cursor.js";
import { CLOSE_BRACKET, COMMA, OPEN_BRACKET, SPACE } from "../../src/formats/geojson/syntax.js";
import { NOT_PLAIN, readPlainNumber } from "./plain-number.js";
import { BadFeature } from "./problems.js";

/** The position after a blank at `at`, if there is one and blanks are to be expected. */
function pastBlank(bytes: Buffer, at: number, isLoose: boolean): number {
  return isLoose && bytes[at] === SPACE ? at + 1 : at;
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

  /**
   * The fast path: reads positions while they look like `[1.5,2.5]` or, as GDAL writes them, `[ 1.5, 2.5 ]`. Tells
   * whether it passed the ring's end.
   */
  private plainPositions(): boolean {
    const { builder, cursor } = this;
    const { bytes } = cursor;
    let { xy, vertexCount } = builder;
    let { at } = cursor;
    // Only a record that is already known to have blanks will be compacted.
    const isLoose = cursor.seen !== 0;
    let isDone = false;
    while (!isDone && bytes[(at = pastBlank(bytes, at, isLoose))] === OPEN_BRACKET) {
      if (2 * vertexCount === xy.length) xy = builder.xy = grown(xy, 0);
      let next = readPlainNumber(bytes, pastBlank(bytes, at + 1, isLoose), xy, 2 * vertexCount);
      if (next === NOT_PLAIN || bytes[next] !== COMMA) break;
      next = readPlainNumber(bytes, pastBlank(bytes, next + 1, isLoose), xy, 2 * vertexCount + 1);
      if (next !== NOT_PLAIN && bytes[next] === COMMA)
        next = this.plainZ(pastBlank(bytes, next + 1, isLoose), vertexCount);
      if (next === NOT_PLAIN || bytes[(next = pastBlank(bytes, next, isLoose))] !== CLOSE_BRACKET) break;
      next = pastBlank(bytes, next + 1, isLoose);
      isDone = bytes[next] === CLOSE_BRACKET;
      if (!isDone && bytes[next] !== COMMA) break;
      vertexCount++;
      at = next + 1;
    }
    builder.vertexCount = vertexCount;
    cursor.at = at;
    return isDone;
  }

  /** Reads a third ordinate for the fast path. */
  private plainZ(start: number, vertex: number): number {
    const end = readPlainNumber(this.cursor.bytes, start, this.ordinate, 0);
    if (end !== NOT_PLAIN) this.setZ(vertex, start);
    return end;
  }

  /** Gives the vertex the ordinate last read, whose text starts at `start`. */
  private setZ(vertex: number, start: number): void {
    const { builder } = this;
    if (vertex >= this.zStarts.length) this.zStarts = grown(this.zStarts, builder.xy.length / 2);
    this.zStarts[vertex] = start;
    builder.setZ(vertex, this.ordinate[0]);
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
      const start = cursor.at;
      this.number(ordinate, 0);
      if (count === 3) this.setZ(vertex, start);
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
