import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { zxyToTileId } from "pmtiles";
import { expect, test } from "vitest";
import { tileId, zoomOf } from "../../../writers/pmtiles/tile-space.js";
import { datumflow, folder } from "../../support/cli.js";
import { evenGrid } from "../../support/operations.js";
import { parcels, tree } from "../../support/jobs.js";
import { convert } from "../../support/run.js";
import { feature, pointFeature } from "../../support/stage.js";
import { inTile, mercatorCollection, openArchive, ringArea } from "../../support/tiles.js";

const at = inTile(10, 540, 340);
const square = (x, y, side) =>
  [
    [x, y],
    [x + side, y],
    [x + side, y + side],
    [x, y + side],
    [x, y],
  ].map(at);
const polygon = (rings, properties = {}) => feature({ type: "Polygon", coordinates: rings }, properties);
const line = (points) => feature({ type: "LineString", coordinates: points.map(at) });
const codes = ({ warnings }) => warnings.map(({ code }) => code);

async function tiled(features, options = { minZoom: 10, maxZoom: 10 }, extra = {}) {
  const dir = folder({ "in.geojson": typeof features === "string" ? features : mercatorCollection(features) });
  const path = join(dir, "out.pmtiles");
  const report = await convert(join(dir, "in.geojson"), { path, ...options }, extra);
  expect(tree(dir)).toEqual(["in.geojson", "out.pmtiles"]);
  return { ...(await openArchive(path)), path, report: report.inputs[0] };
}

test("tile ids are those of the pmtiles package", () => {
  for (let zoom = 0; zoom <= 24; zoom++) {
    for (let i = 0; i < 40; i++) {
      const [x, y] = [(i * 7_654_321) % 2 ** zoom, (i * i * 1_234_567) % 2 ** zoom];
      expect(tileId(zoom, x, y)).toBe(zxyToTileId(zoom, x, y));
      expect(zoomOf(zxyToTileId(zoom, x, y))).toBe(zoom);
    }
  }
});

test("attributes keep their types, and ids are ids where they are whole numbers", async () => {
  const values = { text: "Köln".repeat(50), count: 2 ** 40, below: -7, share: 0.1, flag: false };
  const text = mercatorCollection([
    { ...pointFeature(at([1, 2]), { ...values, none: null, list: [1], long: "LONG" }), id: 5 },
    { ...pointFeature(at([3, 4]), { count: 1 }), id: "way/9" },
  ]).replace('"LONG"', "123456789012345678901234567890");
  const { tile, metadata } = await tiled(text);
  expect((await tile(10, 540, 340)).layers.in).toEqual([
    {
      id: 5,
      type: 1,
      rings: [[[1, 2]]],
      properties: { ...values, list: "[1]", long: "123456789012345678901234567890" },
    },
    { id: undefined, type: 1, rings: [[[3, 4]]], properties: { id: "way/9", count: 1 } },
  ]);
  expect(metadata.vector_layers).toMatchObject([
    { id: "in", minzoom: 10, maxzoom: 10, fields: { text: "String", count: "Number", flag: "Boolean" } },
  ]);
});

test.each([false, true])("rings are wound as specified and clipped 64 units out (reversed: %s)", async (isReversed) => {
  const rings = [square(1000, 1000, 5000), square(2000, 2000, 100)].map((ring) => (isReversed ? ring.reverse() : ring));
  const { tile } = await tiled([polygon(rings)]);
  expect((await tile(10, 540, 340)).layers.in[0].rings.map(ringArea)).toEqual([3160 ** 2, -(100 ** 2)]);
  expect((await tile(10, 541, 341)).layers.in[0].rings.map(ringArea)).toEqual([(1904 + 64) ** 2]);
});

test("a line that leaves a tile and returns is two lines, and lower zooms simplify it", async () => {
  const wiggle = Array.from({ length: 200 }, (_, i) => [10 * i, 100 + 4 * (i % 2)]);
  const { tile } = await tiled([line([...wiggle, [5000, 104], [5000, 900], [0, 900]])], { minZoom: 8, maxZoom: 10 });
  const { rings } = (await tile(10, 540, 340)).layers.in[0];
  expect(rings).toEqual([
    [...wiggle, [4160, 104]],
    [
      [4160, 900],
      [0, 900],
    ],
  ]);
  expect((await tile(8, 135, 85)).layers.in[0].rings[0]).toHaveLength(4);
});

test("features smaller than a unit, flat polygons and all members of a collection are in the highest zoom", async () => {
  const speck = line([
    [7, 7],
    [7.1, 7],
  ]);
  const flat = polygon([[4000, 4500, 5000, 4000].map((x) => at([x, 50]))]);
  const members = [polygon([square(9, 9, 0.1)]), speck, pointFeature(at([5, 5]))].map(({ geometry }) => geometry);
  const { tile } = await tiled([feature({ type: "GeometryCollection", geometries: members }), flat]);
  const found = (await tile(10, 540, 340)).layers.in;
  expect(found.map(({ type }) => type)).toEqual([3, 2, 1, 3]);
  expect([found[0], found[3]].map(({ rings }) => ringArea(rings[0]))).toEqual([0.5, 80]);
});

test("what tiles cannot hold is counted", async () => {
  const { report } = await tiled([feature(null), pointFeature([...at([1, 1]), 80]), pointFeature([0, 3e7])]);
  expect(report.warnings.filter(({ code }) => code === "not-in-tiles").map(({ count }) => count)).toEqual([1, 1]);
  expect(codes(report)).toContain("dimensions-dropped");
});

