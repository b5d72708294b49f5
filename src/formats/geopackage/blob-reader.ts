import { NULL_GEOMETRY } from "../../features/geometries.js";
import type { GeometryBuilder } from "../../features/geometry-builder.js";
import type { Ledger } from "../../features/ledger.js";
import { badRecord } from "../typed-table/shapes.js";
import { BLOB_HEAD_BYTES, BLOB_MAGIC, EXTENDED_FLAG, FLAGS_AT, LITTLE_ENDIAN_FLAG, SRS_ID_AT } from "./schema.js";
import { WkbReader } from "../wkb/reader.js";

const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

export function srsIdOf(blob: DataView): number {
  return blob.getInt32(SRS_ID_AT, Boolean(blob.getUint8(FLAGS_AT) & LITTLE_ENDIAN_FLAG));
}

/** Reads GeoPackage geometries: a header, then well-known binary. */
export class BlobReader {
  private readonly wkb: WkbReader;

  constructor(
    private readonly view: DataView,
    private readonly builder: GeometryBuilder,
    ledger: Ledger,
  ) {
    this.wkb = new WkbReader(view, builder, ledger, false);
  }

  read(start: number, end: number): void {
    if (start === end) return this.builder.endFeature(NULL_GEOMETRY);
    if (start + BLOB_HEAD_BYTES > end) throw badRecord("The geometry is cut short.");
    const isOurs = this.view.getUint16(start) === BLOB_MAGIC;
    const flags = this.view.getUint8(start + FLAGS_AT);
    const envelope = ENVELOPE_BYTES.at((flags >> 1) & 7);
    if (!isOurs || envelope === undefined) throw badRecord("The geometry is not in GeoPackage's encoding.");
    if (flags & EXTENDED_FLAG) throw badRecord("The geometry is of a vendor's own type.", "unsupported-geometry");
    this.wkb.read(start + BLOB_HEAD_BYTES + envelope, end);
  }
}
