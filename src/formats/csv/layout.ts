import type { Crs } from "../../crs/model.js";
import { UsageError } from "../../features/errors.js";
import type { DecimalMark, Field } from "../../features/values.js";
import type { Spelling } from "./spelling.js";
import type { Zone } from "./zones.js";

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;

export const ROLES = ["x", "y", "z", "m", "wkt"] as const;
export type Role = (typeof ROLES)[number];

/** The index of the column that has each role. */
export type Roles = Partial<Record<Role, number>>;

export interface Dialect {
  /** SPACE stands for any run of blanks and tabs. */
  readonly delimiter: number;
  readonly decimal: DecimalMark;
  readonly lineEnd: string;
  readonly encoding: string;
  readonly bom: boolean;
}

/** Its name is unique and never empty, unlike the header's cell. */
export type Column = Field;

/** Where an angle's hemisphere is stated: in a column, or as west or south in the name or unit, which the signs may repeat. */
export type Hemisphere =
  { readonly column: number; readonly signOfO?: number } | { readonly isSigned: boolean; readonly isInUnits?: boolean };
export type Hemispheres = Partial<Record<"x" | "y", Hemisphere>>;

/** A column that states something of the CRS, and what it must agree with. */
export interface ZoneCheck {
  readonly column: number;
  readonly kind: "zone" | "band" | "hemisphere" | "code";
  /** Whether a row that disagrees is rejected, or only counted in a warning. */
  readonly rejects: boolean;
  readonly zone: Zone | undefined;
  readonly crs: string;
}

/** A cell as written and as it reads. */
export interface WrittenCell {
  readonly raw: string;
  readonly text: string;
}

/** A line between the header and the rows: units, or else a rule of dashes. */
export interface SubheaderRow {
  readonly cells: readonly WrittenCell[];
  readonly isUnits: boolean;
}

/** The characters that a column of an aligned list takes up, counted from the start of the line. */
export interface AlignedColumn {
  readonly start: number;
  readonly end: number;
  /** Whether a cell may hold several words. */
  readonly isText: boolean;
}

/** The column whose grid references give the points, and the system in which they are read. */
export interface ReferenceColumn {
  readonly column: number;
  readonly crs: Crs;
}

/** How one CSV file is laid out: the decoder's instructions, and the layer's `native`. */
export interface Layout {
  readonly format: "csv";
  readonly dialect: Dialect;
  /** The lines above the header, as written. */
  readonly preamble: string;
  /** The header's cells as written and as they read; null if there is no header. */
  readonly header: readonly WrittenCell[] | null;
  readonly subheader?: readonly SubheaderRow[];
  /** The notes below the rows, as written. */
  readonly footer?: string;
  /** Present where blanks part the cells and line them up. */
  readonly aligned?: readonly AlignedColumn[];
  /** Whether most rows have a text of several lines, so that such a cell is no sign of a stray quote. */
  readonly hasLongTexts?: boolean;
  readonly columns: readonly Column[];
  readonly roles: Roles;
  /** Only where no column has a role. */
  readonly references?: ReferenceColumn;
  /** The cells that a row may have. Those past the last column must be empty. */
  readonly leastCells: number;
  readonly mostCells: number;
  /** Whether "1,234" beside decimal points, or "1.234" beside decimal commas, is known to mean thousands. */
  readonly groupsThousands: boolean;
  /** Whether the coordinates are degrees, minutes and seconds. */
  readonly dms: boolean;
  readonly hemispheres?: Hemispheres;
  readonly zoneChecks?: readonly ZoneCheck[];
  /** How the column with the role "wkt" holds its geometries, unless as well-known text. */
  readonly spelling?: Spelling;
  /** The CRS that each geometry states, as it stands before well-known text: "SRID=4326;". */
  readonly srid?: string;
  readonly hasTypesFile: boolean;
}

export function hasGeometry({ x, wkt }: Roles): boolean {
  return x !== undefined || wkt !== undefined;
}

export function roleOf(roles: Roles, column: number): Role | undefined {
  return ROLES.find((role) => roles[role] === column);
}

/** `name`, with a number added if it is among `taken`, to which it is then added. */
export function claimName(name: string, taken: Set<string>, firstNumber = 2): string {
  let unique = name;
  for (let number = firstNumber; taken.has(unique); number++) unique = `${name}_${number}`;
  taken.add(unique);
  return unique;
}

const DELIMITER_NAMES = { comma: ",", semicolon: ";", tab: "\t", pipe: "|", space: " ", blank: " ", "\\t": "\t" };

export function parseDelimiter(text: string): number {
  const character = Object.entries(DELIMITER_NAMES).find(([name]) => name === text.toLowerCase())?.[1] ?? text;
  if (character.length === 1 && character < "\x7f" && !/["\r\na-z\d.+-]/i.test(character))
    return character.charCodeAt(0);
  throw new UsageError({
    code: "bad-delimiter",
    reason: `${JSON.stringify(text)} cannot be a delimiter.`,
    remedy: 'Give one ASCII sign that is no part of a number, such as ";" or "|", or the word "tab" or "space".',
  });
}

export function delimiterName(delimiter: number): string {
  const character = String.fromCharCode(delimiter);
  return Object.entries(DELIMITER_NAMES).find(([, sign]) => sign === character)?.[0] ?? character;
}

/** Whether `byte` pads a cell. */
export function isPadding(byte: number, delimiter: number): boolean {
  return byte === SPACE || (byte === TAB && delimiter !== TAB);
}
