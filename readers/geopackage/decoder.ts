import { createBatch } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Field } from "../../src/features/values.js";
import { asBuffer } from "../../src/io/buffers.js";
import { readCells } from "../../src/formats/typed-table/cells.js";
import type { Decode } from "../../src/formats/reader.js";
import { badText, rejectRow, TableRecords, typedValue } from "../typed-table/records.js";
import { BlobReader } from "./geometry.js";
import type { ChunkMeta } from "./splitter.js";

export interface DecoderParams {
  readonly fields: readonly Field[];
  readonly idsAreRowNumbers: boolean;
}

export function createDecoder({ fields, idsAreRowNumbers }: DecoderParams): Decode<ChunkMeta> {
  const builder = new GeometryBuilder();
  return ({ bytes: [chunk], meta }, ledger) => {
    const bytes = asBuffer(chunk);
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    const blobs = new BlobReader(view, builder, ledger);
    const records = new TableRecords("geopackage", fields, idsAreRowNumbers);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    for (let row = 0, end = 0; row < meta.count; row++) {
      const blobStart = end + 4;
      const blobEnd = blobStart + view.getUint32(end, true);
      end = blobEnd + 4 + view.getUint32(blobEnd, true);
      const values = readCells(bytes, blobEnd + 4, end, fields.length + 1);
      for (let i = 0; i < fields.length; i++) values[i] = typedValue(values[i], fields[i], ledger);
      records.rows.push(values);
      try {
        const column = meta.badText.get(row);
        if (column !== undefined) throw badText(fields.at(column) ?? { name: "id", type: "string" });
        blobs.read(blobStart, blobEnd);
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    }
    return createBatch(builder.finish(), records);
  };
}
