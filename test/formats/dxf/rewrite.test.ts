import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readLines } from "../../support/jobs.js";
import { convert } from "../../support/run.js";
import { block, drawing, GK3_TO_UTM, recordsOf, rewrite, sampler } from "./support.js";

const near = (...values) => values.map((value) => expect.closeTo(value, 6));
const xy = (record, code = 10) => [record[code][0], record[code + 10][0]];

/** Takes (x, y) to (1000 − 2y, 5000 + 2x): a quarter turn and twice the size. */
const TURN = {
  stages: [
    {
      affine: {
        matrix: [
          [0, -2],
          [2, 0],
        ],
        translation: [1000, 5000],
      },
    },
  ],
};
const LINE = "0 LINE|10 3500000|20 5500000|11 3500010|21 5500000";
/** By PROJ, from EPSG:31467 to EPSG:25832 with BETA2007.gsb, for the start of that line. */
const START_IN_UTM = [499924.8316, 5498239.5389];

describe("the bytes", () => {
  test.each(["\n", "\r\n", "\r"])("stay but for coordinates, angles and lengths, with the line end %j", async (end) => {
    const input = `\xef\xbb\xbf${drawing(sampler(), end)}trailing \xff`;
    const { text, of, counts } = await rewrite(input);
    const moving = /^ ?([12][0-7]|31|4[0-6]|5[0-3])$/;
    const rest = (all) => all.split(end).filter((_, i, lines) => !moving.test(lines[i - (i % 2)]));
    expect(rest(text)).toEqual(rest(input));
    expect(text).toContain(`113.250${end}`);
    expect(text).toContain(["10.0", " 20", "10.0", " 40", "3", "  1", "on the sheet"].join(end));
    expect(of("CIRCLE")).toEqual([{ type: "CIRCLE", 10: [0], 20: [0], 40: [2] }]);
    expect(xy(of("LINE")[1])).toEqual(START_IN_UTM.map((value) => expect.closeTo(value, 3)));
    expect(counts).toMatchObject({ read: 11, written: 11 });
  });

  test("do not depend on the size of the chunks", async () => {
    const input = drawing(sampler());
    const [whole, cut] = [await rewrite(input), await rewrite(input, { ...GK3_TO_UTM, chunkSize: 1 })];
    expect(cut.text).toBe(whole.text);
    expect(cut.counts).toEqual(whole.counts);
  });

  test("all stay without a stage", async () => {
    const input = drawing(sampler());
    expect((await rewrite(input, {})).text).toBe(input);
  });
});

describe("sizes and directions", () => {
  const turn = (parts) => rewrite(drawing(parts), TURN);

  test("are added to a block reference and a text that left them out", async () => {
    const { of } = await turn({
      blocks: block("flat", "0 CIRCLE|10 0|20 0|40 2") + block("pole", "0 LINE|10 0|20 0|11 0|21 0|31 8"),
      entities: "0 INSERT|2 flat|10 1|20 2|0 INSERT|2 pole|10 1|20 2|0 TEXT|10 1|20 2|40 3|1 a|11 0|21 0",
    });
    expect(of("INSERT")[0]).toMatchObject({ 10: [996], 20: [5002], 41: [2], 42: [2], 43: [2], 50: [90] });
    expect(of("INSERT")[1][43]).toBeUndefined();
    expect(of("TEXT")[0]).toMatchObject({ 40: [6], 50: [90], 11: [0], 21: [0] });
  });

  test("turn the other way under a mirrored extrusion", async () => {
    const { of } = await turn({ entities: "0 ARC|10 -1|20 2|40 3|210 0|220 0|230 -1|50 100|51 200" });
    expect(of("ARC")[0]).toMatchObject({ 10: near(-996), 20: near(5002), 40: near(6), 50: near(10), 51: near(110) });
  });

  test("of widths and of extended data follow", async () => {
    const data = "1001 A|1010 1|1020 2|1011 1|1021 2|1012 1|1022 0|1013 1|1023 0|1040 3|1041 3";
    const { of } = await turn({ entities: `0 LWPOLYLINE|43 0.5|10 0|20 0|42 1|10 4|20 0|${data}` });
    const expected = { 43: [1], 42: [1], 1010: [1], 1011: [996], 1022: [2], 1023: [1], 1040: [3], 1041: [6] };
    expect(of("LWPOLYLINE")[0]).toMatchObject(expected);
  });

  test("of an ordinate and a rotated dimension follow, and their measurement stays", async () => {
    const points = "10 0|20 0|11 3|21 3|42 4|13 4|23 0|14 4|24 3";
    const { of } = await turn({ entities: `0 DIMENSION|70 102|${points}|0 DIMENSION|70 32|${points}` });
    expect(of("DIMENSION")[0]).toMatchObject({ 10: [1000], 20: [5000], 42: [4], 51: [270] });
    expect(of("DIMENSION")[1]).toMatchObject({ 42: [4], 50: [90] });
  });

  test("cannot be kept in degrees, which lines can take", async () => {
    const toDegrees = { ...GK3_TO_UTM, to: "EPSG:4258" };
    expect((await rewrite(drawing({ entities: LINE }), toDegrees)).of("LINE")[0][10][0]).toBeCloseTo(9, 2);
    const circle = drawing({ entities: "0 CIRCLE|5 1F|10 3500000|20 5500000|40 1" });
    await expect(rewrite(circle, toDegrees)).rejects.toThrow(/line 23: The CIRCLE with the handle 1F .* distorts/);
  });

  test("of a huge circle draw a warning", async () => {
    const circle = drawing({ entities: "0 CIRCLE|10 3500000|20 5500000|40 100" });
    expect((await rewrite(circle, { ...GK3_TO_UTM, to: "EPSG:3857" })).warnings).toContain("shape-kept");
    expect((await rewrite(circle)).warnings).toEqual([]);
  });
});

