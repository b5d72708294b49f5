import { DatumflowError } from "../../src/features/errors.js";
import { HAS_M, HAS_Z } from "../../src/features/geometries.js";
import type { Warn } from "../../src/features/ledger.js";
import type { Field, FieldType } from "../../src/features/values.js";
import { claimName, type ColumnDetails, type ContainerNative } from "../../src/formats/typed-table/native.js";
import { FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import {
  COLUMN,
  COLUMN_TYPES,
  CRS,
  DEFAULT_NODE_SIZE,
  HEADER,
  indexBytes,
  MAGIC,
  STORED_AS,
  typeMetadata,
  type ColumnType,
} from "../../src/formats/flatgeobuf/schema.js";
import { MAX_FIELDS, MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import { statedCrs } from "../typed-table/stated-crs.js";
import { damaged, type Source } from "./source.js";

export interface Schema {
  /** 0 where each geometry states its own. */
  readonly geometryType: number;
  readonly fields: readonly Field[];
  readonly types: readonly ColumnType[];
}

export interface Header {
  readonly name: string | undefined;
  readonly schema: Schema;
  readonly dimensions: number;
  readonly crsText: string | undefined;
  readonly native: ContainerNative;
  /** As the header claims it; 0 where its writer did not know. */
  readonly count: number;
  readonly isIndexed: boolean;
  readonly featuresStart: number;
}

const HEADER_START = MAGIC.length + 4;

export function readHeader(source: Source, warn: Warn): Header {
  const start = source.read(0, HEADER_START);
  checkMagic(start);
  const end = start.length < HEADER_START ? Infinity : HEADER_START + start.readUInt32LE(MAGIC.length);
  if (end > source.size) throw damaged("truncated", "The file ends inside its header.");
  try {
    if (end > MAX_RECORD_BYTES) throw new RangeError("The header is too large.");
    const flat = new FlatReader(source.read(0, end));
    const header = parseHeader(flat, flat.root(HEADER_START, end), warn);
    if (header.featuresStart > source.size) throw damaged("truncated", "The file ends inside its index.");
    return header;
  } catch (error) {
    throw error instanceof RangeError ? damaged("bad-flatgeobuf", "The header cannot be read.") : error;
  }
}

function checkMagic(start: Buffer): void {
  const isFlatGeobuf = start.toString("latin1", 0, 3) === "fgb";
  if (isFlatGeobuf && (start.length < 4 || start[3] === MAGIC[3])) return;
  throw new DatumflowError({
    code: "bad-flatgeobuf",
    reason: isFlatGeobuf ? `This is FlatGeobuf ${start[3]}, and only version 3 is read.` : "This is not FlatGeobuf.",
    remedy: "Export it again, or name its true format with --input-format (config: format).",
  });
}

function parseHeader(flat: FlatReader, root: number, warn: Warn): Header {
  const flag = (field: number): boolean => flat.number(root, field, 1) !== 0;
  if (flag(HEADER.hasT) || flag(HEADER.hasTm)) warn("times-dropped", "The times of the vertices are not read.");
  const countAt = flat.field(root, HEADER.count);
  const count = countAt && Number(flat.view.getBigUint64(countAt, true));
  const nodeSize = count && flat.number(root, HEADER.nodeSize, 2, DEFAULT_NODE_SIZE);
  if (nodeSize === 1) throw new RangeError("A node has room for one entry.");
  const columns = flat.tables(root, HEADER.columns);
  const { fields, types } = readColumns(flat, columns, warn);
  return {
    name: flat.text(root, HEADER.name),
    schema: { geometryType: flat.number(root, HEADER.geometryType, 1), fields, types },
    dimensions: (flag(HEADER.hasZ) ? HAS_Z : 0) | (flag(HEADER.hasM) ? HAS_M : 0),
    crsText: readCrs(flat, flat.table(root, HEADER.crs), warn),
    native: {
      format: "flatgeobuf",
      columns: new Map(fields.map(({ name }, i) => [name, readDetails(flat, columns[i])])),
      metadata: flat.text(root, HEADER.metadata),
      title: flat.text(root, HEADER.title),
      description: flat.text(root, HEADER.description),
    },
    count,
    isIndexed: nodeSize > 0,
    featuresStart: flat.bytes.length + indexBytes(count, nodeSize),
  };
}

function readColumns(flat: FlatReader, tables: readonly number[], warn: Warn): Omit<Schema, "geometryType"> {
  if (tables.length > MAX_FIELDS) throw new RangeError("There are too many columns.");
  const types = tables.map((table) => {
    const type = COLUMN_TYPES.at(flat.number(table, COLUMN.type, 1));
    if (!type) throw new RangeError("A column has an unknown type.");
    return type;
  });
  const taken = new Set<string>();
  const fields = tables.map((table, i): Field => {
    const stated = flat.text(table, COLUMN.name) ?? "";
    const name = claimName(stated, taken, String);
    if (name !== stated) warn("field-renamed", `A second field "${stated}" was read as "${name}".`);
    const metadata = flat.text(table, COLUMN.metadata);
    const isMeant = (type: FieldType): boolean => STORED_AS[type] === types[i].type && typeMetadata(type) === metadata;
    const type = (Object.keys(STORED_AS) as FieldType[]).find(isMeant) ?? types[i].type;
    const [title, description] = [COLUMN.title, COLUMN.description].map((field) => flat.text(table, field));
    const required = flat.number(table, COLUMN.nullable, 1, 1) === 0;
    const notes = { ...(title && { title }), ...(description && { description }), ...(required && { required }) };
    return { name, type, ...readSizes(flat, table, types[i]), ...notes };
  });
  return { fields, types };
}

function readSizes(flat: FlatReader, table: number, { type, size, unsigned }: ColumnType): Partial<Field> {
  const stated = (field: number): number => Math.max(0, flat.number(table, field, 4) | 0);
  const width = (type === "real" && stated(COLUMN.precision)) || stated(COLUMN.width);
  const decimals = type === "real" ? stated(COLUMN.scale) : 0;
  // An unsigned number needs the next larger signed one.
  const bits = size && type !== "boolean" ? Math.min(64, (unsigned ? 16 : 8) * size) : 0;
  return { ...(width > 0 && { width }), ...(decimals > 0 && { decimals }), ...(bits > 0 && { bits }) };
}

function readDetails(flat: FlatReader, table: number): ColumnDetails {
  const [unique, primaryKey] = [COLUMN.unique, COLUMN.primaryKey].map((field) => flat.number(table, field, 1) !== 0);
  return { unique, primaryKey, metadata: flat.text(table, COLUMN.metadata) };
}

function readCrs(flat: FlatReader, table: number, warn: Warn): string | undefined {
  if (!table) return undefined;
  const code = flat.number(table, CRS.code, 4) || flat.text(table, CRS.codeText);
  const organization = flat.text(table, CRS.organization)?.toUpperCase() ?? "EPSG";
  return statedCrs(code === undefined ? code : `${organization}:${code}`, flat.text(table, CRS.wkt), warn);
}
