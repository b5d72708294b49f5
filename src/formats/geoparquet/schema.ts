// The tree of a file's columns. The numbers are those of parquet.thrift in apache/parquet-format.
export const MAGIC = "PAR1";

export const [BOOLEAN, INT32, INT64, INT96, FLOAT, DOUBLE, BYTE_ARRAY, FIXED_BYTES] = [0, 1, 2, 3, 4, 5, 6, 7];
export const [REQUIRED, OPTIONAL, REPEATED] = [0, 1, 2];
export const [DATA_PAGE, DICTIONARY_PAGE, DATA_PAGE_V2] = [0, 2, 3];
export const ENCODING = {
  plain: 0,
  plainDictionary: 2,
  runLength: 3,
  delta: 5,
  deltaLength: 6,
  deltaBytes: 7,
  dictionary: 8,
  byteStreamSplit: 9,
} as const;

/** What the stored values stand for. A time has `digits` decimals of a second. */
export type Meaning =
  | { readonly kind: "plain" | "text" | "json" | "date" | "uuid" | "half" | "list" | "map" }
  | { readonly kind: "integer"; readonly bits: number; readonly isSigned: boolean }
  | { readonly kind: "decimal"; readonly scale: number; readonly precision: number }
  | { readonly kind: "time" | "timestamp"; readonly digits: number; readonly isUtc: boolean }
  | { readonly kind: "geometry"; readonly crs?: string; readonly isSpherical: boolean };

/** A column, or a part of a nested one. Plain data, with all that is needed to write it again. */
export interface Column {
  readonly name: string;
  readonly repetition: number;
  readonly meaning: Meaning;
  /** A group has children, and no type. */
  readonly children: readonly Column[];
  readonly type?: number;
  readonly typeLength?: number;
  readonly convertedType?: number;
  readonly scale?: number;
  readonly precision?: number;
  readonly fieldId?: number;
  /** As Thrift, in hexadecimal, so that types which we do not know survive. */
  readonly logicalType?: string;
}

/** A column that holds values. */
export interface Leaf {
  readonly column: Column;
  readonly path: readonly string[];
  /** The highest levels: how many columns on its path may be missing, and how many repeat. */
  readonly definition: number;
  readonly repetition: number;
  /** The bytes of a value; 0 where each has its own length. */
  readonly width: number;
}

const WIDTHS = [1, 4, 8, 12, 4, 8, 0];

export function leavesOf(column: Column, above?: Pick<Leaf, "path" | "definition" | "repetition">): Leaf[] {
  const own = {
    path: [...(above?.path ?? []), column.name],
    definition: (above?.definition ?? 0) + Number(column.repetition !== REQUIRED),
    repetition: (above?.repetition ?? 0) + Number(column.repetition === REPEATED),
  };
  if (column.type === undefined) return column.children.flatMap((child) => leavesOf(child, own));
  return [{ ...own, column, width: WIDTHS.at(column.type) ?? column.typeLength ?? 0 }];
}

export function isNested({ children, repetition }: Column): boolean {
  return children.length > 0 || repetition === REPEATED;
}

/** Whether it is a structure of the four sides of a box. */
export function isBox({ children }: Column): boolean {
  return children.length >= 4 && children.every(({ name }) => /^([xyzm]_?(min|max)|(min|max)_?[xyzm])$/i.test(name));
}
