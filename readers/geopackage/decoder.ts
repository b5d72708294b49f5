import { createBatch, type Records } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Field } from "../../src/features/values.js";
import { asBuffer } from "../../src/io/buffers.js";
import { BlobReader } from "../../src/formats/geopackage/blob-reader.js";
import { readCells } from "../../src/formats/typed-table/cells.js";
import type { Decode } from "../../src/formats/reader.js";
import { badText, rejectRow, TableRecords, typedValue } from "../typed-table/records.js";
import type { ChunkMeta } from "./chunk.js";
import { StoredRecords } from "./stored-rows.js";

export interface DecoderParams {
  readonly fields: readonly Field[];
  readonly idsAreRowNumbers: boolean;
  /** Attributes then stay in the file as they are, so nothing is wrong with any. */
  readonly asDocument: boolean;
}

/** Reads the geometry between two places of the chunk, unless the row has text that is not UTF-8 in `badField`. */
type ReadGeometry = (row: number, start: number, end: number, badField?: Field) => void;

export function createDecoder(params: DecoderParams): Decode<ChunkMeta> {
  const builder = new GeometryBuilder();
  return ({ bytes: [chunk], meta }, ledger) => {
    const bytes = asBuffer(chunk);
    const blobs = new BlobReader(new DataView(chunk.buffer, chunk.byteOffset, chunk.length), builder, ledger);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    const readGeometry: ReadGeometry = (row, start, end, badField) => {
      try {
        if (badField) throw badText(badField);
        blobs.read(start, end);
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    };
    if (!meta.storage) {
      const records = readSelected(bytes, meta, params, readGeometry, params.asDocument ? new Ledger() : ledger);
      return createBatch(builder.finish(), records);
    }
    const records = new StoredRecords(bytes, meta.count, params.fields, meta.storage);
    for (let row = 0; row < meta.count; row++) {
      records.find(row, meta.storage.geometryAt);
      readGeometry(row, records.start, records.end);
    }
    return createBatch(builder.finish(), records);
  };
}

function readSelected(
  bytes: Buffer,
  meta: ChunkMeta,
  { fields, idsAreRowNumbers, asDocument }: DecoderParams,
  readGeometry: ReadGeometry,
  ledger: Ledger,
): Records {
  const records = new TableRecords("geopackage", fields, idsAreRowNumbers);
  for (let row = 0, end = 0; row < meta.count; row++) {
    const blobStart = end + 4;
    const blobEnd = blobStart + bytes.readUInt32LE(end);
    end = blobEnd + 4 + bytes.readUInt32LE(blobEnd);
    const values = readCells(bytes, blobEnd + 4, end, fields.length + 1);
    for (let i = 0; i < fields.length; i++) values[i] = typedValue(values[i], fields[i], ledger);
    records.rows.push(values);
    const column = asDocument ? undefined : meta.badText.get(row);
    const badField = column === undefined ? undefined : (fields.at(column) ?? { name: "id", type: "string" });
    readGeometry(row, blobStart, blobEnd, badField);
  }
  return records;
}
