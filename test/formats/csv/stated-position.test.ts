import { describe, expect, test } from "vitest";
import { read, readFile, write } from "./support.js";

describe("a hemisphere apart from the angle", () => {
  test.each([
    "SourceFile,GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude\na.jpg,S,40.5,W,74.25\n",
    "GPSLatitude,GPSLongitude,GPSLatitudeRef,GPSLongitudeRef\n40.5,74.25,South,West\n",
    "lat,ns,lon,ew\n40.5,S,74.25,W\n",
    "lat,a,lon,b\n40.5,S,74.25,W\n",
    "y,x,N/S,E/W\n40.5,74.25,s,w\n",
    `lat,lon,lat_dir,lon_dir\n40°30',74°15',Sur,Oeste\n`,
    "Latitude (S),Longitude (W)\n40.5,74.25\n",
    "Latitude (S),Longitude (W)\n-40.5,-74.25\n",
    "South latitude,Longitude (degrees west)\n40.5,74.25\n",
    "Lat °N,Lon °W\n-40.5,74.25\n",
  ])("gives the sign: %j", async (text) => {
    expect((await read(text)).points).toEqual([[-74.25, -40.5]]);
  });

  test("is read for columns that the user chose, and far below the sample", async () => {
    const { points } = await read(`${"1.5,N,2.5,E\n".repeat(3000)}1.5,S,2.5,W\n`, { x: 3, y: 1, header: false });
    expect([points[0], points.at(-1)]).toEqual([
      [2.5, 1.5],
      [-2.5, -1.5],
    ]);
  });

  test.each([
    ["lat (N/S),lon (E/W)\n1.5,2.5\n", { x: 2, y: 1 }],
    ["lon_s,lat_s\n2.5,1.5\n", {}],
    ["lon_w,lat_s,lon_e,lat_n\n2.5,1.5,3,4\n", { x: 1, y: 2 }],
    ["GPSLatitude,GPSLongitude,GPSDestLongitude,GPSDestLongitudeRef\n1.5,2.5,3,W\n", {}],
    ["lat,lon,name,wind\n1.5,2.5,a,S\n", {}],
  ])("is not seen where there is none: %j", async (text, options) => {
    expect((await read(text, options)).points).toEqual([[2.5, 1.5]]);
  });

  test("rejects a row that contradicts itself, and an O that may be east or west", async () => {
    expect((await read("lat,lon,ew\n1,-2,E\n1,2,E\n")).rejected).toMatchObject([{ code: "bad-hemisphere", line: 2 }]);
    expect((await read("lat,lon,lon_hem\n1,2,O\n")).rejected).toMatchObject([{ code: "bad-hemisphere" }]);
    expect((await read("lat,lon,lon_hem\n1,2,O\n1,2,E\n")).points[0]).toEqual([-2, 1]);
    expect((await read("lat,lon,lon_hem\n1,2,O\n1,2,W\n")).points[0]).toEqual([2, 1]);
  });

  test.each(["lat,lon (W)\n1,2\n1,-2\n", "lat,lon,a,b\n1,2,S,W\n"])("stops where it is in doubt: %j", async (text) => {
    await expect(read(text)).rejects.toMatchObject({ code: "split-angle" });
  });

  test("is written as a sign, under a name that is true", async () => {
    expect((await write({ "in.csv": "Lat (N),Lon (W)\n40.5,74.25\n" })).text).toBe("lat,lon\n40.5,-74.25\n");
    expect((await write({ "in.csv": "lat,lon,ew\n40.5,74.25,W\n" })).text).toBe("lat,lon,ew\n40.5,-74.25,W\n");
  });
});

