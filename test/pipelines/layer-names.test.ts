import { join } from "node:path";
import { expect, it } from "vitest";
import { inspectLayers } from "../../analysis/inspect.js";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";
import { contents, parcels } from "../support/jobs.js";

const layersOf = async (...path) => (await inspectLayers({ path: join(...path) })).map(({ layer }) => layer);
const filesOf = (dir) => Object.keys(contents(dir));

async function delivery(layer, path = "delivery.gpkg") {
  const baseDir = folder({ "a.json": parcels(1) });
  await run({ input: "a.json", output: { path, layer } }, { baseDir });
  return baseDir;
}

it.each([
  ["..", "__"],
  [".", "_"],
  [".. ", "___"],
  ["~", "_"],
  ["../../evil", ".._.._evil"],
  ["C:\\evil", "C__evil"],
  ["NUL", "_NUL"],
  ["com1.x", "_com1.x"],
])("the layer %s goes into the folder %s, with a warning", async (layer, name) => {
  const baseDir = await delivery(layer);
  const { inputs } = await run({ input: "delivery.gpkg", output: "out/{layer}/data.ndjson" }, { baseDir });
  expect(filesOf(baseDir)).toEqual(["a.json", "delivery.gpkg", `out/${name}/data.ndjson`]);
  expect(inputs[0].warnings.map(({ code }) => code)).toContain("layer-renamed");
});

it("a file's name cannot leave the output folder either", async () => {
  const baseDir = folder({ "...json": parcels(1) });
  await run({ input: "...json", output: "out/{name}/data.ndjson" }, { baseDir });
  expect(filesOf(baseDir)).toEqual(["...json", "out/__/data.ndjson"]);
});

it("layers keep their slashes in a GeoPackage, and get files of their own", async () => {
  const baseDir = folder({ "Straßen/Wege/a.json": parcels(1), "Straßen_Wege/a.json": parcels(2) });
  await run({ input: "**/a.json", output: { path: "in.gpkg", layer: "{dir}" } }, { baseDir });
  await run({ input: "in.gpkg", output: [{ path: "out.gpkg", layer: "{layer}" }, "out/{layer}.json"] }, { baseDir });
  expect(await layersOf(baseDir, "out.gpkg")).toEqual(["Straßen/Wege", "Straßen_Wege"]);
  expect(filesOf(join(baseDir, "out"))).toEqual(["Straßen_Wege.json", "Straßen_Wege_2.json"]);
});

it.each(["delivery.gpkg", "delivery.zip", "delivery.fgb"])("the only layer of %s keeps its name", async (input) => {
  const baseDir = await delivery("parcels", input);
  await run({ input, output: [{ path: "out.gpkg", layer: "{layer}" }, "out/{layer}.json"] }, { baseDir });
  expect([await layersOf(baseDir, "out.gpkg"), filesOf(join(baseDir, "out"))]).toEqual([["parcels"], ["parcels.json"]]);
});

it.each(["all.gpkg", "all.fgb"])("the layer of %s is the same for one match as for two", async (output) => {
  const baseDir = folder({ "monday.json": parcels(1), "tuesday.json": parcels(1) });
  const names = [];
  for (const input of ["m*.json", "*.json", "monday.json"]) {
    await run({ input, output, overwrite: true }, { baseDir });
    names.push(...(await layersOf(baseDir, output)));
  }
  expect(names).toEqual(["all", "all", "monday"]);
});
