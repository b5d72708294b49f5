import { expect, test } from "vitest";
import { sameCrs } from "../../src/crs/compare.js";
import { crsLabel, toEsriWkt, toProjString, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { crsByCode } from "../../src/crs/registry/registry.js";
import { SYSTEMS } from "../../src/crs/registry/tables.js";
import { projcs, read } from "./texts.js";

const WKT_WRITERS = [toEsriWkt, toWkt1, toWkt2];

/** One system of each method, unit and kind of axes; with CRS_STEP=1, all of them. */
function oneOfEachKind() {
  const rows = SYSTEMS.all().filter((row) => row.kind !== "vertical" && !row.deprecated);
  const trait = (row) =>
    process.env.CRS_STEP === "1" ? row.id : [row.kind, row.method, row.unit, row.axes, row.heightUnit].join();
  return [...new Map(rows.map((row) => [trait(row), row.id])).values()].map(crsByCode);
}

test.each(WKT_WRITERS)("what %o writes of the registry is read back as the same system", (write) => {
  const systems = oneOfEachKind();
  expect(systems.length).toBeGreaterThan(30);
  const changed = systems.filter((crs) => {
    const back = read(write(crs));
    return !sameCrs(back, crs) || back.warnings.length > 0;
  });
  expect(changed.map(({ id }) => id)).toEqual([]);
});

test.each([
  "+proj=tmerc +lat_0=44.25 +lon_0=-121.25 +k=1.00016 +x_0=80000 +y_0=130000 +datum=NAD83 +units=us-ft",
  "+proj=tmerc +lon_0=29 +x_0=1000 +axis=wsu +ellps=intl",
  "+proj=tmerc +lon_0=28 +pm=ferro +ellps=bessel +towgs84=577.326,90.129,463.919,5.137,1.474,5.297,2.4232",
  "+proj=utm +zone=32 +ellps=bessel +nadgrids=own.gsb",
  "+proj=utm +zone=32 +datum=WGS84 +vunits=ft",
  "+proj=gstmerc +lat_0=38 +lon_0=127 +ellps=bessel",
  "+proj=lcc +lat_1=45.5 +lat_0=44 +lon_0=10 +k_0=1.00016 +a=6378500 +rf=300 +to_meter=0.5",
  "+proj=omerc +lat_0=45 +lonc=10 +alpha=35 +gamma=0 +k=1.0001 +R=6371000",
  "+proj=somerc +lat_0=45 +lon_0=10 +ellps=bessel",
  "+proj=merc +k=0.7 +datum=WGS84",
  "+proj=merc +k=1.1 +datum=WGS84",
  "+proj=stere +lat_0=-90 +lat_ts=-60 +datum=WGS84",
  "+proj=krovak +czech +ellps=bessel",
  "+proj=geocent +ellps=intl +units=km",
  "EPSG:3857",
])("%s survives every form of output", (text) => {
  const crs = parseCrs(text);
  for (const write of [...WKT_WRITERS, toProjString]) expect(sameCrs(parseCrs(write(crs)), crs), write(crs)).toBe(true);
});

test("the .prj of ETRS89 / UTM zone 33N is the one that ArcGIS writes", () => {
  expect(toEsriWkt(crsByCode("25833"))).toBe(
    'PROJCS["ETRS_1989_UTM_Zone_33N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],' +
      'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],' +
      'PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",15.0],PARAMETER["Scale_Factor",0.9996],' +
      'PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]',
  );
});

test.each(WKT_WRITERS)("%o keeps local systems, unknown methods and names with quotes", (write) => {
  const texts = [
    'LOCAL_CS["Site",UNIT["Foot",0.3048]]',
    projcs({ method: "Fuller" }),
    projcs({ name: 'A ""], B', datum: 'x""]' }),
  ];
  for (const crs of texts.map((text) => parseCrs(text))) expect(sameCrs(parseCrs(write(crs)), crs)).toBe(true);
});

test("a system that was changed does not pass on its old code", () => {
  const utm = crsByCode("25832");
  const changed = { ...utm, projection: { ...utm.projection, scale: 1 } };
  expect(toWkt1(changed) + toWkt2(changed)).not.toContain("25832");
});

test.each(["EPSG:31300", "EPSG:4807", "EPSG:22700", 'LOCAL_CS["Site"]'])(
  "%s has no PROJ string that is true",
  (text) => {
    expect(() => toProjString(parseCrs(text))).toThrow(/Use WKT instead/);
  },
);

test("labels give code, name and epoch", () => {
  expect(crsLabel(parseCrs("9000@2021.5"))).toBe("EPSG:9000 (ITRF2014) at 2021.5");
  expect(crsLabel(parseCrs('LOCAL_CS["Site"]'))).toBe("Site (custom)");
});