test("a flat arc keeps its end on its neighbour, though its centre is far off the grid", async () => {
  const { of } = await rewrite(drawing({ entities: `${LINE}|0 ARC|10 3500000|20 -4500000|40 1e7|50 90|51 90.0001` }));
  const [arc] = of("ARC");
  const [angle, [x, y], radius] = [(arc[50][0] * Math.PI) / 180, xy(arc), arc[40][0]];
  expect([x + radius * Math.cos(angle), y + radius * Math.sin(angle)]).toEqual(near(...xy(of("LINE")[0])));
});

describe("a block in world coordinates", () => {
  test("is transformed inside where it is inserted at the origin", async () => {
    const { of } = await rewrite(drawing({ blocks: block("plan", LINE), entities: "0 INSERT|2 PLAN|10 0|20 0" }));
    expect(of("INSERT")).toEqual([{ type: "INSERT", 2: ["PLAN"], 10: [0], 20: [0] }]);
    expect(of("LINE")[0][10][0]).toBeCloseTo(START_IN_UTM[0], 3);
  });

  test("stays if a sheet shows it too, and its reference moves", async () => {
    const entities = "0 INSERT|2 plan|10 0|20 0|0 INSERT|67 1|2 plan|10 0|20 0";
    const { of } = await rewrite(drawing({ blocks: block("plan", LINE), entities }));
    const [insert] = of("INSERT");
    const angle = (insert[50][0] * Math.PI) / 180;
    expect(xy(of("LINE")[0])).toEqual([3500000, 5500000]);
    const x = insert[10][0] + insert[41][0] * (3500000 * Math.cos(angle) - 5500000 * Math.sin(angle));
    expect(x).toBeCloseTo(START_IN_UTM[0], 3);
  });

  test("of a dimension keeps the shift with which it is shown", async () => {
    const entities = "0 DIMENSION|2 *D1|10 1|20 1|11 1|21 1|12 10|22 0|70 33";
    const { of } = await rewrite(drawing({ blocks: block("*D1", "0 LINE|10 0|20 0|11 1|21 0"), entities }), TURN);
    expect(xy(of("LINE")[0])).toEqual([990, 5020]);
  });
});

describe("what cannot be moved", () => {
  const input = drawing({
    blocks: block("other", "", 4),
    entities: `0 3DSOLID|5 B1|1 data|${LINE}|0 ACAD_PROXY_ENTITY|5 B2|0 INSERT|5 B3|2 other|10 3500000|20 5500000|0 POINT|5 B4|10 3500000|20 4700000|0 POINT|5 B5|10 1,5|20 2`,
  });

  test("fails the file", async () => {
    await expect(rewrite(input)).rejects.toThrow(/feature 1, line 37: The 3DSOLID with the handle B1 .*ACIS/);
  });

  test("stays under skip, and is listed by handle", async () => {
    const { dir, text, counts } = await rewrite(input, { ...GK3_TO_UTM, onError: "skip" });
    const others = (all) => recordsOf(all).filter(({ type }) => type !== "LINE");
    expect(others(text)).toEqual(others(input));
    expect(counts).toMatchObject({ read: 6, written: 1, rejected: 5 });
    const listed = readLines(dir, "out.rejects.ndjson").map(
      ({ properties, rejected }) => `${properties.handle} ${rejected.code}`,
    );
    expect(listed).toEqual([
      "B1 unmovable-entity",
      "B2 unmovable-entity",
      "B3 unmovable-entity",
      "B4 off-grid",
      "B5 bad-entity",
    ]);
  });
});

