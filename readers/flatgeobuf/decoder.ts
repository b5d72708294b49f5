import { createBatch } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { asBuffer } from "../../src/io/buffers.js";
import { FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { GeometryReader } from "../../src/formats/flatgeobuf/read-geometry.js";
import type { Decode } from "../../src/formats/reader.js";
import { rejectRow } from "../typed-table/records.js";
import type { Schema } from "./header.js";
import { FlatRecords } from "./records.js";

export function createDecoder(schema: Schema): Decode<number> {
  const builder = new GeometryBuilder();
  return ({ bytes: [chunk], meta: count }, ledger) => {
    const flat = new FlatReader(asBuffer(chunk));
    const geometries = new GeometryReader(flat, builder, (code, message) => ledger.warn(code, message));
    const records = new FlatRecords(flat, schema, count);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    const readPlain = records.plainReader(builder);
    for (let end = 0; builder.featureCount < count;) {
      const next = readPlain(end);
      if (next > end) {
        end = next;
        continue;
      }
      const row = builder.featureCount;
      const start = end + 4;
      end = start + flat.view.getUint32(end, true);
      try {
        const feature = flat.root(start, end);
        records.check(row, feature, ledger);
        geometries.read(feature, schema.geometryType);
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    }
    return createBatch(builder.finish(), records);
  };
}
