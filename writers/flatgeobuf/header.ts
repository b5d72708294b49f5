import { HAS_M, HAS_Z } from "../../src/features/geometries.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { endBuffer, FlatWriter } from "../../src/formats/flatgeobuf/flatbuffer.js";
import {
  COLUMN,
  COLUMN_TYPES,
  CRS,
  HEADER,
  MAGIC,
  STORED_AS,
  typeMetadata,
} from "../../src/formats/flatgeobuf/schema.js";
import type { CrsStatement, Plan } from "../typed-table/plan.js";
import type { Column, Table } from "../typed-table/table.js";

/** A whole number, a text, a function that writes what `slot` points to, or nothing. */
type Content = number | string | ((slot: number) => void) | undefined;

function writeTable<Key extends string>(
  flat: FlatWriter,
  slot: number,
  fields: Readonly<Record<Key, number>>,
  contents: Partial<Record<Key, Content>>,
): void {
  const keys = (Object.keys(contents) as Key[]).filter((key) => contents[key] !== undefined);
  const present = keys.reduce((bits, key) => bits | (1 << fields[key]), 0);
  // A number of any size is the start of its eight bytes, since they are little-endian.
  const table = flat.table(slot, present, 8);
  for (const key of keys) {
    const content: Content = contents[key];
    const at = flat.slot(table, fields[key]);
    if (typeof content === "number") flat.out.view.setBigUint64(at, BigInt(content), true);
    else if (typeof content === "string") flat.text(at, content);
    else content?.(at);
  }
}

function writeColumns(flat: FlatWriter, slot: number, columns: readonly Column[], { columnDetails }: Plan): void {
  const slots = flat.vector(slot, columns.length, 4);
  columns.forEach(({ name, type, bits, width, decimals, title, description, required }, i) => {
    const stored = STORED_AS[type] ?? type;
    const number = COLUMN_TYPES.findIndex((one) => one.type === stored && (!bits || one.size === bits / 8));
    const details = columnDetails?.get(name);
    writeTable(flat, slots + 4 * i, COLUMN, {
      name,
      type: number,
      title,
      description,
      ...(type === "real" ? { precision: width } : { width }),
      scale: decimals,
      nullable: required ? 0 : undefined,
      unique: details?.unique ? 1 : undefined,
      primaryKey: details?.primaryKey ? 1 : undefined,
      metadata: stored === type ? details?.metadata : typeMetadata(type),
    });
  });
}

function writeCrs(flat: FlatWriter, slot: number, { name, code, wkt2, epoch }: CrsStatement): void {
  const wkt = epoch === undefined ? wkt2 : `COORDINATEMETADATA[${wkt2},EPOCH[${epoch}]]`;
  writeTable(flat, slot, CRS, { organization: code?.organization, code: code?.number, name, wkt });
}

/** All before the index. A `nodeSize` of 0 says that there is none. */
export function encodeHeader(table: Table, columns: readonly Column[], nodeSize: number): Buffer {
  const { plan, extent, dimensions } = table;
  const { crs, native } = plan;
  const out = new ByteWriter(4096);
  out.copy(MAGIC);
  const flat = new FlatWriter(out);
  const writeExtent = (slot: number): void => {
    const at = flat.vector(slot, 4, 8);
    extent?.forEach((value, i) => out.view.setFloat64(at + 8 * i, value, true));
  };
  writeTable(flat, flat.rootSlot, HEADER, {
    name: plan.name,
    envelope: extent ? writeExtent : undefined,
    geometryType: table.geometryType,
    hasZ: dimensions.some & HAS_Z ? 1 : undefined,
    hasM: dimensions.some & HAS_M ? 1 : undefined,
    columns: columns.length ? (slot) => writeColumns(flat, slot, columns, plan) : undefined,
    count: table.count,
    nodeSize,
    crs: crs && ((slot) => writeCrs(flat, slot, crs)),
    title: native?.title,
    description: native?.description,
    metadata: native?.metadata,
  });
  endBuffer(out, MAGIC.length);
  return out.finish();
}
