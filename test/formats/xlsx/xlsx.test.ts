import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createTransformer, DatumflowError, migrate, run } from "../../../index.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { readLines, tree } from "../../support/jobs.js";
import { partsOf, unzipped, zipOf } from "./support.js";

const [X, Y] = [3_500_000.25, 5_600_000];
const moved = async (to, x = X, y = Y) => (await createTransformer({ from: "EPSG:31467", to })).forward([x, y]);
const formula = (text, value = 1, attributes = "") => ({ xml: `><f${attributes}>${text}</f><v>${value}</v>` });

async function converted(sheets, { output = "out.xlsx", to = "EPSG:25832", input = {}, layout, ...config } = {}) {
  const before = partsOf(sheets, layout);
  const baseDir = folder({ "in.xlsx": await zipOf(before) });
  const stages = to ? [{ reproject: { to } }] : [];
  const report = await run(
    { input: { path: "in.xlsx", crs: 31467, ...input }, stages, output, ...config },
    { baseDir },
  );
  const path = join(baseDir, output);
  return { before, report, baseDir, after: output.endsWith("xlsx") ? await unzipped(path) : readLines(path) };
}

const cellAt = (parts, address, sheet = 0) =>
  new RegExp(`<c r="${address}"(.*?)</c>`, "s").exec(parts[`xl/worksheets/s${sheet}.xml`])[1];
