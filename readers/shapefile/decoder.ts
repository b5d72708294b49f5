import { isUtf8 } from "node:buffer";
import { createBatch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { asBuffer } from "../../src/io/buffers.js";
import { textCodec } from "../../src/io/encodings.js";
import type { Decode } from "../../src/formats/reader.js";
import { textEnd, wholeCharactersEnd } from "../../src/formats/shapefile/cells.js";
import { ASTERISK, type ShapefileNative } from "../../src/formats/shapefile/dbase.js";
import { DbaseRecords, RowLayout } from "../../src/formats/shapefile/records.js";
import { RECORD_HEADER_BYTES } from "../../src/formats/shapefile/shape-types.js";
import { plainShapeReader } from "./plain-shapes.js";
import { ShapeDecoder } from "./shape-decoder.js";
import type { ChunkMeta } from "./splitter.js";

export async function createDecoder({ shapeType, table }: ShapefileNative): Promise<Decode<ChunkMeta>> {
  const layout = new RowLayout(table, await textCodec(table.encoding));
  const builder = new GeometryBuilder();
  const { rowBytes } = table;
  return ({ bytes: [chunk], meta: { count } }, ledger) => {
    const rows = asBuffer(chunk).subarray(0, count * rowBytes);
    const view = new DataView(chunk.buffer, chunk.byteOffset + rows.length, chunk.length - rows.length);
    const shapes = new ShapeDecoder(view, shapeType, builder, ledger);
    builder.reset();
    builder.reserve(view.byteLength >> 4);
    const readPlain = plainShapeReader(chunk.subarray(rows.length), shapeType, builder);
    for (let row = 0, end = 0, deleted = -1; row < count; row = builder.featureCount) {
      if (deleted < row) deleted = nextDeleted(rows, rowBytes, row) ?? count;
      if (readPlain) end = readPlain(end, deleted - row);
      if (builder.featureCount > row) continue;
      const start = end + RECORD_HEADER_BYTES;
      end = view.byteLength ? start + 2 * view.getUint32(start - 4) : start;
      if (row === deleted) {
        ledger.filter(row);
        ledger.warn("deleted-rows", "Rows that the .dbf marks as deleted were left out, and count as filtered.");
        builder.endFeature(NULL_GEOMETRY);
      } else if (view.byteLength) shapes.decode(row, start, end);
      else builder.endFeature(NULL_GEOMETRY);
    }
    const records = new DbaseRecords(rows, layout);
    if (table.encoding === "utf-8" && !records.areUtf8) checkUtf8(rows, layout, ledger);
    return createBatch(builder.finish(), records);
  };
}

function nextDeleted(rows: Buffer, rowBytes: number, first: number): number | undefined {
  // Most tables hold no asterisk at all.
  for (
    let at = rows.indexOf(ASTERISK, first * rowBytes);
    at >= 0;
    at = rows.indexOf(ASTERISK, at + rowBytes - (at % rowBytes))
  ) {
    if (at % rowBytes === 0) return at / rowBytes;
  }
  return undefined;
}

/** Text that is not in the stated encoding would come out as question marks, with no way back. */
function checkUtf8(rows: Buffer, { cells, rowBytes }: RowLayout, ledger: Ledger): void {
  const textCells = cells.filter(({ type }) => type === "string");
  for (let row = 0, at = 0; at < rows.length; row++, at += rowBytes) {
    if (isUtf8(rows.subarray(at, at + rowBytes))) continue;
    for (const cell of textCells) {
      const start = at + cell.start;
      const end = textEnd(rows, start, at + cell.end);
      if (isUtf8(rows.subarray(start, end))) continue;
      if (end === at + cell.end && isUtf8(rows.subarray(start, wholeCharactersEnd(rows, start, end)))) {
        ledger.warn("cut-character", `Text in the field "${cell.name}" ends in half a character, which is not read.`);
      } else {
        ledger.reject(row, {
          code: "bad-encoding",
          reason: `The text in the field "${cell.name}" is not UTF-8, as the .dbf was taken to be.`,
          remedy: "Name its true encoding with --encoding (config: encoding), such as windows-1252.",
        });
      }
    }
  }
}
