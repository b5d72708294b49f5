// Fields that are appended to the source's bytes, beside the same fields written from decoded attributes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";
import { REPROJECT } from "../support/jobs.js";

const COMPUTE = {
  compute: {
    constants: { note: '=a;"b", ä', none: null, word: "Süd 1", padded: "a ", sum: "=1+1", pair: "a,b;c" },
    fields: { third: "n / 3", big: "n > 1" },
  },
};
/** It changes nothing, but no writer can copy attributes after it. */
const DECODE = { select: { rename: { none: "none" } } };
const POINT = '"geometry":{"type":"Point","coordinates":[3500000,5500000]}';

async function write(input: string, extension: string, stages: readonly object[]): Promise<string> {
  const path = join(folder(), `out.${extension}`);
  await run({ version: 1, input: { path: input, crs: "EPSG:31467" }, stages, output: { path } } as Parameters<
    typeof run
  >[0]);
  return path;
}

function source(name: string, text: string): string {
  const path = join(folder(), name);
  writeFileSync(path, text);
  return path;
}

function collection(...members: string[]): string {
  const features = members.map((member) => `{"type":"Feature",${member}}`);
  return source("in.geojson", `{"type":"FeatureCollection","features":[${features.join(",\n")}]}`);
}

async function bothWays(input: string, extension: string, part = extension, more: object[] = []): Promise<string[]> {
  const texts: string[] = [];
  for (const last of [[], [DECODE]]) {
    const path = await write(input, extension, [...REPROJECT, COMPUTE, ...more, ...last]);
    texts.push(readFileSync(path.replace(/\w+$/, part), "latin1"));
  }
  return texts;
}

test("GeoJSON of any layout gets the fields once, also where it has one of them", async () => {
  const input = collection(
    `"properties":{"n":1.50},${POINT}`,
    `${POINT},"properties": { "n" : 2 , "o":{"third":[1]} \n}`,
    `"properties":{},${POINT}`,
    `"properties":{ },"geometry":null`,
    `"properties":null,${POINT}`,
    POINT,
    `"properties":{"thi\\u0072d":1,"n":4},${POINT}`,
    `"bbox":[0,0,1,1],"properties":{"n":5},${POINT}`,
  );
  const [appended, decoded] = await bothWays(input, "geojson");
  expect(appended).toBe(decoded);
  expect(appended).toContain('"n":1.50,"note"');
});

test.each([
  ["commas", "n,x,y,t", "N,3500000.5,5500000,a", "\n"],
  ["decimal commas", "n;t;x;y", 'N;"a;b";3500000,5;5500000', "\r\n"],
])("a CSV with %s gets the cells and their types, also after a filter", async (_name, header, row, lineEnd) => {
  const rows = Array.from({ length: 2500 }, (_, n) => row.replace("N", n === 7 ? "" : String(n)));
  const input = source("in.csv", [header, ...rows, ""].join(lineEnd));
  for (const part of ["csv", "csvt"]) {
    const [appended, decoded] = await bothWays(input, "csv", part, [{ filter: { where: "third != 1" } }]);
    expect(appended).toBe(decoded);
  }
});

test("a Shapefile's rows get the cells, in a Shapefile and in other formats", async () => {
  const features = [1, 22, null].map((n) => `"properties":{"n":${n},"t":"Süd"},${POINT}`);
  const input = await write(collection(...features), "shp", []);
  for (const [extension, part] of [["shp", "dbf"], ["geojson"], ["csv"], ["fgb"]]) {
    const [appended, decoded] = await bothWays(input, extension, part);
    expect(appended).toBe(decoded);
    expect(appended).toContain("third");
  }
});
