import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { NumberText } from "../../../src/features/values.js";
import { dbf, doubles, ints, read, saved } from "./fixtures.js";

const readTable = (table, sidecars = {}, options = {}) => read(saved({ dbf: table, ...sidecars }, "dbf"), options);
const texts = (cells, options) =>
  dbf(
    [["name", "C", 30]],
    cells.map((cell) => [cell]),
    options,
  );

async function expectCells(field, pairs) {
  const { values } = await readTable(
    dbf(
      [["v", ...field]],
      pairs.map(([cell]) => [cell]),
    ),
  );
  expect(values.flat()).toStrictEqual(pairs.map(([, value]) => value));
}

describe("values", () => {
  // prettier-ignore
  it("reads numbers, keeping the digits that a double would change", () =>
    expectCells(["N", 24, 6], [
      ["  -12.500000", -12.5], ["7", 7], ["0.1", 0.1], ["5.000", new NumberText("5.0")],
      ["", null], ["********", null], ["\0\0\0", null], ["-", null], [".", null],
      ["12345678901234567890", new NumberText("12345678901234567890")],
      ["0.12345678901234567891", new NumberText("0.12345678901234567891")],
      ["0.0000001", new NumberText("0.0000001")],
      ["1.25000000000e+002", new NumberText("1.25e+002")], ["1.25000E-002", 0.0125],
      ["+3", 3], ["007", 7], ["-.5", -0.5], ["1,5", 1.5], ["n/a", "n/a"], ["1e999", "1e999"],
    ]));

  // prettier-ignore
  it("reads text, dates and logicals", async () => {
    await expectCells(["C", 8], [[" 007", " 007"], ["", null], ["ab \0junk", "ab"]]);
    await expectCells(["D", 8], [["20240229", "2024-02-29"], ["", null], ["00000000", null], ["31.12.99", "31.12.99"]]);
    await expectCells(["L", 1], [["T", true], ["y", true], ["F", false], ["n", false], ["?", null], [" ", null]]);
  });

  it("reads the binary fields of FoxPro and the long text of Clipper", async () => {
    await expectCells(["I", 4], [[ints(-5), -5]]);
    await expectCells(["B", 8], [[doubles([0.1]), 0.1]]);
    await expectCells(["Y", 8], [[ints(-12_500, -1), -1.25]]);
    await expectCells(["T", 8], [[ints(2_451_545, 43_200_000), "2000-01-01T12:00:00"]]);
    await expectCells(["C", 300], [["x".repeat(290), "x".repeat(290)]]);
  });

  it("keeps fields of the same name apart", async () => {
    const fields = ["A", "A", "A_2", ""].map((name) => [name, "N", 1]);
    const { features, warnings } = await readTable(dbf(fields, [["1", "2", "3", "4"]]));
    expect(features[0].properties).toEqual({ A: 1, A_3: 2, A_2: 3, field_4: 4 });
    expect(warnings["duplicate-field"]).toContain('"A_3"');
  });
});

describe("encoding", () => {
  const polish = iconv.encode("Łódź", "windows-1250");

  it.each([
    ["the option before the .cpg", texts([polish]), { cpg: "UTF-8" }, { encoding: "cp1250" }],
    ["the .cpg before the language byte", texts([polish], { language: 0xc9 }), { CPG: "ANSI 1250\r\n" }, {}],
    ["a .cst", texts([polish]), { cst: "windows-1250" }, {}],
    ["the language byte", texts([polish], { language: 0xc8 }), {}, {}],
    ["UTF-8 under the ANSI language byte", texts([Buffer.from("Łódź")], { language: 0x57 }), {}, {}],
  ])("takes %s", async (_name, table, sidecars, options) => {
    const { values, warnings } = await readTable(table, sidecars, options);
    expect([values, warnings]).toEqual([[["Łódź"]], {}]);
  });

  it.each([
    ["windows-1252", "Münster Straße"],
    ["cp850", "Münster Straße"],
    ["cp949", "서울특별시 강남구"],
  ])("guesses %s from text far down the table, and says so", async (encoding, text) => {
    const cells = [...Array(4500).fill(["plain"]), [iconv.encode(text, encoding)]];
    const { values, warnings } = await readTable(dbf([["name", "C", 254]], cells));
    expect(values.at(-1)).toEqual([text]);
    expect(warnings["encoding-guessed"]).toContain(encoding);
  });

  it("reports a .cpg that it does not understand", async () => {
    expect((await readTable(texts(["a"]), { cpg: "System" })).warnings["unknown-code-page"]).toContain("System");
  });

  it("rejects text that is not the UTF-8 that the .cpg claims", async () => {
    const { rejected } = await readTable(texts(["ok", "Caf\xe9"]), { cpg: "UTF-8" });
    expect(rejected).toMatchObject([
      { code: "bad-encoding", feature: 2, remedy: expect.stringContaining("--encoding") },
    ]);
  });

  it("drops a character that the field's width cut in half, and says so", async () => {
    const { values, warnings } = await readTable(
      dbf([["v", "C", 4]], [[Buffer.from("Grüß")], [Buffer.from("ab€")], [Buffer.from("abcß")]]),
      { cpg: "UTF-8" },
    );
    expect(values.flat()).toEqual(["Grü", "ab", "abc"]);
    expect(warnings).toHaveProperty("cut-character");
  });
});
