// Puts the new numbers and names where the old ones stood.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { extentOf, firstVertex } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { DocumentRecords, Numbers, ShapedSegment, Site, Unit } from "../../src/formats/gml/records.js";
import * as Segments from "../../src/formats/gml/segments.js";
import { NOT_PUT, PUT_NUMBER_ROOM, putNumber, writeNumber } from "../../src/formats/numbers.js";
import { escapeXml } from "../../src/formats/xml/text.js";
import type { Chunk } from "../../src/io/buffers.js";
import { Splice } from "../../src/io/splice.js";
import { Edits, type EditList } from "./edits.js";
import type { EncoderParams } from "./plan.js";

/** One position, in the order of the file. */
const ORDINATES = new Float64Array(3);
/** Of unit vectors: a thousandth of a millimetre at 1 km. */
const VECTOR_DECIMALS = 9;

class ChunkEncoder {
  private readonly records: DocumentRecords;
  private readonly writesXy: boolean;
  private readonly srsName: Buffer;
  private readonly segments = new Map<ShapedSegment, Segments.Segment>();

  constructor(
    private readonly params: EncoderParams,
    private readonly batch: Batch,
    private readonly out: Splice | Edits,
  ) {
    this.records = batch.records as DocumentRecords;
    this.srsName = Buffer.from(escapeXml(params.srsName));
    const [old, { axes }] = [this.records.axes, params];
    // Equal coordinates are still other numbers where the new name has another order, or other eastings.
    this.writesXy = params.writesXy || old.isNorthFirst !== axes.isNorthFirst || old.zonePrefix !== axes.zonePrefix;
  }

  encode(ledger: Ledger): void {
    const { rows, geometries } = this.batch;
    const features = new Int32Array(this.records.units.length).fill(-1);
    rows.forEach((row, feature) => (features[row] = feature));
    for (const unit of this.records.units) {
      if (unit.row >= 0 && features[unit.row] < 0) {
        this.leave(unit, ledger);
        continue;
      }
      const vertex = unit.row < 0 ? 0 : firstVertex(geometries, features[unit.row]);
      for (let site = unit.firstSite; site < unit.endSite; site++)
        this.edit(this.records.sites[site], vertex, unit, ledger);
    }
  }

  /** A rejected feature keeps its coordinates, and names their system where it would otherwise inherit the new one. */
  private leave(unit: Unit, ledger: Ledger): void {
    const { srsName, isInherited } = this.params.native;
    const sites = this.records.sites.slice(unit.firstSite, unit.endSite);
    const isEnvelope = !unit.isFeature && sites.some(({ kind }) => kind === "envelope");
    const isDefault = !unit.isFeature && isInherited && sites.some(({ kind }) => kind === "srsName");
    if (isDefault || srsName === "") {
      const line = this.records.line(unit.row);
      const cause = isDefault ? "the features take their CRS from it" : "the file does not name its CRS";
      const reason = `This ${isEnvelope ? "envelope" : "geometry"} cannot be transformed, and cannot stay as it is, because ${cause}.`;
      const remedy = "Mend its coordinates, or write another format, such as .gpkg.";
      throw new DatumflowError({ code: "unmovable-geometry", line, reason, remedy });
    }
    for (const site of sites) if (site.kind === "unnamed" && site.isNeeded) this.name(site.start, srsName);
    if (isEnvelope) ledger.warn("envelope-kept", "An envelope that cannot be transformed stays in its old system.");
    else ledger.warn("rejects-kept", "Rejected features stay in the file, in their old system and with its name.");
  }

  private name(at: number, srsName: string): void {
    this.out.replace(at, at).text(` srsName="${escapeXml(srsName)}"`);
  }

  /** The segment with its new parameters. */
  private moved(shaped: ShapedSegment, first: number, unit: Unit, ledger: Ledger): Segments.Segment {
    const known = this.segments.get(shaped);
    if (known) return known;
    const { xy } = this.batch.geometries;
    const { name, kind, points, vertex, guides } = shaped;
    const all = Array.from({ length: points.length + guides }, (_, i) => ({
      x: xy[2 * (first + vertex + i)],
      y: xy[2 * (first + vertex + i) + 1],
    }));
    const own = all.splice(0, points.length);
    const isSuited = Segments.suitsSystem(kind, this.params.isMetric, this.params.axes.isNorthFirst);
    // GDAL joins segments only if their ends agree in all digits, so an arc ends where its neighbours are written.
    const decimals = kind === "centre" ? this.params.precision.xy : null;
    const rounded = (value: number): number => (decimals === null ? value : Number(value.toFixed(decimals)));
    const ends = all.map(({ x, y }) => ({ x: rounded(x), y: rounded(y) }));
    let segment = isSuited ? Segments.movedSegment(shaped, own, ends) : undefined;
    if (!segment && kind !== "circle") {
      const reason = `A <${name}> keeps its shape only in a conformal projection in metres, with the easting first.`;
      const remedy =
        kind === "spline"
          ? "Choose such a target, or export splines as lines."
          : "Write another format, such as .gpkg.";
      throw new DatumflowError({ code: "unmovable-geometry", feature: unit.row + 1, reason, remedy });
    }
    if (!segment) ledger.warn(...Segments.RADIUS_KEPT);
    if (kind === "centre") ledger.warn(...Segments.ANGLES_ASSUMED);
    this.segments.set(shaped, (segment ??= { ...shaped, points: own }));
    return segment;
  }

