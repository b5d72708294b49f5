// How a job treats a document that goes to its own format. DXF stands for all of them.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { read } from "../../pipelines/streams/read.js";
import { write } from "../../pipelines/streams/write.js";
import { drawing } from "../formats/dxf/support.js";
import { folder } from "../support/cli.js";
import { parcels, readLines, tree } from "../support/jobs.js";
import { convert } from "../support/run.js";

const PLAN = drawing({ entities: "0 POINT|5 A|10 3500000|20 5500000|0 POINT|5 B|10 3500000|20 4700000" });
const SKIP = { to: "EPSG:25832", onError: "skip" };

function files() {
  const dir = folder({ "a.dxf": PLAN, "b.dxf": PLAN, "c.geojson": parcels(1), "d.dxf.gz": gzipSync(PLAN) });
  return { dir, at: (name) => join(dir, name), input: (name) => ({ path: join(dir, name), crs: "EPSG:31467" }) };
}

test.each([
  ["another format", "c.geojson"],
  ["a merge", "*.dxf"],
])("%s is not written into a document", async (_, name) => {
  const { dir, at, input } = files();
  const before = tree(dir);
  await expect(convert(input(name), at("out.dxf"))).rejects.toMatchObject({
    code: "document-output",
    message: expect.stringMatching(/\.gpkg[^]*\{name\}/),
  });
  expect(tree(dir)).toEqual(before);
});

test("the library's streams read a document's features, and refuse to write one", async () => {
  const { at } = files();
  await pipeline(read(at("a.dxf")), write(at("out.ndjson"), { onWarning: () => undefined }));
  expect(readLines(at("out.ndjson"))).toHaveLength(2);
  await expect(pipeline(read(at("a.dxf")), write(at("out.dxf")))).rejects.toThrow(/use run\(\)/);
  expect(existsSync(at("out.dxf"))).toBe(false);
});

test("a stage that changes shapes is refused, with the formats that can take it", async () => {
  const { at, input } = files();
  const converting = convert(input("a.dxf"), at("out.dxf"), { stages: [{ simplify: { tolerance: 1 } }] });
  await expect(converting).rejects.toMatchObject({
    code: "document-stage",
    message: expect.stringMatching(/simplify[^]*\.gpkg/),
  });
});

test("each input of a pattern, and gzip, is rewritten by itself", async () => {
  const { at, input } = files();
  await convert(input("*.dxf"), at("new/{name}.dxf"), SKIP);
  await convert(input("d.dxf.gz"), at("new/d.dxf.gz"), SKIP);
  const a = readFileSync(at("new/a.dxf"), "utf8");
  expect(a).toMatch(/\n4999\d\d\.[^]*\n3500000\n 20\n4700000\n/);
  expect([readFileSync(at("new/b.dxf"), "utf8"), String(gunzipSync(readFileSync(at("new/d.dxf.gz"))))]).toEqual([a, a]);
});

test("one job can rewrite a document and write its features, with one file of rejects", async () => {
  const { at, input } = files();
  await convert(input("a.dxf"), [at("out.dxf"), at("out.ndjson")], SKIP);
  expect(readFileSync(at("out.dxf"), "utf8")).toContain("4700000");
  expect(readLines(at("out.ndjson")).map(({ properties }) => properties.handle)).toEqual(["A"]);
  expect(readLines(at("out.rejects.ndjson")).map(({ properties }) => properties.handle)).toEqual(["B", "B"]);
});
