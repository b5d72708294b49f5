import { expect, test } from "vitest";
import { GeometryBuilder } from "../../../src/features/geometry-builder.js";
import { ByteWriter } from "../../../src/io/byte-writer.js";
import { MAX_NESTING } from "../../../src/formats/limits.js";
import { readWkt } from "../../../src/formats/wkt-geometry.js";
import { WktWriter } from "../../../writers/csv/wkt-writer.js";

/** The text as we write it, or why it cannot be read. */
function rewritten(text) {
  const [bytes, builder, out] = [Buffer.from(text), new GeometryBuilder(), new ByteWriter(64)];
  const reason = readWkt(bytes, 0, bytes.length, builder);
  if (reason) return reason;
  new WktWriter(out, builder.finish(), { xy: null, z: null }).write(0);
  return out.finish().toString();
}

test.each([
  [" point( 1.50  -2e3 ) ", "POINT (1.5 -2000)"],
  ["POINT (1 2 3)", "POINT Z (1 2 3)"],
  ["POINTM(1 2 3)", "POINT M (1 2 3)"],
  ["Point (1 2 3 4)", "POINT ZM (1 2 3 4)"],
  ["LINESTRING Z (1 2 NaN, 3 4 5)", "LINESTRING Z (1 2 NaN,3 4 5)"],
  ["POLYGON EMPTY", "POLYGON EMPTY"],
  ["MULTIPOINT (1 2, (3 4), EMPTY)", "MULTIPOINT ((1 2),(3 4))"],
  ["MultiPolygon (((0 0,4 0,\n4 4,0 0),(1 1,2 1,2 2,1 1)))", "MULTIPOLYGON (((0 0,4 0,4 4,0 0),(1 1,2 1,2 2,1 1)))"],
  [
    "GEOMETRYCOLLECTION(POINT EMPTY,GEOMETRYCOLLECTION(POINT(1 2)))",
    "GEOMETRYCOLLECTION (POINT EMPTY,GEOMETRYCOLLECTION (POINT (1 2)))",
  ],
])("reads %j", (text, expected) => expect(rewritten(text)).toBe(expected));

test.each([
  ["POINT (1)", /a number at character 9/],
  ["POINT (1,5 2,5)", /a number/],
  ["POINT (NaN 2)", /a number/],
  ["POINT (1 2) x", /the end of the text/],
  ["LINESTRING (1 2, 3 4", /the text ends/],
  ["CIRCULARSTRING (0 0,1 1,2 0,3 3)", /^a CircularString needs 3, 5, 7.*has 4$/],
  ["COMPOUNDCURVE ((0 0,1 1),CIRCULARSTRING (1 1.001,2 2,3 1))", /does not start where the last ended/],
  ["CURVEPOLYGON (CIRCULARSTRING (0 0,1 1,2 0))", /does not end where it began/],
  ["MULTISURFACE (CIRCULARSTRING (0 0,1 1,0 0))", /a MultiSurface cannot hold a CircularString/],
  ["COMPOUNDCURVE (COMPOUNDCURVE ((0 0,1 1)))", /cannot hold a CompoundCurve/],
  ["0101000000", /a geometry type/],
])("refuses %j", (text, reason) => expect(rewritten(text)).toMatch(reason));

test("refuses nesting past the limit", () => {
  expect(rewritten("GEOMETRYCOLLECTION (".repeat(100_000))).toContain(`more than ${MAX_NESTING} deep`);
});
