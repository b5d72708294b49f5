import { counted } from "../../src/features/counted.js";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { isAmbiguousNumber } from "../../src/features/number-text.js";
import { delimiterName, type Layout, type Role } from "../../src/formats/csv/layout.js";
import type { RowFault } from "../../src/formats/csv/rows.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";

export function quoted(text: string, most = 60): string {
  return JSON.stringify(text.length > most ? `${text.slice(0, most)}...` : text);
}

export function rowFault({ kind, line }: RowFault): DatumflowError {
  const problem =
    kind === "unclosed-quote"
      ? {
          reason: "A quote opens a cell on this line and is never closed.",
          remedy: 'Close it, or write a quote that belongs to the text as "" inside quotes. The file may be truncated.',
        }
      : {
          reason: `The row has more than the limit of ${MAX_FIELDS} cells.`,
          remedy: "Check --delimiter and the line ends.",
        };
  return new DatumflowError({ code: kind, line, ...problem });
}

export function truncated(line: number): DatumflowError {
  return new DatumflowError({
    code: "truncated",
    line,
    reason: "The file ends in the middle of a row: it seems to be truncated.",
    remedy: "Copy or export it again. If the line is no row of data, remove it.",
  });
}

export function wrongLength(cells: number, { columns, header, dialect }: Layout): Problem {
  const delimiter = delimiterName(dialect.delimiter);
  const expected = `${header ? "the header has" : "the other rows have"} ${columns.length}`;
  const surplus = `Put quotes around a cell that holds a ${delimiter}${delimiter === "comma" ? ", such as a decimal comma" : ""}`;
  return {
    code: "row-length",
    reason: `The row has ${counted(cells, "cell")}, but ${expected}.`,
    remedy: `${cells > columns.length ? surplus : "Add the missing cells or remove the line"}. If all rows are like this, set --delimiter or --skip-lines.`,
  };
}

export const MISALIGNED: Problem = {
  code: "row-length",
  reason: "The row lacks a cell and does not line up with the other rows, so it is not clear which cell is missing.",
  remedy: 'Line its cells up with those of the other rows, or write "" for the missing cell.',
};

export function badCoordinate(text: string, role: Role, column: string): Problem {
  const code = "bad-coordinate";
  if (text.trim() === "") {
    const remedy = "Fill it in, or empty both for a feature without geometry.";
    return { code, reason: `Column ${quoted(column)} is empty, but the other coordinate is not.`, remedy };
  }
  const place = `${quoted(text)} in column ${quoted(column)}`;
  if (isAmbiguousNumber(text)) {
    return {
      code,
      reason: `The mark in ${place} could part decimals or thousands.`,
      remedy: "Name the decimal mark with --decimal.",
    };
  }
  return {
    code,
    reason: `${place} is not a number.`,
    remedy: `Mend the cell, or name the right columns with --x and --y${role === "x" || role === "y" ? "" : `, and --${role}`}.`,
  };
}

export const NOT_UTF8: Problem = {
  code: "bad-encoding",
  reason: "The row is not UTF-8 text.",
  remedy: "Name the file's encoding with --encoding, such as windows-1252, or mend the row if the rest is UTF-8.",
};
