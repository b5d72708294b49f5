import { LINE_STRING, partTypeOf, POINT, POLYGON } from "../../src/features/geometries.js";
import { grown, type GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { JsonCursor } from "../../src/formats/geojson/cursor.js";
import { isDigit, MINUS, OPEN_BRACKET } from "../../src/formats/geojson/syntax.js";
import { parseNumber } from "../../src/formats/numbers.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { PlainRuns } from "./plain-runs.js";
import { BadFeature } from "./problems.js";

const badCoordinates = (reason: string): BadFeature => new BadFeature("bad-geometry", reason);

/** Parses the "coordinates" of a chunk's geometries straight into the builder. Empty rings and parts are left out. */
export class CoordinateParser {
  /** Per vertex, where the text of its Z starts. */
  zStarts = new Uint32Array(0);
  /** Whether a position had ordinates after the fourth, or null for one, since these were last set to false. */
  hadExtraOrdinates = false;
  hadNullOrdinates = false;
  /** The fast path; null without a kernel. */
  readonly plainRuns: PlainRuns | null;
  private readonly ordinate = new Float64Array(1);

  constructor(
    private readonly cursor: JsonCursor,
    private readonly builder: GeometryBuilder,
  ) {
    const kernel = loadKernel();
    this.plainRuns =
      kernel && new PlainRuns(kernel, cursor, builder, (vertex, z, start) => this.setZ(vertex, z, start));
  }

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
    while (!this.plainRuns?.positions()) {
      if (!this.enter()) throw badCoordinates("A position is empty.");
      this.position();
      if (!this.cursor.nextElement()) break;
    }
    this.builder.endRing();
    return true;
  }

  /** The text of `z` starts at `start`. */
  private setZ(vertex: number, z: number, start: number): void {
    const { builder } = this;
    if (vertex >= this.zStarts.length) this.zStarts = grown(this.zStarts, builder.xy.length / 2);
    this.zStarts[vertex] = start;
    builder.setZ(vertex, z);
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
      if (count === 3) this.setZ(vertex, ordinate[0], start);
      else if (count === 4) builder.setM(vertex, ordinate[0]);
      else this.hadExtraOrdinates = true;
    }
  }

  private number(into: Float64Array, index: number): void {
    const { cursor } = this;
    const byte = cursor.peek();
    const start = cursor.at;
    if (byte === OPEN_BRACKET)
      throw badCoordinates("The coordinates are nested more deeply than the geometry's type allows.");
    cursor.skipValue();
    into[index] = isDigit(byte) || byte === MINUS ? parseNumber(cursor.bytes, start, cursor.at) : NaN;
    if (Number.isFinite(into[index])) return;
    const text = cursor.bytes.toString("utf8", start, cursor.at);
    throw badCoordinates(`The coordinate ${text.slice(0, 40)} is not a finite number.`);
  }
}