describe("a zone in the table", () => {
  test.each([
    ["oid;zone;ostwert;nordwert\nDE1;32;700000;5500000\nDE2;33;400000;5800000\n", "EPSG:25832"],
    ["UTM Zone,x,y\n55H,500000,6000000\n55U,500000,6000000\n", "EPSG:32755"],
    ["zone,x,y\n33S,500000,4000000\n33S,500000,7000000\n", "EPSG:32633"],
    ["zone,hemisphere,x,y\n36,N,500000,100\n36,S,500000,9999000\n", "EPSG:32636"],
    ["Streifen,x,y\n3,3500000,5500000\n4,4500000,5500000\n", "EPSG:31467"],
  ])("rejects the row that contradicts the CRS: %j", async (text, crs) => {
    const { rejected, points } = await read(text, { crs });
    expect(rejected).toMatchObject([{ code: "zone-mismatch", line: 3 }]);
    expect(points).toHaveLength(1);
  });

  test.each([
    ["zone,x,y\n7,500000,5500000\n", {}],
    ["epsg,x,y\n25833,500000,5500000\n", {}],
    ["zone,x,y\n33,500000,5500000\n", { x: "x", y: "y" }],
    ["UTM33_East,UTM33_North\n500000,5500000\n", { x: 1, y: 2 }],
  ])("only warns where it may mean something else: %j", async (text, options) => {
    expect(await read(text, { crs: "EPSG:25832", ...options })).toMatchObject({
      rejected: [],
      warnings: ["zone-mismatch"],
    });
  });

  test("stops the run if the header names another, and is quiet if all fits", async () => {
    const text = "UTM33_East,UTM33_North,zone\n500000,5500000,park\n";
    await expect(read(text, { crs: "EPSG:25832" })).rejects.toMatchObject({ code: "zone-mismatch" });
    expect((await read(text, { crs: "EPSG:25833" })).warnings).toEqual([]);
  });
});

test.each([
  ["X,Y,POINT_X,POINT_Y\n1,2,3,4\n", '--x "POINT_X" --y "POINT_Y" uses'],
  ["X,Y,y_coord,x_coord\n1,2,3,4\n", '--x "x_coord" --y "y_coord" uses'],
])("the hint to other coordinates names one pair: %j", async (text, hint) => {
  expect(JSON.stringify((await write({ "in.csv": text })).report)).toContain(JSON.stringify(hint).slice(1, -1));
});

test("the choice among pairs offers no mixed one", async () => {
  await expect(read("easting,rechtswert,northing,hochwert\n1,2,3,4\n")).rejects.toThrow(
    'Choose one: --x "easting" --y "northing", or --x "rechtswert" --y "hochwert".',
  );
});

