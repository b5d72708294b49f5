import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { designProjection } from "../../../analysis/distortion/design.js";
import { studyDistortion } from "../../../analysis/distortion/distortion.js";
import { designPage, distortionPage } from "../../../analysis/distortion/study-page.js";
import { datumflow, folder, ROOT } from "../../support/cli.js";
import { collection, point, SCRIPT, textOf } from "../../pipelines/report/support.js";

const SILENT = { warn() {}, say() {} };
const [DEEP_BLUE, DEEP_RED] = ["#2166ac", "#b2182b"];
const maps = (html) => html.match(/<svg class="map.*?<\/svg>/gs);
const fills = (svg) => [...svg.matchAll(/fill="(#\w+)"/g)].map(([, colour]) => colour);

function site(...features) {
  return { path: join(folder({ "site.geojson": collection("EPSG:25832", features) }), "site.geojson") };
}

it.each([
  ["shorter on the central meridian", 500_000, DEEP_BLUE, "-400.0"],
  ["longer far from it", 820_000, DEEP_RED, "+85"],
])("colours UTM as %s, and as nearly true once scaled", async (_name, x, colour, ppm) => {
  const input = site(point([x, 5_433_000], { name: SCRIPT }), point([x + 100, 5_433_100]));
  const result = await studyDistortion(input, { ellipsoidalHeight: 0 }, SILENT);
  const html = await distortionPage(result);
  expect(maps(html).map(fills)).toEqual([[colour], ["#f7f7f7"]]);
  expect(textOf(html)).toContain(result.advice);
  expect(textOf(maps(html)[0])).toContain(ppm);
  expect(textOf(html)).toContain(SCRIPT);
  expect(html).not.toMatch(/<script|<img/);
});

it("sets the candidates beside the official grid, north up, with a legend and the definition", async () => {
  const input = { path: join(ROOT, "examples/oregon-ldp/towns.csv"), crs: "EPSG:6318" };
  const options = { ellipsoidalHeight: { field: "ellipsoid_m" }, crs: "EPSG:6560", target: 20 };
  const result = await designProjection(input, options, SILENT);
  const html = await designPage(result);
  const text = textOf(html);
  expect(maps(html)).toHaveLength(1 + result.candidates.length + 2);
  expect(text).toMatch(/Transverse Mercator.*Lambert conformal conic.*Oblique Mercator.*Oregon South, scaled/);
  expect(text).toContain("-200 -60 -20 -4 +4 +20 +60 +200 grid shorter than ground ppm grid longer than ground");
  expect(text).toContain(result.proj);
  // Oregon South is too short at Bend and too long at Madras, in the north: the last band begins in the top row.
  const lastBand = [
    ...maps(html)
      .at(-2)
      .matchAll(/<path d="([^"]*)" fill/g),
  ].at(-1)[1];
  const rows = [...lastBand.matchAll(/M\d+ (\d+)/g)].map(([, row]) => Number(row));
  expect([rows[0], rows.at(-1) < 128]).toEqual([0, true]);
});

it("draws a single point, and the commands take .html and refuse other kinds", () => {
  const { path } = site(point([600_000, 5_433_000]));
  const cwd = folder();
  const run = (command, report) =>
    datumflow([command, path, "--ellipsoidal-height", "300", "--report", report], { cwd });
  for (const command of ["distortion", "design-ldp"]) {
    expect(run(command, `${command}.html`).status).toBe(0);
    const html = readFileSync(join(cwd, `${command}.html`), "utf8");
    expect(html).toContain("Distortion map");
    expect(html).not.toMatch(/NaN|Infinity|undefined/);
  }
  expect(run("distortion", "a.pdf")).toMatchObject({ status: 2, stderr: expect.stringContaining(".html or .json") });
});
