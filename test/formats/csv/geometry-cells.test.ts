import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { read, readFile, write } from "./support.js";

/** Reprojects CSV to CSV, and reads the result with no help from the files beside it. */
async function toUtm(text, crs = undefined) {
  const written = await write({ "in.csv": text }, { input: { crs }, stages: [{ reproject: { to: "EPSG:25832" } }] });
  return { ...written, ...(await read(written.text)) };
}
const near = (x, y) => [expect.closeTo(x, 3), expect.closeTo(y, 3)];
const cell = (json) => `"${JSON.stringify(json).replaceAll('"', '""')}"`;

describe("hex WKB", () => {
  // From GEOS.
  const POINT_Z = "01010000A0E8640000000000000000F03F00000000000000400000000000000840";
  const ISO_POINT_Z = "01E9030000000000000000F03F00000000000000400000000000000840";
  const BIG_ENDIAN = "00A0000001000064E83FF000000000000040000000000000004008000000000000";
  const COLLECTION =
    "0107000020E8640000020000000101000000000000000000F03F0000000000000040010200000002000000000000000000F03F000000000000004000000000000008400000000000001040";
  const GAUSS_KRUEGER = "0101000020EB7A000000000000F0B34A410000000018FB5441";

  test("is found with its SRID, and written with the new one", async () => {
    const { text, points, layer } = await toUtm(`gid,name,geom\n1,Eiche,${GAUSS_KRUEGER}\n2,none,\\N\n`);
    expect(text).toMatch(/^gid,name,geom\n1,Eiche,0101000020E8640000[\dA-F]{32}\n2,none,\\N\n$/);
    expect(layer.crs.id).toBe("EPSG:25832");
    expect(points).toEqual([near(499924.8316, 5498239.5389), null]);
  });

  test.each([POINT_Z, ISO_POINT_Z, BIG_ENDIAN, `\\x${POINT_Z.toLowerCase()}`, `0x${ISO_POINT_Z}`])(
    "reads %s",
    async (hex) => {
      expect((await read(`id,g\n1,${hex}\n`)).points).toEqual([[1, 2, 3]]);
    },
  );

  test.each([POINT_Z, ISO_POINT_Z, COLLECTION, `\\x${POINT_Z.toLowerCase()}`])(
    "is spelled anew as it was: %s",
    async (hex) => {
      const text = `id,g\n1,${hex}\n`;
      expect((await write({ "in.csv": text }, { output: { precision: 3 } })).text).toBe(text);
    },
  );

  test("loses no row where there is no header", async () => {
    expect((await read(`1,${POINT_Z}\n2,${POINT_Z}\n`)).points).toHaveLength(2);
  });

  test("warns if a .prj overrules its SRID", async () => {
    const text = `a,g\n1,${GAUSS_KRUEGER}\n`;
    expect((await read(text, {}, { "in.prj": "EPSG:25832" })).warnings).toEqual(["crs-overridden"]);
    expect((await read(text, {}, { "in.prj": "EPSG:31467" })).warnings).toEqual([]);
  });

  test("becomes well-known text on request", async () => {
    const { text } = await write({ "in.csv": `g,a\n${POINT_Z},1\n` }, { output: { geometry: "wkt" } });
    expect(text).toBe('g,a\n"SRID=25832;POINT Z (1 2 3)",1\n');
  });

  test("rejects another SRID and a damaged cell, and fails on a cut file", async () => {
    const { rejected } = await read(
      `a,g\n${`1,${POINT_Z}\n`.repeat(3)}2,${GAUSS_KRUEGER}\n3,${POINT_Z.slice(0, -2)}\n`,
    );
    expect(rejected.map(({ code }) => code)).toEqual(["mixed-crs", "bad-geometry"]);
    await expect(read(`a,g\n1,${POINT_Z}\n1,${POINT_Z}\n2,${POINT_Z.slice(0, -5)}`)).rejects.toMatchObject({
      code: "truncated",
    });
  });

  test("is not seen in a parcel number, and yields to coordinate columns", async () => {
    expect((await read("a,parcel\nx,010100000012345678\n")).points).toEqual([null]);
    expect(await read(`x,y,g\n7,8,${POINT_Z}\n`)).toMatchObject({ points: [[7, 8]], warnings: ["other-coordinates"] });
  });
});

