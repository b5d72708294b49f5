import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { describe, expect, it } from "vitest";
import { defineStage, fromFeatures, read, reproject, run, stage, toFeatures, write } from "../../index.js";
import { folder } from "../support/cli.js";
import { contents, parcel, parcels, readJson, readLines, REPROJECT, tree } from "../support/jobs.js";

const toUtm = (options) => reproject({ to: "EPSG:25832", ...options });

it.each([
  [6000, "geojson"],
  [5, "shp"],
  [0, "geojson"],
])("streams %i features into the .%s that a run writes", async (count, extension) => {
  const dir = folder({ "in.geojson": parcels(count) });
  const stream = toUtm();
  await pipeline(read(join(dir, "in.geojson")), stream, write(join(dir, `stream/out.${extension}`)));
  await run({ input: "in.geojson", stages: REPROJECT, output: `run/out.${extension}` }, { baseDir: dir });
  expect(contents(join(dir, "stream"))).toEqual(contents(join(dir, "run")));
  expect(stream.operations).toMatchObject([{ code: "EPSG:15948", accuracy: 0.9 }]);
});

it("fails on a bad feature with its place and leaves no file, unless rejects are taken", async () => {
  const dir = folder({ "in.geojson": parcels(6000, { bad: [5900] }) });
  const convert = (options) => pipeline(read(join(dir, "in.geojson")), toUtm(options), write(join(dir, "out.geojson")));
  await expect(convert()).rejects.toMatchObject({ fault: { feature: 5900, line: 5901, stage: "reproject" } });
  await expect.poll(() => tree(dir)).toEqual(["in.geojson"]);
  const faults = [];
  await convert({ onReject: (fault) => faults.push(fault.feature) });
  expect([faults, readJson(dir, "out.geojson").features.length]).toEqual([[5900], 5999]);
});

it("checks options, and replaces neither an input nor an output unasked", async () => {
  const dir = folder({ "in.geojson": parcels(1), "old.csv": "old" });
  const input = join(dir, "in.geojson");
  await expect(pipeline(read(input), toUtm({ acuracy: 1 }), write(join(dir, "new.csv")))).rejects.toThrow(/"accuracy"/);
  await expect(pipeline(read(input), write(input, { overwrite: true }))).rejects.toMatchObject({
    code: "output-is-input",
  });
  await expect(pipeline(read(input), write(join(dir, "old.csv")))).rejects.toMatchObject({ code: "output-exists" });
});

describe("plain features", () => {
  it("keep ids, foreign members, large integers and their CRS through a user's code", async () => {
    const text = parcels(1).replace(
      '"properties":{"id":1',
      '"id":"a","own":[1],"properties":{"__proto__":2,"big":12345678901234567890',
    );
    const dir = folder({ "in.geojson": text });
    async function* mark(features) {
      for await (const feature of features)
        yield { ...feature, properties: { ...feature.properties, kind: typeof feature.properties.big } };
    }
    await pipeline(read(join(dir, "in.geojson")), toFeatures(), mark, fromFeatures(), write(join(dir, "out.geojson")));
    const { crs, features } = readJson(dir, "out.geojson");
    expect([crs.properties.name, features]).toMatchObject([
      expect.stringContaining("31467"),
      [{ id: "a", own: [1], geometry: parcel(1).geometry }],
    ]);
    expect(contents(dir)["out.geojson"]).toMatch(
      /"__proto__":2,"big":12345678901234567890,"name":"[^"]+","kind":"bigint"/,
    );
  });

  it("are not taken for WGS 84 when they cannot be", async () => {
    const convert = (options) =>
      Readable.from([parcel(1)])
        .compose(fromFeatures(options))
        .compose(toUtm())
        .compose(toFeatures())
        .toArray();
    await expect(convert()).rejects.toMatchObject({ code: "missing-crs" });
    expect(await convert({ crs: "EPSG:31467" })).toHaveLength(1);
  });
});

describe("defineStage", () => {
  const triage = defineStage({
    name: "triage",
    transform(feature) {
      if (feature.properties.id === 2) throw new Error("Two is taken.");
      return feature.properties.id === 3 ? null : { ...feature, properties: { ...feature.properties, seen: true } };
    },
  });

  it("changes, filters and rejects features in a run, and keeps the text of other values", async () => {
    const dir = folder({ "in.geojson": parcels(4).replace('"id":1,', '"id":1,"price":1.50,') });
    const config = {
      input: "in.geojson",
      stages: [triage, ...REPROJECT],
      output: "out.geojson",
      onError: "skip",
      chunkSize: 100,
    };
    expect((await run(config, { baseDir: dir })).counts).toEqual({ read: 4, written: 2, rejected: 1, filtered: 1 });
    expect(contents(dir)["out.geojson"]).toMatch(/"price":1.50,"name":"[^"]+","seen":true/);
    expect(readLines(dir, "out.rejects.ndjson")).toMatchObject([
      { rejected: { stage: "triage", reason: "Two is taken." } },
    ]);
  });

  it("is a stream too", async () => {
    const dir = folder({ "in.geojson": parcels(2, { first: 3 }) });
    const features = await read(join(dir, "in.geojson")).compose(stage(triage)).compose(toFeatures()).toArray();
    expect(features).toEqual([{ ...parcel(4), properties: { ...parcel(4).properties, seen: true } }]);
  });
});

it("takes no misspelt `crs` of plain features for WGS 84", async () => {
  const written = pipeline(Readable.from([]), fromFeatures({ from: "EPSG:4314" }), write(join(folder(), "a.csv")));
  await expect(written).rejects.toMatchObject({ code: "unknown-key" });
});

it("takes the CRS that plain features state", async () => {
  const crs = { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::4314" } };
  const feature = { type: "Feature", properties: {}, geometry: { type: "Point", coordinates: [9, 51] }, crs };
  const dir = folder();
  await pipeline(Readable.from([feature]), fromFeatures(), write(join(dir, "a.geojson")));
  expect(readJson(dir, "a.geojson").crs).toEqual(crs);
});
