// Arrow's writers keep time zones, durations and categories in the key "ARROW:schema", which must list exactly the
// file's columns. The numbers are those of Message.fbs and Schema.fbs in apache/arrow.
import { FlatReader, FlatWriter } from "../../src/formats/flatgeobuf/flatbuffer.js";
import {
  BOOLEAN,
  DOUBLE,
  FIXED_BYTES,
  FLOAT,
  INT32,
  INT64,
  INT96,
  OPTIONAL,
  REPEATED,
  REQUIRED,
  type Column,
} from "../../src/formats/geoparquet/schema.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { Metadata } from "./file.js";

export const ARROW_KEY = "ARROW:schema";

/** Among the `additions` of a field. */
export const FIXED_LENGTH = "fixed length";

const MESSAGE = { version: 0, headerType: 1, header: 2 };
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { name: 0, nullable: 1, typeType: 2, type: 3, dictionary: 4, children: 5, metadata: 6 };
/** Of a DictionaryEncoding. */
const IS_ORDERED = 2;
/** Of the union Type. */
const [TIMESTAMP, FIXED_SIZE_LIST, DURATION] = [10, 16, 18];
/** Parquet or the "geo" metadata says these too. */
const KNOWN_EXTENSION = /^(geoarrow\.|ogc\.|arrow\.(json|uuid)$)/;
const [VERSION_5, SCHEMA_HEADER] = [4, 1];

/** By field: a number, a text, a function that writes what the slot points to, or nothing. */
type Contents = readonly (number | string | ((slot: number) => void) | undefined)[];

/** A field of an input's schema. */
export interface ArrowField {
  readonly schema: FlatReader;
  readonly table: number;
  /** What it and its children say that Parquet's own type does not, as text to compare; empty if nothing. */
  readonly additions: string;
}

/** Without an `old` field, it is described by its type in Parquet. */
export interface ArrowColumn {
  readonly column: Column;
  readonly old?: ArrowField;
}

function additionsOf(schema: FlatReader, field: number): string[] {
  const [kind, type] = [schema.number(field, FIELD.typeType, 1), schema.table(field, FIELD.type)];
  const extension = schema
    .tables(field, FIELD.metadata)
    .find((pair) => schema.text(pair, 0) === "ARROW:extension:name");
  const own = [
    kind === TIMESTAMP && schema.text(type, 1)?.replace(/^(UTC|\+00:00)$/, ""),
    kind === DURATION && `unit ${schema.number(type, 0, 2, 1)}`,
    kind === FIXED_SIZE_LIST && `${FIXED_LENGTH} ${schema.number(type, 0, 4)}`,
    extension && !KNOWN_EXTENSION.test(schema.text(extension, 1) ?? "") && schema.text(extension, 1),
  ];
  return [
    ...own.flatMap((one) => one || []),
    ...schema.tables(field, FIELD.children).flatMap((child) => additionsOf(schema, child)),
  ];
}

/** By name. None if the schema is damaged. */
export function readArrowFields(text: string): Map<string, ArrowField> {
  const message = Buffer.from(text, "base64");
  try {
    const schema = new FlatReader(message.subarray(message.readInt32LE() === -1 ? 8 : 4));
    const tables = schema.tables(schema.table(schema.root(0, schema.bytes.length), MESSAGE.header), SCHEMA.fields);
    return new Map(
      tables.map((table) => [
        schema.text(table, FIELD.name) ?? "",
        { schema, table, additions: additionsOf(schema, table).join() },
      ]),
    );
  } catch (error) {
    if (error instanceof RangeError) return new Map();
    throw error;
  }
}

/** A field's children, which are not those of Parquet for a list or a map. Undefined for the older forms of these. */
function arrowChildren({ meaning: { kind }, children }: Column): readonly Column[] | undefined {
  if (kind !== "list" && kind !== "map") return children;
  const [inner] = children;
  if (children.length !== 1 || inner.repetition !== REPEATED) return undefined;
  if (kind === "list") return inner.name === "list" && inner.children.length === 1 ? inner.children : undefined;
  return inner.children.length === 2 ? [{ ...inner, repetition: REQUIRED, meaning: { kind: "plain" } }] : undefined;
}

/** Whether `arrowType` knows the type of a column that we did not make. */
export function canDescribe(column: Column): boolean {
  const { type, meaning, logicalType, repetition } = column;
  if (repetition === REPEATED) return false;
  if (type === undefined) return arrowChildren(column)?.every(canDescribe) ?? false;
  if (meaning.kind === "plain") return logicalType === undefined && type !== INT96 && type !== FIXED_BYTES;
  return ["integer", "text", "json", "date", "time", "timestamp", "decimal"].includes(meaning.kind);
}

