// Opens the sheets of a workbook as tables, and tells which of them have coordinates.
import { DatumflowError, placed } from "../../src/features/errors.js";
import { IGNORED_NOTES, type Notes } from "../../src/features/notes.js";
import { hasGeometry, type Layout } from "../../src/formats/csv/layout.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { unclearLayer } from "../../src/formats/layer-choice.js";
import type { OpenInput, ReadContext } from "../../src/formats/reader.js";
import { unpackWorkbook, type Sheet } from "../../src/formats/xlsx/workbook.js";
import { omit } from "../../src/options/option.js";
import { reader as csvReader } from "../csv/reader.js";
import type { ChunkMeta } from "../csv/splitter.js";
import { likelyPair, transcribe, type Transcript } from "./transcript.js";
import { valueReader } from "./values.js";

export interface SheetTable extends Sheet {
  readonly transcript: Transcript;
  /** Also where that is in doubt, so that opening the sheet says why. */
  readonly hasCoordinates: boolean;
  open(notes: Notes): Promise<OpenInput<Layout, ChunkMeta>>;
}

const COLUMN_OPTIONS = ["x", "y", "z", "m", "wkt", "latLon", "lonLat", "gridReference"] as const;

/** Columns that the options name count on the sheets that have them. On the others, they are looked for by name. */
export async function readSheets(context: ReadContext<CsvReadOptions>): Promise<SheetTable[]> {
  const workbook = await unpackWorkbook(context.path, () => context.scratchPath());
  const stored = valueReader(workbook);
  // A rewrite drops the results of formulas that read coordinates, so only that there is a formula can be verified.
  const valueOf: typeof stored = (cell) =>
    cell.formula && context.options.withStandIns ? ["=formula", "string"] : stored(cell);
  const tables: (SheetTable & { readonly lacksColumn: boolean })[] = [];
  for (const sheet of workbook.sheets) {
    tables.push(await tableOf(sheet, transcribe(workbook, sheet, valueOf, context.scratchPath()), context));
  }
  if (tables.every(({ lacksColumn, transcript }) => lacksColumn || transcript.isEmpty)) return tables;
  const unnamed = { ...context, options: omit(context.options, ...COLUMN_OPTIONS, "types") };
  for (const [index, table] of tables.entries()) {
    const isNamed = table.name.toLowerCase() === context.options.layer?.toLowerCase() && !context.asDocument;
    if (table.lacksColumn && !isNamed) tables[index] = await tableOf(table, table.transcript, unnamed);
  }
  return tables;
}

async function tableOf(
  sheet: Sheet,
  transcript: Transcript,
  context: ReadContext<CsvReadOptions>,
): Promise<SheetTable & { readonly lacksColumn: boolean }> {
  // A number in a cell is never in doubt, as 512.345 is in a text.
  const decimal = context.options.decimal ?? (transcript.hasDecimalCommas ? undefined : ".");
  const options = { ...context.options, delimiter: ",", encoding: "utf-8", decimal };
  const open: SheetTable["open"] = ({ warn, say }) =>
    csvReader.open({ ...context, path: transcript.path, origin: null, options, warn, say }).catch((error: unknown) => {
      throw placed(error, ({ reason }) => ({ reason: `In the sheet "${sheet.name}": ${reason}` }));
    });
  const known = { ...sheet, transcript, open, lacksColumn: false };
  if (transcript.isEmpty) return { ...known, hasCoordinates: false };
  try {
    const table = await open(IGNORED_NOTES);
    await table.close();
    return { ...known, hasCoordinates: hasGeometry(table.decoderParams.roles) || !!table.decoderParams.references };
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    const lacksColumn = error.code === "unknown-column";
    if (lacksColumn || transcript.namesCoordinates || likelyPair(transcript) >= 0)
      return { ...known, hasCoordinates: true, lacksColumn };
    // Notes and sums are no table, and must not fail the workbook. As features, their first row is their header.
    if (options.header) return { ...known, hasCoordinates: false };
    return tableOf(sheet, transcript, { ...context, options: { ...context.options, header: true } });
  }
}

/** The sheet that is named; else those with coordinates; else those with any cells. */
export function candidatesAmong(sheets: readonly SheetTable[], wanted: string | undefined): readonly SheetTable[] {
  if (wanted !== undefined) return sheets.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  const filled = sheets.filter(({ transcript }) => !transcript.isEmpty);
  const located = filled.filter(({ hasCoordinates }) => hasCoordinates);
  return located.length ? located : filled.length ? filled : sheets.slice(0, 1);
}

export function chooseSheet(sheets: readonly SheetTable[], wanted: string | undefined): SheetTable {
  const found = candidatesAmong(sheets, wanted);
  if (found.length === 1) return found[0];
  const choices = (found.length ? found : sheets).map(({ name }) => name);
  throw unclearLayer(found.length, choices, {
    several: "The workbook has several sheets to read.",
    unknown: `The workbook has no sheet "${wanted}".`,
  });
}
