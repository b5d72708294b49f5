// Copies a workbook with the edits of its sheets applied.
import { closeSync, openSync, readFileSync, statSync } from "node:fs";
import type { Assembler, Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";
import { cellsOf, columnName, textCell, type Cell } from "../../src/formats/xlsx/cells.js";
import { CELL_BREAK } from "../../src/formats/xlsx/native.js";
import { unpackWorkbook, type Sheet, type Workbook } from "../../src/formats/xlsx/workbook.js";
import { escapeXml } from "../../src/formats/xml/text.js";
import { Spool } from "../../src/io/spool.js";
import { readAt } from "../../src/io/text-file.js";
import { packFiles } from "../../src/io/zip.js";
import { dependentColumns } from "./dependents.js";
import type { ChunkEdits, Edit, RewritePlan } from "./edits.js";

const BLOCK = 1 << 18;

async function* editsIn(spool: Spool<readonly Edit[]> | undefined): AsyncGenerator<Edit> {
  for await (const { meta } of spool?.encodedChunks() ?? []) yield* meta;
}

/** A number stays a number, and a text a text. */
function editedCell({ row, column, type, style, prefix }: Cell, text: string): string {
  const head = `<${prefix}c r="${columnName(column)}${row + 1}"${style === undefined ? "" : ` s="${escapeXml(style)}"`}`;
  const number = type === "n" && text !== "" ? Number(text.replace(",", ".")) : NaN;
  if (Number.isFinite(number)) return `${head}><${prefix}v>${number}</${prefix}v></${prefix}c>`;
  return head + textCell(text.replaceAll(CELL_BREAK, "\n"), prefix);
}

async function rewriteSheet(
  workbook: Workbook,
  sheet: Sheet,
  edits: AsyncGenerator<Edit>,
  stale: ReadonlySet<number> | undefined,
  output: OutputFile,
): Promise<void> {
  const path = workbook.files.get(sheet.part) as string;
  const source = openSync(path, "r");
  let [copied, held]: [number, number] = [0, 0];
  const pieces: Buffer[] = [];
  const put = async (bytes: Buffer, isLast = false): Promise<void> => {
    pieces.push(bytes);
    if ((held += bytes.length) < BLOCK && !isLast) return;
    held = 0;
    await output.append(Buffer.concat(pieces.splice(0)));
  };
  const replace = async (start: number, end: number, text: string, isLast = false): Promise<void> => {
    for (; copied < start; copied += BLOCK)
      await put(readAt(source, copied, Buffer.allocUnsafe(Math.min(BLOCK, start - copied))));
    copied = end;
    await put(Buffer.from(text), isLast);
  };
  try {
    let edit = await edits.next();
    for (const cell of cellsOf(workbook, sheet)) {
      const text =
        !edit.done && edit.value[0] === cell.row && edit.value[1] === cell.column ? edit.value[2] : undefined;
      if (text !== undefined) edit = await edits.next();
      if (text !== undefined && !cell.formula) await replace(cell.start, cell.end, editedCell(cell, text));
      else if (cell.formula && cell.valueRange && stale?.has(cell.column)) await replace(...cell.valueRange, "");
    }
    if (!edit.done)
      throw new Error(`The sheet has no cell ${columnName(edit.value[1])}${edit.value[0] + 1} to change.`);
    const { size } = statSync(path);
    await replace(size, size, "", true);
  } finally {
    await edits.return(undefined);
    closeSync(source);
  }
}

/** The element calcPr has its fixed place, after the sheets and the names (ECMA-376 part 1, section 18.2.27). */
function withFullCalculation(xml: string): string {
  const flag = ' fullCalcOnLoad="1"';
  if (/<(\w+:)?calcPr\b/.test(xml))
    return xml.replace(/\sfullCalcOnLoad=(["']).*?\1/, "").replace(/<(\w+:)?calcPr\b/, `$&${flag}`);
  const before = /<\/(\w+:)?(?:sheets|functionGroups|externalReferences|definedNames)\s*>|<(\w+:)?definedNames\s*\/>/g;
  const last = [...xml.matchAll(before)].at(-1);
  if (!last) return xml;
  const at = last.index + last[0].length;
  return `${xml.slice(0, at)}<${last[1] ?? last[2] ?? ""}calcPr${flag}/>${xml.slice(at)}`;
}

export function rewritingAssembler(
  first: RewritePlan,
  destination: Destination,
  { layer, say }: WriteContext,
): Assembler<ChunkEdits> {
  const sheets = new Map<string, Spool<readonly Edit[]>>();
  const changed = new Map<string, Set<number>>();
  let [plan, rowsAbove] = [first, first.rowsAbove];
  const record = async (edits: readonly Edit[]): Promise<void> => {
    const key = plan.sheet.toLowerCase();
    const spool = sheets.get(key) ?? new Spool<readonly Edit[]>(destination);
    const all = sheets.has(key) ? edits : [...plan.headerEdits, ...edits];
    sheets.set(key, spool);
    for (const [, column] of all) changed.set(key, (changed.get(key) ?? new Set<number>()).add(column));
    await spool.add({ bytes: [], meta: all });
  };
  return {
    async turnTo(next) {
      [plan, rowsAbove] = [next as RewritePlan, (next as RewritePlan).rowsAbove];
      await record([]);
    },
    async add({ meta }) {
      await record(meta.edits.map(([row, column, text]) => [rowsAbove + row, column, text]));
      rowsAbove += meta.rows;
    },
    async finish() {
      await record([]);
      const workbook = await unpackWorkbook(layer.document?.path ?? "", () => destination.temporaryPath());
      const stale = dependentColumns(workbook, changed);
      const entries = new Map<string, string | Buffer>(workbook.files);
      for (const sheet of workbook.sheets) {
        const key = sheet.name.toLowerCase();
        if (!changed.has(key) && !stale.has(key)) continue;
        const output = await destination.scratch();
        await rewriteSheet(workbook, sheet, editsIn(sheets.get(key)), stale.get(key), output);
        entries.set(sheet.part, output.path);
      }
      if (stale.size > 0) {
        const xml = readFileSync(workbook.files.get(workbook.main) as string, "latin1");
        entries.set(workbook.main, Buffer.from(withFullCalculation(xml), "latin1"));
        say("Formulas that may read the coordinates get their results when the workbook is opened.");
      }
      await packFiles(entries, await destination.create());
    },
  };
}
