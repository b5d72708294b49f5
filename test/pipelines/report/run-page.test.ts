import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { defineStage } from "../../../index.js";
import { holdsNothingButReport } from "../../../pipelines/report/write.js";
import { folder, ROOT } from "../../support/cli.js";
import { parcel, parcels, readJson, REPROJECT } from "../../support/jobs.js";
import { collection, point, reported, runIn, SCRIPT } from "./support.js";

const to = (crs, options) => [{ reproject: { to: crs, ...options } }];
const closeUp = (html) => /<svg class="map wide".*?<\/svg>/s.exec(html)[0];
const count = (text, part) => text.split(part).length - 1;
const shift = (text, direction) => parseFloat(new RegExp(`${direction} (\\S+)`).exec(text)[1]);
/** The x, y pairs of the first path of a class. */
const pairs = (svg, name) =>
  [...new RegExp(`class="${name}" d="([^"]*)`).exec(svg)[1].matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [
    +x,
    +y,
  ]);

describe("the words", () => {
  it("say what was done, how and how well, with the rejects and the grid's checksum", async () => {
    const config = { stages: REPROJECT, onError: "skip" };
    const { text, html } = await reported({ "in.geojson": parcels(40, { bad: [7, 9] }) }, config);
    expect(text).toContain("Done, with rejects");
    expect(text).toMatch(/40 features were read from in.geojson and transformed from .*31467\) to .*25832\). 38 were/);
    expect(text).toMatch(/operation was .*\(EPSG:15948\), with the grid BETA2007.gsb. Its stated accuracy is 0.9 m/);
    expect(text).toContain("40 read 38 written 2 rejected 0 filtered out");
    expect(text).toMatch(/Rejected features 2 features went to \S*out.rejects.ndjson.* 7 8 .*off the grid/);
    expect(text).toContain(
      createHash("sha256")
        .update(readFileSync(join(ROOT, "data/BETA2007.gsb")))
        .digest("hex"),
    );
    expect(text).toMatch(/Covered by BETA2007.gsb.*2 rejected features are not on this map.*Not covered/);
    expect(count(html, '<g class="mark">')).toBeGreaterThan(0);
  });

  it("give a failure with its place and remedy", async () => {
    const { text, html, report } = await reported({ "in.geojson": parcels(9, { bad: [4] }) }, { stages: REPROJECT });
    expect(text).toMatch(/Failed in.geojson was not converted .*off the grid.*What to do: Check.*feature 4, line 5/);
    expect(text).toContain("Nothing was written.");
    expect(text).not.toMatch(/were written|Some of the features/);
    expect([report.status, count(html, '<g class="mark">')]).toEqual(["failed", 1]);
  });

  it("tell of a run that found no input, and leave a page that the next such run may replace", async () => {
    const { text, path } = await reported({}, {});
    expect(text).toMatch(/Failed .*in\.geojson.*What to do/);
    expect(holdsNothingButReport(path)).toBe(true);
  });

  it("claim no operation and draw no map for an empty input", async () => {
    const { text, html } = await reported({ "in.geojson": collection("EPSG:31467", []) }, { stages: REPROJECT });
    expect(text).toContain("There are no features in in.geojson");
    expect(text).not.toContain("stated accuracy");
    expect(html).not.toContain("<svg");
  });

  it("admit an unknown accuracy", async () => {
    const files = { "in.geojson": collection("EPSG:4004", [point([9, 50])]) };
    const { text } = await reported(files, { stages: to("EPSG:4258", { allowBallpark: true }) });
    expect(text).toMatch(/with warnings.*The accuracy is not known.*Warnings/);
  });

  it("give each stage's options and findings, and no attribute that was dropped", async () => {
    const files = { "in.geojson": collection("EPSG:25832", [point([821400, 5433400], { a: "kept", b: "secret" })]) };
    const rescale = { "ldp-rescale": { method: "factor", ellipsoidalHeight: 1150 } };
    const { text, report } = await reported(files, { stages: [{ select: { keep: ["a"] } }, rescale] });
    expect(text).toContain(
      `2. ldp-rescale Options method: factor; ellipsoidalHeight: 1150 Method factor Factor ${report.inputs[0].stages[1].factor}`,
    );
    expect(text).toMatch(/also went through select.*a: kept 821400.000, 5433400.000/);
    expect(text).not.toContain("secret");
  });

  it("keep the earlier counts when nothing has changed, whether or not that run made a page", async () => {
    const dir = folder({ "in.geojson": parcels(12), "report.html": "" });
    await runIn(dir, { stages: REPROJECT, skipUnchanged: true, report: "report.json" });
    const { text, report } = await runIn(dir, { stages: REPROJECT, skipUnchanged: true });
    expect(report.inputs[0].status).toBe("skipped");
    expect(text).toMatch(/Up to date.*Nothing had changed.*12 read 12 written.*All 12 features/);
  });
});

