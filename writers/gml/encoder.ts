// Puts the new numbers and names where the old ones stood.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { extentOf, firstVertex } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { DocumentRecords, Numbers, Site, Unit } from "../../src/formats/gml/records.js";
import { NOT_PUT, PUT_NUMBER_ROOM, putNumber, writeNumber } from "../../src/formats/numbers.js";
import { escapeXml } from "../../src/formats/xml/text.js";
import type { Chunk } from "../../src/io/buffers.js";
import { Splice } from "../../src/io/splice.js";
import { Edits, type EditList } from "./edits.js";
import type { EncoderParams } from "./plan.js";

/** One position, in the order of the file. */
const ORDINATES = new Float64Array(3);

class ChunkEncoder {
  private readonly records: DocumentRecords;
  private readonly writesXy: boolean;
  private readonly srsName: Buffer;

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
      for (let site = unit.firstSite; site < unit.endSite; site++) this.edit(this.records.sites[site], vertex, unit);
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

  private edit(site: Site, first: number, unit: Unit): void {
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
    if (site.kind === "positions") {
      const { xy, z } = this.batch.geometries;
      this.positions(site, xy, z, first + site.vertex);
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
        const decimals = axis < 2 ? precision.xy : precision.z;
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
