// A new workbook, with a sheet for each layer.
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { claimName } from "../../src/formats/csv/layout.js";
import type { Assembler, Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";
import { columnName, MOST_COLUMNS, MOST_ROWS, textCell } from "../../src/formats/xlsx/cells.js";
import { Spool } from "../../src/io/spool.js";
import { packFiles } from "../../src/io/zip.js";
import { DECLARATION, MAIN, packageParts, sheetPart, STYLES } from "./new-package.js";
import { numberCell, safeTextCell, type NewRows, type SheetPlan } from "./new-rows.js";

const MOST_NAME_CHARACTERS = 31;
const ORDINATES = ["X", "Y", "Z", "M"];

function tooLarge(what: string): DatumflowError {
  return new DatumflowError({
    code: "sheet-too-large",
    reason: `A sheet holds at most ${what}.`,
    remedy: "Write .csv or .gpkg.",
  });
}

function rowText(row: number, cells: readonly (string | undefined)[]): string {
  const written = cells.map((cell, column) => (cell === undefined ? "" : `<c r="${columnName(column)}${row}"${cell}`));
  return `<row r="${row}">${written.join("")}</row>`;
}

class NewSheet {
  private readonly spool: Spool<NewRows>;
  private readonly names: Set<string>;
  private readonly ordinates = new Set<number>();
  private needsWkt = false;
  private count = 0;

  constructor({ fields }: SheetPlan, destination: Destination) {
    this.spool = new Spool(destination);
    this.names = new Set(fields.map(({ name }) => name));
  }

  async add(meta: NewRows): Promise<void> {
    for (const name of meta.names) this.names.add(name);
    for (const { wkt, point } of meta.rows) {
      this.needsWkt ||= wkt !== undefined && !point;
      point?.forEach((value, axis) => value === undefined || this.ordinates.add(axis));
    }
    if ((this.count += meta.rows.length) >= MOST_ROWS) throw tooLarge(`${MOST_ROWS - 1} features`);
    if (this.names.size + ORDINATES.length > MOST_COLUMNS) throw tooLarge(`${MOST_COLUMNS} columns`);
    await this.spool.add({ bytes: [], meta });
  }

  async write(file: OutputFile, warn: Warn): Promise<void> {
    const axes = [...this.ordinates].sort();
    const geometry = this.needsWkt ? ["WKT"] : axes.map((axis) => ORDINATES[axis]);
    const taken = new Set([...geometry, ...this.names]);
    const titles = Array.from(this.names, (name) => {
      if (!geometry.includes(name.toUpperCase())) return name;
      const other = claimName(name, taken.add(name));
      warn("field-renamed", `The field "${name}" is now "${other}", since the geometry has a column of that name.`);
      return other;
    });
    const header = [...geometry, ...titles].map((title) => ` s="${STYLES.header}"${textCell(title)}`);
    const view = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView>';
    const widths = `<cols><col min="1" max="${Math.max(header.length, 1)}" width="20" customWidth="1"/></cols>`;
    const head = `<worksheet xmlns="${MAIN}"><sheetViews>${view}</sheetViews>${widths}<sheetData>${rowText(1, header)}`;
    await file.append(Buffer.from(DECLARATION + head));
    let row = 1;
    for await (const { meta } of this.spool.encodedChunks()) {
      const places = Array.from(this.names, (name) => meta.names.indexOf(name));
      const rows = meta.rows.map(({ cells, wkt, point }) => {
        const ordinates = axes.map((axis) => (point?.[axis] === undefined ? undefined : numberCell(point[axis])));
        const own = this.needsWkt ? [wkt && safeTextCell(wkt)] : ordinates;
        return rowText(++row, [...own, ...places.map((place) => cells[place])]);
      });
      await file.append(Buffer.from(rows.join("")));
    }
    await file.append(Buffer.from("</sheetData></worksheet>"));
  }
}

/** As Excel allows them: short, without some signs, and different in more than letter case. */
function sheetNames(wanted: readonly string[], warn: Warn): string[] {
  const taken = new Set(["history"]);
  return wanted.map((name) => {
    const allowed = name.replace(/[^ -\ufffd]|[\\/?*[\]:]/g, "_") || "features";
    const cut = (length: number): string => allowed.slice(0, length).replace(/^'|['\ud800-\udbff]$/g, "_");
    let unique = cut(MOST_NAME_CHARACTERS);
    for (let n = 2; taken.has(unique.toLowerCase()); n++)
      unique = `${cut(MOST_NAME_CHARACTERS - 1 - String(n).length)}_${n}`;
    taken.add(unique.toLowerCase());
    if (unique !== name) warn("layer-renamed", `The layer "${name}" is the sheet "${unique}", as Excel allows it.`);
    return unique;
  });
}

export function newWorkbookAssembler(
  first: SheetPlan,
  destination: Destination,
  { warn }: WriteContext,
): Assembler<NewRows> {
  let current = new NewSheet(first, destination);
  const sheets = new Map([[first.name, current]]);
  return {
    async turnTo(next) {
      const plan = next as SheetPlan;
      sheets.set(plan.name, (current = sheets.get(plan.name) ?? new NewSheet(plan, destination)));
    },
    add: ({ meta }) => current.add(meta),
    async finish() {
      const entries: [string, string | Buffer][] = packageParts(sheetNames([...sheets.keys()], warn));
      for (const [index, sheet] of [...sheets.values()].entries()) {
        const file = await destination.scratch();
        await sheet.write(file, warn);
        entries.push([`xl/${sheetPart(index)}`, file.path]);
      }
      await packFiles(entries, await destination.create());
    },
  };
}
