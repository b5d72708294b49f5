// Finds the formulas whose stored results are stale. It goes by whole columns, and so finds too many rather than too few.
import { cellsOf, columnNumber } from "../../src/formats/xlsx/cells.js";
import type { Workbook } from "../../src/formats/xlsx/workbook.js";

/** The columns from `first` to `last` of a sheet, whose name is in lower case. */
interface Reference {
  readonly sheet: string;
  readonly first: number;
  readonly last: number;
}

const REFERENCE =
  /(?<![\w.$\xa0-\uffff])(?:('(?:[^']|'')+'|[\w.\xa0-\uffff]+)!)?\$?([A-Z]{1,3})(?:\$?\d+(?::\$?([A-Z]{1,3})\$?\d+)?|:\$?([A-Z]{1,3}))(?![\w(])/gi;
const HARMLESS = /[\w.]+\(|\b(true|false)\b|\d+(\.\d+)?(e[+-]?\d+)?/gi;

/** Undefined where the formula may read any cell: through a name, a table, whole rows, INDIRECT or OFFSET. */
function referencesOf(formula: string, sheet: string): Reference[] | undefined {
  const references: Reference[] = [];
  const rest = formula
    .replace(/"[^"]*"/g, "0")
    .replace(REFERENCE, (_, named?: string, from = "", cell?: string, column?: string) => {
      const ends = [from as string, cell ?? column ?? (from as string)].map(columnNumber);
      const name = named?.replace(/^'|'$/g, "").replaceAll("''", "'") ?? sheet;
      references.push({ sheet: name.toLowerCase(), first: Math.min(...ends), last: Math.max(...ends) });
      return name.includes(":") ? ":" : "0";
    });
  return /indirect\(|offset\(/i.test(rest) || /[a-z_:[\xa0-\uffff]/i.test(rest.replace(HARMLESS, ""))
    ? undefined
    : references;
}

/** By sheet, in lower case: the columns whose formulas read the `changed` ones, directly or through others. */
export function dependentColumns(
  workbook: Workbook,
  changed: ReadonlyMap<string, ReadonlySet<number>>,
): Map<string, Set<number>> {
  const reads = new Map<string, { sheet: string; column: number; reference: Reference | undefined }>();
  for (const one of workbook.sheets) {
    const sheet = one.name.toLowerCase();
    const shared = new Map<string, { column: number; references: Reference[] | undefined }>();
    for (const { column, formula } of cellsOf(workbook, one)) {
      if (!formula) continue;
      const source = formula.text
        ? { column, references: referencesOf(formula.text, sheet) }
        : shared.get(formula.shared ?? "");
      if (source && formula.shared !== undefined) shared.set(formula.shared, source);
      // A shared formula's references move with its column, unless they have a $.
      const shift = column - (source?.column ?? column);
      const moved = source?.references?.map((to) => ({
        ...to,
        first: to.first + Math.min(shift, 0),
        last: to.last + Math.max(shift, 0),
      }));
      for (const reference of moved ?? [undefined])
        reads.set(JSON.stringify([sheet, column, reference]), { sheet, column, reference });
    }
  }
  const stale = new Map<string, Set<number>>();
  const isAffected = ({ sheet, first, last }: Reference): boolean =>
    [...(changed.get(sheet) ?? []), ...(stale.get(sheet) ?? [])].some((column) => column >= first && column <= last);
  for (let hasGrown = changed.size > 0; hasGrown;) {
    hasGrown = false;
    for (const { sheet, column, reference } of reads.values()) {
      if (stale.get(sheet)?.has(column) || (reference && !isAffected(reference))) continue;
      stale.set(sheet, (stale.get(sheet) ?? new Set<number>()).add(column));
      hasGrown = true;
    }
  }
  return stale;
}
