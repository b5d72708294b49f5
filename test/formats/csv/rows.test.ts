import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { read, write } from "./support.js";

const BY_NUMBER = { x: 2, y: 3 };

describe("a first row without a location is no header", () => {
  const REST = "P2;3500001.1;5500000.1;Stein\nP3;3500002.1;5500000.1;Bolzen\n";

  test("with empty coordinates", async () => {
    const { points, rows } = await read(`P1;;;zerstoert\n${REST}`, BY_NUMBER);
    expect(points).toEqual([null, [3500001.1, 5500000.1], [3500002.1, 5500000.1]]);
    expect(rows[0]).toEqual({ field_1: "P1", field_4: "zerstoert" });
  });

  test.each([
    "Turm;;;weg",
    "Turm;NULL;NULL;weg",
    "Turm;\\N;\\N;weg",
    "Turm;fehlt;fehlt;weg",
    "P1;siehe;Akte;weg",
    "P1",
  ])("%s is read or rejected", async (first) => {
    const { rows, rejected } = await read(`${first}\n${REST}`, BY_NUMBER);
    expect(rows.length + rejected.length).toBe(3);
  });

  test.each([{ wkt: 2 }, {}])("beside well-known text, with %j", async (options) => {
    expect((await read("1;;a\n2;POINT (1 2);b\n", options)).points).toEqual([null, [1, 2]]);
  });

  test("nor a title, in a list parted by blanks", async () => {
    const { points, rejected } = await read("1001 zerstoert\n1002 1.5 2.5 MH\n1003 3.5 4.5 MH\n", BY_NUMBER);
    expect({ count: points.length, rejected }).toMatchObject({ count: 2, rejected: [{ line: 1 }] });
  });

  test("nor is one with hemisphere letters", async () => {
    const { points } = await read("P1,54.5,N,9.5,E\nP2,54.6,N,9.6,E\n", { x: 4, y: 2 });
    expect(points).toEqual([
      [9.5, 54.5],
      [9.6, 54.6],
    ]);
  });

  test("but names above the numbers are one", async () => {
    expect((await read(`Nr;A;B;Art\n${REST}`, BY_NUMBER)).rows[0]).toEqual({ Nr: "P2", Art: "Stein" });
  });

  test("a row above the header is warned of", async () => {
    expect((await read(`P1;1.5;2.5;a\nid;x;y;art\n${REST}`)).warnings).toEqual(["row-above-header"]);
  });
});

describe("stray quotes", () => {
  test.each([
    ['id\tlat\tlon\tname\n1\t50.1\t9.1\t"Alte Post\n2\t50.2\t9.2\tB\n3\t50.3\t9.3\tRohr 5"\n4\t50.4\t9.4\tD\n', 2],
    ['id;x;y;art\r\n1;1,5;2,5;Eiche\r\n2;3,5;4,5;"\r\n3;5,5;6,5;"\r\n', 3],
    ['name,x,y\n"Post,1,2\nRohr 5",3,4\nD,5,6\n', 2],
    ['WKT;name\nPOINT (1 2);"a\nPOINT (3 4);b"\n', 2],
  ])("that swallow rows are rejected: %j", async (text, line) => {
    expect((await read(text)).rejected).toMatchObject([{ code: "stray-quote", line }]);
  });

  test("in the header fail the input", async () => {
    await expect(read('x,y,"name\n1,2,a"\n3,4,b\n')).rejects.toMatchObject({ fault: { code: "stray-quote", line: 1 } });
  });

  test("are not suspected in a text of several lines", async () => {
    const { rows, rejected } = await read('x,y,a\n1,2,"Weg 1\nHaus 2, Flur 3, links"\n');
    expect({ rows, rejected }).toEqual({ rows: [{ a: "Weg 1\nHaus 2, Flur 3, links" }], rejected: [] });
  });
});

describe("rows that are all longer than the header", () => {
  test.each([
    ["id,rechtswert,hochwert,art,geom\n1,3534100.12,5686200.48,Eiche,9.488,51.310\n2,3.5,5.5,Linde,9.490,51.310\n"],
    ['"x","y"\n"1",3534100.12,5686200.48\n"2",3.5,5.5\n'],
  ])("are refused with flags that work: %j", async (text) => {
    await expect(read(text)).rejects.toThrow(/Every row has one cell more[^]*--skip-lines 1 --no-header --x 2 --y 3/);
    expect((await read(text, { skipLines: 1, header: false, ...BY_NUMBER })).points[0]).toEqual([
      3534100.12, 5686200.48,
    ]);
  });

  test("get no column numbers where decimal commas split the numbers", async () => {
    await expect(read("x,y\n35,92,58,85\n36,1,59,2\n")).rejects.toThrow(/decimal comma(?![^]*--x \d)/);
  });
});

