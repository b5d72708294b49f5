import {
  doubleSignedArea,
  firstVertex,
  GEOMETRY_COLLECTION,
  GEOMETRY_NAMES,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
  type Geometries,
  type Member,
} from "../../src/features/geometries.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { FIRST_VERTEX, VERTEX_COUNT, type GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, DOT, isTokenByte, OPEN_BRACKET } from "../../src/formats/geojson/syntax.js";
import { NOT_PUT, parseNumber, PUT_NUMBER_ROOM, putNumber, writeNumber } from "../../src/formats/numbers.js";
import type { EncoderParams } from "./params.js";

const OPENINGS = GEOMETRY_NAMES.map((name) => Buffer.from(`{"type":"${name}","coordinates":`));

/** Writes the geometries of one batch. */
export class GeometryWriter {
  /** Whether an M was left out since this was last set to false. */
  droppedM = false;
  /** What to add to a vertex of the current feature to get the one that was decoded; NaN if they do not match. */
  private toDecoded = NaN;

  /** `source` is the GeoJSON that the geometries were read from, if they were. */
  constructor(
    private readonly out: ByteWriter,
    readonly geometries: Geometries,
    private readonly encoderParams: EncoderParams,
    private readonly source?: GeoJsonRecords,
  ) {}

  startFeature(feature: number, row: number): void {
    const { geometries, source } = this;
    if (!geometries.z || !source || !this.encoderParams.keepsZ) return;
    const first = firstVertex(geometries, feature);
    const isSameCount = firstVertex(geometries, feature + 1) - first === source.cell(row, VERTEX_COUNT);
    this.toDecoded = isSameCount ? source.cell(row, FIRST_VERTEX) - first : NaN;
  }

  /** Writes the geometry whose parts start at `part`. */
  geometry({ type, parts, members = [] }: Member, part: number): void {
    const { out } = this;
    if (type === NULL_GEOMETRY) return out.text("null");
    if (type === GEOMETRY_COLLECTION) {
      out.text('{"type":"GeometryCollection","geometries":');
      this.members(members, part, (member, first) => this.geometry(member, first));
    } else {
      out.copy(OPENINGS[type]);
      this.coordinates(type, part, part + parts);
    }
    out.byte(CLOSE_BRACE);
  }

  members(members: readonly Member[], firstPart: number, write: (member: Member, part: number) => void): void {
    let part = firstPart;
    this.out.byte(OPEN_BRACKET);
    members.forEach((member, i) => {
      if (i > 0) this.out.byte(COMMA);
      write(member, part);
      part += member.parts;
    });
    this.out.byte(CLOSE_BRACKET);
  }

  coordinates(type: number, first: number, end: number): void {
    const { out } = this;
    if (type <= POLYGON && first < end) return this.part(first);
    out.byte(OPEN_BRACKET);
    for (let part = first; part < end; part++) {
      if (part > first) out.byte(COMMA);
      this.part(part);
    }
    out.byte(CLOSE_BRACKET);
  }

  private part(part: number): void {
    const { out } = this;
    const { xy, partTypes, partRings, ringVertices } = this.geometries;
    const first = partRings[part];
    const type = partTypes[part];
    if (type === POINT) return this.positions(ringVertices[first], ringVertices[first] + 1, 1);
    if (type === POLYGON) out.byte(OPEN_BRACKET);
    for (let ring = first; ring < partRings[part + 1]; ring++) {
      const start = ringVertices[ring];
      const end = ringVertices[ring + 1];
      if (ring > first) out.byte(COMMA);
      out.byte(OPEN_BRACKET);
      const area = type === POLYGON && this.encoderParams.winds ? doubleSignedArea(xy, start, end) : 0;
      if (ring === first ? area < 0 : area > 0) this.positions(end - 1, start - 1, -1);
      else this.positions(start, end, 1);
      out.byte(CLOSE_BRACKET);
    }
    if (type === POLYGON) out.byte(CLOSE_BRACKET);
  }

  private positions(first: number, end: number, step: number): void {
    const { z, m } = this.geometries;
    for (let vertex = first; vertex !== end; vertex += step) {
      if (!z && !m) vertex = this.plainPositions(vertex, end, step);
      if (vertex === end) break;
      this.position(vertex);
    }
    // Each position ends with a comma.
    if (first !== end) this.out.length--;
  }

  /** The fast path, for x and y of ordinary size. Gives the vertex at which it stopped. */
  private plainPositions(first: number, end: number, step: number): number {
    const { out } = this;
    const { xy } = this.geometries;
    const decimals = this.encoderParams.precision.xy;
    let vertex = first;
    for (; vertex !== end; vertex += step) {
      out.reserve(2 * PUT_NUMBER_ROOM + 4);
      const { view, length } = out;
      view.setUint8(length, OPEN_BRACKET);
      let at = putNumber(view, length + 1, xy, 2 * vertex, decimals, DOT);
      if (at === NOT_PUT) break;
      view.setUint8(at, COMMA);
      at = putNumber(view, at + 1, xy, 2 * vertex + 1, decimals, DOT);
      if (at === NOT_PUT) break;
      view.setUint16(at, (CLOSE_BRACKET << 8) | COMMA);
      out.length = at + 2;
    }
    return vertex;
  }

  private position(vertex: number): void {
    const { out } = this;
    const { xy, z, m } = this.geometries;
    out.byte(OPEN_BRACKET);
    writeNumber(out, xy[2 * vertex], this.encoderParams.precision.xy);
    out.byte(COMMA);
    writeNumber(out, xy[2 * vertex + 1], this.encoderParams.precision.xy);
    this.zAndM(vertex, z ? z[vertex] : NaN, m ? m[vertex] : NaN);
    out.byte(CLOSE_BRACKET);
    out.byte(COMMA);
  }

  /** GeoJSON has no M, but a fourth number that the source had as GeoJSON stays. */
  private zAndM(vertex: number, z: number, m: number): void {
    const { out } = this;
    const hasZ = Number.isFinite(z);
    if (hasZ) {
      out.byte(COMMA);
      if (!this.copyZ(vertex, z)) writeNumber(out, z, this.encoderParams.precision.z);
    }
    if (!Number.isFinite(m)) return;
    if (this.source) {
      if (!hasZ) out.text(",null");
      out.byte(COMMA);
      writeNumber(out, m, null);
    } else this.droppedM = true;
  }

  private copyZ(vertex: number, z: number): boolean {
    const { source } = this;
    if (!source || !(vertex + this.toDecoded < source.zStarts.length)) return false;
    const start = source.zStarts[vertex + this.toDecoded];
    let end = start;
    while (start > 0 && isTokenByte(source.bytes[end])) end++;
    if (parseNumber(source.bytes, start, end) !== z) return false;
    this.out.copy(source.bytes, start, end);
    return true;
  }
}
