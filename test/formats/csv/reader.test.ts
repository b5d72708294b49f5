import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { MAX_FIELDS } from "../../../src/formats/limits.js";
import { read } from "./support.js";

const POINTS = [
  [3530769.92, 5847780.85],
  [3429727.1, 5322515.67],
];
const ROWS = [
  { id: "007", name: "Müller Straße" },
  { id: "008", name: "Öde Höhe" },
];
const CLEAN = "id,x,y,name\n007,3530769.92,5847780.85,Müller Straße\n008,3429727.1,5322515.67,Öde Höhe\n";
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const grouped = (separator, text) => text.replace(/(\d)(\d{3})(\d{3})/g, `$1${separator}$2${separator}$3`);
const quoteAll = (text, delimiter) => text.replace(new RegExp(`[^${delimiter}\n]+`, "g"), '"$&"');

describe("the same table, saved another way", () => {
  test.each(
    Object.entries({
      commas: CLEAN,
      semicolons: CLEAN.replaceAll(",", ";"),
      tabs: CLEAN.replaceAll(",", "\t"),
      pipes: CLEAN.replaceAll(",", "|"),
      blanks: 'id   x  y name\n 007 3530769.92\t5847780.85  "Müller Straße"  \n008 3429727.1 5322515.67 "Öde Höhe"\n',
      "decimal commas": GERMAN,
      "quoted decimal commas": quoteAll(GERMAN, ";").replaceAll(";", ","),
      "points between thousands": grouped(".", GERMAN),
      "blanks between thousands": grouped(" ", GERMAN),
      "narrow blanks between thousands": grouped("\u202f", GERMAN),
      "apostrophes between thousands": grouped("'", CLEAN),
      "commas between thousands": grouped(",", quoteAll(CLEAN, ",")),
      "both decimal marks": CLEAN.replaceAll(",", ";").replace(".92", ",92"),
      exponents: CLEAN.replace("3530769.92", "+3.53076992E+06"),
      "UTF-8 with BOM": `\ufeff${CLEAN}`,
      "UTF-16 LE with BOM": iconv.encode(CLEAN, "utf-16le", { addBOM: true }),
      "UTF-16 BE with BOM": iconv.encode(CLEAN, "utf-16be", { addBOM: true }),
      "UTF-16 LE": iconv.encode(CLEAN, "utf-16le"),
      "UTF-16 BE": iconv.encode(CLEAN, "utf-16be"),
      "Windows-1252": iconv.encode(GERMAN, "windows-1252"),
      "code page 850": iconv.encode(GERMAN, "cp850"),
      "Mac Roman": iconv.encode(GERMAN, "macintosh"),
      CRLF: CLEAN.replaceAll("\n", "\r\n"),
      CR: CLEAN.replaceAll("\n", "\r"),
      "mixed line ends": CLEAN.replace("\n", "\r\r\n"),
      "no last line end": CLEAN.trimEnd(),
      "a DOS end mark": `${CLEAN}\x1a`,
      "a sep= line": `sep=:\n${CLEAN.replaceAll(",", ":")}`,
      titles: `Trees, as of 2024\n\n# zone 3 of 5\n${GERMAN}`,
      "titles padded by a spreadsheet": `Trees;;;\nYear;2024;;\n;;;\n${GERMAN}`,
      "empty rows": `\n${GERMAN.replaceAll("\n", "\n;;;\n \n")}`,
      "padded cells": CLEAN.replaceAll(",", " , "),
      "padded quotes": quoteAll(CLEAN, ",").replaceAll(",", ", "),
      "a delimiter after each line": GERMAN.replaceAll("\n", ";\n"),
      "a delimiter after the header": GERMAN.replace("\n", ";\n"),
      "a delimiter after each row": GERMAN.replace(/e\n(?<!name\n)/g, "e;\n"),
    }),
  )("%s", async (_form, content) => {
    const { points, rows, rejected } = await read(content);
    expect({ points, rows, rejected }).toEqual({ points: POINTS, rows: ROWS, rejected: [] });
  });

  test("a code page is noticed after a megabyte of ASCII, and reported", async () => {
    const text = `x,y,name\n${`1,2,${"a".repeat(2000)}\n`.repeat(600)}3,4,Köln\n`;
    const { rows, warnings } = await read(iconv.encode(text, "windows-1252"));
    expect(rows.at(-1)).toEqual({ name: "Köln" });
    expect(warnings).toEqual(["encoding-guessed"]);
  });

  test("a named encoding needs no guess", async () => {
    const { rows, warnings } = await read(iconv.encode("x,y,name\n1,2,Αθήνα\n", "cp1253"), { encoding: "1253" });
    expect({ rows, warnings }).toEqual({ rows: [{ name: "Αθήνα" }], warnings: [] });
  });

  test("quotes hold delimiters, line breaks and quotes, and are plain text inside a cell", async () => {
    const { rows } = await read('x,y,a\n1,2,"a;b,""c""\r\nd"\n1,2,5" pipe\n1,2,"Zum Hirsch" inn\n1,2," 20"\n');
    expect(rows.map(({ a }) => a)).toEqual(['a;b,"c"\r\nd', '5" pipe', '"Zum Hirsch" inn', " 20"]);
  });

  test("repeated and missing names lose no column", async () => {
    const { rows } = await read("a,a,,__proto__,x,y\n1,2,3,4,5,6\n");
    expect(Object.entries(rows[0])).toEqual([
      ["a", "1"],
      ["a_2", "2"],
      ["field_3", "3"],
      ["__proto__", "4"],
    ]);
  });
});

