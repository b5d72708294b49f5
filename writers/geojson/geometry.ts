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
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, isTokenByte, OPEN_BRACKET } from "../../src/formats/geojson/syntax.js";
import { parseNumber, writeNumber } from "../../src/formats/numbers.js";
import { loadKernel, type Kernel } from "../../src/kernel/kernel.js";
import { OUTPUT, VERTICES } from "../../src/kernel/layout.js";
import type { EncoderParams } from "./params.js";

/** The kernel is given this many at most, so that little is lost where it stops early. */
const POSITIONS_AT_ONCE = 256;
export const OPENINGS = GEOMETRY_NAMES.map((name) => Buffer.from(`{"type":"${name}","coordinates":`));

/** Writes the geometries of one batch. */
export class GeometryWriter {
  /** Whether an M was left out since this was last set to false. */
  droppedM = false;
  /** What to add to a vertex of the current feature to get the one that was decoded; NaN if they do not match. */
  private toDecoded = NaN;
  private readonly kernel = loadKernel();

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
    let kernel = z || m ? null : this.kernel;
    for (let vertex = first; vertex !== end;) {
      const next = kernel ? this.plainPositions(kernel, vertex, end, step) : vertex;
      if (next === vertex) {
        // The numbers of one ring are mostly alike.
        kernel = null;
        this.position(vertex);
      }
      vertex = next === vertex ? vertex + step : next;
    }
    // Each position ends with a comma.
    if (first !== end) this.out.length--;
  }

  /** The fast path, for x and y of ordinary size. Gives the vertex at which it stopped. */
  private plainPositions({ run, bytes, doubles, results }: Kernel, first: number, end: number, step: number): number {
    const { xy } = this.geometries;
    const count = Math.min(Math.abs(end - first), POSITIONS_AT_ONCE);
    for (let to = VERTICES / 8, from = 2 * first; to < VERTICES / 8 + 2 * count; to += 2, from += 2 * step) {
      doubles[to] = xy[from];
      doubles[to + 1] = xy[from + 1];
    }
    const printed = run.printPositions(count, this.encoderParams.precision.xy ?? -1);
    this.out.copy(bytes, OUTPUT, OUTPUT + results[0]);
    return first + step * printed;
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
