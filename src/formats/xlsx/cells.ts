// The cells of a sheet as they are stored (ECMA-376 part 1, section 18.3.1.4).
import { XmlFile } from "../xml/file.js";
import { CDATA, CLOSE, END, OPEN } from "../xml/scanner.js";
import { escapeXml } from "../xml/text.js";
import { damaged, inPart, type Sheet, type Workbook } from "./workbook.js";

/** Excel's own limits. */
export const [MOST_ROWS, MOST_COLUMNS, MOST_CELL_CHARACTERS] = [1_048_576, 16_384, 32_767];

export interface Cell {
  /** Both count from 0. */
  readonly row: number;
  readonly column: number;
  /** The attributes `t` and `s`. */
  readonly type: string;
  readonly style: string | undefined;
  /** The namespace prefix of its tags, with the colon. */
  readonly prefix: string;
  /** Its bytes in the part, and those of its element `v`. */
  readonly start: number;
  end: number;
  valueRange?: readonly [start: number, end: number];
  value?: string;
  /** `shared` names a formula that another cell spells out; `range` is what an array formula fills. */
  formula?: { text: string; readonly shared?: string; readonly range?: string };
}

export function columnName(column: number): string {
  return (column < 26 ? "" : columnName(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

/** Of "AB" or "AB12". */
export function columnNumber(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}

/** Characters that XML lacks are written as _x000B_ (section 22.9.2.19). */
export function unescapeCell(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** What follows the attributes of a cell that holds `text`. Such a cell is never a formula. */
export function textCell(text: string, prefix = ""): string {
  const escaped = text.replace(
    // eslint-disable-next-line no-control-regex -- these are the characters that XML lacks
    /_(?=x[\da-f]{4}_)|[\0-\x08\x0b-\x1f\ufffe\uffff]/gi,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
  const t = `${prefix}t`;
  return ` t="inlineStr"><${prefix}is><${t} xml:space="preserve">${escapeXml(escaped)}</${t}></${prefix}is></${prefix}c>`;
}

/** Reads the text of the element that has just been opened. That of a phonetic reading is left out. */
export function elementText(file: XmlFile, onlyIn?: string): string {
  const { scanner } = file;
  let text = "";
  for (const depth = scanner.depth; scanner.depth >= depth;) {
    const inside = scanner.open[scanner.depth - 1].local;
    const counts = !onlyIn || (inside === onlyIn && scanner.open[scanner.depth - 2].local !== "rPh");
    const token = file.next();
    if (counts) text += scanner.text();
    if (counts && token === CDATA) text += scanner.bytes.toString("utf8", scanner.start + 9, scanner.end - 3);
  }
  return text;
}

function readCell(file: XmlFile, row: number, next: number): Cell {
  const { scanner } = file;
  const reference = scanner.attribute("r");
  const cell: Cell = {
    row,
    column: reference === undefined ? next : columnNumber(reference),
    type: scanner.attribute("t") ?? "n",
    style: scanner.attribute("s"),
    prefix: scanner.name.qualified.slice(0, -1),
    start: file.offset + scanner.start,
    end: 0,
  };
  for (const depth = scanner.depth; scanner.depth >= depth;) {
    if (file.next() !== OPEN || scanner.depth !== depth + 1) continue;
    const { local } = scanner.name;
    if (local === "is") cell.value = elementText(file, "t");
    else if (local === "f") {
      const [shared, range] = [scanner.attribute("si"), scanner.attribute("ref")];
      cell.formula = { shared, range: shared === undefined ? range : undefined, text: elementText(file) };
    } else if (local === "v") {
      const start = file.offset + scanner.start;
      cell.value = elementText(file);
      cell.valueRange = [start, file.offset + scanner.end];
    }
  }
  cell.end = file.offset + scanner.end;
  return cell;
}

/** The cells that an array formula fills hold only its results. They are given its text, by column. */
type Arrays = Map<number, { readonly lastRow: number; readonly text: string }>;

function followArrays(cell: Cell, arrays: Arrays): void {
  const { formula, row, column } = cell;
  const corner = formula?.range?.split(":")[1];
  if (formula && corner) {
    const array = { lastRow: Number(/\d+$/.exec(corner)?.[0]) - 1, text: formula.text };
    const last = Math.min(columnNumber(corner), MOST_COLUMNS - 1);
    for (let filled = column; filled <= last; filled++) arrays.set(filled, array);
  } else if (!formula && arrays.size > 0) {
    const array = arrays.get(column);
    if (array && row <= array.lastRow) cell.formula = { text: array.text };
  }
}

/** In order, by row and then by column. `onTable` is called if the sheet has an Excel table. */
export function* cellsOf({ files }: Workbook, { name, part }: Sheet, onTable?: () => void): Generator<Cell> {
  const path = files.get(part);
  if (!path) throw damaged(`The workbook lacks its part ${part}.`);
  const file = new XmlFile(path);
  const { scanner } = file;
  let [row, next, hasData] = [-1, 0, false];
  const arrays: Arrays = new Map();
  try {
    for (let token = file.next(); token !== END; token = file.next()) {
      if (token === CLOSE && scanner.name.local === "sheetData") hasData = true;
      if (token !== OPEN) continue;
      const [{ local }, parent] = [scanner.name, scanner.open[scanner.depth - 2]?.local];
      if (local === "tablePart") onTable?.();
      else if (local === "row" && parent === "sheetData") {
        const number = Number(scanner.attribute("r") ?? row + 2) - 1;
        if (!(Number.isInteger(number) && number > row && number < MOST_ROWS))
          throw damaged(`The row after row ${row + 1} of the sheet "${name}" is out of order.`);
        [row, next] = [number, 0];
      } else if (local === "c" && parent === "row" && row >= 0) {
        const cell = readCell(file, row, next);
        if (!(cell.column >= next && cell.column < MOST_COLUMNS))
          throw damaged(`A cell in row ${row + 1} of the sheet "${name}" is out of order.`);
        next = cell.column + 1;
        followArrays(cell, arrays);
        yield cell;
      }
    }
    if (!hasData) throw damaged(`The sheet "${name}" lacks its cells.`);
  } catch (error) {
    throw inPart(error, part);
  } finally {
    file.close();
  }
}
