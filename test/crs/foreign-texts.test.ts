// Texts as Arc/Info, arcpy, CAD programs and MapInfo write them. Coordinates are those of GDAL 3.12 and PROJ 9.8.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sameCrs } from "../../src/crs/compare.js";
import { withEpsgCode } from "../../src/crs/identify.js";
import { parseCrs } from "../../src/crs/parse.js";
import { folder } from "../support/cli.js";
import { convert } from "../support/run.js";
import { BESSEL, geogcs, GRS80, projcs, read } from "./texts.js";

const CAD_BESSEL = 'SPHEROID["BESSEL",6377397.155,299.15281535]';
const HAYFORD = 'SPHEROID["INTNL",6378388,297]';
const UTM32 = { False_Easting: 500000, Central_Meridian: 9, Scale_Factor: 0.9996 };
const lines = (text) => text.split("; ").join("\r\n");

/** The output of one point that a CSV file holds, with the text as its .prj. */
async function converted(prj, point, to) {
  const dir = folder({ "in.csv": `x,y\n${point.join()}\n`, "in.prj": prj });
  await convert(join(dir, "in.csv"), join(dir, "out.geojson"), { to });
  return JSON.parse(readFileSync(join(dir, "out.geojson"), "utf8"));
}

async function expectPoint(prj, point, to, expected, digits = 3) {
  const { features } = await converted(prj, point, to);
  expected.forEach((value, i) => expect(features[0].geometry.coordinates[i]).toBeCloseTo(value, digits));
}

describe("Arc/Info's keywords", () => {
  const UTM = "Projection UTM; Zone 32; Datum WGS84; Spheroid WGS84; Units METERS; Zunits NO; Xshift 0.0; Parameters";

  test("are read from a .prj", () => expectPoint(lines(UTM), [5e5, 55e5], "EPSG:25832", [5e5, 5499999.9999]));

  test.each([
    [32632, UTM],
    [32733, "Projection UTM; Zone 33; Datum WGS84; Units METERS; Yshift 10000000.0; Parameters"],
    [32733, "PROJECTION utm; ZONE -33; DATUM wgs84; UNITS meters"],
    [26711, "Projection UTM; Datum NAD27; Spheroid CLARKE1866; Units METERS; Parameters; -116 0 0; 40 0 0"],
    [4230, "Projection GEOGRAPHIC; Datum EUR; Spheroid INT1909; Units DD; Parameters"],
    [2263, "Projection STATEPLANE; Fipszone 3104; Datum NAD83; Spheroid GRS80; Units FEET; Parameters"],
    [26943, "Projection STATEPLANE; Zone 3326; Datum NAR_C; Units METERS; Parameters"],
    [2222, "Projection STATEPLANE; Fipszone 201; Datum NAD83; Units 3.280839895013123; Parameters"],
    [6201, "Projection STATEPLANE; Fipszone 2112; Datum NAD27; Units FEET; Parameters"],
    [27700, "Projection GREATBRITAIN_GRID; Spheroid AIRY; Units METERS; Parameters"],
    [31467, "Projection TRANSVERSE; Datum DHDN; Units METERS; Parameters; 1.0; 9 0 0; 0 0 0; 3500000; 0"],
    [3031, "Projection POLAR; Datum WGS84; Units METERS; Parameters; 0 0 0; -71 0 0; 0; 0"],
    [
      5070,
      "Projection ALBERS; Datum NAD83; Units METERS; Parameters; 29 30 0.0 /* 1st standard parallel; 45 30 0; -96 0 0; 23 0 0; 0.0; 0.0",
    ],
  ])("give EPSG:%i", (code, text) => {
    expect(read(lines(text))).toMatchObject({ id: `EPSG:${code}`, warnings: [] });
  });

  test("a false origin is in metres whatever the unit, and a sign holds for the minutes", () => {
    const text = "Projection LAMBERT; Datum NAD83; Units FEET; Parameters; 40 0 0; 42 0 0; -0 30 0; 39 0 0; 6000; 0";
    const proj = "+proj=lcc +lat_1=40 +lat_2=42 +lon_0=-0.5 +lat_0=39 +x_0=6000 +datum=NAD83 +units=us-ft";
    expect(sameCrs(parseCrs(lines(text)), parseCrs(proj))).toBe(true);
  });

  test("a shift moves the false origin, with a warning", () => {
    expect(read(lines("Projection UTM; Zone 10; Datum NAD27; Units METERS; Yshift -4000000"))).toMatchObject({
      projection: { falseNorthing: -4e6 },
      warnings: ["crs-shifted"],
    });
  });

  test.each([
    ["Projection UTM; Zone 32; Units METERS", /no known datum.*EPSG:32632/],
    ["Projection BONNE; Datum WGS84; Units METERS", /"BONNE" is not supported/],
    ["Projection ALBERS; Datum NAD83; Units METERS; Parameters; 29 30 0", /takes 6 parameters, but has 1/],
    ["Projection GEOGRAPHIC; Datum WGS84; Units DS", /"DS"/],
    ["Projection UTM; Zone 32; Datum WGS84; Flip YES", /"Flip"/],
  ])("%s is refused", (text, message) => expect(() => parseCrs(lines(text))).toThrow(message));
});

