import {
  HAS_M,
  HAS_Z,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
  doubleSignedArea,
  type Geometries,
} from "../../src/features/geometries.js";
import type { KernelRun } from "../../src/features/kernel-run.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import {
  LINE_SHAPE,
  MULTI_PATCH,
  MULTI_POINT_SHAPE,
  NO_MEASURE,
  NULL_SHAPE,
  PATCH,
  POINT_SHAPE,
  POLYGON_SHAPE,
  RECORD_HEADER_BYTES,
  WITH_M,
  WITH_Z,
} from "../../src/formats/shapefile/shape-types.js";
import { BOX, OUTPUT, ROW_TABLE } from "../../src/kernel/layout.js";

/** By part type: none, POINT, LINE_STRING, POLYGON. */
export const SHAPE_OF_PART = [NULL_SHAPE, POINT_SHAPE, LINE_SHAPE, POLYGON_SHAPE] as const;

/** Least and greatest x, y, z and m in turn; a pair is reversed while there are none. */
export function emptyRanges(): number[] {
  return [Infinity, -Infinity, Infinity, -Infinity, Infinity, -Infinity, Infinity, -Infinity];
}

export function widenRange(ranges: number[], at: number, least: number, greatest: number): void {
  if (least < ranges[at]) ranges[at] = least;
  if (greatest > ranges[at + 1]) ranges[at + 1] = greatest;
}

export const Z_RANGE = 4;
const M_RANGE = 6;
export const MISSING_Z = "A Shapefile has Z for all its vertices or none, so features without one got 0.";

/** Writes .shp records, each of the narrowest type that holds its feature. The assembler numbers them. */
export class ShapeEncoder {
  readonly out: ByteWriter;
  readonly ranges = emptyRanges();
  /** How many records there are of each shape type. */
  readonly typeCounts = new Array<number>(MULTI_PATCH + 1).fill(0);
  /** Of each record's content, in words. */
  readonly lengths: Uint32Array;
  count = 0;
  /** The current shape's rings: the first vertex to write, the step to the next, the count, and the patch kind. */
  private readonly rings: number[] = [];
  private ringsEnd = 0;
  private points = 0;

  constructor(
    private readonly geometries: Geometries,
    private readonly asPatches: boolean,
    private readonly ledger: Ledger,
  ) {
    this.out = new ByteWriter(8 * geometries.xy.length + 56 * geometries.count);
    this.lengths = new Uint32Array(geometries.count);
  }

