import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";
import { contents, parcels, REPROJECT } from "../support/jobs.js";

const OUTPUTS = [
  "a.geojson",
  "b.ndjson",
  "c.geojsons",
  "d.csv",
  "e.shp",
  "f.zip",
  "g.gpkg",
  "h.fgb",
  "i.geojson.gz",
  "j.parquet",
];
const SCHEDULES = [
  [0, 1 << 20],
  [0, 1],
  [2, 700],
  [2, 5000],
  [3, 12_345],
];

it.each(["geojson", "shp", "csv", "gpkg", "fgb", "parquet"])(
  "from .%s, no worker count or chunk size changes a byte",
  async (extension) => {
    // Enough for a third level in the index of a FlatGeobuf, and a second in that of a GeoPackage.
    const baseDir = folder({ "source.geojson": parcels(300, { bad: [17, 200] }) });
    await run({ input: "source.geojson", output: `in.${extension}` }, { baseDir });
    const stages = [...REPROJECT, { "ground-distance": { ellipsoidalHeight: 300 } }];
    const results = [];
    for (const [workers, chunkSize] of SCHEDULES) {
      const output = OUTPUTS.map((name) => `out/${name}`);
      const config = { input: `in.${extension}`, stages, output, overwrite: true, onError: "skip", workers, chunkSize };
      const { inputs } = await run(config, { baseDir });
      results.push([contents(join(baseDir, "out")), inputs]);
    }
    expect(results[0][1][0].counts).toEqual({ read: 300, written: 298, rejected: 2, filtered: 0 });
    expect(Object.keys(results[0][0])).toEqual(expect.arrayContaining(OUTPUTS));
    for (const [files, inputs] of results.slice(1)) {
      expect(Object.keys(files).filter((name) => files[name] !== results[0][0][name])).toEqual([]);
      expect(inputs).toEqual(results[0][1]);
    }
  },
);