  private parameter({ start, end, parameter, shaped }: Site, { kind, parameters }: Segments.Segment): void {
    const { axes, precision } = this.params;
    if (parameters[parameter] === shaped?.parameters[parameter]) return;
    const { numbers } = parameters[parameter];
    const out = this.out.replace(start, end);
    Segments.inOrder(numbers, axes.isNorthFirst).forEach((number, index) => {
      if (index > 0) out.text(" ");
      writeNumber(out, number, kind === "centre" ? null : kind === "spline" ? VECTOR_DECIMALS : precision.xy);
    });
  }

  private edit(site: Site, first: number, unit: Unit, ledger: Ledger): void {
    const { params, out } = this;
    if (params.needsZ && (site.kind === "positions" || site.kind === "envelope") && site.dimension < 3) {
      const reason = "A position without a height has no room for three geocentric coordinates.";
      throw new DatumflowError({
        code: "missing-z",
        feature: unit.row + 1,
        reason,
        remedy: "Write another format, such as .gpkg.",
      });
    }
    const segment = site.shaped && this.writesXy ? this.moved(site.shaped, first, unit, ledger) : undefined;
    if (site.kind === "parameter") {
      if (segment) this.parameter(site, segment);
    } else if (site.kind === "positions") {
      const { xy, z } = this.batch.geometries;
      const vertex = first + site.vertex;
      const centre = segment?.kind === "centre" ? segment.points[0] : undefined;
      if (centre) this.positions(site, Float64Array.of(centre.x, centre.y), z?.subarray(vertex) ?? null, 0, null);
      else this.positions(site, xy, z, vertex);
    } else if (site.kind === "envelope") this.envelope(site, first + site.vertex, first + site.vertex + site.vertices);
    else if (params.srsName === params.native.srsName) return;
    else if (site.kind === "unnamed") {
      if (site.isNeeded && params.native.srsName === "") this.name(site.start, params.srsName);
    } else if (site.kind === "srsName") out.replace(site.start, site.end).copy(this.srsName);
    else {
      const old = this.records.bytes.toString("latin1", site.start, site.end);
      out
        .replace(site.start, site.start + (/^\s*\S+\s+\S+/.exec(old)?.[0].length ?? old.length))
        .text(params[site.kind]);
    }
  }

  private envelope(numbers: Numbers, start: number, end: number): void {
    const { xy, z } = this.batch.geometries;
    const heights = z && this.params.writesZ ? z.subarray(start, end) : undefined;
    const range =
      heights &&
      Float64Array.of(
        heights.reduce((a, b) => Math.min(a, b)),
        heights.reduce((a, b) => Math.max(a, b)),
      );
    this.positions(numbers, Float64Array.from(extentOf(xy, start, end) ?? []), range ?? null, 0);
  }

  /** Writes the vertices from `vertex` on in place of the numbers, and copies all that stands between these. */
  private positions(
    { first, count, dimension, decimalMark }: Numbers,
    xy: Float64Array,
    z: Float64Array | null,
    vertex: number,
    xyDecimals = this.params.precision.xy,
  ): void {
    const { bytes, spans } = this.records;
    const { axes, droppedZone, precision, writesZ } = this.params;
    const east = axes.isNorthFirst ? 1 : 0;
    let copied = spans[2 * first];
    const end = spans[2 * (first + count) - 1];
    const out = this.out.replace(copied, end);
    for (let index = first; index < first + count; index += dimension, vertex++) {
      ORDINATES[east] = xy[2 * vertex] - droppedZone;
      ORDINATES[1 - east] = xy[2 * vertex + 1];
      const writes = z && writesZ && dimension > 2 ? 3 : 2;
      if (z) ORDINATES[2] = z[vertex];
      for (let axis = this.writesXy ? 0 : 2; axis < writes; axis++) {
        const start = spans[2 * (index + axis)];
        const decimals = axis < 2 ? xyDecimals : precision.z;
        out.reserve(start - copied + PUT_NUMBER_ROOM);
        while (copied < start) out.bytes[out.length++] = bytes[copied++];
        const length = putNumber(out.view, out.length, ORDINATES, axis, decimals, decimalMark);
        if (length === NOT_PUT) writeNumber(out, ORDINATES[axis], decimals, decimalMark);
        else out.length = length;
        copied = spans[2 * (index + axis) + 1];
      }
    }
    out.copy(bytes, copied, end);
  }
}

export function encodeChunk(params: EncoderParams, batch: Batch, ledger: Ledger): Chunk<EditList> {
  const { bytes } = batch.records as DocumentRecords;
  const { part, parts } = params.native;
  const out = parts > 1 ? new Edits() : new Splice(bytes);
  new ChunkEncoder(params, batch, out).encode(ledger);
  return out instanceof Edits ? out.finish(part === 0 ? bytes : undefined) : { bytes: [out.finish()], meta: [] };
}