test("equal tiles are stored once", async () => {
  const { header, tile } = await tiled([polygon([square(100, 100, 40 * 4096)])]);
  // The inside, four sides and four corners.
  expect(header).toMatchObject({ numAddressedTiles: 41 * 41, numTileContents: 9, clustered: true });
  expect(header.numTileEntries).toBeLessThan(400);
  expect((await tile(10, 560, 360)).layers.in[0].rings.map(ringArea)).toEqual([4224 ** 2]);
});

test("many tiles are found through leaf directories", async () => {
  const cells = Array.from({ length: 4900 }, (_, n) => [n % 70, Math.floor(n / 70)]);
  const { header, tile } = await tiled(
    cells.map(([x, y], n) => pointFeature(at([4096 * x + 99, 4096 * y + 99]), { n })),
  );
  expect(header.leafDirectoryLength).toBeGreaterThan(0);
  for (let n = 0; n < cells.length; n += 97) {
    expect((await tile(10, 540 + cells[n][0], 340 + cells[n][1])).layers.in[0].properties).toEqual({ n });
  }
});

test("a crowded tile is thinned, and said to be, but not at the highest zoom", async () => {
  const noise = (n) => createHash("shake256", { outputLength: 600 }).update(String(n)).digest("base64");
  const points = Array.from({ length: 1600 }, (_, n) =>
    pointFeature(at([100 + 8 * (n % 40), 100 + 8 * Math.floor(n / 40)]), { noise: noise(n) }),
  );
  const { tilesAt, report } = await tiled([...points, pointFeature(at([3000, 3000]))], { minZoom: 9, maxZoom: 10 });
  const [[low], [high]] = [await tilesAt(9), await tilesAt(10)];
  expect(low.size).toBeLessThan(500_000);
  expect(low.layers.in.at(-1).rings).toEqual([[[1500, 1500]]]);
  expect(high.layers.in).toHaveLength(1601);
  const leftOut = (1601 - low.layers.in.length).toLocaleString("en");
  expect(report.notes.join("\n")).toMatch(new RegExp(`Zoom 9: 1 of 4 tiles .* ${leftOut} of 1,601 features`));
  expect(codes(report)).toEqual(["large-tile"]);
});

test("the datum is shifted as for any other format, and the header says where the data is", async () => {
  const { header, report, tilesAt } = await tiled(parcels(1), {});
  expect(report.operations[0].grids[0].name).toBe("BETA2007.gsb");
  // cs2cs EPSG:31467 EPSG:4326, of the parcel's middle
  expect(header.centerLon).toBeCloseTo(8.426662, 6);
  expect(header.centerLat).toBeCloseTo(48.7683108, 6);
  expect(header.minLat < header.centerLat && header.centerLat < header.maxLat).toBe(true);
  for (const zoom of [header.minZoom, header.maxZoom]) expect(await tilesAt(zoom)).not.toEqual([]);
});

test("the default zooms follow extent and detail", async () => {
  const { header: small } = await tiled([polygon([square(0, 0, 5)])], {});
  const { header: large } = await tiled([polygon([square(0, 0, 200 * 4096)])], {});
  expect([small.minZoom, small.maxZoom]).toEqual([12, 16]);
  expect([large.minZoom, large.maxZoom]).toEqual([0, 6]);
  await expect(tiled([], { minZoom: 5, maxZoom: 4 })).rejects.toThrow("above the highest");
});

test("an input without features gives an archive that opens", async () => {
  const { metadata, tilesAt, header } = await tiled([], {});
  // GDAL refuses an archive that names no layer.
  expect(metadata.vector_layers).toMatchObject([{ id: "in" }]);
  expect((await tilesAt(header.minZoom)).map(({ layers }) => layers)).toEqual([{}]);
});

test("the bytes do not depend on workers or chunks", async () => {
  const one = await tiled(parcels(300), { maxZoom: 11 });
  const other = await tiled(parcels(300), { maxZoom: 11 }, { workers: 2, chunkSize: 2048 });
  expect(readFileSync(other.path).equals(readFileSync(one.path))).toBe(true);
});

test("files and a GeoPackage's tables become layers, each from its own CRS", async () => {
  const dir = folder({ "a.geojson": parcels(2), "b.geojson": mercatorCollection([pointFeature(at([1, 1]))]) });
  const layersOf = async (input, output) => {
    const path = join(dir, "out.pmtiles");
    await convert(join(dir, input), { path, minZoom: 0, maxZoom: 0, overwrite: true, ...output });
    const { layers } = await (await openArchive(path)).tile(0, 0, 0);
    return Object.entries(layers).map(([name, features]) => `${name} ${features.length}`);
  };
  await convert(join(dir, "*.geojson"), { path: join(dir, "both.gpkg"), layer: "{name}" });
  expect(await layersOf("*.geojson", { layer: "{name}" })).toEqual(["a 2", "b 1"]);
  expect(await layersOf("*.geojson", {})).toEqual(["out 3"]);
  expect(await layersOf("both.gpkg", {})).toEqual(["a 2", "b 1"]);
});

test("--grid needs no --to", () => {
  const cwd = folder({
    "in.geojson": parcels(1),
    "own.gsb": evenGrid([8, 48, 10, 50], { from: "DHDN90", to: "ETRS89" }),
  });
  const { status, stderr } = datumflow(["convert", "in.geojson", "out.pmtiles", "--grid", "own.gsb"], { cwd });
  expect(stderr).toContain("own.gsb");
  expect(status).toBe(0);
});