describe("the page", () => {
  it("names its generator early, allows only its own style, and refers to nothing", async () => {
    const { html } = await reported({ "in.geojson": parcels(3) }, { stages: REPROJECT });
    const hash = createHash("sha256")
      .update(/<style>(.*)<\/style>/s.exec(html)[1])
      .digest("base64");
    expect(html.slice(0, 1024)).toMatch(/<meta name="generator" content="datumflow \d/);
    expect(html).toContain(`default-src 'none'; style-src 'sha256-${hash}'`);
    expect(html).not.toMatch(/<script|\bsrc=|href="(?!data:,)|url\(|https?:| style=/);
  });

  it("shows text from attributes, names and systems as text", async () => {
    const features = [point([9, 50], { [SCRIPT]: SCRIPT })];
    const rescale = { "ldp-rescale": { ellipsoidalHeight: 0, name: SCRIPT } };
    const config = { input: "a&lt;b.geojson", stages: [...REPROJECT, rescale] };
    const { html, text } = await reported({ "a&lt;b.geojson": collection(undefined, features) }, config);
    expect(html).not.toMatch(/<script|<img/);
    expect(text).toContain(`a&lt;b.geojson to ${SCRIPT}`);
    expect(text).toContain(`…: ${SCRIPT}`);
  });

  it("comes beside a JSON report, and changes neither that nor the output", async () => {
    const dir = folder({ "in.geojson": parcels(30) });
    const config = { stages: REPROJECT, overwrite: true };
    await runIn(dir, { ...config, report: ["report.html", "other.HTM", "with.json"] });
    const output = readFileSync(join(dir, "out.geojson"));
    await runIn(dir, { ...config, report: "without.json" });
    expect(readJson(dir, "with.json").inputs).toEqual(readJson(dir, "without.json").inputs);
    expect(readFileSync(join(dir, "out.geojson"))).toEqual(output);
    expect(readFileSync(join(dir, "other.HTM"), "utf8")).toBe(readFileSync(join(dir, "report.html"), "utf8"));
  });

  it("does not call a user's stage once more", async () => {
    let calls = 0;
    const counting = defineStage({ name: "count", transform: (feature) => (calls++, feature) });
    const { text } = await reported({ "in.geojson": parcels(5) }, { stages: [...REPROJECT, counting] });
    expect([calls, text.includes("Datum shift")]).toEqual([5, true]);
  });

  it("lists many inputs with the failed one first, and draws two zones together", async () => {
    const files = Object.fromEntries(
      Array.from({ length: 30 }, (_, i) => [`in/${i}.geojson`, parcels(2, { first: 2 * i })]),
    );
    files["in/x.geojson"] = collection("EPSG:31468", [point([4_450_000, 5_450_000])]);
    files["in/z.geojson"] = "{";
    const { text, html } = await reported(files, {
      input: "in/*.geojson",
      output: "out/{name}.csv",
      stages: REPROJECT,
    });
    expect(text).toMatch(/1 of 32 inputs failed.*61 features were read from 31 inputs.*to 31 files/);
    expect(text).toMatch(/Output \S*z.geojson failed /);
    expect(text).toMatch(/11°E.*longitude and latitude on each input's own datum/);
    expect(html).toContain("<summary>7 more</summary>");
  });
});

describe("the map", () => {
  it("shows the datum shift, not the change of false easting", async () => {
    // cs2cs EPSG:4314 EPSG:4258 takes 51°N 9°E to 50.998741031°N 8.998943281°E, where a degree is 111248 by 70198 m.
    const files = { "in.geojson": collection("EPSG:31467", [point([3_500_000, 5_651_505.564])]) };
    const { text, html } = await reported(files, { stages: REPROJECT });
    expect(shift(text, "Eastward")).toBeCloseTo((8.998943281 - 9) * 70198, 1);
    expect(shift(text, "Northward")).toBeCloseTo((50.998741031 - 51) * 111248, 1);
    const [tail, tip] = pairs(closeUp(html), "arrow");
    expect((tail[0] - tip[0]) / (tip[1] - tail[1])).toBeCloseTo(shift(text, "Eastward") / shift(text, "Northward"), 1);
    expect(tip[1]).toBeGreaterThan(tail[1]);
  });

  it("has no arrows where only the projection changes", async () => {
    const { text } = await reported({ "in.geojson": parcels(3) }, { stages: to("EPSG:31468") });
    expect(text).toContain("The datum did not change, so the conversion is exact.");
    expect(text).not.toContain("Datum shift");
  });

  it("counts motion in time as shift, and says so", async () => {
    const files = { "in.geojson": collection("EPSG:9000", [point([9, 50])]) };
    const stages = to("EPSG:9000", { toEpoch: 2030, velocity: { east: 0.02, north: -0.01, up: 0 } });
    const { text } = await reported(files, { input: { path: "in.geojson", epoch: 2020 }, stages });
    expect(text).toMatch(/moved to epoch 2030.*Eastward \+0.200 m Northward -0.100 m.*with the motion/);
  });

  it.each([
    ["metres", "EPSG:25832", [500_000, 5_500_000], 1000],
    ["feet", "EPSG:2263", [984_250, 200_000], 3280.8],
    ["degrees at 60°N", "EPSG:4326", [10, 60], 1 / 55.8],
    ["degrees across 180°", "EPSG:4326", [179.99, 60], 1 / 55.8 - 360],
    ["Web Mercator at 60°N", "EPSG:3857", [0, 8_399_738], 1995],
  ])("has a scale bar that is true on the ground in %s", async (_name, crs, [x, y], kilometre) => {
    const { html } = await reported({ "in.geojson": collection(crs, [point([x, y]), point([x + kilometre, y])]) }, {});
    const [west, east] = pairs(closeUp(html), "dots");
    const [, start, end, metres] = /class="bar" d="M(\S+) \S+H([\d.]+).*?>(\d+) m</.exec(html);
    expect((((east[0] - west[0]) / (end - start)) * metres) / 1000).toBeCloseTo(1, 2);
  });

  it("has north up in a system whose axes point south and west", async () => {
    const features = [point([1_100_000, 740_000]), point([1_050_000, 740_000])];
    const { html } = await reported({ "in.geojson": collection("EPSG:5513", features) }, {});
    const [south, north] = pairs(closeUp(html), "dots");
    expect(north[1]).toBeLessThan(south[1] - 300);
  });

  it("draws an unknown system in its own units", async () => {
    const { text } = await reported({ "in.csv": "x,y\n1000,2000\n1400,2100\n" }, { input: "in.csv" });
    expect(text).toMatch(/in an unknown coordinate system.*100 units.*their place on the Earth is not known/);
  });

  it("has every feature of a small input, also one that is larger than the planning sample", async () => {
    const { text } = await reported({ "in.geojson": parcels(2500) }, {});
    expect(text).toContain("All 2500 features");
  });

  it("tells filtered features from written ones", async () => {
    const { text } = await reported({ "in.geojson": parcels(6) }, { stages: [{ filter: { where: { id: 2 } } }] });
    expect(text).toMatch(/5 filtered out.*Feature Filtered out/);
  });

  it.each([
    ["many features", Array.from({ length: 20_000 }, (_, i) => parcel(i))],
    [
      "one long line",
      [
        {
          type: "Feature",
          properties: {},
          geometry: {
            type: "LineString",
            coordinates: Array.from({ length: 150_000 }, (_, i) => [3_500_000 + (i % 997), 5_500_000 + (i % 991)]),
          },
        },
      ],
    ],
  ])("stays small for %s", async (_name, features) => {
    const { html } = await reported({ "in.geojson": collection("EPSG:31467", features) }, { stages: REPROJECT });
    expect(closeUp(html)).toContain('class="arrow"');
    expect(html.length).toBeLessThan(500_000);
  });

  it.each([
    ["no geometry", [{ type: "Feature", properties: { a: 1 }, geometry: null }]],
    ["metres that claim to be degrees", [point([3_500_000, 5_500_000])]],
    ["the poles", [point([0, 90]), point([180, -90])]],
    ["huge numbers", [point([1e300, -1e300]), point([0, 0])]],
  ])("copes with %s", async (_name, features) => {
    const { html, report } = await reported({ "in.geojson": collection(undefined, features) }, {});
    expect(report.status).toBe("done");
    expect(html).not.toMatch(/NaN|Infinity|undefined|could not be drawn/);
  });
});

it("shows no password of a URL among a stage's options", async () => {
  const url = "postgresql://etl:SECRET@db.invalid/gis";
  const files = { "in.geojson": parcels(2), "same.mjs": "export default (feature) => feature" };
  const stages = [{ module: { path: "same.mjs", options: { urls: [url, `${url}?password=SECRET`] } } }];
  const { html } = await reported(files, { stages });
  expect(html).toContain("postgresql://etl@db.invalid/gis");
  expect(html).not.toContain("SECRET");
});