describe("arcpy's tail", () => {
  const TAIL = ";-2123200 -10001100 10000;-100000 10000;-100000 10000;0.001;0.001;0.001;IsHighPrecision";

  test("is passed over", async () => {
    await expectPoint(projcs() + TAIL, [35e5, 55e5], "EPSG:25832", [499924.8316, 5498239.5389]);
    const degrees = ";-400 -400 1000000000;#;#;8.98315284119521E-09;#;#;IsLowPrecision";
    expect(read(geogcs().replaceAll('"', "'") + degrees).id).toBe("EPSG:4314");
  });

  test("is not confused with other text after the end", () => {
    expect(() => parseCrs(`${projcs()};feet`)).toThrow(/malformed/);
  });
});

describe("decorated datum names", () => {
  test("CS-Map's DHDN/BeTA is DHDN", () =>
    expectPoint(
      projcs({ datum: "DHDN/BeTA", spheroid: CAD_BESSEL }),
      [35e5, 55e5],
      25832,
      [499924.8316, 5498239.5389],
    ));

  test.each([
    ["D_DHDN_Potsdam_Rauenberg", BESSEL, 4314],
    ["Deutsches Hauptdreiecksnetz (DHDN)", BESSEL, 4314],
    ["D_EPSG_6314", BESSEL, 4314],
    ["Bessel (EPSG ID 4312)", BESSEL, 4312],
    ["CH1903Plus_1", BESSEL, 4150],
    ["ETRS89/01", GRS80, 4258],
    ["D_Euref_89", GRS80, 4258],
    ["Belge72/b", HAYFORD, 4313],
  ])("%s is read, with a warning", (datum, spheroid, code) => {
    expect(read(geogcs({ datum, spheroid }))).toMatchObject({ id: `EPSG:${code}`, warnings: ["datum-decorated"] });
  });

  test.each([
    ["NAD83/91", GRS80],
    ["NAD83_Other", GRS80],
    ["DHDN/2", GRS80],
    ["DHDN (EPSG:6312)", BESSEL],
    ["DHDN/MGI", BESSEL],
  ])("%s could be another datum, and is not recognised", (datum, spheroid) => {
    expect(read(geogcs({ datum, spheroid })).datum.id).toBeUndefined();
  });
});

