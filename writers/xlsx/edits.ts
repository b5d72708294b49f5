// The cells of a sheet that change. The CSV writer spells the new rows, and the cells that differ are the edits.
import { UsageError } from "../../src/features/errors.js";
import { HAS_Z } from "../../src/features/geometries.js";
import { ROLES } from "../../src/formats/csv/layout.js";
import type { Encode, WriteContext } from "../../src/formats/writer.js";
import type { SheetNative } from "../../src/formats/xlsx/native.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { arrangeColumns } from "../csv/columns.js";
import { headText } from "../csv/file-head.js";
import { planOutput, type CsvPlan } from "../csv/plan.js";
import { Splicer } from "../csv/splice.js";

export type Edit = readonly [row: number, column: number, text: string];

export interface RewritePlan extends Pick<SheetNative, "sheet" | "rowsAbove" | "isOneOfSeveral"> {
  readonly csv: CsvPlan;
  readonly headerEdits: readonly Edit[];
}

/** The rows of the edits count from the chunk's first. */
export interface ChunkEdits {
  readonly edits: readonly Edit[];
  readonly rows: number;
}

function cellsIn(line: string): string[] {
  const cells = Array.from(`${line},`.matchAll(/("(?:[^"]+|"")*"|[^,]*),/g), ([, cell]) => cell);
  return cells.map((cell) => (cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell));
}

function differences(row: number, before: readonly string[], after: readonly string[]): Edit[] {
  return after.flatMap((text, column): Edit[] => (text === (before[column] ?? "") ? [] : [[row, column, text]]));
}

function headerEditsOf({ layout, sheet, hasTable }: SheetNative, csv: CsvPlan, context: WriteContext): Edit[] {
  const old = [layout.header, ...(layout.subheader ?? []).map(({ cells }) => cells)];
  const roles = ROLES.filter((role) => layout.roles[role] !== undefined);
  const renamings: string[] = [];
  const columns = arrangeColumns(context.layer.fields, roles, { ...context, say: (line) => void renamings.push(line) });
  const lines = headText(columns, csv, context).split("\n");
  const titles = layout.preamble.split("\n").length - 1;
  const edits = old.flatMap((cells, index) => {
    const before = cells?.flatMap(({ raw }) => cellsIn(raw));
    return before ? differences(titles + index, before, cellsIn(lines[titles + index])) : [];
  });
  if (!hasTable || renamings.length === 0) {
    renamings.forEach(context.say);
    return edits;
  }
  const message = `The names of the coordinate columns on the sheet "${sheet}" no longer fit the CRS. They belong to an Excel table, so rename them in Excel.`;
  context.warn("stale-header", message);
  return edits.filter(([row]) => row !== titles);
}

export function planRewrite(native: SheetNative, context: WriteContext): RewritePlan {
  const { layout, sheet, rowsAbove, isOneOfSeveral } = native;
  const { layer } = context;
  const lacksZ = layout.roles.x !== undefined && layout.roles.z === undefined;
  if (lacksZ && layer.crs?.kind === "geocentric") {
    const reason = `Geocentric coordinates need a third column, which the sheet "${sheet}" lacks.`;
    throw new UsageError({ code: "bad-output", reason, remedy: "Name one with --z, or write a CSV file." });
  }
  const flat = lacksZ && { changed: { ...layer.changed, z: false }, dimensions: (layer.dimensions ?? 0) & ~HAS_Z };
  const options = { precision: context.options.precision, escapeFormulas: false, format: "csv" };
  const asCsv = { ...context, layer: { ...layer, ...flat, native: layout }, options, path: "-" };
  const csv = planOutput(asCsv);
  return { sheet, rowsAbove, isOneOfSeveral, csv, headerEdits: headerEditsOf(native, csv, asCsv) };
}

export function editEncoder({ csv: { splice, style } }: RewritePlan): Encode<ChunkEdits> {
  if (!splice) throw new Error("A sheet's rows cannot be rewritten.");
  const splicer = new Splicer(splice.source, splice.rewritten, style);
  return (batch, ledger) => {
    const { records } = batch;
    const bytes = splicer.encode(batch, ledger);
    const lines = bytes.toString().split("\n");
    releaseBytes(bytes);
    const edits = [...batch.rows].flatMap((row, feature) =>
      differences((records.line?.(row) ?? NaN) - 1, cellsIn(records.text?.(row) ?? ""), cellsIn(lines[feature])),
    );
    return { bytes: [], meta: { edits, rows: records.lineBreaks ?? 0 } };
  };
}
