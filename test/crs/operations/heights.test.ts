// Hubs, geoids and offsets. Figures that are not those of a made-up file are PROJ 9.8's.
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createTransformer } from "../../../src/crs/transformer.js";
import { stage as height } from "../../../transforms/height.js";
import { folder } from "../../support/cli.js";
import { geoTiff, gtx } from "../../support/grids.js";
import { triangulation } from "../../support/json-grids.js";
import { evenGrid, shift, slopedGeoid, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const EUROPE = { west: 5, south: 45, step: 1, columns: 22, rows: 26 };
const DRESDEN = [13.74, 51.05, 100];
const even = (value, TYPE, items, crs) =>
  geoTiff({ ...EUROPE, at: () => [value], bands: [""], items: { TYPE, ...items }, crs });
const geoid = (value, heights, crs = 4937) =>
  even(value, "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", { target_crs_epsg_code: heights }, crs);
const offsets = (value, from, to) =>
  even(value, "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL", { source_crs_epsg_code: from, target_crs_epsg_code: to }, 4258);
const plain = (value) => gtx({ ...EUROPE, at: () => value });

/** `files` lie in the only grid folder. */
async function convertHeight(from, to, point, files = {}, options = {}) {
  const own = await createTransformer({ from, to, gridDir: [folder(files)], sample: [point], ...options });
  const there = own.forward(point);
  expect(own.inverse(there)[2]).toBeCloseTo(point[2], 3);
  return { z: there[2], ...own.operation, warned: own.warnings.map(({ code }) => code) };
}

describe("hubs", () => {
  it("take DHHN92 to DHHN2016, and name the AdV's finer model", async () => {
    const result = await shift("EPSG:25832+5783", { to: "EPSG:25832+7837" }, [[500000, 5649824, 100]]);
    expect(result.points[0][2]).toBeCloseTo(100.00017, 4);
    expect(result.codes).toEqual(["EPSG:5211", "EPSG:7838"]);
    expect(JSON.stringify(result)).toMatch(/accuracy 0.2 m in all.*HOETRA2016/);
  });

  it.each([
    [5784, "EPSG:5212 + EPSG:7838", 0.2],
    // Czechia's and West Germany's boxes hold Dresden too.
    [5785, "EPSG:5422 + EPSG:5420 + EPSG:5211 + EPSG:7838", 0.4],
  ])("take EPSG:%i to DHHN2016 by %s", async (heights, code, accuracy) => {
    expect(await convertHeight(`EPSG:4258+${heights}`, "EPSG:4258+7837", DRESDEN)).toMatchObject({ code, accuracy });
  });

  it("do not bridge Sweden's uplift with a neighbour's offsets", async () => {
    for (const point of [
      [18.3, 57.6, 10],
      [13, 55.4, 10],
      [20.26, 63.83, 10],
    ]) {
      await expect(convertHeight("EPSG:4258+5718", "EPSG:4258+5613", point)).rejects.toThrow("No operation from RH70");
    }
  });

  it("follow a geoid where the heights have none of their own", async () => {
    const files = { "de_bkg_gcg2016.tif": geoid(44, 7837) };
    const result = await convertHeight("EPSG:4937", "EPSG:4258+5783", DRESDEN, files);
    expect(result.code).toMatch(/EPSG:7838 \+ EPSG:5211$/);
    expect(Math.abs(result.z - 56)).toBeLessThan(0.01);
    await expect(convertHeight("EPSG:4937", "EPSG:4258+5783", DRESDEN)).rejects.toThrow("de_bkg_gcg2016.tif");
  });
});

describe("a geoid and its ellipsoid", () => {
  const bessel = {
    "at_bev_GEOID_BESSEL_Oesterreich.tif": geoid(0, 9274, 4312),
    "at_bev_AT_GIS_GRID.tif": evenGrid([9, 46, 18, 50], {}, () => [-3.6, -1.9]),
  };

  it("is chosen by the ellipsoid of the given heights", async () => {
    const files = { ...bessel, "at_bev_GEOID_GRS80_Oesterreich.tif": geoid(47, 9274) };
    const result = await convertHeight("EPSG:4937", "EPSG:31255+9274", [14, 47.8, 800], files);
    expect(result.z).toBeCloseTo(753, 6);
    expect(result.warned).not.toContain("horizontal-only");
  });

  it("is reached by a Helmert, never by a grid of positions", async () => {
    const result = await convertHeight("EPSG:4937", "EPSG:31255+9274", [14, 47.8, 800], bessel);
    // Bessel's ellipsoid lies about 47 m above GRS 80 in Austria.
    expect(Math.abs(result.z - 753)).toBeLessThan(1);
    expect(result.accuracy).toBeGreaterThan(1);
    expect(result.warned).toContain("better-grid-missing");
  });

  it("is the header's for a file of unknown name", async () => {
    const files = { "own.tif": geoid(0, 9274, 4312) };
    const { z } = await convertHeight("EPSG:4937", "EPSG:4258+9274", [14, 47.8, 800], files, { geoid: "own.tif" });
    expect(Math.abs(z - 753)).toBeLessThan(1);
  });

  it("counts the Nordic uplift in the accuracy, also where positions keep their frame", async () => {
    const files = { "fi_nls_fin2023n2000.tif": geoid(18, 3900) };
    const options = { epoch: 2024.5, accuracy: 0.2 };
    await expect(convertHeight("EPSG:7912", "EPSG:9000+3900", [22, 63.2, 50], files, options)).rejects.toThrow(
      "without the Nordic land uplift",
    );
  });
});

describe("a file is used for what it says it is", () => {
  it.each([
    ["geoid", "offset.tif", offsets(0.02, 5783, 7837), "EPSG:4937"],
    ["geoid", "auckht1946-nzvd2016.gtx", plain(0.3), "EPSG:4937"],
    ["heightGrid", "geoid.tif", geoid(44, 7837), "EPSG:4258+5783"],
    [undefined, "de_bkg_gcg2016.tif", offsets(0.02, 5783, 7837), "EPSG:4937"],
  ])("%s refuses %s", async (key, name, bytes, from) => {
    const run = convertHeight(from, "EPSG:4258+7837", DRESDEN, { [name]: bytes }, key && { [key]: name });
    await expect(run).rejects.toMatchObject({ code: "wrong-grid-kind" });
  });

  it("a geoid of other heights is followed by offsets, or else is a warning", async () => {
    const [files, options] = [{ "own.tif": geoid(44, 5783), "egm.tif": geoid(44, 5773) }, { geoid: "own.tif" }];
    const { z } = await convertHeight("EPSG:4937", "EPSG:4258+5785", DRESDEN, files, options);
    // SNN76 heights are some 14 cm less than those of DHHN92.
    expect(Math.abs(z - 55.86)).toBeLessThan(0.01);
    const other = await convertHeight("EPSG:4937", "EPSG:4258+7837", DRESDEN, files, { geoid: "egm.tif" });
    expect(other.warned).toEqual(["geoid-of-other-heights"]);
  });
});

describe("the user's own offsets", () => {
  const [OLD, NEW] = ["EPSG:4258+5783", "EPSG:4258+7837"];
  const mesh = (columns, cells) =>
    JSON.stringify(
      triangulation([13, 50, 15, 52], columns, cells, {
        input_crs: OLD,
        output_crs: NEW,
        transformed_components: columns.length > 1 ? ["horizontal", "vertical"] : ["vertical"],
      }),
    );
  const files = {
    "own.tif": offsets(0.25, 5783, 7837),
    "own.gtx": plain(0.25),
    "own.json": mesh(["offset_z"], () => [0.25]),
    "both.json": mesh(["target_x", "target_y", "offset_z"], (x, y) => [x + 0.5, y, 0.25]),
    "GCG2016.gtx": slopedGeoid(),
    "de_bkg_gcg2016.tif": geoid(44, 7837),
  };

  it.each([
    ["own.tif", OLD, NEW, false, 100.25],
    ["own.tif", NEW, OLD, false, 99.75],
    ["own.json", OLD, NEW, false, 100.25],
    ["own.json", NEW, OLD, false, 99.75],
    ["both.json", NEW, OLD, false, 99.75],
    ["own.gtx", NEW, OLD, false, 100.25],
    ["own.gtx", NEW, OLD, true, 99.75],
    ["own.tif", "EPSG:4937", OLD, false, 55.75],
  ])("%s from %s to %s, turned round: %s", async (heightGrid, from, to, heightGridInverse, z) => {
    expect((await convertHeight(from, to, DRESDEN, files, { heightGrid, heightGridInverse })).z).toBeCloseTo(z, 6);
  });

  it("join heights that have no code, in the height stage", async () => {
    const site = 'VERT_CS["Site",VERT_DATUM["Site datum",2005],UNIT["metre",1],AXIS["Up",UP]]';
    const base =
      'GEOGCS["ETRS89",DATUM["ETRS89",SPHEROID["GRS 1980",6378137,298.257222101]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]';
    const options = { to: "EPSG:7837", heightGrid: join(folder(files), "own.gtx") };
    const { points } = await shift(`COMPD_CS["Site",${base},${site}]`, options, [DRESDEN], { stage: height });
    expect(points[0][2]).toBeCloseTo(100.25, 4);
  });

  it.each([
    ["EPSG:4258+5701", "EPSG:4258+5731", { heightGrid: "own.tif" }, "operation-does-not-fit"],
    [OLD, "EPSG:25832+5783", { heightGrid: "own.tif" }, "conflicting-options"],
    [OLD, NEW, { heightGridInverse: true }, "conflicting-options"],
    [OLD, NEW, { heightGrid: "own.tif", geoid: "GCG2016.gtx" }, "conflicting-options"],
    ["EPSG:4937", NEW, { heightGrid: "own.gtx" }, "unsupported-grid"],
  ])("are refused from %s to %s with %j", async (from, to, options, code) => {
    await expect(convertHeight(from, to, DRESDEN, files, options)).rejects.toMatchObject({ code });
  });
});
