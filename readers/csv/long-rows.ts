// A header with fewer names than every row has cells: which name belongs to which column is open.
import { DatumflowError } from "../../src/features/errors.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import { delimiterName } from "../../src/formats/csv/layout.js";
import { quoted } from "./faults.js";
import type { Table } from "./geometry-columns.js";
import { commonestWidth, type Head } from "./head.js";

const FRACTION = /^[-+]?\d+[.,]\d+$/;

/** Throws if all of several sampled rows have more than `mostCells`. */
export function refuseLongRows(head: Head, table: Table, mostCells: number): void {
  if (!head.header || table.length < 2 || table.some((cells) => cells.length <= mostCells)) return;
  const surplus = commonestWidth(table) - head.header.length;
  const isEven = table.every((cells) => cells.length === table[0].length);
  const more = !isEven ? "more cells" : surplus === 1 ? "one cell more" : `${surplus} cells more`;
  throw new DatumflowError({
    code: "row-length",
    line: head.lineBreaks + 1,
    reason: `Every row has ${more} than the header, which has ${head.header.length}, so the names may not fit the columns.`,
    remedy: remedyFor(head, table, surplus),
  });
}

function remedyFor({ header, delimiter, lineBreaks }: Head, table: Table, surplus: number): string {
  const names = header?.map(({ text }) => parseCoordinateName(text)) ?? [];
  const x = names.findIndex((name) => name?.axis === "x");
  const y = names.findIndex((name) => name?.axis === "y" && name.kind === names[x]?.kind);
  const holdsFractions = (column: number): boolean => table.some((cells) => FRACTION.test(cells[column] ?? ""));
  // The surplus stands after the coordinates, or before them as the row names of R's write.table do.
  const shift = [0, surplus].find((by) => x >= 0 && y >= 0 && holdsFractions(x + by) && holdsFractions(y + by));
  const unnamed = `Add the missing names to the header, or read the rows without it: --skip-lines ${lineBreaks} --no-header`;
  if (shift !== undefined) {
    const [first, second] = [x, y].map((column) => quoted(table[0][column + shift] ?? ""));
    return `${unnamed} --x ${x + shift + 1} --y ${y + shift + 1} takes ${first} for x and ${second} for y.`;
  }
  const sign = delimiterName(delimiter);
  const quoting = `Put quotes around each cell that holds a ${sign}${sign === "comma" ? ", such as a decimal comma" : ""}`;
  return `${quoting}, or export with another delimiter. Are all cells whole? ${unnamed}, with --x and --y by number.`;
}
