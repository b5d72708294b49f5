// The notes below a table: its source, its date, the count of its rows.
import { SPACE } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isServerMessage, speaksOfTrouble } from "../../src/formats/server-message.js";
import { readAt } from "../../src/io/text-file.js";
import { commonestWidth, type Head } from "./head.js";
import { coordinatesIn, isNumberedLike } from "./row-likeness.js";
import { brokenAnswer, refuseBrokenAnswer } from "./server-answer.js";
import type { Span } from "./splitter.js";

export const TAIL_BYTES = 16 << 10;
const MOST_LINES = 20;
/** Lines that are notes even with no blank line above them. */
const NOTE =
  /^(#(?!\d)|\/\/|©|\(c\) |copyright\b|(\w*quellen?|sources?|stand|notes?|hinweise?|anmerkung(en)?|lizenz|licen[cs]e) ?:|\(?\d+ (rows?|records?|zeilen?|datensätze)\b( \w+)?[.)]?$|(end|ende|eof)$)/i;

const TOTAL = /^((grand )?totals?|sum|(gesamt)?summe|gesamt(ergebnis)?|insgesamt|average|mean|mittelwert):?$/i;

export interface Footer {
  /** As written, with the blank lines above it. */
  readonly text: string;
  readonly bytes: number;
  /** Its lines with text. */
  readonly notes: readonly string[];
}

interface Line {
  readonly start: number;
  readonly text: string;
  readonly cells: readonly string[];
  readonly isBlank: boolean;
  /** Whether it may be a part of a quoted cell. */
  readonly hasOpenQuote: boolean;
}

/** A line is a note only where it cannot be a damaged row: a row that was cut off must still fail the input. */
export function findFooter({ file, start, end }: Span, { delimiter, header }: Head): Footer | undefined {
  const tail = readAt(file, Math.max(start, end - TAIL_BYTES), Buffer.allocUnsafe(Math.min(TAIL_BYTES, end - start)));
  refuseBrokenAnswer(tail.toString());
  const lines = lastLines(tail, delimiter).slice(end - start > TAIL_BYTES ? 1 : 0);
  const table = lines.map(({ cells }) => cells).filter((cells) => coordinatesIn(cells) >= 2);
  const width = header?.length ?? commonestWidth(table);
  const isRow = ({ cells }: Line): boolean =>
    delimiter === SPACE ? coordinatesIn(cells) >= 2 : cells.length === width;
  const loose = lines
    .slice(lines.findLastIndex((line) => isRow(line) || line.hasOpenQuote) + 1)
    .filter(({ isBlank }) => !isBlank);
  const last = lines.findLast(({ isBlank }) => !isBlank);
  const isCutRow = last && !last.hasOpenQuote && /[\d.][A-Z][a-z]+ [A-Za-z -]+\s*$/.test(last.text) && table.length > 0;
  const message = [...loose, ...(isCutRow ? [last] : [])].find(({ text }) => isServerMessage(text));
  if (message) throw brokenAnswer(message.text);
  if (width < 2) return undefined;
  // Among names, "Total" may be a petrol station; among point numbers it cannot.
  const isTotal = ({ cells }: Line): boolean => {
    const others = table.filter(([first]) => !TOTAL.test(first));
    return TOTAL.test(cells[0]) && others.length > 0 && others.every(([first]) => /^\S*\d$/.test(first));
  };
  const isNote = ({ cells }: Line): boolean =>
    NOTE.test(delimiter === SPACE ? cells.join(" ") : cells[0]) &&
    (delimiter === SPACE || cells.length < width || cells.filter(Boolean).length === 1) &&
    !cells.some((cell) => /^-?\d+[.,]\d{3,}$/.test(cell));
  const isProse = ({ cells }: Line): boolean =>
    (delimiter === SPACE ? table.length > 0 : cells.length < width) &&
    /\p{L}{3}|^[-_=*]{3,}$/u.test(cells.join(" ")) &&
    !cells.some((cell) => /^-?\d+[.,]\d+$|^\d{5,}/.test(cell)) &&
    coordinatesIn(cells) < 2 &&
    !isNumberedLike(cells, table);
  let first = lines.length;
  for (let at = first - 1; at > 0 && at >= lines.length - MOST_LINES; at--) {
    const line = lines[at];
    if (line.isBlank) continue;
    if (line.hasOpenQuote || !(isNote(line) || isTotal(line) || isProse(line))) break;
    // Where blank lines part all rows, one more sets nothing apart.
    const isSetApart = lines[at - 1].isBlank && !isDoubleSpaced(lines, at);
    if (isNote(line) || isTotal(line) || isSetApart) first = at;
  }
  if (first === lines.length) {
    const trouble = loose.find(
      ({ cells, text }) =>
        (delimiter === SPACE ? !isNumberedLike(cells, table) : cells.length === 1) && speaksOfTrouble(text),
    );
    if (trouble) throw brokenAnswer(trouble.text);
    return undefined;
  }
  while (first > 0 && lines[first - 1].isBlank) first--;
  const text = tail.toString("utf8", lines[first].start);
  const notes = lines.slice(first).flatMap(({ cells, isBlank }) => (isBlank ? [] : cells.join(" ").trim()));
  return { text, bytes: tail.length - lines[first].start, notes };
}

function isDoubleSpaced(lines: readonly Line[], at: number): boolean {
  const above = lines.slice(0, at).findLastIndex(({ isBlank }) => !isBlank);
  return above > 0 && lines[above - 1].isBlank;
}

function lastLines(tail: Buffer, delimiter: number): Line[] {
  const rows = new Rows(delimiter);
  // In Latin-1 a character's index is its byte's.
  const found = [...tail.toString("latin1").matchAll(/[^\r\n]*(\r\n|\r|\n)|[^\r\n]+$/g)];
  return found.slice(-2 * MOST_LINES).map(({ 0: line, index }) => {
    const { count, fault } = rows.scan(Buffer.from(`${line}\n`, "latin1"));
    const hasOpenQuote = fault !== undefined || line.split('"').length % 2 === 0;
    return {
      start: index,
      text: Buffer.from(line, "latin1").toString(),
      cells: count > 0 ? rows.texts(0) : [""],
      isBlank: count === 0 && !fault,
      hasOpenQuote,
    };
  });
}