/** The number of the column's type, and the fields of that type. */
function arrowType({ type, meaning }: Column): readonly [number, Contents] {
  if (type === undefined) return [meaning.kind === "list" ? 12 : meaning.kind === "map" ? 17 : 13, []];
  if (meaning.kind === "date") return [8, [0]];
  if (meaning.kind === "time") return [9, [meaning.digits / 3, type === INT32 ? 32 : 64]];
  if (meaning.kind === "decimal") return [7, [meaning.precision, meaning.scale, meaning.precision > 38 ? 256 : 128]];
  if (meaning.kind === "integer") return [2, [meaning.bits, Number(meaning.isSigned)]];
  if (meaning.kind === "timestamp") return [TIMESTAMP, [meaning.digits / 3, meaning.isUtc ? "UTC" : undefined]];
  if (type === INT32 || type === INT64) return [2, [type === INT32 ? 32 : 64, 1]];
  if (type === FLOAT || type === DOUBLE) return [3, [type === FLOAT ? 1 : 2]];
  return [type === BOOLEAN ? 6 : meaning.kind === "plain" ? 4 : 5, []];
}

class SchemaWriter {
  readonly flat = new FlatWriter(new ByteWriter(4096));
  /** By old schema, the slots that point into it. The old ones follow the new. */
  private readonly links = new Map<FlatReader, (readonly [slot: number, target: number])[]>();

  constructor(private readonly keepsCategories: (name: string, isOrdered: boolean) => boolean) {}

  table(slot: number, contents: Contents): void {
    const { flat } = this;
    const table = flat.table(
      slot,
      contents.reduce<number>((bits, one, i) => (one === undefined ? bits : bits | (1 << i)), 0),
    );
    contents.forEach((content, field) => {
      if (typeof content === "number") flat.set(table, field, content);
      else if (typeof content === "string") flat.text(flat.slot(table, field), content);
      else content?.(flat.slot(table, field));
    });
  }

  tables(all: readonly Contents[]): (slot: number) => void {
    return (slot) => {
      const first = this.flat.vector(slot, all.length, 4);
      all.forEach((contents, i) => this.table(first + 4 * i, contents));
    };
  }

  newField(column: Column): Contents {
    const [type, details] = arrowType(column);
    const children = this.tables((arrowChildren(column) ?? []).map((child) => this.newField(child)));
    return [
      column.name,
      Number(column.repetition !== REQUIRED),
      type,
      (slot) => this.table(slot, details),
      undefined,
      children,
    ];
  }

  oldField({ name, repetition }: Column, { schema: old, table: field }: ArrowField): Contents {
    const slots = this.links.get(old) ?? [];
    this.links.set(old, slots);
    const links = [FIELD.type, FIELD.dictionary, FIELD.children, FIELD.metadata].map((member) => {
      const target = old.table(field, member);
      if (target && member === FIELD.dictionary && !this.keepsCategories(name, old.number(target, IS_ORDERED, 1) > 0))
        return undefined;
      return target ? (slot: number) => void slots.push([slot, target]) : undefined;
    });
    return [name, Number(repetition === OPTIONAL), old.number(field, FIELD.typeType, 1), ...links];
  }

  /** As a message of Arrow's streams: a mark, the size, and the buffer. */
  finish(): Buffer {
    const { out, rootSlot } = this.flat;
    const pad = (): void => out.copy(Buffer.alloc((rootSlot - out.length) & 7));
    pad();
    for (const [old, slots] of this.links) {
      for (const [slot, target] of slots) out.view.setUint32(slot, out.length + target - slot, true);
      out.copy(old.bytes);
      pad();
    }
    out.view.setUint32(0, out.length - rootSlot, true);
    return Buffer.concat([Buffer.alloc(4, 255), out.finish()]);
  }
}

/** Arrow's readers take the `metadata` from here. Undefined if an old schema is damaged. */
export function arrowSchema(
  columns: readonly ArrowColumn[],
  metadata: Metadata,
  keepsCategories: (name: string, isOrdered: boolean) => boolean,
): string | undefined {
  try {
    const writer = new SchemaWriter(keepsCategories);
    const fields = columns.map(({ column, old }) => (old ? writer.oldField(column, old) : writer.newField(column)));
    const schema = [undefined, writer.tables(fields), writer.tables(metadata.map(([key, value = ""]) => [key, value]))];
    writer.table(writer.flat.rootSlot, [VERSION_5, SCHEMA_HEADER, (slot) => writer.table(slot, schema)]);
    return writer.finish().toString("base64");
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
