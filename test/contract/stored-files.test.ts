// The files in fixtures/0.1.0 were made by that release; only its installation folder was renamed in them. Never remake them.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { read, run, toFeatures } from "../../index.js";
import { datumflow, folder, ROOT } from "../support/cli.js";
import { expectSameFeatures } from "../support/gdal.js";
import { readJson } from "../support/jobs.js";

const STORED = join(ROOT, "test/contract/fixtures/0.1.0");
const featuresOf = (path) => read(path).pipe(toFeatures()).toArray();

function copyOf(name) {
  const dir = folder();
  cpSync(join(STORED, name), dir, { recursive: true });
  return dir;
}

it.each(readdirSync(join(STORED, "outputs")))("a stored %s output is read whole, with its CRS", async (format) => {
  const dir = copyOf(`outputs/${format}`);
  const input = join(dir, `parcels.${format.replace("-", ".")}`);
  const { inputs } = await run({ input, output: join(dir, "again.geojson") });
  expect(inputs[0].crs.code).toBe("EPSG:31467");
  expectSameFeatures(readJson(dir, "again.geojson").features, readJson(STORED, "parcels.geojson").features);
});

it.each([
  ["dhdn-to-etrs89", "gk/parcels.shp", "utm/parcels.shp", "EPSG:25832"],
  ["nightly", "inbox/north/parcels.shp", "outbox/north/parcels.gpkg", "EPSG:25832"],
  ["web-map", "data/parcels.shp", "web/parcels.geojson", "EPSG:4326"],
  ["site-to-ground", "site.shp", "out/site-ground.shp", null],
  ["gnss-epoch", "survey.csv", "out/survey.csv", "EPSG:25832"],
])("the stored preset %s runs", async (preset, input, output, code) => {
  const dir = copyOf("presets");
  const survey = "name,longitude,latitude,height,observed\nA,9.9,51.5,196,2021-04-12\nB,9.8,51.6,204,2021-04-13\n";
  if (input.endsWith(".csv")) writeFileSync(join(dir, input), survey);
  else {
    for (const part of [".shp", ".shx", ".dbf", ".prj", ".cpg"]) {
      cpSync(join(STORED, `outputs/shp/parcels${part}`), join(dir, input.replace(".shp", part)));
    }
  }
  const report = await run(join(dir, `${preset}.yaml`));
  expect(report).toMatchObject({ status: "done", counts: { written: 2 }, inputs: [{ targetCrs: { code } }] });
  expect(await featuresOf(join(dir, output))).toHaveLength(2);
});

/** What a report's reader may rely on: each key, with a value of the same kind. Words, paths and times change. */
function alike(value, key = "") {
  if (key === "notes" || key === "warnings") return expect.any(Array);
  if (Array.isArray(value)) return value.map((item) => alike(item));
  if (typeof value === "number") return key === "seconds" ? expect.any(Number) : expect.closeTo(value, 3);
  if (/^(generator|started|reason|remedy|path|name)$/.test(key)) return expect.any(String);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, alike(inner, name)]));
}

describe("a stored nightly job", () => {
  it("is redone once over its state, gives all that its report and rejects held, and is then skipped", () => {
    const cwd = copyOf("nightly");
    const stored = (name) => JSON.parse(readFileSync(join(STORED, "nightly", name), "utf8"));
    expect(datumflow(["run", "pipeline.yaml"], { cwd }).status).toBe(3);
    for (const name of ["report.json", "rejects/parcels.ndjson", "outbox/parcels.geojson"]) {
      expect(readJson(cwd, name)).toMatchObject(alike(stored(name)));
    }
    datumflow(["run", "pipeline.yaml"], { cwd });
    expect(readJson(cwd, "report.json").inputs).toMatchObject([
      { status: "skipped", earlierCounts: stored("report.json").counts },
    ]);
  });

  it("has rejects that are read whole, with their CRS", async () => {
    const dir = copyOf("nightly");
    const { inputs } = await run({ input: join(dir, "rejects/parcels.ndjson"), output: join(dir, "again.geojson") });
    expect(inputs[0].crs.code).toBe("EPSG:31467");
    expectSameFeatures(
      readJson(dir, "again.geojson").features,
      readJson(dir, "inbox/parcels.geojson").features.slice(2),
    );
  });
});
