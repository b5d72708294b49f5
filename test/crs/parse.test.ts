import { describe, expect, test } from "vitest";
import { sameCrs, sameDatum } from "../../src/crs/compare.js";
import { parseCrs, parseCrsText } from "../../src/crs/parse.js";
import { crsByCode } from "../../src/crs/registry/registry.js";
import { UsageError } from "../../src/features/errors.js";
import { folder } from "../support/cli.js";
import { BESSEL, boundCrs, geogcs, GK3, GK3_PROJJSON, GRS80, projcs, read, UTM32_WKT2, WGS84 } from "./texts.js";

const SHIFT = "TOWGS84[598.1,73.7,418.2,0.202,0.045,-2.455,6.7]";
const ON_WGS84 = { datum: "D_WGS_1984", spheroid: WGS84 };
const DHHN2016 = 'VERTCS["Any",VDATUM["Deutsches_Haupthoehennetz_2016"],PARAMETER["Direction",1.0],UNIT["Meter",1.0]]';

describe("every spelling of a system gives the same result", () => {
  const lambertII = {
    datum: "D_NTF",
    spheroid: 'SPHEROID["Clarke_1880_IGN",6378249.2,293.4660212936265]',
    angle: '"Grad",0.01570796326794897',
    method: "Lambert_Conformal_Conic",
    parameters: { False_Easting: 6e5, False_Northing: 2.2e6, Standard_Parallel_1: 52, Scale_Factor: 0.99987742 },
  };
  const krovak = {
    Pseudo_Standard_Parallel_1: 78.5,
    Scale_Factor: 0.9999,
    Azimuth: 30.28813975277778,
    Longitude_Of_Center: 24.83333333333333,
    Latitude_Of_Center: 49.5,
  };
  const spellings = {
    31467: [
      " epsg : 31467\n",
      "31467",
      "urn:ogc:def:crs:EPSG::31467",
      "urn:x-ogc:def:crs:EPSG:6.9:31467",
      "https://www.opengis.net/def/crs/EPSG/0/31467",
      "http://www.opengis.net/gml/srs/epsg.xml#31467",
      "DE_DHDN_3GK3",
      "urn:adv:crs:DE_DHDN_3GK3",
      "+init=epsg:31467 +no_defs",
      "+proj=tmerc +lon_0=9 +x_0=3500000 +datum=potsdam",
      "proj=etmerc lon_0 = 9d0'0\"E k=1 x_0=3.5e6 datum=potsdam ellps=bessel units=m type=crs",
      projcs(),
      `\ufeff${projcs().toLowerCase()}\r\n\0`,
      projcs().replaceAll("[", "(").replaceAll("]", ")"),
      projcs({ datum: "deutsches  HAUPTDREIECKSNETZ", method: "Gauss_Kruger" }),
      projcs({ datum: "DHDN", spheroid: `${BESSEL},${SHIFT}` }),
      projcs({ datum: "Ours", spheroid: `${BESSEL},AUTHORITY["EPSG","6314"]` }),
      GK3_PROJJSON,
    ],
    25832: ["etrs89_utm32", "ETRS89 / UTM zone 32N", UTM32_WKT2],
    "25832+7837": [
      "EPSG:25832 + EPSG:7837",
      "ETRS89_UTM32*DE_DHHN2016_NH",
      "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::7837",
      `${UTM32_WKT2},${DHHN2016}`,
      `COMPOUNDCRS["Any",${UTM32_WKT2},VERTCRS["Any",VDATUM["DHHN2016"],CS[vertical,1],AXIS["H",up],LENGTHUNIT["metre",1]]]`,
    ],
    4326: ["CRS84", "CRS:84", "OGC:CRS84", "urn:ogc:def:crs:OGC:1.3:CRS84", "wgs84", "+proj=longlat +datum=WGS84"],
    4979: [`${geogcs(ON_WGS84)},VERTCS["Any",DATUM["D_WGS_1984",${WGS84}],UNIT["Meter",1.0]]`],
    4936: ["ETRS89_X-Y-Z"],
    3398: ["DE_RD-83_3GK4"],
    32733: ["+proj=utm +zone=33 +south +datum=WGS84"],
    3857: [
      "+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +k=1 +nadgrids=@null +wktext",
      "+proj=webmerc +datum=WGS84",
      projcs({ ...ON_WGS84, method: "Mercator_Auxiliary_Sphere", parameters: { Auxiliary_Sphere_Type: 0 } }),
      projcs({ ...ON_WGS84, method: "Mercator_1SP", parameters: { semi_minor: 6378137 } }),
    ],
    27572: ['"Paris",2.33722917', '"Paris",2.5969213'].map((meridian) => projcs({ ...lambertII, meridian })),
    31281: [projcs({ datum: "D_MGI", meridian: '"Ferro",-17.666667', parameters: { Central_Meridian: 28 } })],
    27391: [
      projcs({
        datum: "D_NGO_1948",
        spheroid: 'SPHEROID["Bessel_Modified",6377492.018,299.1528128]',
        meridian: '"Oslo",10.72291666666667',
        parameters: { Central_Meridian: -4.666666666666667, Latitude_Of_Origin: 58 },
      }),
    ],
    2053: [
      projcs({ datum: "Hartebeesthoek94", spheroid: WGS84, parameters: { Central_Meridian: 29, Scale_Factor: -1 } }),
      projcs({
        datum: "Hartebeesthoek94",
        spheroid: WGS84,
        parameters: { Central_Meridian: 29 },
        ending: ',AXIS["Y",WEST],AXIS["X",SOUTH]',
      }),
    ],
    5514: [
      projcs({ datum: "D_S_JTSK", method: "Krovak", parameters: { ...krovak, X_Scale: -1, XY_Plane_Rotation: 90 } }),
    ],
    5513: [projcs({ datum: "D_S_JTSK", method: "Krovak", parameters: { ...krovak, X_Scale: 1 } })],
  };
  const cases = Object.entries(spellings).flatMap(([code, texts]) => texts.map((text) => [code, text]));

  test.each(cases)("EPSG:%s from %s", (code, text) => {
    expect(read(text)).toEqual({ ...crsByCode(`EPSG:${code}`), warnings: [] });
  });
});

