// Works out a file's layout from its head and a sample of its rows.
import { DatumflowError } from "../../src/features/errors.js";
import type { FieldType } from "../../src/features/values.js";
import { asBuffer } from "../../src/io/buffers.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import { SPACE, claimName, hasGeometry, type Layout, type Roles } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import type { InputChunk, ReadContext } from "../../src/formats/reader.js";
import type { Utf8File } from "../../src/io/text-file.js";
import { findAlignedColumns, refuseShiftedNames } from "./aligned-columns.js";
import { detectDecimalMark, isDms, showsThousands } from "./coordinates.js";
import { surveySpelling } from "./geometry-cells.js";
import { coordinateLikeColumns, findRoles, listed, requireColumn, wktColumns, type Table } from "./geometry-columns.js";
import { commonestWidth, type Head } from "./head.js";
import { refuseLongRows } from "./long-rows.js";
import { findReferences } from "./references.js";
import { chunksOf, sampleOf, type ChunkMeta, type Span } from "./splitter.js";
import { checkWholeAngles } from "./split-angles.js";
import { hasLongTexts } from "./stray-quotes.js";
import { unitsOf } from "./subheader.js";
import { inferTypes, type DeclaredColumns } from "./types.js";

const SAMPLE_ROWS = 400;

export interface Findings {
  readonly text: Utf8File;
  readonly head: Head;
  readonly body: Span;
  readonly declared: DeclaredColumns | undefined;
}

export function scanColumns(
  { text, head, body, declared: typesFile }: Findings,
  context: ReadContext<CsvReadOptions>,
): Layout {
  const { delimiter, lineEnd, header, preamble } = head;
  const { options } = context;
  const sample = sampleOf(body, delimiter);
  const scanner = new Rows(delimiter);
  const lineOf = (row: number): string => scanner.bytes.toString("utf8", scanner.start(row), scanner.end(row));
  const lines = delimiter === SPACE ? sampleRows(sample, scanner, lineOf) : [];
  const aligned = delimiter === SPACE ? findAlignedColumns(lines, head) : undefined;
  const table = sampleRows(sample, scanner.alignTo(aligned), (row) => scanner.texts(row));
  const { names, mostCells } = nameColumns(head, table, context);
  refuseLongRows(head, table, mostCells);
  const declared = fitting(typesFile, names, context);
  const rows = table.filter((cells) => cells.length <= mostCells);
  const roles = findRoles(names, rows.length > 0 ? rows : table, declared?.roles ?? {}, context);
  if (delimiter === SPACE && options.x === undefined) refuseShiftedNames(lines, head, roles);
  const references = context.asTable ? undefined : findReferences(names, rows, roles, context);
  if (!hasGeometry(roles) && !references && !context.asTable) reportNoGeometry(names, head, table, context);
  const hemispheres = checkWholeAngles(names, unitsOf(head.subheader), rows, roles, context);

  if (isPointList(head)) warnOfCodesAsHeights(rows, roles, context);

  const cellsOf = (...columns: (number | undefined)[]): string[] =>
    columns.flatMap((column) => (column === undefined ? [] : rows.map((cells) => cells[column]).filter(isFilled)));
  const coordinates = cellsOf(roles.x, roles.y);
  const areAngles = roles.x !== undefined && parseCoordinateName(names[roles.x])?.kind === "geographic";
  const decimal =
    options.decimal ?? detectDecimalMark({ coordinates, otherCells: () => rows.flat(), delimiter, areAngles });
  const inferred = options.inferTypes
    ? inferTypes(chunksOf(body, delimiter, 1 << 20), names.length, scanner, decimal)
    : [];
  const types: FieldType[] = [...(declared?.types ?? inferred)];
  for (const [name, type] of Object.entries(options.types ?? {})) types[requireColumn(names, name, "types")] = type;
  return {
    format: "csv",
    dialect: { delimiter, decimal, lineEnd, encoding: text.encoding, bom: text.bom },
    preamble,
    header,
    subheader: head.subheader,
    aligned,
    hasLongTexts: hasLongTexts(table),
    columns: names.map((name, column) => ({
      name,
      type: types[column] ?? "string",
      ...(declared?.types[column] === types[column] && declared?.sizes[column]),
    })),
    roles,
    ...(references && { references }),
    hemispheres,
    leastCells: (aligned || isPointList(head)) && hasGeometry(roles) ? lastNeededColumn(roles) + 1 : names.length,
    mostCells,
    groupsThousands: options.decimal !== undefined || showsThousands(coordinates, decimal),
    dms: 2 * coordinates.filter(isDms).length > coordinates.length,
    ...(roles.wkt !== undefined && surveySpelling(names[roles.wkt], cellsOf(roles.wkt), context)),
    hasTypesFile: declared !== undefined,
  };
}

