// How text and ordinates become cells.
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY, POINT, firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { canonicalNumber } from "../../src/features/number-text.js";
import { NumberText, type Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { QUOTE, SPACE, type Dialect, type Role } from "../../src/formats/csv/layout.js";
import type { Spelling } from "../../src/formats/csv/spelling.js";
import { writeNumber } from "../../src/formats/numbers.js";
import type { Precision } from "../../src/formats/precision.js";
import { formatDms } from "../../src/geodesy/dms.js";
import { SpelledWriter } from "./spelled-writer.js";
import { WktWriter } from "./wkt-writer.js";

export interface CellStyle {
  readonly dialect: Dialect;
  readonly precision: Precision;
  readonly dms: boolean;
  /** What stands before each well-known text. */
  readonly srid: string;
  /** How a whole geometry is written, unless as well-known text. */
  readonly spelling?: Spelling;
  /** Whether the user gave the precision. */
  readonly isRounded: boolean;
  readonly escapeFormulas: boolean;
}

export const ESCAPED = [
  "formulas-escaped",
  "Cells that a spreadsheet would run as formulas got a leading apostrophe; `escapeFormulas: false` turns this off.",
] as const;

/** Whether a spreadsheet would run the text; some skip white space first. Numbers and a lone sign are safe. */
export function isFormula(text: string): boolean {
  if (!/^\s*[=+\-@]/.test(text) || text.trim().length < 2) return false;
  return (canonicalNumber(text, ".") ?? canonicalNumber(text, ",")) === undefined;
}

/** `text` as a cell that reads back the same. */
export function cellText(text: string, delimiter: number, forceQuotes = false): string {
  const hasDelimiter = delimiter === SPACE ? /[ \t]|^$/.test(text) : text.includes(String.fromCharCode(delimiter));
  return forceQuotes || hasDelimiter || /["\r\n]|^[ \t\ufeff]|[ \t]$/.test(text)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

export function escaped(text: string, { escapeFormulas }: CellStyle, ledger: Pick<Ledger, "warn">): string {
  if (!escapeFormulas || !isFormula(text)) return text;
  ledger.warn(...ESCAPED);
  return `'${text}`;
}

/** An attribute as a cell. `text` is its `valueText`. */
export function valueCell(
  value: Value,
  text: string,
  style: CellStyle,
  ledger: Pick<Ledger, "warn">,
  forceQuotes = false,
): string {
  const { decimal, delimiter } = style.dialect;
  const hasComma = decimal === "," && (typeof value === "number" || value instanceof NumberText);
  return cellText(escaped(hasComma ? text.replace(".", ",") : text, style, ledger), delimiter, forceQuotes);
}

/** Writes the geometry cells of one batch. */
export class GeometryCells {
  private readonly wkt: WktWriter;
  private readonly spelled: SpelledWriter;
  private readonly decimalMark: number;

  constructor(
    private readonly out: ByteWriter,
    private readonly geometries: Geometries,
    private readonly rows: Uint32Array,
    private readonly style: CellStyle,
    private readonly ledger: Pick<Ledger, "warn">,
  ) {
    this.wkt = new WktWriter(out, geometries, style.precision);
    this.spelled = new SpelledWriter(geometries, style.precision, Number(style.srid.replace(/\D/g, "")) || undefined);
    this.decimalMark = style.dialect.decimal.charCodeAt(0);
  }

  isPoint(feature: number): boolean {
    const { geometries } = this;
    return (
      geometries.types[feature] === POINT && firstVertex(geometries, feature + 1) > firstVertex(geometries, feature)
    );
  }

  write(feature: number, role: Role, forceQuotes: boolean): void {
    const { out, style, geometries } = this;
    const isNull = geometries.types[feature] === NULL_GEOMETRY;
    if (role === "wkt" && !isNull) {
      if (style.spelling)
        return out.text(cellText(this.spell(feature, style.spelling), style.dialect.delimiter, forceQuotes));
      out.text(`"${style.srid}`);
      this.wkt.write(feature);
      return out.byte(QUOTE);
    }
    if (!isNull && geometries.types[feature] !== POINT)
      throw this.fault(feature, "not-a-point", "The geometry is not a point.");
    const value = this.isPoint(feature) ? this.ordinate(firstVertex(geometries, feature), role) : NaN;
    if (Number.isNaN(value)) return out.text(cellText("", style.dialect.delimiter, forceQuotes));
    const isPlanar = role === "x" || role === "y";
    if (style.dms && isPlanar) return out.text(cellText(this.angle(value, role, feature), style.dialect.delimiter));
    const isQuoted = forceQuotes || this.decimalMark === style.dialect.delimiter;
    if (isQuoted) out.byte(QUOTE);
    writeNumber(out, value, isPlanar ? style.precision.xy : role === "z" ? style.precision.z : null, this.decimalMark);
    if (isQuoted) out.byte(QUOTE);
  }

  private spell(feature: number, spelling: Spelling): string {
    const { spelled, geometries } = this;
    if (spelling.kind === "wkb") return spelled.wkb(feature, spelling, this.style.isRounded, this.ledger);
    if (spelling.kind !== "pair") return spelled.geoJson(feature);
    if (!this.isPoint(feature) || geometries.dimensions[feature] !== 0)
      throw this.fault(feature, "not-a-point", "The geometry is not a point of two numbers.");
    return spelled.pair(feature, spelling);
  }

  private ordinate(vertex: number, role: Role): number {
    const { xy, z, m } = this.geometries;
    if (role === "x" || role === "y") return xy[2 * vertex + (role === "x" ? 0 : 1)];
    return (role === "z" ? z : m)?.[vertex] ?? NaN;
  }

  private angle(degrees: number, role: Role, feature: number): string {
    if (Math.abs(degrees) > (role === "x" ? 360 : 90)) {
      throw this.fault(feature, "not-an-angle", `${degrees} is not a ${role === "x" ? "longitude" : "latitude"}.`);
    }
    const { precision, dialect } = this.style;
    // A second is 1/3600 of a degree, so three decimals fewer resolve at least as much.
    const decimals = Math.min(9, Math.max(0, (precision.xy ?? 9) - 3));
    const wrapped = Math.abs(degrees) > 180 ? degrees - 360 * Math.sign(degrees) : degrees;
    return formatDms(wrapped, role === "x" ? "longitude" : "latitude", decimals).replace(".", dialect.decimal);
  }

  private fault(feature: number, code: string, reason: string): DatumflowError {
    const remedy = "Write well-known text instead of coordinate columns, with --geometry wkt (`geometry: wkt`).";
    return new DatumflowError({ code, feature: this.rows[feature] + 1, reason, remedy });
  }
}
