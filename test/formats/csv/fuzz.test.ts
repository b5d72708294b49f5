import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { GeometryBuilder } from "../../../src/features/geometry-builder.js";
import { readWkt } from "../../../src/formats/wkt-geometry.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { readFile } from "./support.js";

/** One of `seeds`, with some stretches replaced by `pieces` or by any bytes. */
function damaged(seeds, pieces) {
  const insert = fc.oneof(
    fc.constantFrom(...pieces).map((piece) => Buffer.from(piece)),
    fc.uint8Array({ maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), insert), { maxLength: 6 });
  return fc.tuple(fc.constantFrom(...seeds), edits).map(([seed, list]) =>
    list.reduce((bytes, [position, length, piece]) => {
      const at = position % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + length)]);
    }, Buffer.from(seed)),
  );
}

test("damaged CSV gives features or our own error, the same wherever it is cut", async () => {
  const seeds = [
    'id,x,y,z,name\n1,1.5,2.5,3,"a ""b""\nc"\n2,,,,ä\n',
    "sep=;\r\nTitle\r\nHochwert;Rechtswert\r\n5.847.780,85;3.530.769,92\r\n",
    `lat\tlon\n51°30'15"N\t7°15'W\n`,
    'WKT,a\n"POLYGON ((0 0,1 0,1 1,0 0))",1\nPOINT (1 2),2\n',
    "id,g\n1,0101000020EB7A000000000000F0B34A410000000018FB5441\n2,0107000000010000000102000000010000000000000000000000000000000000F03F\n",
    'id;g\n1;{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}]}\n',
    'id,lat_lon\n1,"(54.7911, 9.4294)"\n2,NA\n',
    "lat,ns,lon (W)\n1.5,S,2.5\n",
    "1 100.5 200.5 MH\n2 101.5 201.5\n",
    Buffer.from("\ufeffx,y\n1,2\n", "utf16le"),
  ];
  const path = join(folder(), "in.csv");
  const outcome = (options, chunkSize) =>
    readFile(path, options, chunkSize).then(
      ({ features, rejected }) => ({ features, rejected }),
      (error) => {
        if (!(error instanceof DatumflowError)) throw error;
        return error.message;
      },
    );
  const options = fc.constantFrom({}, {}, { inferTypes: true }, { x: 2, y: 3 }, { header: false }, { skipLines: 1 });
  const bytes = damaged(seeds, ["", '"', '""', ",", ";", " ", "\t", "\n", "\r", "-", "1e999", "x", "\ufeff"]);
  await fuzz([bytes, options, fc.integer({ min: 1, max: 30 })], async (content, given, chunkSize) => {
    writeFileSync(path, content);
    const whole = await outcome(given);
    expect(await outcome(given, chunkSize)).toEqual(whole);
    return whole.features?.length ? "accepted" : "refused";
  });
});

test("damaged well-known text gives one whole feature or none", async () => {
  const seeds = [
    "POINT ZM (1 2 3 4)",
    "MULTIPOINT (1 2,(3 4),EMPTY)",
    "MULTIPOLYGON (((0 0,4 0,4 4,0 0),(1 1,2 1,2 2,1 1)))",
    "GEOMETRYCOLLECTION (LINESTRING M (1 2 3,4 5 6),GEOMETRYCOLLECTION (POINT EMPTY))",
  ];
  await fuzz([damaged(seeds, ["", "(", ")", ",", " ", "EMPTY", "Z", "NaN", "1e999"])], (bytes) => {
    const builder = new GeometryBuilder();
    const reason = readWkt(bytes, 0, bytes.length, builder);
    const { count, xy, ringVertices } = builder.finish();
    expect(count).toBe(reason === undefined ? 1 : 0);
    expect(xy.length).toBe(2 * ringVertices.at(-1));
    expect(xy.every(Number.isFinite)).toBe(true);
    return reason === undefined ? "accepted" : "refused";
  });
});