describe("aligned lists", () => {
  const LIST = [
    "1001   3534100.120  5686200.480   112.500  11",
    "1002   3534251.660  5686205.310            12",
    "1003   3534261.660  5686215.310   113.200  11\n",
  ].join("\n");
  const NAMED = [
    "PktNr  Code        Rechtswert     Hochwert      Hoehe",
    "-----  ----------  ----------     --------      -----",
    "1001   BAUM       3534100.120  5686200.480   112.500",
    "1002              3534251.660  5686205.310   113.200",
    "1003   Alte Föhre 3534261.660  5686215.310",
    "       ZAUN       3534271.660  5686225.310   114.200\n",
  ].join("\n");
  const NAMED_ROWS = [
    { PktNr: "1001", Code: "BAUM", Hoehe: "112.500" },
    { PktNr: "1002", Code: "", Hoehe: "113.200" },
    { PktNr: "1003", Code: "Alte Föhre", Hoehe: "" },
    { PktNr: "", Code: "ZAUN", Hoehe: "114.200" },
  ];

  test("a code does not move into a blank height", async () => {
    const { points, rows } = await read(LIST, { ...BY_NUMBER, z: 4 });
    expect([points[1], rows[1]]).toEqual([[3534251.66, 5686205.31], { field_1: "1002", field_5: "12" }]);
  });

  test("with a header, cells may be blank or hold several words", async () => {
    const { points, rows } = await read(NAMED);
    expect(rows).toEqual(NAMED_ROWS);
    expect(points.map(([x]) => x)).toEqual([3534100.12, 3534251.66, 3534261.66, 3534271.66]);
  });

  test("a blank cell is found outside the sample", async () => {
    const [full, blank] = LIST.split(/(?<=\n)/);
    const { points } = await read(full.repeat(700) + blank + full.repeat(7000), { ...BY_NUMBER, z: 4 });
    expect(points[700]).toEqual([3534251.66, 5686205.31]);
  });

  test("a short row that is out of line is rejected", async () => {
    const { rejected } = await read(`${LIST}${LIST}10040000000 3534251.660 5686205.310        12\n`, {
      ...BY_NUMBER,
      z: 4,
    });
    expect(rejected).toMatchObject([{ code: "row-length", line: 7 }]);
  });

  test("a row may still end early after a shorter number, and a doubtful height is warned of", async () => {
    const text = `${"1001 3534100.120 5686200.480 112.500 11\n".repeat(5)}7 3534251.660 5686205.310 12\n`;
    const { points, warnings } = await read(text, { ...BY_NUMBER, z: 4 });
    expect([points[5], warnings]).toEqual([[3534251.66, 5686205.31, 12], ["doubtful-height"]]);
  });

  test("keep their cells apart when new coordinates shift the columns", async () => {
    const { text } = await write({ "in.txt": NAMED }, { input: { crs: "EPSG:31467" }, to: "EPSG:4326" });
    expect((await read(text)).rows).toEqual(NAMED_ROWS);
  });

  test("give back the cells from which they were printed", async () => {
    const number = (most) => fc.integer({ min: 0, max: most }).map((value) => (value / 1000).toFixed(3));
    const blankOr = (cell) => fc.oneof(fc.constant(""), cell, cell);
    const row = fc.tuple(number(1e9), number(1e9), blankOr(number(1e6)), blankOr(fc.constantFrom("7", "12", "MH")));
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), async (rest) => {
      const table = [["1.500", "2.500", "3.500", "11"], ...rest];
      const text = table.map((cells, id) => `P${id}`.padEnd(4) + cells.map((cell) => cell.padStart(13)).join(""));
      const { points, rows } = await read(`${text.join("\n")}\n`, { ...BY_NUMBER, z: 4 });
      expect(points).toEqual(table.map((cells) => cells.slice(0, 3).filter(Boolean).map(Number)));
      expect(rows.map(({ field_5 }) => field_5)).toEqual(table.map((cells) => cells[3]));
    });
    await fc.assert(property, { numRuns: 60 });
  });
});