describe("extents and views", () => {
  test("follow the model, and a sheet turns with it", async () => {
    const view = "16 0|26 0|36 1|17 0|27 0|37 0|51 0";
    const { of } = await rewrite(
      drawing({
        header: "9 $EXTMIN|10 0|20 0|9 $EXTMAX|10 4|20 2|9 $PEXTMIN|10 1|20 1|9 $UCSORG|10 0|20 0|9 $UCSXDIR|10 1|20 0",
        tables: `0 VPORT|12 1|22 2|40 10|${view}|0 UCS|10 1|20 2|11 1|21 0|12 0|22 1`,
        entities: [
          "0 POINT|10 1|20 1",
          `0 VIEWPORT|67 1|10 9|20 9|69 1|12 1|22 2|45 10|${view}`,
          `0 VIEWPORT|67 1|10 9|20 9|69 2|12 1|22 2|45 10|${view}`,
          "0 VIEWPORT|67 1|10 9|20 9|69 3|1001 ACAD|1000 MVIEW|1010 0|1020 0|1030 0|1010 0|1020 0|1030 1|1040 0|1040 10|1040 1|1040 2",
        ].join("|"),
      }),
      TURN,
    );
    expect(of("SECTION")[0]).toMatchObject({ 10: [996, 1000, 1, 0, 1], 20: [5000, 5008, 1, 0, 0] });
    expect(of("VPORT")[0]).toMatchObject({ 12: [996], 22: [5002], 40: [20], 51: [0] });
    expect(of("UCS")[0]).toMatchObject({ 10: [996], 20: [5002], 11: [0], 21: [1] });
    const [sheet, window, old] = of("VIEWPORT");
    expect(sheet).toMatchObject({ 12: [1], 45: [10] });
    expect(window).toMatchObject({ 10: [9], 12: near(5002), 22: near(-996), 45: [20], 51: [270] });
    expect(old[1040]).toEqual(near(270, 20, 5002, -996));
  });

  test("that lie nowhere near it stay, and are no features", async () => {
    const header =
      "9 $EXTMIN|10 1e+20|20 1e+20|9 $EXTMAX|10 -1e+20|20 -1e+20|9 $LIMMIN|10 0|20 0|9 $LIMMAX|10 420|20 297";
    const input = drawing({ header, tables: "0 VPORT|12 210|22 148|40 297", entities: LINE });
    const { text, report } = await rewrite(input);
    expect(text.split("ENTITIES")[0]).toBe(input.split("ENTITIES")[0]);
    expect(report).toMatchObject({ counts: { read: 1 }, extent: [3500000, 5500000, 3500010, 5500000], warnings: [] });
  });

  test("that fail to transform stay with a warning", async () => {
    const entities = `${LINE}|0 POINT|10 3500000|20 4700000`;
    const input = drawing({ tables: "0 VPORT|12 3500000|22 4700000|40 10", entities });
    const { of, counts, warnings } = await rewrite(input, { ...GK3_TO_UTM, onError: "skip" });
    expect([of("VPORT")[0][12], counts.rejected, warnings]).toEqual([[3500000], 1, ["view-stays"]]);
  });
});

test("an annotative text moves for its other scales too, unless it lies in a block", async () => {
  const context = (x, y) => `0 ACDB_MTEXTOBJECTCONTEXTDATA_CLASS|10 1|20 0|11 ${x}|21 ${y}`;
  const { of, warnings } = await rewrite(
    drawing({ entities: LINE, objects: `${context(3500000, 5500000)}|${context(3, 4)}` }),
  );
  const [inModel, inBlock] = of("ACDB_MTEXTOBJECTCONTEXTDATA_CLASS");
  expect(xy(inModel, 11)).toEqual(xy(of("LINE")[0]));
  expect([...xy(inBlock), ...xy(inBlock, 11), ...warnings]).toEqual([1, 0, 3, 4, "annotation-scales"]);
});

