import { expect, it } from "vitest";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";

it.each([
  ["EPSG:25832", "EPSG:25832", []],
  ["EPSG:25832", "EPSG:25832+7837", []],
  ["EPSG:9000", "EPSG:7912", []],
  ["EPSG:25832", "EPSG:25833", ["crs-overridden"]],
  ["EPSG:25832+5783", "EPSG:25832+7837", ["crs-overridden"]],
])("a file that states %s, read as %s, warns of %j", async (stated, crs, codes) => {
  const place = stated === "EPSG:9000" ? "9,51" : "500000,5650000";
  const baseDir = folder({ "in.csv": `x,y,z\n${place},100\n`, "in.prj": stated });
  const { warnings } = await run({ input: { path: "in.csv", crs }, output: "out.csv" }, { baseDir });
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});