describe("a row of units", () => {
  const ERDDAP =
    "time,latitude,longitude,temp\nUTC,degrees_north,degrees_east,degree_C\n2020-01-01,54.791166,9.429465,3.2\n";

  test.each([ERDDAP, "Nr;x;y\n;[m];[m]\nP1;9,429465;54,791166\n"])("is passed over with a note: %j", async (text) => {
    const { points, said, rejected } = await read(text);
    expect({ points, rejected }).toEqual({ points: [[9.429465, 54.791166]], rejected: [] });
    expect(said.join()).toContain("units");
  });

  test("is kept in CSV, and stays true", async () => {
    expect((await write({ "in.csv": ERDDAP })).text).toBe(ERDDAP);
    const { text } = await write({ "in.csv": ERDDAP }, { input: { crs: "EPSG:4326" }, to: "EPSG:25832" });
    expect(text).toMatch(/^time,y,x,temp\nUTC,m,m,degree_C\n2020-01-01,6071637\.54\d*,527614\.66/);
    const tabs = await write({ "in.csv": ERDDAP }, { name: "out.tsv" });
    expect(tabs.text).toBe(ERDDAP.replaceAll(",", "\t"));
  });

  test("cannot hide kilometres or western longitudes", async () => {
    expect((await read("x,y\nkm,km\n1.5,2.5\n")).warnings).toEqual(["coordinate-unit"]);
  });
});

describe("a footer", () => {
  const TABLE = "id,name,lon,lat,n\n1,a,9.429465,54.791166,3\n2,b,9.416302,54.803465,4\n";

  test.each([
    "\nQuelle: Stadt Flensburg",
    "(2 rows)\n",
    "Total,,18.845767,109.594631,7\n",
    ",,,,\nStand: 1.1.2024,,,,\n",
    "\nAlle Angaben, ohne Gewähr\n© 2024\n",
  ])("%j is noted, and kept in CSV", async (footer) => {
    const { points, rejected, said } = await read(TABLE + footer);
    expect({ count: points.length, rejected }).toEqual({ count: 2, rejected: [] });
    expect(said.join()).toContain("footer");
    expect((await write({ "in.csv": TABLE + footer })).text).toBe(`${TABLE}${footer.trimEnd()}\n`);
  });

  test.each(["3,Eich", "\n3,Eich", "\nEiche,c,9.41", "Eiche"])("is not the cut row %j", async (rest) => {
    await expect(read(TABLE + rest)).rejects.toMatchObject({ code: "truncated" });
  });

  test("is not the end of a quoted cell, nor a row without a location", async () => {
    expect((await read('x,y,a\n1,2,"b\n\nQuelle: c"\n')).rows).toEqual([{ a: "b\n\nQuelle: c" }]);
    expect((await read("name,x,y\nAral,1,2\nTotal,3,4\n")).points).toHaveLength(2);
    expect((await read("name,x,y\nKiel,1,2\n\nBerlin,,\n")).points).toEqual([[1, 2], null]);
  });
});

test.each([
  "<!DOCTYPE html>\n<html><head><title>Invalid token</title></head></html>\n",
  '<?xml version="1.0"?>\n<ows:ExceptionReport><ows:ExceptionText>Invalid token</ows:ExceptionText>',
  '{"error":{"code":498,"message":"Invalid token","details":[]}}',
  'Error {\n    code=404;\n    message="Invalid token";\n}\n',
  "x,y\n1,2\n<ServiceExceptionReport>\nInvalid token\n</ServiceExceptionReport>\n",
])("a server's error answer fails even under skip: %j", async (text) => {
  const dir = folder({ "in.csv": text, "out.csv": "old" });
  const run = convert(join(dir, "in.csv"), { path: join(dir, "out.csv"), overwrite: true }, { onError: "skip" });
  await expect(run).rejects.toMatchObject({ code: "server-error", message: expect.stringContaining("Invalid token") });
  expect(readFileSync(join(dir, "out.csv"), "utf8")).toBe("old");
});

test.each(["14.03.2020", "2020/03/14"])("%s is an epoch", async (date) => {
  const input = { crs: "EPSG:7912", epochField: "observed" };
  const { text } = await write(
    { "in.csv": `lon,lat,z,observed\n9.429465,54.791166,45.12,${date}\n` },
    { input, to: "EPSG:4937" },
  );
  // From PROJ, at 2020.1995.
  expect(text).toContain("9.429456856,54.791160983,45.0995");
});
