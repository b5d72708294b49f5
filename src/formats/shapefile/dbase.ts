// A dBase table is a 32-byte header, a 32-byte descriptor per field, an end mark, and rows of fixed length. Each row
// starts with a flag that says whether it is deleted.
import type { Layer } from "../../features/layer.js";

export const DESCRIPTOR_BYTES = 32;
export const END_OF_HEADER = 0x0d;
export const END_OF_TABLE = 0x1a;
export const BLANK = 0x20;
export const ASTERISK = 0x2a;

export interface Column {
  readonly name: string;
  /** dBase's letter: C text, N and F number, D date, L logical, and the rarer ones of FoxPro. */
  readonly kind: string;
  /** In bytes. */
  readonly width: number;
  readonly decimals: number;
}

export interface Table {
  readonly columns: readonly Column[];
  /** With the flag; it may exceed what the columns take. */
  readonly rowBytes: number;
  readonly encoding: string;
}

export interface ShapefileNative {
  readonly format: "shapefile";
  readonly shapeType: number;
  readonly table: Table;
}

export function shapefileNative({ native }: Layer): ShapefileNative | undefined {
  return native?.format === "shapefile" ? (native as ShapefileNative) : undefined;
}

export function rowBytesOf(columns: readonly Column[]): number {
  return columns.reduce((sum, { width }) => sum + width, 1);
}
