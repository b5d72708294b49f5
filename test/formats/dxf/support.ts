import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";

/** "0 LINE|10 1.5" as the lines of a text file. */
function tagged(text, lineEnd = "\n") {
  const tags = text.split("|").filter(Boolean);
  return tags.map((tag) => tag.replace(/^(\d+) ?/, (_, code) => code.padStart(3) + lineEnd) + lineEnd).join("");
}

export function drawing({ header = "", tables = "", blocks = "", entities = "", objects = "" }, lineEnd) {
  const sections = Object.entries({
    HEADER: header,
    TABLES: tables,
    BLOCKS: blocks,
    ENTITIES: entities,
    OBJECTS: objects,
  });
  return tagged(`${sections.map(([name, body]) => `0 SECTION|2 ${name}|${body}|0 ENDSEC|`).join("")}0 EOF`, lineEnd);
}

export const block = (name, body, flags = 0) => `0 BLOCK|2 ${name}|70 ${flags}|10 0|20 0|30 0|${body}|0 ENDBLK|`;

/** Each record with its `type`, and the values of each group code, as numbers where they are. */
export function recordsOf(text) {
  const lines = text.replace("\xef\xbb\xbf", "").split(/\r\n|\r|\n/);
  const records = [];
  for (let i = 0; i + 1 < lines.length; i += 2) {
    const [code, value] = [Number(lines[i]), lines[i + 1]];
    if (code === 0) records.push({ type: value });
    else (records.at(-1)[code] ??= []).push(code < 10 || Number.isNaN(Number(value)) ? value : Number(value));
  }
  return records;
}

export const GK3_TO_UTM = { input: { crs: "EPSG:31467" }, to: "EPSG:25832" };

/** Converts a drawing, given as Latin-1 text or bytes. `of` gives the output's records of one type. */
export async function rewrite(content, { input, output = "out.dxf", ...extra } = GK3_TO_UTM) {
  const dir = folder({ "in.dxf": Buffer.from(content, "latin1") });
  const report = await convert({ path: join(dir, "in.dxf"), ...input }, join(dir, output), extra);
  const text = readFileSync(join(dir, output), output.endsWith(".dxf") ? "latin1" : "utf8");
  const of = (type) => recordsOf(text).filter((record) => record.type === type);
  const [{ counts, warnings }] = report.inputs;
  return { dir, text, of, counts, report: report.inputs[0], warnings: warnings.map(({ code }) => code) };
}

/** One of most things, near (x, y). */
export function sampler(x = 3_500_000, y = 5_500_000) {
  const at = (code, east, north) => `${code} ${x + east}|${code + 10} ${y + north}`;
  return {
    header: `9 $ACADVER|1 AC1015|9 $DWGCODEPAGE|3 ANSI_1252|9 $EXTMIN|${at(10, 0, 0)}|9 $EXTMAX|${at(10, 90, 90)}`,
    tables: `0 VPORT|2 *Active|${at(12, 5, 5)}|16 0|26 0|36 1|17 0|27 0|37 0|40 100|51 0`,
    blocks: block("tree", "0 CIRCLE|10 0|20 0|40 2") + block("*D1", `0 LINE|${at(10, 0, 5)}|${at(11, 9, 5)}`),
    entities: [
      `0 LINE|5 A1|8 Stra\xdfe|${at(10, 0, 0)}|30 112.50|${at(11, 10, 0)}|31 113.250|1001 APP|1000 kept|1040 1.50`,
      `999 a comment|0 ARC|5 A2|${at(10, 0, 0)}|40 5|50 10|51 80`,
      `0 LWPOLYLINE|5 A3|90 3|70 1|${at(10, 0, 0)}|42 0.5|${at(10, 8, 0)}|${at(10, 8, 8)}`,
      `0 POLYLINE|5 A4|66 1|70 8|0 VERTEX|${at(10, 1, 1)}|30 1|0 VERTEX|${at(10, 2, 3)}|30 2|0 SEQEND`,
      `0 INSERT|5 A5|66 1|2 TREE|${at(10, 4, 4)}|0 ATTRIB|${at(10, 5, 5)}|40 1|1 Eiche|2 ART|0 SEQEND`,
      `0 MTEXT|5 A6|${at(10, 3, 3)}|40 1|3 {\\fArial|1 ;Gr\xfcn}\\P\\U+0141%%d`,
      `0 HATCH|5 A7|10 0|20 0|30 0|91 2|92 3|72 0|73 1|93 4|${at(10, 0, 0)}|${at(10, 9, 0)}|${at(10, 9, 9)}|${at(10, 0, 9)}|97 0|92 0|93 1|72 2|${at(10, 4, 4)}|40 1|50 0|51 360|73 1|97 0|75 0|76 1|52 0|41 1|78 1|53 45|43 0|44 0|45 -1|46 1|79 0|98 0`,
      `0 SPLINE|5 A8|71 2|40 0|40 0|40 0|40 1|40 1|40 1|${at(10, 0, 0)}|${at(10, 4, 8)}|${at(10, 8, 0)}`,
      `0 ELLIPSE|5 A9|${at(10, 0, 0)}|11 4|21 0|40 0.5|41 0|42 1`,
      `0 DIMENSION|5 AA|2 *D1|${at(10, 0, 5)}|${at(11, 4, 6)}|70 32|42 9.0|${at(13, 0, 0)}|${at(14, 9, 0)}`,
      "0 TEXT|5 AB|67 1|10 10.0|20 10.0|40 3|1 on the sheet",
    ].join("|"),
  };
}
