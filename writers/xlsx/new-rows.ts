// Features as the rows of a new sheet. Their columns are known only when all have been seen.
import { DatumflowError } from "../../src/features/errors.js";
import { firstVertex, HAS_M, HAS_Z, NULL_GEOMETRY, POINT, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { NumberText, valueText, type Field, type FieldType, type Value } from "../../src/features/values.js";
import type { Precision } from "../../src/formats/precision.js";
import { tableRow } from "../../src/formats/table-row.js";
import type { Encode } from "../../src/formats/writer.js";
import { MOST_CELL_CHARACTERS, textCell } from "../../src/formats/xlsx/cells.js";
import { DAY_MS, DAY_ZERO_MS, FIRST_TRUE_DAY } from "../../src/formats/xlsx/dates.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { WktWriter } from "../csv/wkt-writer.js";
import { STYLES } from "./new-package.js";

/** Excel shows, and saves, no more. */
const MOST_DIGITS = 15;

export interface SheetPlan {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly needsKeys: boolean;
  readonly precision: Precision;
}

/** A cell is what follows `<c r="A1"`. `cells` go with the chunk's `names`, and `point` is x, y, z and m. */
export interface NewRow {
  readonly cells: (string | undefined)[];
  readonly wkt?: string;
  readonly point?: readonly (number | undefined)[];
}

export interface NewRows {
  readonly names: readonly string[];
  readonly rows: readonly NewRow[];
}

export function numberCell(number: number | string, style?: number): string {
  return `${style ? ` s="${style}"` : ""}><v>${number}</v></c>`;
}

/** The style keeps a text that looks like a formula from becoming one when the cell is edited. */
export function safeTextCell(text: string): string {
  return (/^\s*[=+\-@]/.test(text) ? ` s="${STYLES.text}"` : "") + textCell(text);
}

/** A cell has no time zone, and no date before March 1900: such values stay text. */
function dateCell(text: string, type: FieldType | undefined): string | undefined {
  if (type !== "date" && type !== "datetime") return undefined;
  if (!/^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{1,3})?)?$/.test(text)) return undefined;
  const days = (Date.parse(text.length > 10 ? `${text}Z` : text) - DAY_ZERO_MS) / DAY_MS;
  return days >= FIRST_TRUE_DAY ? numberCell(days, STYLES[type]) : undefined;
}

function cellOf(value: Exclude<Value, null>, type: FieldType | undefined, ledger: Ledger): string {
  if (typeof value === "boolean") return ` t="b"${numberCell(Number(value))}`;
  const text = valueText(value);
  if (typeof value === "number" || value instanceof NumberText) {
    const digits = text.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "").length;
    const isExact = digits <= MOST_DIGITS || (/[.e]/i.test(text) && digits <= 17);
    if (isExact && Number.isFinite(Number(text))) return numberCell(Number(text));
    ledger.warn("number-as-text", "Numbers with more digits than a spreadsheet keeps were written as text.");
  }
  return dateCell(text, type) ?? safeTextCell(text);
}

function wktOf(geometries: Geometries, feature: number, precision: Precision): string {
  const out = new ByteWriter(256);
  new WktWriter(out, geometries, precision).write(feature);
  const bytes = out.finish();
  const text = bytes.toString();
  releaseBytes(bytes);
  return text;
}

function pointOf(geometries: Geometries, feature: number, precision: Precision): NewRow["point"] {
  const { types, dimensions, xy, z, m } = geometries;
  const vertex = firstVertex(geometries, feature);
  if (types[feature] !== POINT) return undefined;
  if (vertex === firstVertex(geometries, feature + 1)) return [];
  const rounded = (value: number | undefined, decimals: number | null): number | undefined =>
    value === undefined || Number.isNaN(value)
      ? undefined
      : decimals === null
        ? value
        : Number(value.toFixed(decimals));
  return [
    rounded(xy[2 * vertex], precision.xy),
    rounded(xy[2 * vertex + 1], precision.xy),
    rounded(dimensions[feature] & HAS_Z ? z?.[vertex] : undefined, precision.z),
    rounded(dimensions[feature] & HAS_M ? m?.[vertex] : undefined, null),
  ];
}

export function rowEncoder({ fields, needsKeys, precision }: SheetPlan): Encode<NewRows> {
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  return (batch, ledger) => {
    const columns = new Map<string, number>();
    const rows = Array.from(batch.rows, (row, feature): NewRow => {
      const checkLength = (text: string, what: string, remedy: string): string => {
        if (text.length <= MOST_CELL_CHARACTERS) return text;
        const reason = `${what} has ${text.length} characters, and a cell holds ${MOST_CELL_CHARACTERS}.`;
        throw new DatumflowError({
          code: "cell-too-long",
          feature: row + 1,
          reason,
          remedy: `${remedy}, or write .csv or .gpkg.`,
        });
      };
      const cells: NewRow["cells"] = [];
      for (const [name, value] of tableRow(batch, feature, ledger, needsKeys)) {
        if (!columns.has(name)) columns.set(name, columns.size);
        if (value === null) continue;
        checkLength(valueText(value), `The field "${name}"`, "Leave it out with --select");
        cells[columns.get(name) as number] = cellOf(value, types.get(name), ledger);
      }
      const { geometries } = batch;
      if (geometries.types[feature] === NULL_GEOMETRY) return { cells };
      const wkt = checkLength(wktOf(geometries, feature, precision), "The geometry as text", "Thin it with --simplify");
      return { cells, wkt, point: pointOf(geometries, feature, precision) };
    });
    return { bytes: [], meta: { names: [...columns.keys()], rows } };
  };
}