describe("what else a table says of its position", () => {
  const ZONE_32 = { crs: "EPSG:25832" };

  test.each([
    "Gitterzone",
    "Zonennummer",
    "UTMZone_ETRS89",
    "ETRS89 UTM-Zone",
    "zone_nr",
    "Lage_UTM_Zone",
    "GridZoneDesignator",
  ])("%s is a column of zones", async (name) => {
    const { rejected } = await read(`${name};x;y\n32;500000;5500000\n33;400000;5800000\n`, ZONE_32);
    expect(rejected).toMatchObject([{ code: "zone-mismatch", line: 3 }]);
  });

  test.each([
    ["Messzone", "33", ["zone-mismatch"]],
    ["Koordinatensystem", "ETRS89_UTM33", ["zone-mismatch"]],
    ["band", "H", ["zone-mismatch"]],
    ["Koordinatensystem", "ETRS89_UTM32", []],
    ["Tarifzone", "4", []],
    ["band", "A", []],
  ])("a column %s that holds %s gives the warnings %j", async (name, value, warnings) => {
    expect(await read(`${name},x,y\n${value},500000,5500000\n`, ZONE_32)).toMatchObject({ rejected: [], warnings });
  });

  test.each(["band", "Breitenband", "utm_zone_letter"])(
    "a southern band in %s contradicts a northern CRS",
    async (name) => {
      const { rejected } = await read(`zone,${name},x,y\n33,U,500000,5500000\n33,H,500000,6200000\n`, {
        crs: "EPSG:32633",
      });
      expect(rejected).toMatchObject([{ code: "zone-mismatch", line: 3 }]);
    },
  );

  test.each([
    "UTM Zone 33",
    "# ETRS89/UTM33N",
    "Lage: UTM-Zone: 33",
    "CRS EPSG:25833",
    "Gauß-Krüger Zone 4",
    "UTM zone 32 South",
  ])("the title %j stops the run, unless the columns are chosen", async (title) => {
    const text = `${title}\nid;x;y\n1;500000;5500000\n`;
    await expect(read(text, ZONE_32)).rejects.toMatchObject({ code: "zone-mismatch" });
    expect((await read(text, { ...ZONE_32, x: "x", y: "y" })).warnings).toContain("zone-mismatch");
  });

  test.each(["UTM Zone 32N", "From UTM 33 to UTM 32", "Parking zone 4"])("the title %j fits", async (title) => {
    expect((await read(`${title}\nid;x;y\n1;500000;5500000\n`, ZONE_32)).warnings).not.toContain("zone-mismatch");
  });

  test("a title that a reprojection leaves behind is warned of, and the output can be read", async () => {
    const files = { "in.csv": "UTM Zone 33\nid;x;y\n1;300000;5500000\n" };
    const { report, path } = await write(files, { input: { crs: "EPSG:25833" }, to: 25832 });
    expect(JSON.stringify(report)).toContain("stale-title");
    expect((await readFile(path)).points).toHaveLength(1);
  });

  test.each([
    ["Breite (südl.);westliche Länge", [-74.25, -40.5]],
    ["südliche Breite;östliche Länge", [74.25, -40.5]],
    ["geogr. Breite (nördl.);geogr. Länge (westl.)", [-74.25, 40.5]],
    ["Breite Süd;Länge Ost", [74.25, -40.5]],
    ["Zuiderbreedte;Westerlengte", [-74.25, -40.5]],
    ["Southern latitude;Longitude west of Greenwich", [-74.25, -40.5]],
    ["lat;lon\ndegrees_north;degrees_west", [-74.25, 40.5]],
    ["lat;lon\n°S;°E", [74.25, -40.5]],
  ])("the header %j gives the signs", async (header, point) => {
    expect(await read(`${header}\n40.5;74.25\n`)).toMatchObject({ points: [point], rejected: [] });
  });

  test("a westward unit is written as an eastward one, and refused above a minus", async () => {
    const { text } = await write({ "in.csv": "lon,lat\ndegrees_west,degrees_north\n74.25,40.5\n" });
    expect(text).toBe("lon,lat\ndegrees_east,degrees_north\n-74.25,40.5\n");
    await expect(read("lon,lat\ndegrees_west,degrees_north\n-74.25,40.5\n")).rejects.toMatchObject({
      code: "split-angle",
    });
  });

  test.each([
    ["Easting (km),Northing (km)", "EPSG:25832"],
    ["x_ft,y_ft", "EPSG:25832"],
    ["x,y\nkm,km", "EPSG:25832"],
    ["X [m],Y [m]", "EPSG:2263"],
    ["lon_rad,lat_rad", "EPSG:4326"],
  ])("the unit in %j is not that of %s", async (header, crs) => {
    await expect(read(`${header}\n0.5,0.75\n`, { crs })).rejects.toMatchObject({ code: "coordinate-unit" });
  });

  test("kilometres are read in a CRS that has them, and their name does not outlive them", async () => {
    const input = { crs: "+proj=utm +zone=32 +datum=WGS84 +units=km" };
    const { text } = await write({ "in.csv": "Easting (km),Northing (km)\n500.5,5500.25\n" }, { input, to: 32632 });
    expect(text).toMatch(/^x,y\n500500(\.0*)?,5500250(\.0*)?\n$/);
  });
});
