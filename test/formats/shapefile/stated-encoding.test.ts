import { expect, it } from "vitest";
import { dbf, read, saved } from "./fixtures.js";

const utf8 = (text) => Buffer.from(text);

async function readCell(cell, { cpg, language, width = 60, encoding }) {
  const table = dbf([["NAME", "C", width]], [["plain"], [cell]], { language });
  const { values, warnings } = await read(saved({ dbf: table, cpg }, "dbf"), { encoding });
  return [values[1][0], Object.keys(warnings)];
}

it.each([
  ["Müllerstraße Köln", { cpg: "1252" }],
  ["Müllerstraße Köln", { cpg: "ISO-8859-1" }],
  ["Łódź – 5 €", { language: 0x03 }],
  ["Нижний Новгород", { cpg: "1251" }],
])("reads %s as UTF-8 in spite of %o", async (text, label) => {
  expect(await readCell(utf8(text), label)).toEqual([text, ["encoding-doubted"]]);
});

it("is not misled by a character that was cut at the field's width", async () => {
  expect(await readCell(utf8("Köln Süd"), { cpg: "1252", width: 8 })).toEqual([
    "Köln S",
    ["encoding-doubted", "cut-character"],
  ]);
});

it("keeps a code page that is right, also where its text is UTF-8 by chance", async () => {
  expect(await readCell("Caf\xe9", { cpg: "1252", width: 5 })).toEqual(["Café", []]);
  expect(await readCell("Tr\xe9s\xe9", { cpg: "1252", width: 5 })).toEqual(["Trésé", []]);
  expect(await readCell("P\xd3\xa3NOC", { cpg: "1250" })).toEqual(["PÓŁNOC", ["encoding-doubted"]]);
});

it("warns of a mixture, and obeys --encoding", async () => {
  expect(await readCell("K\xf6ln S\xc3\xbcd gr\xc3\xbcn", { cpg: "1252" })).toEqual([
    "Köln SÃ¼d grÃ¼n",
    ["mixed-encodings"],
  ]);
  expect((await readCell(utf8("Köln"), { cpg: "1252", encoding: "windows-1252" }))[0]).toBe("KÃ¶ln");
});
