import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withInput } from "../../../pipelines/input/input.js";
import { lastRowEnd } from "../../../readers/csv/splitter.js";
import { Rows } from "../../../src/formats/csv/rows.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { feature } from "../../support/stage.js";
import { collection, readFile } from "./support.js";

const ordinate = fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => value + 0);
const list = (item, minLength = 1) => fc.array(item, { minLength, maxLength: 4 });
const shape = (type, coordinates) => fc.record({ type: fc.constant(type), coordinates }, { noNullPrototype: true });

function geometries(ordinates) {
  const position = fc.array(ordinate, { minLength: ordinates, maxLength: ordinates });
  const line = list(position, 2);
  const polygon = list(list(position, 3).map((ring) => [...ring, ring[0]]));
  const simple = fc.oneof(
    shape("Point", position),
    shape("LineString", line),
    shape("Polygon", polygon),
    shape("MultiPoint", list(position, 0)),
    shape("MultiLineString", list(line)),
    shape("MultiPolygon", list(polygon)),
  );
  return fc.oneof(
    simple,
    list(simple, 0).map((members) => ({ type: "GeometryCollection", geometries: members })),
  );
}

const text = fc.string({ unit: fc.constantFrom(...`ab1 ,;|\t"'\r\n=-ä€😀`), maxLength: 8 });
const properties = fc.record(
  { name: text, "a, b": text, count: fc.option(fc.integer()), share: ordinate, open: fc.boolean() },
  { noNullPrototype: true },
);
const tables = fc
  .constantFrom(shape("Point", fc.tuple(ordinate, ordinate)), fc.oneof(geometries(2), geometries(3)))
  .chain((geometry) =>
    fc.tuple(fc.tuple(geometry, properties), fc.array(fc.tuple(fc.option(geometry), properties), { maxLength: 6 })),
  )
  .map(([first, rest]) => [first, ...rest].map(([geometry, values]) => feature(geometry, values)));
const dialects = fc.record({
  delimiter: fc.constantFrom(",", ";", "tab", "|", "space"),
  decimal: fc.constantFrom(".", ","),
  encoding: fc.constantFrom("utf-8", "utf-16le"),
});

test("write then read is the identity, wherever the chunks are cut", async () => {
  const dir = folder();
  const [source, whole, cut] = ["in.geojson", "whole.csv", "cut.csv"].map((name) => join(dir, name));
  const property = fc.asyncProperty(
    tables,
    dialects,
    fc.integer({ min: 1, max: 200 }),
    async (features, dialect, chunkSize) => {
      writeFileSync(source, collection(...features));
      const output = { ...dialect, escapeFormulas: false, overwrite: true };
      await convert(source, { path: whole, ...output }, { chunkSize });
      expect((await readFile(whole, { decimal: dialect.decimal }, chunkSize)).features).toEqual(features);
      await convert({ path: whole, decimal: dialect.decimal }, { path: cut, ...output }, { chunkSize });
      expect(readFileSync(cut)).toEqual(readFileSync(whole));
    },
  );
  await fc.assert(property, { numRuns: 30 });
}, 60_000);

test("the splitter, reading backwards, cuts where the scanner ends a row", () => {
  const soup = fc.string({ unit: fc.constantFrom(...'a,, \t""\n\r'), maxLength: 40 });
  const property = fc.property(soup, fc.constantFrom(0x2c, 0x20, 0x09), (content, delimiter) => {
    const scan = (part) => new Rows(delimiter).scan(Buffer.from(part));
    fc.pre(!scan(`${content}\n`).fault || !scan(`${content}"\n`).fault);
    const ends = [...content.matchAll(/\r\n|\n|\r(?!$)/g)].map((match) => match.index + match[0].length);
    expect(lastRowEnd(Buffer.from(content), delimiter)).toBe(
      ends.findLast((end) => !scan(content.slice(0, end)).fault) ?? 0,
    );
  });
  fc.assert(property, { numRuns: 3000 });
});

test("coordinates that are parsed while scanning equal JavaScript's numbers", () => {
  const numbers = fc.stringMatching(/^-?\d{1,11}(\.\d{0,11})?$/);
  const property = fc.property(numbers, (number) => {
    const rows = new Rows(0x2c, false, { x: 0, y: 1, decimalMark: 0x2e }).scan(Buffer.from(`${number},${number}x\n`));
    expect(number.length > 9 ? [Number(number), NaN] : [Number(number)]).toContainEqual(rows.points[0]);
    expect(rows.points[1]).toBeNaN();
  });
  fc.assert(property, { numRuns: 1000 });
});

test("the sample of a large file holds whole rows from all over it", async () => {
  const rows = Array.from({ length: 20_000 }, (_, i) => `${i},0,"line one\n7,7,line two"\n`);
  const path = join(folder({ "in.csv": `x,y,note\n${rows.join("")}` }), "in.csv");
  const batches = await withInput({ path }, { warn() {}, say() {} }, (input) => input.sample());
  const ordinates = batches.flatMap(({ geometries }) => [...geometries.xy]);
  expect(ordinates.filter((y, i) => i % 2 === 1 && y !== 0)).toEqual([]);
  expect(Math.max(...ordinates)).toBeGreaterThan(19_900);
});
