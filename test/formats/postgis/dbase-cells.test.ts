import fc from "fast-check";
import { expect, it } from "vitest";
import { createBatch, editProperties } from "../../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../../src/features/geometries.js";
import { GeometryBuilder } from "../../../src/features/geometry-builder.js";
import { Ledger } from "../../../src/features/ledger.js";
import { DbaseRecords, RowLayout } from "../../../src/formats/shapefile/records.js";
import { textCodec } from "../../../src/io/encodings.js";
import { createEncoder } from "../../../writers/postgis/encoder.js";

const COLUMNS = [
  { name: "a", kind: "C", width: 9, decimals: 0 },
  { name: "b", kind: "C", width: 10, decimals: 0 },
  { name: "area", kind: "N", width: 24, decimals: 15 },
  { name: "day", kind: "D", width: 8, decimals: 0 },
];

const text = fc.string({ unit: fc.constantFrom("a", "b", " ", "ü", "€", "\0") });
const number = fc.oneof(
  { weight: 5, arbitrary: fc.integer().map((cents) => (cents / 1000).toFixed(15)) },
  fc.constantFrom("", "3754.519999999999983", "1000000000000000000000", "1.5e30", "*****", "3754.519999999999982 "),
);
/** The two texts run into each other, so that characters are cut at the cells' edges. */
const row = fc
  .tuple(
    fc.oneof(text, fc.constant("         2024-01-31")),
    number,
    fc.constantFrom("20240131", "20240231", "        "),
  )
  .map(([texts, area, day]) => {
    const bytes = Buffer.from(" ".repeat(20) + area.padStart(24) + day);
    return (bytes.write(texts, 1, 19), bytes);
  });

it.each(["utf-8", "windows-1252"])(
  "rows of dBase in %s give the same cells without being decoded",
  async (encoding) => {
    const layout = new RowLayout({ columns: COLUMNS, rowBytes: 52, encoding }, await textCodec(encoding));
    const encode = createEncoder({
      fields: layout.cells.map(({ name, type }) => ({ name, type })),
      dimensions: 0,
      holdsAnyNumber: true,
    });
    const encoded = (rows, isDecoded) => {
      const builder = new GeometryBuilder();
      rows.forEach(() => builder.endFeature(NULL_GEOMETRY));
      const batch = createBatch(builder.finish(), new DbaseRecords(Buffer.concat(rows), layout));
      if (isDecoded) editProperties(batch);
      const { bytes, meta } = encode(batch, new Ledger());
      return [bytes[0].toString("hex"), meta.tallies, COLUMNS.map(({ name }) => meta.traits.get(name) ?? 0)];
    };
    fc.assert(
      fc.property(fc.array(row), (rows) => void expect(encoded(rows, false)).toEqual(encoded(rows, true))),
      { numRuns: 300 },
    );
  },
);