describe("a refusal offers the likely code", () => {
  const refusal = (prj, point) => converted(prj, point, "EPSG:3857").catch(({ fault }) => fault);

  test("by the system's name, and calls GRS 80 by its own", async () => {
    const spheroid = 'SPHEROID["GRS80",6378137,298.257222101]';
    const prj = projcs({ name: "ETRS89_UTM_zone_32N", datum: "D_unknown", spheroid, parameters: UTM32 });
    expect(await refusal(prj, [5e5, 55e5])).toMatchObject({
      reason: expect.stringContaining("Unknown based on GRS 1980 ellipsoid"),
      remedy: expect.stringContaining("those of EPSG:25832"),
    });
    expect(read("+proj=longlat +a=6378137 +rf=298.257222101").datum.ellipsoid.name).toBe("GRS 1980");
  });

  test.each([
    [31467, "on a rounded ellipsoid", projcs({ datum: "Ours", spheroid: CAD_BESSEL }), [35e5, 55e5]],
    [4312, "by a part of the datum's name", geogcs({ datum: "MGI-AT" }), [13, 47.5]],
    [4301, "by where the data lies", geogcs({ datum: "Ours" }), [139, 36]],
  ])("EPSG:%i %s", async (code, _, prj, point) => {
    expect((await refusal(prj, point)).remedy).toContain(`those of EPSG:${code}`);
  });

  test("for WKT that cannot be read", () => {
    expect(() => parseCrs(projcs({ name: "Germany_Zone_3" }).slice(0, 200))).toThrow(/may be EPSG:31467/);
    const damaged = projcs({ parameters: { Scale_Factor: "0,9996" }, ending: ',AUTHORITY["EPSG","25832"]' });
    expect(() => parseCrs(damaged)).toThrow(/may be EPSG:25832/);
  });
});

describe("a TOWGS84 with the other convention's signs", () => {
  const withShift = (values) => projcs({ datum: "DHDN/2", spheroid: `${CAD_BESSEL},TOWGS84[${values}]` });
  const lambert72 = (shift) =>
    `+proj=lcc +lat_0=90 +lon_0=4.36748666666667 +lat_1=51.1666672333333 +lat_2=49.8333339 +x_0=150000.013 +y_0=5400088.438 +ellps=intl +towgs84=${shift}`;

  test("is corrected", async () => {
    const cad = withShift("582.0,105.0,414.0,-1.04,-0.35,3.08,8.3");
    await expectPoint(cad, [35e5, 55e5], "EPSG:25832", [499925.5318, 5498240.1849]);
    const web = lambert72("-106.8686,52.2978,-103.7239,-0.3366,0.457,-1.8422,-1.2747");
    await expectPoint(web, [15e4, 17e4], "EPSG:4326", [4.368752141, 50.840411283], 8);
  });

  test.each([
    ["of the position-vector convention", "598.1,73.7,418.2,-0.202,-0.045,2.455,6.7", [0.202, 0.045, -2.455]],
    [
      "registered in microradians",
      "565.417,50.3319,465.552,0.398957,-0.343988,1.8774,4.0725",
      [-0.398957, 0.343988, -1.8774],
    ],
  ])("is warned of for a set %s", (_, values, rotations) => {
    const { datum, warnings } = read(withShift(values));
    expect([datum.toWgs84.slice(3, 6), warnings]).toEqual([rotations, ["towgs84-signs"]]);
  });

  test.each(["582,105,414,1.04,0.35,-3.08,8.3", "583,105,414,-1.04,-0.35,3.08,8.3"])("%s stays", (values) => {
    expect(read(withShift(values))).toMatchObject({ datum: { toWgs84: values.split(",").map(Number) }, warnings: [] });
  });
});

describe("an equal EPSG code is preferred to ESRI's", () => {
  test.each([projcs({ name: "Germany_Zone_3" }), "ESRI:103974"])("in GeoJSON", async (prj) => {
    const { crs, features } = await converted(prj, [35e5, 55e5]);
    expect([crs.properties.name, features[0].geometry.coordinates]).toEqual([
      "urn:ogc:def:crs:EPSG::31467",
      [35e5, 55e5],
    ]);
  });

  test("in a GeoPackage", async () => {
    const dir = folder({ "in.csv": "x,y\n3500000,5500000\n" });
    await convert({ path: join(dir, "in.csv"), crs: "ESRI:103974" }, join(dir, "out.gpkg"));
    expect(readFileSync(join(dir, "out.gpkg"), "latin1")).toContain('AUTHORITY["EPSG","31467"]');
  });

  test("with heights and an epoch, and only where there is one", () => {
    expect(withEpsgCode(parseCrs("ESRI:102718+5703@2010"))).toMatchObject({ id: "EPSG:2263+5703", epoch: 2010 });
    expect(withEpsgCode(parseCrs("ESRI:54030")).id).toBe("ESRI:54030");
  });
});
