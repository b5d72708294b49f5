// Coordinates that are more than plain numbers, and what they tell of the file's decimal mark.
import { DatumflowError } from "../../src/features/errors.js";
import { canonicalNumber, isAmbiguousNumber, lenientNumber } from "../../src/features/number-text.js";
import type { DecimalMark } from "../../src/features/values.js";
import { SPACE, type Layout, type Role } from "../../src/formats/csv/layout.js";
import { parseDms, type AngleAxis } from "../../src/geodesy/dms.js";

const SEMICOLON = 0x3b;
/** Without one of these, "12 30" in a column of lengths is a slip and no angle. */
const ANGLE_SIGNS = /[°º˚:a-z]/i;
const AXES: Partial<Record<Role, AngleAxis>> = { x: "longitude", y: "latitude" };

function looksLikeNumber(text: string): boolean {
  return (canonicalNumber(text, ".") ?? canonicalNumber(text, ",")) !== undefined;
}

/** Whether the text is an angle with minutes as well as degrees. */
export function isDms(text: string): boolean {
  return /\d[^\d.,]+\d|^\D?\d{6}/.test(text) && !looksLikeNumber(text) && !Number.isNaN(parseDms(text));
}

export function looksLikeCoordinate(text: string): boolean {
  if (text.length > 64 || !/\d/.test(text)) return false;
  return (
    looksLikeNumber(text) ||
    (/[°º˚]|\d[ :d]\d+[ :']|\d{2}[\d.'"]+ ?[NSEW]$/.test(text) && !Number.isNaN(parseDms(text)))
  );
}

/** The ordinate in a cell, or NaN. */
export function readOrdinate(text: string, role: Role, { dialect, groupsThousands, dms }: Layout): number {
  const grouped = groupsThousands ? canonicalNumber(text, dialect.decimal) : undefined;
  const number = grouped ?? lenientNumber(text, dialect.decimal);
  if (number !== undefined) return Number(number);
  const axis = AXES[role];
  return axis && !looksLikeNumber(text) && (dms || ANGLE_SIGNS.test(text)) ? parseDms(text, axis) : NaN;
}

/** The decimal marks that `cells` prove. */
function provenMarks(cells: readonly string[]): DecimalMark[] {
  const proves = (cell: string, mark: DecimalMark, other: DecimalMark): boolean =>
    looksLikeNumber(cell)
      ? !canonicalNumber(cell, other)
      : cell.includes(mark) && /[°º˚]/.test(cell) && looksLikeCoordinate(cell);
  const marked = cells.filter((cell) => /[.,]/.test(cell));
  return [
    ...(marked.some((cell) => proves(cell, ".", ",")) ? (["."] as const) : []),
    ...(marked.some((cell) => proves(cell, ",", ".")) ? ([","] as const) : []),
  ];
}

export interface NumberEvidence {
  readonly coordinates: readonly string[];
  readonly otherCells: () => readonly string[];
  readonly delimiter: number;
  /** Whether the columns are named as longitude and latitude, which have no thousands. */
  readonly areAngles: boolean;
}

/** The decimal mark, from the coordinates if they tell, else from the other numbers, else from the delimiter. */
export function detectDecimalMark({ coordinates, otherCells, delimiter, areAngles }: NumberEvidence): DecimalMark {
  const proven = provenMarks(coordinates);
  if (proven.length === 1) return proven[0];
  const doubtful = coordinates.filter(isAmbiguousNumber);
  const others = proven.length === 0 ? provenMarks(otherCells()) : [];
  if (doubtful.length === 0) return others.length === 1 ? others[0] : ".";
  const mark = doubtful[0].includes(",") ? "," : ".";
  const isUsual = mark === "." ? delimiter !== SEMICOLON : delimiter === SEMICOLON || delimiter === SPACE;
  const isSure = areAngles || (others.length === 1 ? others[0] === mark : isUsual);
  if (isSure && proven.length === 0 && doubtful.every((cell) => cell.includes(mark))) return mark;
  throw new DatumflowError({
    code: "ambiguous-decimal-mark",
    reason: `In the coordinate "${doubtful[0]}" the "${mark}" could mark decimals or thousands.`,
    remedy: 'Name the decimal mark with --decimal "." or --decimal ",".',
  });
}

/** Whether some coordinate has both marks, or the one that is not `mark` twice. */
export function showsThousands(coordinates: readonly string[], mark: DecimalMark): boolean {
  const other = mark === "." ? "," : ".";
  return coordinates.some((cell) => cell.includes(other) && !isAmbiguousNumber(cell) && !!canonicalNumber(cell, mark));
}
