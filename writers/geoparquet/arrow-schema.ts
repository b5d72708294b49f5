// Arrow's writers keep time zones, durations and categories in the key "ARROW:schema", which must list exactly the
// file's columns. The numbers are those of Message.fbs and Schema.fbs in apache/arrow.
import { FlatReader, FlatWriter } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { BOOLEAN, DOUBLE, FLOAT, INT32, INT64, REQUIRED, type Column } from "../../src/formats/geoparquet/schema.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { Metadata } from "./file.js";

export const ARROW_KEY = "ARROW:schema";

const MESSAGE = { version: 0, headerType: 1, header: 2 };
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { name: 0, nullable: 1, typeType: 2, type: 3, dictionary: 4, children: 5, metadata: 6 };
/** Of a DictionaryEncoding. */
const IS_ORDERED = 2;
const [VERSION_5, SCHEMA_HEADER] = [4, 1];

/** By field: a number, a text, a function that writes what the slot points to, or nothing. */
type Contents = readonly (number | string | ((slot: number) => void) | undefined)[];

/** The number of the type of a column that we made, and the fields of that type. */
function arrowType({ type, meaning }: Column): readonly [number, Contents] {
  if (type === undefined) return [13, []];
  if (meaning.kind === "date") return [8, [0]];
  if (meaning.kind === "time") return [9, [meaning.digits / 3, 64]];
  if (meaning.kind === "timestamp") return [10, [meaning.digits / 3, meaning.isUtc ? "UTC" : undefined]];
  if (type === INT32 || type === INT64) return [2, ["bits" in meaning ? meaning.bits : type === INT32 ? 32 : 64, 1]];
  if (type === FLOAT || type === DOUBLE) return [3, [type === FLOAT ? 1 : 2]];
  return [type === BOOLEAN ? 6 : meaning.kind === "plain" ? 4 : 5, []];
}

class SchemaWriter {
  readonly flat = new FlatWriter(new ByteWriter(4096));
  /** Slots that point into the old schema, which follows the new one. */
  private readonly links: (readonly [slot: number, target: number])[] = [];

  constructor(
    private readonly old: FlatReader,
    private readonly keepsCategories: (name: string, isOrdered: boolean) => boolean,
  ) {}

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
    const children = this.tables(column.children.map((child) => this.newField(child)));
    return [
      column.name,
      Number(column.repetition !== REQUIRED),
      type,
      (slot) => this.table(slot, details),
      undefined,
      children,
    ];
  }

  oldField(name: string, field: number): Contents {
    const { old } = this;
    const links = [FIELD.type, FIELD.dictionary, FIELD.children, FIELD.metadata].map((member) => {
      const target = old.table(field, member);
      if (target && member === FIELD.dictionary && !this.keepsCategories(name, old.number(target, IS_ORDERED, 1) > 0))
        return undefined;
      return target ? (slot: number) => void this.links.push([slot, target]) : undefined;
    });
    return [name, old.number(field, FIELD.nullable, 1), old.number(field, FIELD.typeType, 1), ...links];
  }

  /** As a message of Arrow's streams: a mark, the size, and the buffer. */
  finish(): Buffer {
    const { out, rootSlot } = this.flat;
    const pad = (): void => out.copy(Buffer.alloc((rootSlot - out.length) & 7));
    pad();
    for (const [slot, target] of this.links) out.view.setUint32(slot, out.length + target - slot, true);
    out.copy(this.old.bytes);
    pad();
    out.view.setUint32(0, out.length - rootSlot, true);
    return Buffer.concat([Buffer.alloc(4, 255), out.finish()]);
  }
}

/**
 * The schema for `columns`, each with the name of the old field that it is a copy of, if it is one. Arrow's readers
 * take the `metadata` from here. Undefined if the old schema is damaged or lacks one of those fields.
 */
export function arrowSchema(
  oldText: string,
  columns: readonly { readonly column: Column; readonly source?: string }[],
  metadata: Metadata,
  keepsCategories: (name: string, isOrdered: boolean) => boolean,
): string | undefined {
  const message = Buffer.from(oldText, "base64");
  try {
    const old = new FlatReader(message.subarray(message.readInt32LE() === -1 ? 8 : 4));
    const tables = old.tables(old.table(old.root(0, old.bytes.length), MESSAGE.header), SCHEMA.fields);
    const oldFields = new Map(tables.map((field) => [old.text(field, FIELD.name), field]));
    if (columns.some(({ source }) => source !== undefined && !oldFields.has(source))) return undefined;
    const writer = new SchemaWriter(old, keepsCategories);
    const fields = columns.map(({ column, source }) =>
      source === undefined ? writer.newField(column) : writer.oldField(column.name, oldFields.get(source) ?? 0),
    );
    const schema = [undefined, writer.tables(fields), writer.tables(metadata.map(([key, value = ""]) => [key, value]))];
    writer.table(writer.flat.rootSlot, [VERSION_5, SCHEMA_HEADER, (slot) => writer.table(slot, schema)]);
    return writer.finish().toString("base64");
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
