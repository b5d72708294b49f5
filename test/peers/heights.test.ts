// Hubs, geoids and vertical offsets beside PROJ.
import { join } from "node:path";
import { expect, it } from "vitest";
import { expectAsProj, PUBLIC_GRIDS } from "../support/beside-proj.js";
import { folder } from "../support/cli.js";
import { geoTiff } from "../support/grids.js";
import { shift, withoutInstalledGrids } from "../support/operations.js";

withoutInstalledGrids();

const AUSTRIA = [13.2, 46.9, 15.8, 48.1];
const [, MORE_GRIDS] = PUBLIC_GRIDS;

/** PROJ's steps with EPSG's parameters, for a route that PROJ does not find by itself. */
const planes = (...steps) =>
  [
    "+proj=pipeline +step +proj=axisswap +order=2,1 +step +proj=unitconvert +xy_in=deg +xy_out=rad",
    ...steps.map(
      ([sign, latitude, longitude, offset, north, east]) =>
        `+step ${sign} +proj=vertoffset +ellps=GRS80 +lat_0=${latitude} +lon_0=${longitude} +dh=${offset} +slope_lat=${north} +slope_lon=${east}`,
    ),
    "+step +proj=unitconvert +xy_in=rad +xy_out=deg +step +proj=axisswap +order=2,1",
  ].join(" ");
const SNN76 = planes(
  ["", "52d32", "13d10", 0.157, 0.007, 0.005],
  ["+inv", "51d03", "10d13", 0.014, -0.001, 0],
  ["", "51d03", "10d13", 0.015, -0.01, 0.002],
  ["+inv", "51d03", "10d13", 0.014, -0.01, 0],
);
/** PROJ's own route insists on a later edition of the grid of positions. */
const ON_MGI = planes().replace(
  "+xy_out=rad",
  "+xy_out=rad +step +inv +proj=hgridshift +grids=at_bev_AT_GIS_GRID.tif " +
    "+step +proj=vgridshift +grids=at_bev_GV_Hoehengrid_V1.tif +multiplier=1 +step +proj=hgridshift +grids=at_bev_AT_GIS_GRID.tif",
);

it.each([
  ["DHHN92 to DHHN2016", { from: "EPSG:25832+5783", to: "EPSG:25832+7837", box: [6, 47.5, 15, 55] }],
  ["DHHN85 to DHHN2016", { from: "EPSG:25832+5784", to: "EPSG:25832+7837", box: [6, 47.5, 13, 55] }],
  ["SNN76 to DHHN2016", { from: "EPSG:4258+5785", to: "EPSG:4258+7837", box: [10, 50.3, 15, 54.7], pipeline: SNN76 }],
  ["Sweden's geoid", { from: "EPSG:4977", to: "EPSG:5845", box: [13, 56, 18, 65] }],
  ["Austria's geoid", { from: "EPSG:4937", to: "EPSG:25833+9274", box: AUSTRIA }],
  ["Austria's offsets", { from: "EPSG:4312+5778", to: "EPSG:4312+9274", box: AUSTRIA }],
  [
    "Austria's offsets, looked up on MGI",
    { from: "EPSG:4258+5778", to: "EPSG:4258+9274", box: AUSTRIA, pipeline: ON_MGI },
  ],
  ["Austria's geoid, then its offsets", { from: "EPSG:4937", to: "EPSG:4258+5778", box: AUSTRIA }],
  [
    "a triangulation given by its path",
    {
      from: "EPSG:2393+5717",
      to: "EPSG:2393+3900",
      box: [22, 61, 29, 66],
      options: { gridDir: [], heightGrid: join(MORE_GRIDS, "fi_nls_n60_n2000.json") },
    },
  ],
])("%s matches PROJ both ways", (label, one) => expectAsProj(label, [one]));

it("offsets of made-up values have PROJ's sign, by their listed names and as the user's own", async () => {
  const grid = (west, south, items = {}) =>
    geoTiff({
      ...{ west, south, step: 1, columns: 12, rows: 12, bands: ["vertical_offset"], crs: 4258, items },
      at: (longitude, latitude) => [0.3 + 0.1 * Math.sin(longitude + 2 * latitude)],
    });
  const dir = folder({
    "ca_nrc_HT2_2010v70_CGG2013a.tif": grid(-105, 48),
    "nz_linz_auckht1946-nzvd2016.tif": grid(168, -42),
    "own.tif": grid(5, 45, { source_crs_epsg_code: 5783, target_crs_epsg_code: 7837 }),
  });
  const pipeline = planes().replace("+xy_out=rad", "+xy_out=rad +step +proj=vgridshift +grids=own.tif +multiplier=1");
  await expectAsProj(
    "made-up offsets",
    [
      { from: "EPSG:8255+5713", to: "EPSG:8255+9245", box: [-103, 50, -96, 56] },
      { from: "EPSG:4167+7839", to: "EPSG:4167+5759", box: [174.3, -37.5, 175.5, -36.3] },
      {
        from: "EPSG:4258+5783",
        to: "EPSG:4258+7837",
        box: [6, 48, 14, 54],
        pipeline,
        options: { heightGrid: "own.tif" },
      },
    ],
    [dir],
  );
});

it.each([
  ["EPSG:4937", "EPSG:31255+9274", [14, 47.8, 800], 753.269],
  ["EPSG:4977", "EPSG:5845", [18.07, 59.33, 60], 36.9915],
])("from %s to %s takes the national geoid", async (from, to, point, z) => {
  const { points, warned } = await shift(from, { to }, [point], { gridDirs: PUBLIC_GRIDS });
  expect(points[0][2]).toBeCloseTo(z, 3);
  expect(warned).not.toContain("horizontal-only");
});
