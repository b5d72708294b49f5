import { readFileSync } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import type { Field, FieldType } from "../../src/features/values.js";
import { claimName, ROLES, type Layout } from "../../src/formats/csv/layout.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { findPrj } from "../../src/formats/csv/sidecars.js";
import { crsTextOfPrj } from "../../src/formats/prj.js";
import type { OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { columnName } from "../../src/formats/xlsx/cells.js";
import { CELL_BREAK, type SheetNative } from "../../src/formats/xlsx/native.js";
import { reader as csvReader } from "../csv/reader.js";
import type { ChunkMeta } from "../csv/splitter.js";
import { SheetRecords, type SheetField } from "./records.js";
import { candidatesAmong, chooseSheet, readSheets, type SheetTable } from "./sheets.js";
import { likelyPair } from "./transcript.js";

interface Params {
  readonly layout: Layout;
  /** Absent where the sheet is rewritten, and its rows stay as the transcript has them. */
  readonly fields?: ReadonlyMap<string, SheetField>;
}

type Context = ReadContext<CsvReadOptions & { readonly layer?: string }>;

export const reader: Reader<Params, ChunkMeta> = {
  open,

  async layers(context) {
    const sheets = await readSheets(context);
    const filled = sheets.filter(({ transcript }) => !transcript.isEmpty);
    const { layer } = context.options;
    const candidates = layer === undefined ? filled : candidatesAmong(sheets, layer);
    return filled.map((sheet) => ({ name: sheet.name, isCandidate: candidates.includes(sheet) }));
  },

  async parts(context) {
    // The copy of a gzip would be gone before the parts are put together.
    if (context.path !== context.origin) return [];
    return candidatesAmong(await readSheets(context), context.options.layer).map(({ name }) => name);
  },

  async decoder({ layout, fields }) {
    const decode = await csvReader.decoder(layout);
    if (!fields) return decode;
    return (chunk, ledger) => {
      const batch = decode(chunk, ledger);
      return { ...batch, records: new SheetRecords(batch.records, fields) };
    };
  },
};

async function open(context: Context): Promise<OpenInput<Params, ChunkMeta>> {
  const sheets = await readSheets(context);
  const sheet = chooseSheet(sheets, context.options.layer);
  const prjPath = findPrj(context, "workbook");
  const table = await sheet.open(context);
  const { decoderParams: layout, leadingLineBreaks: rowsAbove = 0 } = table;
  const fields = fieldsOf(sheet, layout, rowsAbove);
  const others = sheets.filter((other) => other !== sheet && !other.transcript.isEmpty);
  const params = (withChecks: Layout): Params => ({
    layout: withChecks,
    fields: context.asDocument ? undefined : fields,
  });
  let native: SheetNative | undefined;
  try {
    if (context.asDocument) {
      refuseFormulas(sheet, layout, rowsAbove);
      if (layout.references) throw noCellsToRewrite(sheet);
      tellOfOtherSheets(others, context);
      const { name, transcript } = sheet;
      const isOneOfSeveral = others.some(({ hasCoordinates }) => hasCoordinates);
      native = { format: "xlsx", sheet: name, layout, rowsAbove, hasTable: transcript.hasTable, isOneOfSeveral };
    } else {
      warnOfMissingResults(sheet, rowsAbove, context);
      if (context.options.layer === undefined && others.length > 0) {
        const names = others.map(({ name }) => `"${name}"`).join(", ");
        context.warn(
          "sheets-left-out",
          `Only the sheet "${sheet.name}" is read, and not ${names}. Choose one with --layer, or all with {layer} in the output.`,
        );
      }
    }
  } catch (error) {
    await table.close();
    throw error;
  }
  const { encoding, delimiter, ...details } = table.details ?? {};
  return {
    ...table,
    featureParams: undefined,
    layer: {
      ...table.layer,
      name: sheet.name,
      crsText: (prjPath && !layout.references && crsTextOfPrj(readFileSync(prjPath))) || table.layer.crsText,
      fields: context.asDocument ? table.layer.fields : Array.from(fields.values(), ([, field]) => field),
      isAttributeTable: !sheet.hasCoordinates && others.some(({ hasCoordinates }) => hasCoordinates),
      native,
    },
    decoderParams: params(layout),
    decoderParamsFor: async (crs) => params((await table.decoderParamsFor?.(crs)) ?? layout),
    sidecars: prjPath ? [prjPath] : [],
    details: { ...details, ...(others.length > 0 && { "other sheets": others.map(({ name }) => name).join(", ") }) },
  };
}

/** A column has the type of its cells if they agree, and is text otherwise. */
function typeOf(types: readonly FieldType[]): FieldType {
  const areAll = (...kinds: FieldType[]): boolean => types.length > 1 && types.every((type) => kinds.includes(type));
  if (areAll("integer", "real")) return "real";
  if (areAll("date", "datetime")) return "datetime";
  return types.length === 1 ? types[0] : "string";
}

/** By name. A column with neither a name nor a value is none. */
function fieldsOf(
  { transcript }: SheetTable,
  { columns, header, roles }: Layout,
  rowsAbove: number,
): Map<string, SheetField> {
  const fields = new Map<string, SheetField>();
  const taken = new Set<string>();
  for (const [index, column] of columns.entries()) {
    const types = [...transcript.columns[index].types].flatMap(([type, row]) => (row >= rowsAbove ? type : []));
    if (ROLES.some((role) => roles[role] === index) || (types.length === 0 && !header?.[index]?.text)) continue;
    const name = claimName(column.name.replaceAll(CELL_BREAK, " "), taken);
    const field: Field = { name, type: column.type === "string" ? typeOf(types) : column.type };
    fields.set(name, [column.name, field]);
  }
  return fields;
}

function refuseFormulas({ name, transcript }: SheetTable, { roles }: Layout, rowsAbove: number): void {
  for (const column of Object.values(roles)) {
    const row = transcript.columns[column].formula;
    if (row < rowsAbove) continue;
    throw new DatumflowError({
      code: "formula-coordinate",
      reason: `The coordinate in cell ${columnName(column)}${row + 1} of the sheet "${name}" is a formula, which a new value would replace.`,
      remedy: "Copy the column and paste it as values, or name the columns from which it is computed with --x and --y.",
    });
  }
}

function noCellsToRewrite({ name }: SheetTable): DatumflowError {
  return new DatumflowError({
    code: "not-rewritable",
    reason: `The sheet "${name}" has grid references, and no cells for coordinates in another system.`,
    remedy: "Write another format, such as .csv or .gpkg: the references stay, and the coordinates are added.",
  });
}

function warnOfMissingResults({ name, transcript }: SheetTable, rowsAbove: number, { warn }: Context): void {
  const columns = transcript.columns.flatMap(({ withoutResult }, column) =>
    withoutResult >= rowsAbove ? columnName(column) : [],
  );
  if (columns.length === 0) return;
  const remedy = "Open the workbook in Excel or LibreOffice, and save it.";
  warn(
    "formula-without-result",
    `Formulas in column ${columns.join(", ")} of the sheet "${name}" have no stored result, and are read as empty. ${remedy}`,
  );
}

function tellOfOtherSheets(others: readonly SheetTable[], { warn, say }: Context): void {
  for (const { name, hasCoordinates, transcript } of others) {
    if (hasCoordinates) continue;
    const pair = likelyPair(transcript);
    if (pair < 0) say(`The sheet "${name}" has no coordinates, and stays as it is.`);
    else {
      const doubt = `its columns ${columnName(pair)} and ${columnName(pair + 1)} look like coordinates`;
      warn(
        "sheet-not-transformed",
        `The sheet "${name}" stays as it is, since no header names coordinates, but ${doubt}. If they are, name them as on the other sheets, and run again.`,
      );
    }
  }
}