const valueAt = (...place) => cellAt(...place).replace(/^[^>]*>|<[^>]*>/g, "");
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe("to XLSX", () => {
  test("only the coordinates change, on each sheet that has some, whatever the chunks", async () => {
    const rows = Array.from({ length: 40 }, (_, i) => (i % 7 === 3 ? [] : [null, `two\nlines ${i}`, X + i, Y, "007"]));
    const sheets = {
      Trees: [["Survey of 2024"], [], [null, "name", "Rechtswert", "Hochwert", "code"], ...rows],
      Notes: [["Just words"]],
      Areas: [["wkt"], [`LINESTRING (${X} ${Y}, ${X} ${Y + 1})`]],
    };
    const { before, after, report, baseDir } = await converted(sheets);
    const masked = (parts) => ({
      ...parts,
      "xl/worksheets/s0.xml": parts["xl/worksheets/s0.xml"].replace(/(r="[CD]\d+" s="4"><v>)[\d.]+/g, "$1"),
      "xl/worksheets/s2.xml": parts["xl/worksheets/s2.xml"].replace(/<c r="A2".*?<\/c>/, ""),
    });
    expect(Object.entries(masked(after))).toEqual(Object.entries(masked(before)));
    const [x, y] = await moved("EPSG:25832", X + 39);
    expect(
      [Number(valueAt(after, "C43")) - x, Number(valueAt(after, "D43")) - y].map(Math.abs).every((off) => off < 1e-4),
    ).toBe(true);
    expect(valueAt(after, "A2", 2)).toMatch(/^LINESTRING \(4999\d\d\.\d+ 5598/);
    expect([report.counts.written, codes(report)]).toEqual([35, []]);
    const again = await converted(sheets, { chunkSize: 100 });
    expect(readFileSync(join(again.baseDir, "out.xlsx")).equals(readFileSync(join(baseDir, "out.xlsx")))).toBe(true);
    expect(tree(baseDir)).toEqual(["in.xlsx", "out.prj", "out.xlsx"]);
  });

  test("a header that would become false is renamed, unless a table holds it; text stays text", async () => {
    const sheets = {
      a: [
        ["Rechtswert", "Hochwert"],
        ["3500000,25", "5600000,00"],
      ],
    };
    const { after } = await converted(sheets, { to: "EPSG:4258" });
    const [lon] = await moved("EPSG:4258");
    expect(["A1", "B1", "A2"].map((cell) => valueAt(after, cell))).toEqual([
      "lon",
      "lat",
      lon.toFixed(9).replace(".", ","),
    ]);
    const table = await converted(sheets, {
      to: "EPSG:4258",
      layout: { tail: "<tableParts><tablePart/></tableParts>" },
    });
    expect([cellAt(table.after, "A1"), codes(table.report)]).toEqual([cellAt(table.before, "A1"), ["stale-header"]]);
  });

  test("a coordinate that is a formula is refused by its address, also without a stored result", async () => {
    for (const cell of [formula("3500000+1", X), { xml: "><f>1+1</f>" }]) {
      const sheets = {
        Points: [
          ["x", "y"],
          [X, Y],
          [X, cell],
        ],
      };
      await expect(converted(sheets)).rejects.toThrow(/cell B3 of the sheet "Points" is a formula/);
    }
  });

  test("formulas that read the coordinates lose their stale results, and no others", async () => {
    const own = [formula("B2*2"), formula("$C2+1"), formula('LOG10(G2)&amp;"A1"'), formula("SUM(Names)"), 5];
    const { after } = await converted({
      "My points": [
        ["x", "y", "c", "d", "e", "f", "g"],
        [X, Y, ...own],
      ],
      Sums: [
        ["sums"],
        [
          formula("SUM('My points'!A:A)"),
          formula("'My points'!G2", 1, ' t="shared" si="0"'),
          formula("", 1, ' t="shared" si="0"'),
        ],
      ],
    });
    const isKept = (address, sheet?) => cellAt(after, address, sheet).includes("<v>");
    expect(["C2", "D2", "E2", "F2"].map((cell) => isKept(cell))).toEqual([false, false, true, false]);
    expect(["A2", "B2", "C2"].map((cell) => isKept(cell, 1))).toEqual([false, true, true]);
    expect(after["xl/workbook.xml"]).toContain('</sheets><calcPr fullCalcOnLoad="1"/>');
  });

  test("the cells that an array formula fills lose their old coordinates too", async () => {
    const { after } = await converted({
      Points: [
        ["x", "y"],
        [X, Y],
        [X + 1, Y],
      ],
      Sorted: [["a", "b"], [formula("SORT(Points!A2:B3)", X, ' t="array" ref="A2:B3"'), Y], [X + 1, Y], [7]],
    });
    expect(["A2", "B2", "A3", "B3", "A4"].map((cell) => cellAt(after, cell, 1).includes("<v>"))).toEqual([
      false,
      false,
      false,
      false,
      true,
    ]);
  });

  test("formulas that lost their results do not fail the verification", async () => {
    const sheets = {
      Points: [
        ["Rechtswert", "Hochwert", "dx"],
        [X, Y, formula("A2-1"), formula("B2-1")],
        [X, Y, 7],
      ],
      Sums: [[formula("SUM(Points!A:A)")], [formula("SUM(Points!B:B)")]],
    };
    const old = folder({ "in.xlsx": await zipOf(partsOf(sheets)) });
    const options = { to: "EPSG:25832", assume: ["EPSG:31467"], verify: true };
    const { files } = await migrate(old, join(folder(), "new"), options);
    expect(files).toMatchObject([{ action: "transformed", verification: { equal: true } }]);
  });

  test("coordinates beside the named ones are warned of", async () => {
    const sheets = {
      Pipes: [
        ["RW_Anfang", "HW_Anfang", "RW_Ende", "HW_Ende"],
        [X, Y, X + 5, Y + 5],
      ],
    };
    const { report } = await converted(sheets, { input: { x: "RW_Anfang", y: "HW_Anfang" } });
    expect(report.inputs[0].warnings).toMatchObject([
      { code: "other-coordinates", message: expect.stringContaining('"RW_Ende", "HW_Ende" stay') },
    ]);
  });

  test("a sheet that stays in the old system is warned of", async () => {
    const sheets = {
      a: [
        ["x", "y"],
        [X, Y],
      ],
      b: [
        ["xkkor", "other"],
        [X, Y],
      ],
      c: [
        ["x", "y"],
        [X, Y],
      ],
    };
    expect(codes((await converted(sheets)).report)).toEqual(["sheet-not-transformed"]);
    const named = await converted(sheets, { input: { x: "xkkor", y: "other" } });
    expect([named.report.counts.written, codes(named.report)]).toEqual([3, []]);
    const { before, after, report, baseDir } = await converted(sheets, { input: { layer: "C" } });
    expect([0, 2].map((sheet) => cellAt(after, "A2", sheet) === cellAt(before, "A2", sheet))).toEqual([true, false]);
    expect([codes(report).at(-1), tree(baseDir)]).toEqual(["mixed-systems", ["in.xlsx", "out.xlsx"]]);
  });

  test("a bad row fails with its number, or under skip stays as it is", async () => {
    const sheets = {
      a: [
        ["name", "x", "y"],
        ["a\nb", X, Y],
        ["c", "unknown", Y],
        ["d", X, Y],
      ],
    };
    await expect(converted(sheets)).rejects.toMatchObject({ fault: { line: 3 } });
    const { after, report } = await converted(sheets, { onError: "skip" });
    expect([report.counts.rejected, valueAt(after, "C3"), valueAt(after, "C4")]).toEqual([
      1,
      String(Y),
      valueAt(after, "C2"),
    ]);
  });

  test("a stage that changes fields is refused", async () => {
    const stages = [{ select: { keep: [] } }];
    await expect(
      converted(
        {
          a: [
            ["x", "y"],
            [X, Y],
          ],
        },
        { stages },
      ),
    ).rejects.toMatchObject({ code: "document-stage" });
  });
});

describe("as features", () => {
  const styled = (style, value) => ({ xml: ` s="${style}"><v>${value}</v>` });
  const asFeatures = (rows, more = {}) => converted({ a: rows }, { output: "out.ndjson", to: null, ...more });

  test("cells keep their types", async () => {
    const { after } = await asFeatures([
      ["x", "y", "count", "size", "code", "day", "at", "time", "ok", "mixed", "two\nlines"],
      [
        X,
        Y,
        3,
        1.234,
        "007",
        styled(1, 45292),
        styled(1, 45292.75),
        styled(2, 0.5),
        { xml: ' t="b"><v>1</v>' },
        1.234,
        " a_x000D_\nb",
      ],
      [
        X,
        Y,
        null,
        2,
        "8",
        styled(1, 1),
        styled(1, 61),
        null,
        null,
        "k. A.",
        { xml: ' t="inlineStr"><is><t>&lt;</t></is>' },
      ],
    ]);
    expect(after.map(({ properties }) => Object.values(properties))).toEqual([
      [3, 1.234, "007", "2024-01-01", "2024-01-01T18:00:00", "12:00:00", true, "1.234", " a\nb"],
      [null, 2, "8", "1900-01-01", "1900-03-01T00:00:00", null, null, "k. A.", "<"],
    ]);
    expect(Object.keys(after[0].properties).at(-1)).toBe("two lines");
  });

  test("days from 1904, and degrees in the format of a duration", async () => {
    const rows = [
      ["lon", "lat", "day"],
      [styled(3, 9.5 / 24), styled(3, 51.25 / 24), styled(1, 0)],
    ];
    const layout = { workbook: '<workbookPr date1904="1"/>' };
    const [{ geometry, properties }] = (await asFeatures(rows, { layout, input: { crs: 4326 } })).after;
    expect([geometry.coordinates, properties.day]).toEqual([[9.5, 51.25], "1904-01-01"]);
  });

  test("a workbook with a password says so", async () => {
    const baseDir = folder({ "in.xlsx": Buffer.from("d0cf11e0a1b11ae1".padEnd(200, "0"), "hex") });
    await expect(run({ input: "in.xlsx", output: "out.csv" }, { baseDir })).rejects.toThrow(/password/);
  });
});

test("features come back from a new workbook, and text never becomes a formula", async () => {
  const properties = '{"text":"=1+1","odd":"_x0041_\\u0001<","big":12345678901234567890,"n":1.5,"ok":false,"X":"own"}';
  const line = (geometry) => `{"type":"Feature","properties":${properties},"geometry":${JSON.stringify(geometry)}}\n`;
  const [point, path] = [
    { type: "Point", coordinates: [9, 51, 3] },
    {
      type: "LineString",
      coordinates: [
        [9, 51],
        [9.5, 51],
      ],
    },
  ];
  const baseDir = folder({ "points.ndjson": line(point), "a[1].ndjson": line(path) + line(point) + line(null) });
  const report = await run({ input: "*.ndjson", output: { path: "out.xlsx", layer: "{name}" } }, { baseDir });
  expect(codes(report).sort()).toEqual(["field-renamed", "layer-renamed", "number-as-text"]);
  expect(Object.values(await unzipped(join(baseDir, "out.xlsx"))).join()).not.toMatch(/<f\b/);
  await run({ input: "out.xlsx", output: "back/{layer}.ndjson" }, { baseDir });
  const values = { text: "=1+1", odd: "_x0041_\u0001<", big: "12345678901234567890", n: 1.5, ok: false };
  expect(readLines(baseDir, "back/points.ndjson")).toMatchObject([
    { geometry: point, properties: { ...values, X_2: "own" } },
  ]);
  expect(readLines(baseDir, "back/a_1_.ndjson").map(({ geometry }) => geometry)).toEqual([path, point, null]);
});

test("fuzz: a damaged workbook is converted, or refused with one of our errors", async () => {
  const parts = partsOf({
    a: [
      ["x", "y", "n"],
      [X, Y, formula("A2")],
      [String(X), Y, "b"],
    ],
    b: [["c"], [1]],
  });
  const baseDir = folder();
  const junk = fc.constantFrom(
    "",
    "<",
    '"',
    "9",
    "Z",
    "-1",
    "<c>",
    "</row>",
    "&#0;",
    "1e999",
    " ",
    '<c r="A1"/>',
    "../",
  );
  const damage = [fc.constantFrom(...Object.keys(parts)), fc.nat(2000), fc.nat(4), junk, fc.boolean()];
  await fuzz(
    damage,
    async (name, place, cut, text, isRewritten) => {
      const at = place % parts[name].length;
      const damaged = { ...parts, [name]: parts[name].slice(0, at) + text + parts[name].slice(at + cut) };
      writeFileSync(join(baseDir, "in.xlsx"), await zipOf(damaged));
      const config = {
        input: { path: "in.xlsx", crs: 31467 },
        output: isRewritten ? "o.xlsx" : "o.csv",
        overwrite: true,
      };
      const error = await run({ ...config, stages: [{ reproject: { to: 25832 } }] }, { baseDir }).then(
        () => undefined,
        (error) => error,
      );
      if (error)
        expect([error instanceof DatumflowError, error.cause instanceof Error && error.cause.stack]).toEqual([
          true,
          false,
        ]);
      return error ? "refused" : "accepted";
    },
    { numRuns: Number(process.env.FUZZ_RUNS ?? 150) },
  );
});