describe("GeoJSON cells", () => {
  test("come before the pair beside them, and stay GeoJSON", async () => {
    const point = cell({ coordinates: [9.1, 50.1], type: "Point" });
    const { text } = await toUtm(`geo_point_2d;geo_shape;name\n50.1, 9.1;${point};a\n`, "EPSG:4326");
    expect(text).toContain(`;${cell({ type: "Point", coordinates: [507151.8305, 5549754.0443] })};a\n`);
  });

  test("state their CRS as PostGIS writes it", async () => {
    const crs = { type: "name", properties: { name: "EPSG:31467" } };
    const { layer, points } = await toUtm(
      `id,g\n1,${cell({ type: "MultiPoint", crs, coordinates: [[3500000, 5500000]] })}\n`,
    );
    expect(layer.crs.id).toBe("EPSG:25832");
    expect(points).toEqual([[near(499924.8316, 5498239.5389)]]);
  });

  test.each([
    { type: "Point", coordinates: [1, 2, "3"] },
    { type: "Polygon", coordinates: [[]] },
    { type: "GeometryCollection", geometries: [null] },
    { type: "Point", coordinates: [1, 2], crs: { type: "link" } },
  ])("reject %j", async (bad) => {
    const good = cell({ type: "Point", coordinates: [1, 2] });
    const { rejected, points } = await read(`id,g\n1,${good}\n2,${cell(bad)}\n3,${good}\n`);
    expect(rejected).toMatchObject([{ code: "bad-geometry", line: 3 }]);
    expect(points).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });
});

describe("pairs in one cell", () => {
  test("are reprojected in their order, under a name that states it", async () => {
    const { text, points, report, dir, path } = await toUtm(
      'id,name,coordinates\n1,a,"54.791166, 9.429465"\n',
      "EPSG:4326",
    );
    expect(text).toBe('id,name,northing_easting\n1,a,"6071637.5448, 527614.661"\n');
    expect(points).toEqual([[527614.661, 6071637.5448]]);
    expect(JSON.stringify(report)).toContain("pair-order");
    expect((await readFile(path)).layer.crs.id).toBe("EPSG:25832");
    expect(readFileSync(join(dir, "out.prj"), "utf8")).toContain("25832");
  });

  test.each([
    ['id,LatLng\n1,"(54.5,9.5)"\n', {}],
    ['id,lon_lat\n1,"[9.5, 54.5]"\n', {}],
    ["id;geo_point_2d\n1;54.5, 9.5\n", {}],
    ["id|Lat/Long\n1|54,5; 9,5\n", {}],
    [`id,Location\n1,54°30'N 9°30'E\n`, {}],
    [`id,Location\n1,"9.5° E, 54.5° N"\n`, {}],
    ['id,where\n1,"9.5 54.5"\n', { lonLat: "where" }],
    ['id,where\n1,"54.5,9.5"\n', { latLon: 2 }],
  ])("have a known order: %j", async (text, options) => {
    expect(await read(text, options)).toMatchObject({ points: [[9.5, 54.5]], warnings: [] });
  });

  test("show their order by a longitude beyond 90", async () => {
    expect(await read('id,position\n1,"151.2093, -33.8688"\n')).toMatchObject({
      points: [[151.2093, -33.8688]],
      warnings: [],
    });
  });

  test.each(['id,size\n1,"1.5001, 2.5001"\n', "id;position\n1;54,791\n", 'id,position\n1,"3, 4"\n'])(
    "are not seen in %j",
    async (text) => {
      expect((await read(text)).points).toEqual([null]);
    },
  );

  test("keep their punctuation", async () => {
    const { text } = await write({ "in.csv": 'id,latlon\n1,"(54.126,9.5)"\n' }, { output: { precision: 2 } });
    expect(text).toBe('id,latlon\n1,"(54.13,9.5)"\n');
  });
});

describe("a word for no value", () => {
  test.each(["NA", "NULL", "<Null>", "\\N", "#N/A", "nan", "None"])(
    "%s is no location, and is copied",
    async (word) => {
      const { text, points } = await toUtm(
        `name,lon,lat,z\na,9.1,50.1,${word}\nb,${word},${word},${word}\n`,
        "EPSG:4326",
      );
      expect(text).toBe(`name,x,y,z\na,507151.8305,5549754.0443,${word}\nb,${word},${word},${word}\n`);
      expect(points).toEqual([[507151.8305, 5549754.0443], null]);
    },
  );

  test("stands for well-known text too, but not for half a point", async () => {
    const { points, layer } = await read("a,g\n1,NULL\n2,NULL\n3,SRID=4326;POINT (1 2)\n");
    expect([points, layer.crs.id]).toEqual([[null, null, [1, 2]], "EPSG:4326"]);
    expect((await read("lon,lat\n1,2\nNA,2\n")).rejected).toMatchObject([{ code: "bad-coordinate" }]);
  });
});
