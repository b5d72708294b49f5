// FlatGeobuf 3 (flatgeobuf.org): the numbers of the fields in header.fbs and feature.fbs.
import type { Records } from "../../features/batch.js";
import type { FieldType } from "../../features/values.js";
import type { ByteWriter } from "../../io/byte-writer.js";
import type { KernelTable } from "../typed-table/kernel-table.js";
import { treeLevels } from "../typed-table/tree-levels.js";

export const MAGIC = Uint8Array.of(0x66, 0x67, 0x62, 3, 0x66, 0x67, 0x62, 0);

export const HEADER = {
  name: 0,
  envelope: 1,
  geometryType: 2,
  hasZ: 3,
  hasM: 4,
  hasT: 5,
  hasTm: 6,
  columns: 7,
  count: 8,
  nodeSize: 9,
  crs: 10,
  title: 11,
  description: 12,
  metadata: 13,
} as const;
/** As in SQL, `precision` is the width of a real and `scale` its decimals. */
export const COLUMN = {
  name: 0,
  type: 1,
  title: 2,
  description: 3,
  width: 4,
  precision: 5,
  scale: 6,
  nullable: 7,
  unique: 8,
  primaryKey: 9,
  metadata: 10,
} as const;
export const CRS = { organization: 0, code: 1, name: 2, wkt: 4, codeText: 5 } as const;
export const FEATURE = { geometry: 0, properties: 1, columns: 2 } as const;
export const GEOMETRY = { ends: 0, xy: 1, z: 2, m: 3, type: 6, parts: 7 } as const;

export interface ColumnType {
  readonly type: FieldType;
  /** In bytes; absent where each value states its own. */
  readonly size?: number;
  readonly unsigned?: boolean;
}

/** By their numbers. */
export const COLUMN_TYPES: readonly ColumnType[] = [
  { type: "integer", size: 1 },
  { type: "integer", size: 1, unsigned: true },
  { type: "boolean", size: 1 },
  ...[2, 4, 8].flatMap((size): ColumnType[] => [
    { type: "integer", size },
    { type: "integer", size, unsigned: true },
  ]),
  { type: "real", size: 4 },
  { type: "real", size: 8 },
  { type: "string" },
  { type: "json" },
  { type: "datetime" },
  { type: "binary" },
];

/** The format has no column of dates alone or times alone: each is stored as another, and its metadata says so. */
export const STORED_AS: Readonly<Partial<Record<FieldType, FieldType>>> = { date: "datetime", time: "string" };

export function typeMetadata(type: FieldType): string {
  return JSON.stringify({ type });
}

export const DEFAULT_NODE_SIZE = 16;
/** An entry of the index: a box of four doubles, and an offset. */
export const ENTRY_BYTES = 40;

/** The size of the index of `count` features. */
export function indexBytes(count: number, nodeSize = DEFAULT_NODE_SIZE): number {
  return count && nodeSize && ENTRY_BYTES * treeLevels(count, nodeSize).reduce((sum, level) => sum + level);
}

export interface CopyableRecords extends Records {
  readonly table: KernelTable | undefined;
  /** Appends the row's properties as they are stored. False, with nothing appended, if they must be encoded anew. */
  copyProperties(row: number, out: ByteWriter): boolean;
}
