import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { feature, pointFeature } from "../../support/stage.js";
import { collection, readFile, write } from "./support.js";

// On the central meridian at the equator, UTM is exact by definition.
const TO_UTM = { input: { crs: "EPSG:4326" }, to: "EPSG:32632" };
const FROM_UTM = { input: { crs: "EPSG:32632" }, to: "EPSG:4326" };
const csv = (content, options) => write({ "in.csv": content }, options);
const geojson = (features, options) => write({ "in.geojson": collection(...features) }, options);

describe("CSV to CSV", () => {
  const table = (x, y) =>
    `sep=;\r\nBäume;;\r\n\r\n"Nr"; y ;x;Art\r\n007; ${y} ;"${x}";"a ""b""\nc"\r\n008;;;Eiche \r\n`;

  test.each([
    ["utf-8", true],
    ["utf-16be", true],
    ["utf-16le", false],
    ["windows-1252", false],
  ])("changes only the coordinates in %s", async (encoding, addBOM) => {
    const { bytes } = await csv(iconv.encode(table("9,00", "0,0"), encoding, { addBOM }), TO_UTM);
    expect(bytes).toEqual(iconv.encode(table("500000", "0"), encoding, { addBOM }));
  });

  test("copies coordinates that no stage changed, and rounds on request", async () => {
    const content = "x;y\n3.530.769,920;5.847.780,850\n";
    expect((await csv(content)).text).toBe(content);
    expect((await csv(content, { output: { precision: 1 } })).text).toBe("x;y\n3530769,9;5847780,8\n");
  });

  test("copies a table without coordinates, but does not claim to have transformed it", async () => {
    expect((await csv("a,b\n1,2\n")).text).toBe("a,b\n1,2\n");
    await expect(csv("a,b\n1,2\n", TO_UTM)).rejects.toThrow(/no coordinates to transform.*\n.*--x and --y/);
  });

  test("keeps a list without a header, and its blanks", async () => {
    const options = { ...TO_UTM, input: { ...TO_UTM.input, x: 2, y: 3 } };
    expect((await csv("P1   9.0  0.0 MH\nP2   9.0  0.0\n", options)).text).toBe("P1   500000  0 MH\nP2   500000  0\n");
  });

  test.each([
    ["Lat,Lon\n0,9", TO_UTM, "y,x"],
    ["x_wgs84,y_wgs84\n9,0", TO_UTM, "x_wgs84,y_wgs84"],
    ["x_deg,y_deg\n9,0", TO_UTM, "x,y"],
    ["x,y\n500000,0", FROM_UTM, "x,y"],
    ["UTM_X,UTM_Y\n500000,0", FROM_UTM, "LON,LAT"],
    ['"Hochwert,N,19,11","Rechtswert,N,19,11"\n0,500000', FROM_UTM, '"lat","lon"'],
    ["Rechtswert,Hochwert\n500000,0", { ...FROM_UTM, to: "EPSG:32631" }, "Rechtswert,Hochwert"],
    ["utm32_e,utm32_n\n500000,0", { ...FROM_UTM, to: "EPSG:32631" }, "x,y"],
  ])("renames %j only if it would be false", async (content, options, header) => {
    expect((await csv(content, options)).text.split("\n")[0]).toBe(header);
  });

  test("keeps the dialect and the geometry's place when attributes change", async () => {
    const stages = [{ select: { drop: ["a"], rename: { id: "nr" }, cast: { v: "real" } } }];
    const { text } = await csv('Title\r\nid;a;y;x;"b";v\r\n1;2;3,5;4,5;"t";1.000,5\r\n', { stages });
    expect(text).toBe('Title\r\nnr;y;x;"b";v\r\n1;3,5;4,5;"t";1000,5\r\n');
  });

  test("changes the dialect on request", async () => {
    const content = "sep=;\nid;x;y\na,b;1,5;2\n";
    expect((await csv(content, { output: { delimiter: "," } })).text).toBe('sep=,\nid,x,y\n"a,b","1,5","2"\n');
    expect((await csv(content, { output: { decimal: "." }, name: "out.tsv" })).text).toBe(
      "sep=\t\nid\tx\ty\na,b\t1.5\t2\n",
    );
    expect((await csv(content, { output: { geometry: "wkt" } })).text).toBe('sep=;\nid;WKT\na,b;"POINT (1.5 2)"\n');
  });

  test("rewrites well-known text and its SRID", async () => {
    const { text } = await csv('g,id\n"SRID=4326;POINT Z(9 0 5)",1\n,2\n', { to: "EPSG:32632" });
    expect(text).toBe('g,id\n"SRID=32632;POINT Z (500000 0 5)",1\n,2\n');
  });

  test("writes degrees, minutes and seconds on request, and keeps them", async () => {
    const dms = await csv("lon,lat\n-7.25,51.5\n", { output: { angles: "dms", precision: 4 } });
    expect(dms.text).toBe(`lon,lat\n"7°15'00.0""W","51°30'00.0""N"\n`);
    expect((await csv(dms.text, { output: { precision: 4 } })).text).toBe(dms.text);
    expect((await csv(dms.text, { output: { angles: "degrees" } })).text).toBe("lon,lat\n-7.25,51.5\n");
    await expect(csv(dms.text, { ...TO_UTM, output: { angles: "dms" } })).rejects.toThrow(/geographic CRS/);
  });
});