describe("coordinate columns", () => {
  test.each([
    ["X", "Y"],
    ["lon", "LAT"],
    ["Longitude", "Latitude"],
    ["lng", "lat"],
    ["Easting", "Northing"],
    ["Rechtswert", "Hochwert"],
    ["OSTWERT", "NORDWERT"],
    ["RW", "HW"],
    ["E", "N"],
    ["POINT_X", "POINT_Y"],
    ['"rechtswert,N,19,11"', '"hochwert,N,19,11"'],
    ["Rechtswert (Y) [m]", "Hochwert (X) [m]"],
    ["xcoord", "ycoord"],
    ["X-Koordinate", "Y-Koordinate"],
    ["decimalLongitude", "decimalLatitude"],
    ["stop_lon", "stop_lat"],
    ["Längengrad", "Breitengrad"],
    ["geogr. Länge", "geogr. Breite"],
    ["UTM32_Ost", "UTM32_Nord"],
  ])("%s and %s, in either order", async (x, y) => {
    expect((await read(`id,${x},${y}\na,7.5,51.25\n`)).points).toEqual([[7.5, 51.25]]);
    expect((await read(`${y},id,${x}\n51.25,a,7.5\n`)).points).toEqual([[7.5, 51.25]]);
  });

  test("a length and a width are no coordinates", async () => {
    const { points, warnings } = await read("Länge,Breite\n7.5,2\n");
    expect({ points, warnings }).toEqual({ points: [null], warnings: ["no-coordinate-columns"] });
  });

  test("Länge and Breite are coordinates when they have the digits of angles", async () => {
    expect((await read("Breite;Länge\n52,51627;13,37770\n")).points).toEqual([[13.3777, 52.51627]]);
  });

  test("a header may be a comment", async () => {
    expect((await read("# y x z\n1.5 2.5 3\n")).points).toEqual([[2.5, 1.5, 3]]);
  });

  test("a value that could be a column's name does not make its row the header", async () => {
    expect((await read("name,kind\na,shape\nb,size\n")).rows).toHaveLength(2);
    expect((await read("id,a,b,c,d\n1,2,3,E,N\n4,5,6,W,N\n", { x: 2, y: 3 })).rows).toHaveLength(2);
  });

  test("z is a height, other heights only on request", async () => {
    expect((await read("x,y,z,hoehe\n1,2,3,4\n1,2,,4\n")).points).toEqual([
      [1, 2, 3],
      [1, 2],
    ]);
    expect(await read("x,y,hoehe\n1,2,4\n", { z: "Hoehe" })).toMatchObject({ points: [[1, 2, 4]], rows: [{}] });
  });

  test("degrees, minutes and seconds", async () => {
    const { points, rejected } = await read(`lat;lon\n51°30'00"N;7°15'00,0"W\n"33°45'00""S";7 30 00\n7°E;51°N\n`);
    expect(points).toEqual([
      [-7.25, 51.5],
      [7.5, -33.75],
    ]);
    expect(rejected).toMatchObject([{ code: "bad-coordinate", line: 4 }]);
  });

  test("empty coordinates give no geometry; half of a pair or text is rejected", async () => {
    const { points, rejected } = await read('id,x,y\na,,\nb,"", \nc,1,\nd,abc,2\ne,1e999,2\nf,0x10,2\n');
    expect(points).toEqual([null, null]);
    expect(rejected.map(({ line }) => line)).toEqual([4, 5, 6, 7]);
    expect(rejected[1].reason).toBe('"abc" in column "x" is not a number.');
  });

  test("a surveyor's list has columns by number, and rows that end early", async () => {
    const list = "# job 17 of 2024\n1001  5847780,85 3530769,92 12,5 MH\n1002  5322515,67 3429727,1\n";
    const { points, rows } = await read(list, { x: 3, y: 2, z: 4 });
    expect(points).toEqual([[...POINTS[0], 12.5], POINTS[1]]);
    expect(rows).toEqual([
      { field_1: "1001", field_5: "MH" },
      { field_1: "1002", field_5: "" },
    ]);
  });

  test("columns by number work with a header and without", async () => {
    expect((await read("a;b;c\nP1;1,5;2,5\n", { x: 2, y: 3 })).points).toEqual([[1.5, 2.5]]);
    expect((await read("P0;;\nP1;1,5;2,5\n", { x: 2, y: 3 })).points).toEqual([null, [1.5, 2.5]]);
    expect((await read("P0;;\nP1;1,5;2,5\n", { x: 2, y: 3, header: false })).points).toEqual([null, [1.5, 2.5]]);
  });

  test("well-known text is found by its content, and its SRID is the CRS", async () => {
    const { features, layer, rejected } = await read(
      "id;shape\n1;SRID=25832;POINT(1 2)\n".replace(/SRID.*/, '"$&"') + '2;\n3;"SRID=4326;POINT(1 2)"\n',
    );
    expect(features.map(({ geometry }) => geometry)).toEqual([{ type: "Point", coordinates: [1, 2] }, null]);
    expect(layer.crs.id).toBe("EPSG:25832");
    expect(rejected).toMatchObject([{ code: "mixed-crs", line: 4 }]);
  });

  test("a lone column of well-known text is not cut at its blanks and commas", async () => {
    expect((await read("WKT\nLINESTRING (1 2, 3 4)\nPOINT (5 6)\n")).points).toEqual([
      [
        [1, 2],
        [3, 4],
      ],
      [5, 6],
    ]);
    expect((await read("POINT (5 6)\nPOINT (7 8)\n")).points).toEqual([
      [5, 6],
      [7, 8],
    ]);
  });
});