  /** The fast path, for features of `partType` without Z or M. Gives the feature at which it stopped, which may be `first`. */
  encodePlain(held: KernelRun, first: number, partType: number): number {
    const { dimensions } = this.geometries;
    if (partType === NULL_GEOMETRY || this.asPatches || dimensions[first] !== 0 || !held.hold(first)) return first;
    const { run, bytes, integers, doubles, results } = held.kernel;
    const type = SHAPE_OF_PART[partType];
    const count = held.first + run.writeShapes(first - held.first, held.end - held.first, partType, type) - first;
    if (count === 0) return first;
    this.out.copy(bytes, OUTPUT, OUTPUT + results[0]);
    this.lengths.set(integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + count), this.count);
    this.count += count;
    this.typeCounts[type] += count;
    widenRange(this.ranges, 0, doubles[BOX / 8], doubles[BOX / 8 + 2]);
    widenRange(this.ranges, 2, doubles[BOX / 8 + 1], doubles[BOX / 8 + 3]);
    return first + count;
  }

  /** Writes the feature's parts of `partType`, or a null shape if it has none. */
  encode(feature: number, partType: number): void {
    const { out, geometries } = this;
    this.selectRings(feature, partType);
    const hasZ = (geometries.dimensions[feature] & HAS_Z) !== 0;
    const hasM = (geometries.dimensions[feature] & HAS_M) !== 0;
    const isPoint = geometries.types[feature] === POINT;
    const plain = partType === POINT && !isPoint ? MULTI_POINT_SHAPE : SHAPE_OF_PART[partType];
    const isPatch = this.asPatches && partType === POLYGON;
    const type = !this.points ? NULL_SHAPE : isPatch ? MULTI_PATCH : plain + (hasZ ? WITH_Z : hasM ? WITH_M : 0);
    const start = out.length;
    out.reserve(96 + 2 * this.ringsEnd + (hasZ || hasM || isPatch ? 32 : 16) * this.points);
    out.view.setInt32(start + RECORD_HEADER_BYTES, type, true);
    out.length += RECORD_HEADER_BYTES + 4;
    if (type !== NULL_SHAPE) {
      const boxAt = isPoint ? 0 : out.length;
      if (!isPoint) this.writeCounts(partType !== POINT, isPatch);
      this.writeXy(boxAt);
      if (hasZ || isPatch) this.writeOrdinates(geometries.z, Z_RANGE, !isPoint);
      if (hasM) this.writeOrdinates(geometries.m, M_RANGE, !isPoint);
    }
    const words = (out.length - start - RECORD_HEADER_BYTES) / 2;
    out.view.setUint32(start + 4, words);
    this.lengths[this.count++] = words;
    this.typeCounts[type]++;
  }

  /** Outer rings run clockwise and holes counter-clockwise. */
  private selectRings(feature: number, partType: number): void {
    const { featureParts, partTypes, partRings, ringVertices, xy } = this.geometries;
    const { rings } = this;
    let at = 0;
    this.points = 0;
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      if (partTypes[part] !== partType) continue;
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        const start = ringVertices[ring];
        const end = ringVertices[ring + 1];
        if (start === end) continue;
        const isOuter = ring === partRings[part];
        const area = partType === POLYGON && !this.asPatches ? doubleSignedArea(xy, start, end) : 0;
        const isReversed = isOuter ? area > 0 : area < 0;
        rings[at++] = isReversed ? end - 1 : start;
        rings[at++] = isReversed ? -1 : 1;
        rings[at++] = end - start;
        rings[at++] = isOuter ? PATCH.outerRing : PATCH.innerRing;
        this.points += end - start;
      }
    }
    this.ringsEnd = at;
  }

  /** Leaves room for the box, and writes the counts and where the parts start. */
  private writeCounts(hasParts: boolean, isPatch: boolean): void {
    const { rings, ringsEnd } = this;
    this.out.length += 32;
    if (hasParts) this.writeInteger(ringsEnd / 4);
    this.writeInteger(this.points);
    for (let at = 0, first = 0; hasParts && at < ringsEnd; first += rings[at + 2], at += 4) this.writeInteger(first);
    for (let at = 0; isPatch && at < ringsEnd; at += 4) this.writeInteger(rings[at + 3]);
  }

  private writeInteger(value: number): void {
    this.out.view.setInt32(this.out.length, value, true);
    this.out.length += 4;
  }

  private writeXy(boxAt: number): void {
    const { rings, out } = this;
    const { view } = out;
    const { xy } = this.geometries;
    let minX = Infinity;
    let minY = Infinity;
    let maxX = -Infinity;
    let maxY = -Infinity;
    let to = out.length;
    for (let at = 0; at < this.ringsEnd; at += 4) {
      const step = 2 * rings[at + 1];
      for (let i = 2 * rings[at], end = to + 16 * rings[at + 2]; to < end; i += step, to += 16) {
        const x = xy[i];
        const y = xy[i + 1];
        view.setFloat64(to, x, true);
        view.setFloat64(to + 8, y, true);
        if (x < minX) minX = x;
        if (x > maxX) maxX = x;
        if (y < minY) minY = y;
        if (y > maxY) maxY = y;
      }
    }
    out.length = to;
    widenRange(this.ranges, 0, minX, maxX);
    widenRange(this.ranges, 2, minY, maxY);
    if (!boxAt) return;
    view.setFloat64(boxAt, minX, true);
    view.setFloat64(boxAt + 8, minY, true);
    view.setFloat64(boxAt + 16, maxX, true);
    view.setFloat64(boxAt + 24, maxY, true);
  }

  private writeOrdinates(values: Float64Array | null, rangeAt: number, withRange: boolean): void {
    const { rings, out } = this;
    const missing = rangeAt === Z_RANGE ? 0 : NO_MEASURE;
    const start = out.length;
    let least = Infinity;
    let greatest = -Infinity;
    let hasGaps = false;
    if (withRange) out.length += 16;
    for (let at = 0; at < this.ringsEnd; at += 4) {
      for (let vertex = rings[at], left = rings[at + 2]; left > 0; left--, vertex += rings[at + 1], out.length += 8) {
        const isGap = !values || Number.isNaN(values[vertex]);
        const value = isGap ? missing : values[vertex];
        out.view.setFloat64(out.length, value, true);
        hasGaps ||= isGap;
        if (value === NO_MEASURE) continue;
        if (value < least) least = value;
        if (value > greatest) greatest = value;
      }
    }
    if (hasGaps && rangeAt === Z_RANGE) this.ledger.warn("z-filled", MISSING_Z);
    widenRange(this.ranges, rangeAt, least, greatest);
    if (!withRange) return;
    out.view.setFloat64(start, least <= greatest ? least : missing, true);
    out.view.setFloat64(start + 8, least <= greatest ? greatest : missing, true);
  }
}