describe("parameters decide", () => {
  test("a false name is warned of and the system stays custom", () => {
    const crs = read(projcs({ name: "DHDN_3_Degree_Gauss_Zone_3", parameters: { ...GK3, False_Easting: 3500000.01 } }));
    expect([crs.id, crs.projection.falseEasting, crs.warnings]).toEqual([undefined, 3500000.01, ["crs-mislabelled"]]);
  });

  test("a code counts only if the parameters bear it out", () => {
    expect(read(projcs({ ending: ',AUTHORITY["EPSG","31468"]' }))).toMatchObject({
      id: "EPSG:31467",
      warnings: ["crs-mislabelled"],
    });
    expect(read(projcs({ ending: ',AUTHORITY["EPSG",5677]' }))).toMatchObject({ id: "EPSG:5677", warnings: [] });
  });

  test("an ellipsoidal Mercator that is called Pseudo-Mercator is warned of", () => {
    const text = projcs({
      ...ON_WGS84,
      name: "WGS_84_Pseudo_Mercator",
      method: "Mercator",
      parameters: { Standard_Parallel_1: 0 },
    });
    expect(read(text)).toMatchObject({ id: "EPSG:3395", warnings: ["crs-mislabelled"] });
  });

  test("the two feet are told apart by their factors, whatever they are called", () => {
    const parameters = {
      False_Easting: 700000,
      Central_Meridian: -111.9166666666667,
      Scale_Factor: 0.9999,
      Latitude_Of_Origin: 31,
    };
    const arizona = (unit) => read(projcs({ datum: "NAD83", spheroid: GRS80, parameters, unit }));
    expect(arizona('"Foot_US",0.3048').id).toBe("EPSG:2223");
    const surveyFeet = arizona('"Foot",0.3048006096');
    expect([surveyFeet.id, surveyFeet.unit.name]).toEqual([undefined, "US survey foot"]);
    expect(surveyFeet.projection.falseEasting).toBeCloseTo((700000 * 1200) / 3937, 8);
  });
});

