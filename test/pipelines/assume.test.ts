import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";
import { IN_GK3, IN_UTM, pointFile, ZONES } from "../support/holding.js";
import { REPROJECT, tree } from "../support/jobs.js";

const runIn = (baseDir, input) =>
  run({ input, stages: REPROJECT, output: "out/{dir}/{name}.{ext}", workers: 0 }, { baseDir });

it("assumes the one system that fits, and only where none is stated", async () => {
  const dir = folder({
    "in/a.csv": `x,y\n${IN_GK3}\n`,
    "in/b.TXT": "x,y\n4399200,5686400\n",
    "in/c.json": pointFile(IN_GK3),
    "in/d.geojson": pointFile([9.5, 51.3]),
    "in/e.geojson": pointFile(IN_GK3, 5677),
  });
  const { inputs } = await runIn(dir, { path: "in/*", assumeCrs: ZONES });
  expect(inputs.map(({ crs }) => crs.code)).toEqual([...ZONES, ZONES[0], "EPSG:4326", "EPSG:5677"]);
  expect(tree(join(dir, "out"))).toEqual(expect.arrayContaining(["a.csv", "b.TXT", "c.json"]));
});

it.each([
  [ZONES, "missing-crs"],
  [["EPSG:25832", "EPSG:32632"], "ambiguous-crs"],
])("fails where none or several of %s fit", async (assumeCrs, code) => {
  const dir = folder({ "a.csv": `x,y\n${IN_UTM}\n` });
  await expect(runIn(dir, { path: "a.csv", assumeCrs })).rejects.toMatchObject({ code });
});

it("leaves out what an exclusion matches", async () => {
  const names = ["in/a.json", "in/a_old.json", "in/Archive/b.json", "in/x/c.json", "in/x/d.json"];
  const dir = folder(Object.fromEntries(names.map((name) => [name, pointFile(IN_GK3, 31467)])));
  await runIn(dir, ["in/**/*.json", "!archive", "!*_old.*", "!in/x/c.*"]);
  expect(tree(join(dir, "out"))).toEqual(["a.json", "x", join("x", "d.json")]);
});