/** What `take` makes of some rows from all over `chunks`, each while `rows` has it scanned. */
function sampleRows<T>(chunks: readonly InputChunk<ChunkMeta>[], rows: Rows, take: (row: number) => T): T[] {
  return chunks.flatMap(({ bytes }) => {
    const { count } = rows.scan(asBuffer(bytes[0]), chunks.length > 1 ? SAMPLE_ROWS / chunks.length : Infinity);
    const taken = Math.min(count, Math.ceil(SAMPLE_ROWS / chunks.length));
    return Array.from({ length: taken }, (_, i) => take(Math.floor((i * count) / taken)));
  });
}

/** Between blanks a cell cannot be empty, so the rows of a surveyor's list just end where a height or code is missing. */
function isPointList({ delimiter, header }: Head): boolean {
  return delimiter === SPACE && !header;
}

/** A whole number that ends a short row, where full rows have a height with decimals, may be the code. */
function warnOfCodesAsHeights(rows: Table, { z }: Roles, { warn }: ReadContext): void {
  if (z === undefined) return;
  const full = rows.filter((cells) => cells.length > z + 1);
  const doubtful = rows.find((cells) => cells.length === z + 1 && /^\d+$/.test(cells[z]));
  if (!doubtful || full.length === 0 || full.some((cells) => /^-?\d+$/.test(cells[z]))) return;
  warn(
    "doubtful-height",
    `The last value of the short row ${listed(doubtful)} was read as its height. If it is a code, write "" before it.`,
  );
}

function lastNeededColumn({ x = 0, y = 0, wkt = 0 }: Roles): number {
  return Math.max(x, y, wkt);
}

function nameColumns(head: Head, table: Table, { warn }: ReadContext): { names: string[]; mostCells: number } {
  const labels = head.header?.map(({ text }) => text) ?? [];
  const widest = Math.max(0, ...table.map((cells) => cells.length));
  const usual = isPointList(head) ? widest : commonestWidth(table);
  let width = head.header ? labels.length : usual;
  // A delimiter at the end of each line makes no column.
  while (head.header && width > 1 && !labels[width - 1] && table.every((cells) => !cells[width - 1])) width--;
  const isEven = table.every((cells) => cells.length === usual);
  // Beside coordinate columns, surplus cells may be the halves of numbers; a whole geometry cannot be mistaken.
  if (
    head.header &&
    isEven &&
    usual > width &&
    wktColumns(Array<string>(usual).fill(""), table).some((column) => column >= width)
  ) {
    warn(
      "short-header",
      `From line ${head.lineBreaks + 1} the rows have ${usual} cells but the header has ${width}: names may not fit their columns.`,
    );
    width = usual;
  }
  const hasSpareCells = table.every((cells) => cells.length !== usual || !cells.slice(width).some(Boolean));
  const names = uniqueNames(Array.from({ length: width }, (_, column) => labels[column] || `field_${column + 1}`));
  const repeated = names.filter((name, column) => labels[column] && name !== labels[column]);
  if (repeated.length > 0) warn("duplicate-fields", `Columns with a repeated name are known as ${listed(repeated)}.`);
  return { names, mostCells: Math.max(width, labels.length, hasSpareCells ? usual : 0) };
}

function uniqueNames(labels: readonly string[]): string[] {
  const taken = new Set(labels);
  const seen = new Map<string, number>();
  return labels.map((label) => {
    const count = (seen.get(label) ?? 0) + 1;
    seen.set(label, count);
    return count === 1 ? label : claimName(label, taken, count);
  });
}

/** A .csvt goes by position, so it is wrong once someone has added or moved a column. */
function fitting(
  declared: DeclaredColumns | undefined,
  names: readonly string[],
  { warn }: ReadContext,
): DeclaredColumns | undefined {
  if (!declared) return undefined;
  const axes = names.map((name) => parseCoordinateName(name)?.axis);
  const { x, y } = declared.roles;
  const isNamed = axes.includes("x") && axes.includes("y");
  const isMoved = isNamed && x !== undefined && y !== undefined && (axes[x] !== "x" || axes[y] !== "y");
  if (declared.types.length === names.length && !isMoved) return declared;
  warn("csvt-ignored", "The .csvt does not fit the columns, and was not used.");
  return undefined;
}

function reportNoGeometry(names: readonly string[], head: Head, table: Table, { warn }: ReadContext): void {
  const numeric = coordinateLikeColumns(table, names.length).map((column) => column + 1);
  if (!head.header && numeric.length >= 2) {
    const [x, y] = numeric.length > 2 && numeric[0] === 1 && !/[.,]/.test(table[0][0]) ? numeric.slice(1) : numeric;
    throw new DatumflowError({
      code: "no-coordinate-columns",
      line: head.lineBreaks + 1,
      reason: `No header names the coordinates, and their order is in doubt. The first row is ${listed(table[0])}.`,
      remedy: `Give the columns by number, such as --x ${x} --y ${y} if easting or longitude comes first. If this row is the header, add --header.`,
    });
  }
  warn(
    "no-coordinate-columns",
    `No coordinates were found among the columns ${listed(names)}, so the features have no geometry. Name them with --x and --y, or a single column with --wkt, --lat-lon, --lon-lat or --grid-reference.`,
  );
}
