// What a cell holds, as text and with its type.
import type { FieldType } from "../../src/features/values.js";
import { elementText, unescapeCell, type Cell } from "../../src/formats/xlsx/cells.js";
import { DAY_MS, DAY_ZERO_MS, DAYS_TO_1904, FIRST_TRUE_DAY } from "../../src/formats/xlsx/dates.js";
import { damaged, scanPart, type Workbook } from "../../src/formats/xlsx/workbook.js";

/** The texts of all sheets are held in memory. Each counts with its characters and `STRING_OVERHEAD`. */
const MOST_STRING_BYTES = 512 << 20;
const STRING_OVERHEAD = 32;
const LAST_DAY = 2_958_465;

type Format = "date" | "time" | "duration" | undefined;
export type CellValue = readonly [text: string, type: FieldType];

/** The formats that a workbook need not spell out (ECMA-376 part 1, section 18.8.30). */
function builtInFormat(id: number): Format {
  if (id === 46) return "duration";
  if ((id >= 18 && id <= 21) || id === 45 || id === 47 || id === 32 || id === 33) return "time";
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? "date" : undefined;
}

function formatOf(code: string): Format {
  const bare = code.replace(/"[^"]*"|[\\_*]./g, "");
  if (/\[(h+|m+|s+)\]/i.test(bare)) return "duration";
  const letters = bare.replace(/\[[^\]]*\]|general|standard/gi, "");
  return /[dy]/i.test(letters) ? "date" : /[hs]/i.test(letters) ? "time" : /m/i.test(letters) ? "date" : undefined;
}

function readFormats(workbook: Workbook): Format[] {
  const codes = new Map<number, string>();
  const byStyle: Format[] = [];
  if (!workbook.styles) return byStyle;
  scanPart(workbook, workbook.styles, (xml) => {
    const parent = xml.open[xml.depth - 2]?.local;
    if (parent !== "numFmts" && parent !== "cellXfs") return;
    const id = Number(xml.attribute("numFmtId"));
    const code = codes.get(id);
    if (parent === "numFmts") codes.set(id, xml.attribute("formatCode") ?? "");
    else byStyle.push(code === undefined ? builtInFormat(id) : formatOf(code));
  });
  return byStyle;
}

function readStrings(workbook: Workbook): string[] {
  const strings: string[] = [];
  let bytes = 0;
  if (!workbook.sharedStrings) return strings;
  scanPart(workbook, workbook.sharedStrings, (xml, file) => {
    if (xml.name.local !== "si") return;
    const text = elementText(file, "t");
    strings.push(text);
    if ((bytes += text.length + STRING_OVERHEAD) > MOST_STRING_BYTES)
      throw damaged(`The workbook has more than ${MOST_STRING_BYTES >> 20} MB of text.`);
  });
  return strings;
}

/** Hours, minutes and seconds, which is also how Excel's users keep degrees. */
function duration(days: number): string {
  const micro = Math.round(Math.abs(days) * DAY_MS * 1000);
  const [hours, minutes, seconds] = [Math.floor(micro / 3.6e9), Math.floor(micro / 6e7) % 60, (micro % 6e7) / 1e6];
  return `${days < 0 ? "-" : ""}${hours}:${String(minutes).padStart(2, "0")}:${seconds < 10 ? 0 : ""}${seconds}`;
}

function dated(serial: number, format: Format, is1904: boolean): CellValue | undefined {
  if (format === "duration" || (format === "time" && (serial < 0 || serial >= 1))) return [duration(serial), "string"];
  const days = is1904 ? serial + DAYS_TO_1904 : serial < FIRST_TRUE_DAY - 1 ? serial + 1 : serial;
  if (!format || serial < 0 || days > LAST_DAY) return undefined;
  const text = new Date(DAY_ZERO_MS + Math.round(days * DAY_MS)).toISOString().replace(/(\.000)?Z$/, "");
  if (format === "time") return [text.slice(11), "time"];
  return text.endsWith("T00:00:00") ? [text.slice(0, 10), "date"] : [text, "datetime"];
}

/** Gives undefined for a cell without a value. */
export function valueReader(workbook: Workbook): (cell: Cell) => CellValue | undefined {
  const [strings, formats] = [readStrings(workbook), readFormats(workbook)];
  return ({ type, value, style, row }) => {
    if (!value) return undefined;
    if (type === "b") return [String(value !== "0" && value !== "false"), "boolean"];
    if (type === "d")
      return [value, /^\d{4}-\d\d-\d\d$/.test(value) ? "date" : value.includes("-") ? "datetime" : "time"];
    if (type === "n") {
      const number = Number(value);
      if (!Number.isFinite(number)) throw damaged(`A number in row ${row + 1} is none.`);
      const plain: CellValue = [String(number), Number.isSafeInteger(number) ? "integer" : "real"];
      return dated(number, formats[Number(style ?? 0)], workbook.is1904) ?? plain;
    }
    const text = type === "s" ? (strings[Number(value)] as string | undefined) : value;
    if (text === undefined) throw damaged(`A cell in row ${row + 1} names a text that the workbook lacks.`);
    return text === "" ? undefined : [unescapeCell(text), "string"];
  };
}