describe("what is in doubt names its flag", () => {
  test.each([
    ["x,y,lon,lat\n1,2,3,4\n", /--x "lon" --y "lat"/, { x: "lon", y: "lat" }, [3, 4]],
    ["1,3530769.9,5847780.8\n", /--x 2 --y 3/, { x: 2, y: 3 }, [3530769.9, 5847780.8]],
    ["x;y\n512.345;181.000\n", /--decimal/, { decimal: "," }, [512345, 181000]],
    ['x,y\n"512,345","181,000"\n', /--decimal/, { decimal: "." }, [512345, 181000]],
  ])("%j", async (content, remedy, options, point) => {
    await expect(read(content)).rejects.toThrow(remedy);
    expect((await read(content, options)).points).toEqual([point]);
  });

  test("one doubtful coordinate among plain ones is rejected", async () => {
    const rows = "1.5\t2.5\n".repeat(3000);
    const { rejected } = await read(`x\ty\n1.5\t2.5\n1,500\t2.5\n${rows}`);
    expect(rejected).toMatchObject([{ line: 3, remedy: expect.stringContaining("--decimal") }]);
  });

  test("an unknown column lists the known ones", async () => {
    await expect(read("a,b\n1,2\n", { x: "east", y: "b" })).rejects.toThrow(/no column "east".*"a", "b"/);
  });
});

describe("types", () => {
  const TYPED = "x;y;n;r;b;d;zip\n1,5;2;12;1,50;true;2024-02-29;01067\n1,5;2;12345678901234567;2;FALSE;;10115\n";
  const types = ({ layer }) => layer.fields.map(({ type }) => type);

  test("are text unless inferred, when leading zeros still stay", async () => {
    expect(types(await read(TYPED))).toEqual(Array(5).fill("string"));
    const inferred = await read(TYPED, { inferTypes: true });
    expect(types(inferred)).toEqual(["integer", "real", "boolean", "date", "string"]);
    expect(inferred.rows[0]).toEqual({ n: 12, r: 1.5, b: true, d: "2024-02-29", zip: "01067" });
  });

  test("are not inferred from numbers in another notation than the file's", async () => {
    const { rows } = await read('x,y,list,address\n1.5,2,"1,2",10.100.200.250\n', { inferTypes: true });
    expect(rows).toEqual([{ list: "1,2", address: "10.100.200.250" }]);
  });

  test("come from a .csvt, which also names the geometry, or from the options", async () => {
    const csvt = { "in.CSVT": '"CoordY","CoordX","Real (10.7)",Date' };
    const { points, rows } = await read("a,b,c,d\n1,2,3.5,31.12.2024\n", { types: { c: "string" } }, csvt);
    expect({ points, rows }).toEqual({ points: [[2, 1]], rows: [{ c: "3.5", d: "2024-12-31" }] });
  });

  test("a .csvt that no longer fits the columns is set aside", async () => {
    const { points, warnings } = await read("y,x\n1,2\n", {}, { "in.csvt": "CoordX,CoordY" });
    expect({ points, warnings }).toEqual({ points: [[2, 1]], warnings: ["csvt-ignored"] });
  });

  test("a value of another type rejects its row", async () => {
    const { rejected } = await read("x,y,n\n1,2,3.5\n", { types: { n: "integer" } });
    expect(rejected).toMatchObject([{ code: "bad-value", line: 2 }]);
  });
});