describe("units", () => {
  const inMillimetres = (entities) => drawing({ header: "9 $INSUNITS|70 4", entities });

  test("of the header are honoured where the coordinates bear them out", async () => {
    const { of } = await rewrite(inMillimetres("0 CIRCLE|10 3500000000|20 5500000000|30 7000|40 1000"));
    expect(of("CIRCLE")[0]).toMatchObject({
      10: [expect.closeTo(1000 * START_IN_UTM[0], 0)],
      30: [7000],
      40: [expect.closeTo(999.6, 1)],
    });
  });

  test("of the header are passed over where the coordinates refute them", async () => {
    const { of, warnings } = await rewrite(inMillimetres(LINE));
    expect([of("LINE")[0][10][0], warnings]).toEqual([expect.closeTo(START_IN_UTM[0], 3), []]);
  });

  test("that both fit are refused until they are given", async () => {
    const input = drawing({ header: "9 $INSUNITS|70 2", entities: "0 POINT|10 400000|20 400000" });
    const toItself = (drawingUnits) =>
      rewrite(input, { input: { crs: "EPSG:27700", drawingUnits }, output: "out.ndjson" });
    await expect(toItself()).rejects.toThrow(/fit both[^]*--drawing-units ft/);
    expect((await toItself("ft")).text).toContain("[121920,121920]");
    expect((await toItself("crs")).text).toContain("[400000,400000]");
  });

  test("of the target go into the header", async () => {
    const input = drawing({ header: "9 $INSUNITS|70 2", entities: "0 CIRCLE|10 1000000|20 200000|40 3937" });
    const { of } = await rewrite(input, { input: { crs: "EPSG:2263" }, to: "EPSG:32118" });
    expect([of("SECTION")[0][70], of("CIRCLE")[0][40]]).toEqual([[6], [expect.closeTo(1200, 3)]]);
  });
});

describe("GEODATA", () => {
  const alias = '<Alias id="31467" type="CoordinateSystem"><Namespace>EPSG Code</Namespace></Alias>';
  const geodata = (points) =>
    `0 GEODATA|90 3|70 2|${points}|40 1|12 0|22 1|303 ${alias.slice(0, 7)}|301 ${alias.slice(7)}|93 1|13 1|23 1|14 9|24 50|96 0`;

  test("gives the CRS, and names the new one", async () => {
    const objects = geodata("10 3500000|20 5500000|11 3500000|21 5500000");
    const { of, text } = await rewrite(drawing({ entities: LINE, objects }), { to: "EPSG:25832" });
    const [after] = of("GEODATA");
    expect([...xy(after), ...xy(after, 11)]).toEqual(
      [...START_IN_UTM, ...START_IN_UTM].map((one) => expect.closeTo(one, 3)),
    );
    expect([after[93], after[13]]).toEqual([[0], undefined]);
    expect((await rewrite(text, { output: "out.geojson" })).text).toContain("EPSG::25832");
  });

  test("keeps a local drawing tied to its place", async () => {
    const objects = geodata("10 1|20 2|11 3500000|21 5500000");
    const { of, warnings } = await rewrite(drawing({ entities: "0 POINT|10 1|20 1", objects }), TURN);
    expect(of("GEODATA")[0]).toMatchObject({
      10: [996],
      20: [5002],
      11: [3500000],
      40: [0.5],
      12: [-1],
      22: [0],
      93: [1],
    });
    expect(warnings).toContain("local-geodata");
  });
});

test("the .prj that is written takes the drawing back", async () => {
  const { dir } = await rewrite(drawing({ entities: LINE }));
  await convert(join(dir, "out.dxf"), join(dir, "back.dxf"), { to: "EPSG:31467" });
  const line = recordsOf(readFileSync(join(dir, "back.dxf"), "latin1")).find(({ type }) => type === "LINE");
  expect(xy(line)).toEqual(near(3500000, 5500000));
});

test.each([
  ["a DWG", "AC1032\0\0\0\0\0\x01", /DWG[^]*save it as DXF/],
  ["a file that is cut off", drawing({ entities: LINE }).split("3500010")[0], /ends in the middle/],
  ["a lost line", drawing({ entities: LINE }).replace("LINE\n 10\n", "LINE\n10.5\n"), /line 25: .*group code/],
  ["other text", "hello", /does not start as a DXF/],
])("%s is refused", async (_, content, message) => {
  await expect(rewrite(content)).rejects.toThrow(message);
});