describe("datums", () => {
  test.each([
    ["PD/83", BESSEL, "EPSG:6746", []],
    ["RD_83", BESSEL, "EPSG:6745", []],
    ["ITRF2000", GRS80, "EPSG:6656", []],
    ["ETRF2000", GRS80, "EPSG:1186", []],
    ["ETRS89", WGS84, "EPSG:6258", []],
    ["CH1903", BESSEL, "EPSG:6149", []],
    ["CH1903", `${BESSEL},AUTHORITY["EPSG","6150"]`, "EPSG:6150", []],
    ["D_Deutsches_Hauptdreicksnetz", BESSEL, "EPSG:6314", ["datum-misspelt"]],
    ["Deutsches Hauptdreiecksnets", BESSEL, "EPSG:6314", ["datum-misspelt"]],
    ["D_Deutsches_Hauptdreicksnets", BESSEL, undefined, []],
    ["D_Deutsches_Hauptdreicksnetz", GRS80, undefined, []],
    ["XD/83", BESSEL, undefined, []],
    ["JTRF2000", GRS80, undefined, []],
    ["European Terrestrial Reference System 1988", GRS80, undefined, []],
    ["DHDN", GRS80, undefined, ["datum-unrecognised"]],
    ["DHDN", `${BESSEL},AUTHORITY["EPSG","6745"]`, "EPSG:6314", ["crs-mislabelled"]],
    ["D_Bessel_1841", BESSEL, undefined, []],
    ["Unknown", WGS84, undefined, []],
  ])("%s on %s is %s", (datum, spheroid, id, warnings) => {
    const crs = read(geogcs({ datum, spheroid }));
    expect([crs.datum.id, crs.warnings]).toEqual([id, warnings]);
  });

  test("only an unrecognised datum keeps its shift, as a position vector", () => {
    expect(read(geogcs({ datum: "Ours", spheroid: `${BESSEL},TOWGS84[1,2,3]` })).datum.toWgs84).toEqual([1, 2, 3]);
    expect(read(boundCrs("Ours", "Position Vector transformation")).datum.toWgs84).toEqual([600, 0, 0, 0, 0, 2, 5]);
    expect(read(boundCrs("Ours", "Coordinate Frame rotation")).datum.toWgs84).toEqual([600, 0, 0, 0, 0, -2, 5]);
    expect(parseCrs(boundCrs("DHDN", "Coordinate Frame rotation"))).toEqual(crsByCode("4314"));
    expect(read("+proj=longlat +datum=potsdam +towgs84=1,2,3")).toMatchObject({
      id: "EPSG:4314",
      warnings: ["shift-not-applied"],
    });
  });

  test("a PROJ4 extension gives the projection, and leaves the text its shift", () => {
    const ending = ',EXTENSION["PROJ4","+proj=gstmerc +lat_0=38 +ellps=bessel"]';
    const crs = read(projcs({ datum: "Ours", spheroid: `${BESSEL},TOWGS84[1,2,3]`, method: "custom_proj4", ending }));
    expect([crs.projection.method, crs.datum.toWgs84]).toEqual(["gauss-schreiber", [1, 2, 3]]);
  });

  test("texts that name only an ellipsoid share a datum with one another and with nothing else", () => {
    const bare = parseCrs(projcs({ datum: "D_Bessel_1841" }));
    expect(sameCrs(bare, parseCrs("+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel"))).toBe(true);
    const others = [
      "4314",
      "+proj=longlat +ellps=bessel +towgs84=1,2,3",
      "+proj=longlat +ellps=intl",
      geogcs({ datum: "Ours" }),
    ];
    expect(others.map((text) => sameDatum(bare, parseCrs(text)))).toEqual([false, false, false, false]);
  });
});

describe("other inputs", () => {
  test("an epoch follows any form", () => {
    expect(parseCrs("EPSG:9000@2021.5")).toEqual({ ...crsByCode("9000"), epoch: 2021.5 });
    expect(parseCrs("EPSG:25832+7837@2020-01-01").epoch).toBe(2020);
    expect(parseCrs(`COORDINATEMETADATA[${UTM32_WKT2},EPOCH[2016.25]]`)).toMatchObject({
      id: "EPSG:25832",
      epoch: 2016.25,
    });
  });

  test("ESRI's codes are found under either authority, and deprecated codes too", () => {
    expect(["esri:102649", "EPSG:102649", "102649"].map((text) => parseCrs(text).id)).toEqual(
      Array(3).fill("ESRI:102649"),
    );
    for (const code of ["102100", "102113", "900913", "3785"])
      expect(sameCrs(parseCrs(code), parseCrs("3857"))).toBe(true);
  });

  test("a .prj is read from its path, in UTF-8 or UTF-16, but never because a file's text says so", () => {
    const baseDir = folder({
      "a b.PRJ": projcs(),
      "wide.prj": Buffer.from(`\ufeff${projcs()}`, "utf16le"),
      "loop.prj": "loop.prj",
    });
    expect(["a b.PRJ", "wide.prj"].map((name) => parseCrs(name, { baseDir }).id)).toEqual(["EPSG:31467", "EPSG:31467"]);
    expect(() => parseCrs("loop.prj", { baseDir })).toThrow(/loop\.prj: .* is not a known coordinate system/);
    expect(() => parseCrsText(`${baseDir}/wide.prj`)).toThrow(/not a known coordinate system/);
  });

  test("the Korean cadastral names select the double projection at Shin's origins", () => {
    const expected = parseCrs("+proj=gstmerc +lat_0=38 +lon_0=129 +k_0=1 +ellps=bessel");
    const { projection, datum } = parseCrs("korea-cadastral-east");
    expect([projection, datum.name]).toEqual([expected.projection, "Tokyo 1892"]);
    expect(parseCrs("KOREA_CADASTRAL_WEST_OFFSET").projection).toMatchObject({
      longitudeOfOrigin: 125,
      falseNorthing: 5e5,
    });
  });

  test("a state's own realisation in an AdV name is warned of", () => {
    expect(read("DE_DHDN_3GK2_NW177")).toMatchObject({ id: "EPSG:31466", warnings: ["datum-realisation"] });
  });

  test("a local system and a method that we lack are read, for the stages to refuse", () => {
    expect(read('LOCAL_CS["Site",UNIT["Foot",0.3048]]')).toMatchObject({
      kind: "engineering",
      unit: { factor: 0.3048 },
    });
    const crs = read(projcs({ method: "Fuller" }));
    expect([crs.unsupportedMethod, crs.projection]).toEqual(["Fuller", undefined]);
    expect(sameCrs(crs, read(projcs({ method: "Fuller", parameters: { Central_Meridian: 1 } })))).toBe(false);
  });
});

