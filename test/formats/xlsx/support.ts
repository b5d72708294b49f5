// Small workbooks, spelt by hand after ECMA-376.
import { buffer } from "node:stream/consumers";
import yauzl from "yauzl";
import { ZipFile } from "yazl";

const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const relationships = (targets) =>
  `<Relationships>${targets.map(([type, target], i) => `<Relationship Id="r${i}" Type="${RELATIONS}/${type}" Target="${target}"/>`).join("")}</Relationships>`;

/** A cell is a number, a text, null, or `{ xml }` with all that follows its address. Styles 1 to 3 are a date, a time and a duration. */
export function partsOf(sheets, { workbook = "", tail = "" } = {}) {
  const strings = [];
  const cell = (value, address) => {
    if (value === null) return "";
    if (typeof value === "number") return `<c r="${address}" s="4"><v>${value}</v></c>`;
    return `<c r="${address}"${value.xml ?? ` t="s"><v>${strings.push(value) - 1}</v>`}</c>`;
  };
  const row = (cells, r) =>
    `<row r="${r + 1}">${cells.map((value, c) => cell(value, String.fromCharCode(65 + c) + (r + 1))).join("")}</row>`;
  const names = Object.keys(sheets);
  const sheetParts = names.map((name, i) => [
    `xl/worksheets/s${i}.xml`,
    `<worksheet><sheetData>${sheets[name].map(row).join("")}</sheetData>${tail}</worksheet>`,
  ]);
  const listed = names.map((name, i) => `<sheet name="${escaped(name)}" sheetId="${i + 1}" r:id="r${i}"/>`).join("");
  return {
    "_rels/.rels": relationships([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook xmlns:r="${RELATIONS}">${workbook}<sheets>${listed}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationships([
      ...names.map((_, i) => ["worksheet", `/xl/worksheets/s${i}.xml`]),
      ["sharedStrings", "strings.xml"],
      ["styles", "styles.xml"],
    ]),
    ...Object.fromEntries(sheetParts),
    "xl/strings.xml": `<sst>${strings.map((text) => `<si><r><t>${escaped(text)}</t></r><rPh><t>yomi</t></rPh></si>`).join("")}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]&quot;°&quot;mm:ss"/><numFmt numFmtId="165" formatCode="0.00&quot; m&quot;;[Red]0"/></numFmts><cellXfs>${[0, 14, 21, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
  };
}

export function zipOf(parts) {
  const zip = new ZipFile();
  for (const [name, text] of Object.entries(parts)) zip.addBuffer(Buffer.from(text), name, { compress: false });
  zip.end();
  return buffer(zip.outputStream);
}

export async function unzipped(path) {
  const zip = await yauzl.openPromise(path, { autoClose: false });
  const parts = {};
  for await (const entry of zip.eachEntry())
    parts[entry.fileName] = String(await buffer(await zip.openReadStreamPromise(entry)));
  zip.close();
  return parts;
}