describe("other formats to CSV", () => {
  test("the columns fit all the features", async () => {
    const features = [
      pointFeature([1, 2], { a: 1 }),
      { ...pointFeature([3, 4, 5], { b: { c: [1] }, a: 2.5 }), id: "k" },
      feature(null),
    ];
    const { text, dir } = await geojson(features, { chunkSize: 1 });
    expect(text).toBe('X,Y,Z,a,id,b\n1,2,,1,,\n3,4,5,2.5,k,"{""c"":[1]}"\n"",,,,,\n');
    expect(readFileSync(join(dir, "out.csvt"), "utf8")).toBe("CoordX,CoordY,Real,Real,String,String\n");
  });

  test("one geometry that is no point makes them all well-known text", async () => {
    const features = [
      pointFeature([1, 2]),
      feature({
        type: "LineString",
        coordinates: [
          [1, 2],
          [3, 4],
        ],
      }),
    ];
    expect((await geojson(features, { chunkSize: 1 })).text).toBe('WKT\n"POINT (1 2)"\n"LINESTRING (1 2,3 4)"\n');
    await expect(geojson(features, { output: { geometry: "xy" } })).rejects.toMatchObject({
      fault: { code: "not-a-point", feature: 2 },
    });
  });

  test("old coordinates among the attributes are not taken for the geometry", async () => {
    const { text, path } = await geojson([pointFeature([1, 2], { X: 5, lon: 6, lat: 7 })]);
    expect(text).toBe("X,Y,X_2,lon,lat\n1,2,5,6,7\n");
    expect((await readFile(path)).points).toEqual([[1, 2]]);
  });

  test("a character that the encoding lacks is an error", async () => {
    const features = [pointFeature([1, 2], { a: "€" }), pointFeature([1, 2], { a: "Łódź" })];
    await expect(geojson(features, { output: { encoding: "1252" } })).rejects.toMatchObject({
      fault: { code: "unencodable-text", feature: 2 },
    });
  });
});

describe("formulas", () => {
  const DANGEROUS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "\t=A1", "-1+1"];
  const SAFE = ["-", "+", "-1", "+1.5", "-1,5", "-1e5", "a=b", "'=1"];
  const quoted = `x,y,=head\n${[...DANGEROUS, ...SAFE].map((cell) => `-1,-2,"${cell}"\n`).join("")}`;
  const features = [...DANGEROUS, ...SAFE].map((cell) => pointFeature([-1, -2], { "=head": cell }));

  test.each([
    ["CSV", (options) => csv(quoted, options)],
    ["GeoJSON", (options) => geojson(features, options)],
  ])("from %s get a counted apostrophe unless that is turned off", async (_source, run) => {
    const { path, report } = await run();
    expect((await readFile(path)).rows.map((row) => row["'=head"])).toEqual([
      ...DANGEROUS.map((cell) => `'${cell}`),
      ...SAFE,
    ]);
    expect(report.warnings).toContainEqual(
      expect.objectContaining({ code: "formulas-escaped", count: DANGEROUS.length }),
    );
    const plain = await run({ output: { escapeFormulas: false } });
    expect((await readFile(plain.path)).rows.map((row) => row["=head"])).toEqual([...DANGEROUS, ...SAFE]);
  });

  test("are found without quotes, half in quotes and in titles", async () => {
    const { text } = await csv('=title\nx,y,a\n1,2,=A1\n1,2,"=1"+1\n');
    expect(text).toBe(`'=title\nx,y,a\n1,2,'=A1\n1,2,"'""=1""+1"\n`);
  });
});

describe("the .prj", () => {
  test("states the CRS and is read back", async () => {
    const { path } = await csv("x,y\n9,0\n", TO_UTM);
    expect((await readFile(path)).layer.crs.id).toBe("EPSG:32632");
  });

  test("of an old output goes when the new one has no CRS", async () => {
    const { dir } = await write(
      { "in.csv": "x,y\n1,2\n", "out.csv": "", "out.prj": "old", "out.csvt": "old" },
      { output: { overwrite: true } },
    );
    expect(readdirSync(dir).sort()).toEqual(["in.csv", "out.csv"]);
  });

  test("of a Shapefile of the same name is left alone", async () => {
    const { dir, path } = await write(
      { "in.csv": "x,y\n9,0\n", "out.shp": "", "out.prj": "theirs" },
      { ...TO_UTM, output: { overwrite: true } },
    );
    expect(readFileSync(join(dir, "out.prj"), "utf8")).toBe("theirs");
    expect(existsSync(join(dir, "out.csv.prj"))).toBe(true);
    expect((await readFile(path)).layer.crs.id).toBe("EPSG:32632");
  });
});
