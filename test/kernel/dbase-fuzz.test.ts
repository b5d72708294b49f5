import fc from "fast-check";
import { expect, test } from "vitest";
import { Ledger } from "../../src/features/ledger.js";
import { DbaseRecords, RowLayout } from "../../src/formats/shapefile/records.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { textCodec } from "../../src/io/encodings.js";
import { dbaseRowsWith } from "../../writers/geojson/dbase-rows.js";
import { PropertyWriter } from "../../writers/geojson/properties.js";
import { fuzz } from "../support/fuzz.js";

const textOf = (characters, maxLength) => fc.string({ unit: fc.constantFrom(...characters), maxLength, size: "max" });
const mostly = (usual, odd) => fc.oneof({ weight: 4, arbitrary: usual }, odd);
const CONTENTS = {
  C: mostly(textOf("ab 1ü€", 20), textOf('a "\\\0\n\x7f😀', 4)),
  N: mostly(fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,8}0{0,12})?$/), textOf("-00.1e*, \0", 4)),
  D: mostly(fc.stringMatching(/^\d{4}[01]\d[0-3]\d$/), textOf("0 1*", 8)),
};
const cell = fc
  .constantFrom("C", "N", "F", "D")
  .chain((kind) =>
    fc.tuple(fc.constant(kind), CONTENTS[kind === "F" ? "N" : kind], fc.integer({ min: -1, max: 40 }), fc.boolean()),
  );

test("a dBase row is printed by the kernel as by the general path, or not at all", () =>
  fuzz(
    [fc.array(cell, { minLength: 1, maxLength: 3 }), fc.constantFrom("utf-8", "windows-1252", "iso-8859-1", "cp850")],
    async (cells, encoding) => {
      // With less than no room, the cell's last byte goes to the next.
      const filled = cells.map(([kind, text, room, isFlushRight]) => {
        const blanks = " ".repeat(Math.max(0, room));
        return isFlushRight && kind !== "D" ? blanks + text : text + blanks;
      });
      const columns = cells.map(([kind, text, room], k) => ({
        name: `ü${k}`,
        kind,
        width: Math.max(1, Buffer.byteLength(text) + room),
        decimals: 0,
      }));
      const rowBytes = columns.reduce((sum, { width }) => sum + width, 1);
      const layout = new RowLayout({ columns, rowBytes }, await textCodec(encoding));
      const records = new DbaseRecords(Buffer.from(` ${filled.join("")}   `).subarray(0, rowBytes), layout);
      const [fast, general] = [new ByteWriter(64), new ByteWriter(64)];
      if (!dbaseRowsWith([])({ records, properties: null }).properties(0, fast)) return "refused";
      new PropertyWriter(general, new Ledger()).properties(records.properties(0));
      expect(fast.finish().toString("latin1")).toBe(general.finish().toString("latin1"));
      return "accepted";
    },
  ));
