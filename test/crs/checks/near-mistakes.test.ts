// Mistakes that leave the data within ten degrees of its place.
import { expect, it } from "vitest";
import { stage as groundDistance } from "../../../transforms/ground-distance.js";
import { stage as ldpRescale } from "../../../transforms/ldp-rescale.js";
import { datumflow, folder } from "../../support/cli.js";
import { shift, withoutInstalledGrids } from "../../support/operations.js";

withoutInstalledGrids();

const WGS84 = "EPSG:4326";

it.each([
  ["degrees-as-metres", "EPSG:2263", WGS84, [-73.9, 40.7], "EPSG:4326"],
  ["degrees-as-metres", "EPSG:3857", WGS84, [9, 50], "EPSG:4326"],
  ["wrong-unit", "EPSG:2263", WGS84, [300_000, 60_000], "--from EPSG:32118"],
  ["wrong-unit", "EPSG:32118", "EPSG:4269", [1_000_000, 200_000], "--from EPSG:2263"],
  ["swapped-axes", "EPSG:28992", "EPSG:4289", [463_000, 155_000], "easting before northing"],
  ["swapped-axes", WGS84, "EPSG:5255", [39.9, 32.85], "longitude before latitude"],
])("warns of %s from %s to %s", async (code, from, to, point, offer) => {
  const { warnings, rejected } = await shift(from, { to }, [point]);
  expect(rejected).toEqual([]);
  expect(warnings).toContainEqual(expect.objectContaining({ code, message: expect.stringContaining(offer) }));
  expect((await shift(from, { to, areaCheck: false }, [point])).warned).not.toContain(code);
});

it.each([
  ["swapped-axes", "EPSG:28992", [463_000, 155_000]],
  ["degrees-as-metres", "EPSG:27700", [-0.12, 51.5]],
])("names %s in %s in place of a missing operation or grid", async (code, from, point) => {
  await expect(shift(from, { to: WGS84 }, [point])).rejects.toMatchObject({ code });
});

it.each([
  ["eastern Bavaria in zone 32", "EPSG:25832", [[850_000, 5_400_000]]],
  ["Finnmark in zone 33", "EPSG:32633", [[900_000, 7_850_000]]],
  ["Web Mercator's origin", "EPSG:3857", [[0, 0]]],
  [
    "one odd point among right ones",
    "EPSG:2263",
    [
      [300_000, 60_000],
      [1_000_000, 200_000],
    ],
  ],
])("has no suspicion of %s", async (_name, from, points) => {
  expect((await shift(from, { to: WGS84 }, points)).warned).toEqual([]);
});

it.each([groundDistance, ldpRescale])("is warned of by $name", async (stage) => {
  const { warned } = await shift("EPSG:2263", { ellipsoidalHeight: 0 }, [[300_000, 60_000]], { stage });
  expect(warned).toContain("wrong-unit");
});

it("is warned of by distortion", () => {
  const cwd = folder({ "site.csv": "x,y\n463000,155000\n" });
  const { stderr } = datumflow(["distortion", "site.csv", "--from", "28992", "--ellipsoidal-height", "0"], { cwd });
  expect(stderr).toContain("warning: site.csv: The axes look swapped");
});