test.each([
  ["", /not a known coordinate system/],
  ["EPSG:99999", /registry has no system/],
  ["EPSG:7837", /heights alone[^]*EPSG:4258\+7837/],
  ["EPSG:7837+25832", /not a 2D system followed by a vertical one/],
  ["EPSG:9000@2021-13-45", /epoch/],
  ["absent.prj", /no such file/],
  ["+proj=utm +zone=32 +ellps=GRS80 +sooth", /"\+sooth" is not supported/],
  ["+proj=utm +zone=32 +ellps=GRS80 +x_0=1", /"\+x_0=1" is not supported/],
  ["+proj=utm +zone=32 +zone=33 +ellps=GRS80", /two values/],
  ["+proj=utm +zone=61 +ellps=GRS80", /1 to 60/],
  ["+proj=utm +zone=32", /no datum or ellipsoid/],
  ["+proj=tmerc +lat_ts=10 +ellps=GRS80", /standard parallel 1 of 10/],
  ["+proj=tmerc +lat_0=91 +ellps=GRS80", /cannot be 91/],
  ["+proj=tmerc +k=0 +ellps=GRS80", /scale cannot be 0/],
  ["+proj=sterea +k=-1 +ellps=GRS80", /scale cannot be -1/],
  ["+proj=tmerc +x_0=1,5 +ellps=GRS80", /where a number belongs/],
  ["+proj=longlat +datum=WGS84 +geoidgrids=a.gtx", /geoidgrids[^]*height stage/],
  ["+proj=longlat +datum=WGS84 +ellps=bessel", /another ellipsoid/],
  ["+proj=longlat +ellps=bessel +towgs84=1,2", /3 or 7/],
  ["+proj=lcc +lat_1=30 +lat_2=-30 +ellps=GRS80", /centred on the equator/],
  ["+proj=igh +ellps=GRS80", /method "igh" is not supported/],
  [projcs().slice(0, -1), /ends before "PROJCS"/],
  [`${projcs()} and more`, /malformed at character/],
  [projcs({ parameters: { ...GK3, Scale_Factor: "0,9996" } }), /PARAMETER "Scale_Factor" has more than one number/],
  [projcs({ parameters: { ...GK3, Twist: 3 } }), /parameter "Twist"/],
  [projcs({ method: "Cassini", parameters: { Scale_Factor: 0.9 } }), /scale of 0.9/],
  [projcs({ unit: '"Meter",0' }), /size of 0/],
  [geogcs({ spheroid: 'SPHEROID["Flat",6378137,1]' }), /ellipsoid cannot/],
  [boundCrs("Ours", "Molodensky"), /BOUNDCRS/],
  ["A[".repeat(5000), /nested deeper/],
  ['{"type":', /not valid JSON/],
  ['{"type":"DerivedGeographicCRS"}', /"DerivedGeographicCRS" is not supported/],
])("refusal %#", (text, message) => {
  expect(() => parseCrs(text)).toThrow(UsageError);
  expect(() => parseCrs(text)).toThrow(message);
});