describe("damage", () => {
  test("rows of the wrong length are named by line", async () => {
    const { points, rejected } = await read(
      'Title\n\na,x,y,b\n"two\nlines",1,2,\nshort,1\nFoo, 12,1,2,\nok,3,4,\nok,5,6,\n',
    );
    expect(points).toEqual([
      [1, 2],
      [3, 4],
      [5, 6],
    ]);
    expect(rejected).toMatchObject([
      { code: "row-length", line: 6, feature: 2 },
      { code: "row-length", line: 7 },
    ]);
  });

  test("unquoted decimal commas between commas are never read as whole numbers", async () => {
    const { points, rejected } = await read("x,y\n3530769,92,5847780,85\n");
    expect(points).toEqual([]);
    expect(rejected[0].remedy).toContain("decimal comma");
  });

  test("a stray byte in UTF-8 rejects its row", async () => {
    const { rejected } = await read(Buffer.concat([Buffer.from(CLEAN), Buffer.from("9,1,2,K\xf6ln\n", "latin1")]));
    expect(rejected).toMatchObject([{ code: "bad-encoding", line: 4 }]);
  });

  test.each([
    ["an unclosed quote", 'x,y,a\n1,2,ok\n1,2,"open\n3,4,b\n', { code: "unclosed-quote", line: 3 }],
    ["a quote that swallows rows", 'x,y,a\n1,2,"open\n3,4,"b"\n', { code: "unclosed-quote", line: 2 }],
    ["a cut row", "x,y,a\n1,2,ok\n3,4", { code: "truncated", line: 3 }],
    ["a cut geometry", "id;WKT\n1;POINT (1 2)\n2;POINT (3 4", { code: "truncated", line: 3 }],
    ["cut UTF-16", iconv.encode(CLEAN, "utf-16le").subarray(0, -1), { code: "truncated" }],
    ["no text", "", { code: "empty-file" }],
    ["a workbook", Buffer.from("PK\x03\x04\x14\0\0\0\b\0 and so on, for a long way"), { code: "not-csv" }],
    ["too many cells", `x,y\n1,2\n${"1,".repeat(MAX_FIELDS)}\n`, { code: "too-many-cells", line: 3 }],
  ])("%s fails", async (_damage, content, fault) => {
    await expect(read(content)).rejects.toMatchObject({ fault });
  });

  test("a header alone is a table without rows", async () => {
    expect(await read("id;x;y")).toMatchObject({ points: [], layer: { fields: [{ name: "id" }] } });
  });
});

describe("columns beside the coordinates", () => {
  test.each(["sd_east,sd_north", "v_east,v_north", "stddevX,stddevY", "east_uncertainty,north_uncertainty"])(
    "%s are no second geometry",
    async (names) => {
      const { points, warnings } = await read(`lon,lat,${names}\n9.1,51.2,0.01,0.02\n`);
      expect({ points, warnings }).toEqual({ points: [[9.1, 51.2]], warnings: [] });
    },
  );

  test.each(["lat,side,lon\n33.9,S,151.2\n", "lat_deg,lat_min,lon_deg,lon_min\n51,30.5,9,20.5\n"])(
    "that hold a part of the angle are not passed over: %j",
    async (text) => {
      await expect(read(text)).rejects.toMatchObject({ code: "split-angle" });
      expect((await read(text, { x: 3, y: 1 })).warnings).toEqual(expect.arrayContaining(["split-angle"]));
    },
  );

  test("may repeat the hemisphere that the sign gives", async () => {
    expect((await read("lat,N/S,lon,E/W\n40.7,N,-74.0,W\n")).points).toEqual([[-74, 40.7]]);
  });

  test("are counted from 1", async () => {
    await expect(read("a,b\n1,2\n", { x: "0", y: 1 })).rejects.toMatchObject({ code: "unknown-column" });
  });
});
