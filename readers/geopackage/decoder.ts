import { createBatch, type Records } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import { asBuffer, viewOf } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { BlobReader } from "../../src/formats/geopackage/blob-reader.js";
import { readCells } from "../../src/formats/typed-table/cells.js";
import type { Decode } from "../../src/formats/reader.js";
import { badText, rejectRow, TableRecords, typedValue } from "../typed-table/records.js";
import type { ChunkMeta, SelectedMeta } from "./chunk.js";
import { StoredRecords, type StoredParams } from "./stored-rows.js";

export interface DecoderParams extends StoredParams {
  /** Attributes then stay in the file as they are, so nothing is wrong with any. */
  readonly asDocument: boolean;
}

export function createDecoder(params: DecoderParams): Decode<ChunkMeta> {
  const builder = new GeometryBuilder();
  const gathered = new ByteWriter(0);
  return ({ bytes: [chunk], meta }, ledger) => {
    const bytes = asBuffer(chunk);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    const records =
      "storage" in meta
        ? readStored(new StoredRecords(bytes, meta, params, gathered), params, builder, ledger)
        : readSelected(bytes, meta, params, builder, ledger);
    return createBatch(builder.finish(), records);
  };
}

function readStored(
  records: StoredRecords,
  { asDocument }: DecoderParams,
  builder: GeometryBuilder,
  ledger: Ledger,
): Records {
  const blobs = new BlobReader(records.reader.view, builder, ledger);
  const readPlain = records.plainReader(builder, !asDocument);
  for (let row = 0; row < records.count; row = builder.featureCount) {
    readPlain();
    if (builder.featureCount > row) continue;
    // A damaged record is a fault of the database, and not of one feature.
    records.record(row);
    try {
      if (!asDocument) records.check(row, ledger);
      records.readGeometry(row, blobs);
    } catch (error) {
      rejectRow(error, row, builder, ledger);
    }
  }
  return records;
}

function readSelected(
  bytes: Buffer,
  meta: SelectedMeta,
  { fields, idsAreRowNumbers, asDocument }: DecoderParams,
  builder: GeometryBuilder,
  ledger: Ledger,
): Records {
  const records = new TableRecords("geopackage", fields, idsAreRowNumbers);
  const blobs = new BlobReader(viewOf(bytes), builder, ledger);
  const fieldLedger = asDocument ? new Ledger() : ledger;
  for (let row = 0, end = 0; row < meta.count; row++) {
    const blobStart = end + 4;
    const blobEnd = blobStart + bytes.readUInt32LE(end);
    end = blobEnd + 4 + bytes.readUInt32LE(blobEnd);
    const values = readCells(bytes, blobEnd + 4, end, fields.length + 1);
    for (let i = 0; i < fields.length; i++) values[i] = typedValue(values[i], fields[i], fieldLedger);
    records.rows.push(values);
    const badColumn = asDocument ? undefined : meta.badText.get(row);
    try {
      if (badColumn !== undefined) throw badText(fields.at(badColumn) ?? { name: "id", type: "string" });
      blobs.read(blobStart, blobEnd);
    } catch (error) {
      rejectRow(error, row, builder, ledger);
    }
  }
  return records;
}
