// Features sorted into partitions by their keys, on disk, so that one partition at a time can be paired in memory.
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { Scratch } from "../../pipelines/files/scratch.js";
import { propertiesOf, type Records } from "../../src/features/batch.js";
import type { Geometries } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { JsonText, NumberText, type Properties, type Value } from "../../src/features/values.js";
import type { KeyOf } from "./keys.js";
import type { Placed } from "./side.js";

/** Up to this much stays in memory, so that small datasets need no scratch file. */
const MOST_HELD_BYTES = 4 << 20;

export interface Keyed extends Placed {
  readonly keys: readonly string[];
}

type StoredValue = null | boolean | number | string | [kind: "number" | "json" | "bytes", text: string];
/** The attributes are JSON, which is read faster than V8's own form: per feature, names and values in turn. */
type Stored = [geometries: Geometries, rows: number[], before: number, keys: string[], attributes: string];

function stored(value: Value): StoredValue {
  if (value instanceof Uint8Array) return ["bytes", Buffer.from(value).toString("base64")];
  if (value instanceof NumberText) return ["number", value.text];
  return value instanceof JsonText ? ["json", value.text] : value;
}

function restored(value: StoredValue): Value {
  if (!Array.isArray(value)) return value;
  const [kind, text] = value;
  return kind === "bytes" ? Buffer.from(text, "base64") : new (kind === "json" ? JsonText : NumberText)(text);
}

function restoredProperties(flat: readonly StoredValue[]): Properties {
  const properties: Properties = new Map();
  for (let i = 0; i < flat.length; i += 2) properties.set(flat[i] as string, restored(flat[i + 1]));
  return properties;
}

/** FNV-1a (Fowler, Noll and Vo), 32 bits. */
function hash(text: string): number {
  let sum = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) sum = Math.imul(sum ^ text.charCodeAt(i), 0x01000193);
  return sum >>> 8;
}

/** A restored batch has its attributes in `properties`. */
const NO_RECORDS: Records = { format: "", properties: () => new Map(), value: () => undefined };

export class Partitions {
  private readonly pieces: (Buffer | [position: number, length: number])[][];
  private readonly builder = new GeometryBuilder();
  private heldBytes = 0;
  private file: number | undefined;
  private size = 0;

  constructor(
    readonly count: number,
    private readonly scratch: Scratch,
  ) {
    this.pieces = Array.from({ length: count }, () => []);
  }

  /** Adds the features of the batch from `first` up to `end`. */
  add({ batch, before }: Placed, first: number, end: number, keyOf: KeyOf): void {
    const groups = new Map<number, { features: number[]; keys: string[] }>();
    for (let feature = first; feature < end; feature++) {
      const key = keyOf(batch, feature);
      const partition = hash(key) % this.count;
      const group = groups.get(partition) ?? { features: [], keys: [] };
      if (group.features.push(feature) === 1) groups.set(partition, group);
      group.keys.push(key);
    }
    for (const [partition, { features, keys }] of groups) {
      this.builder.reset();
      const attributes = features.map((feature) => {
        this.builder.copyFeature(batch.geometries, feature);
        const flat: StoredValue[] = [];
        for (const [name, value] of propertiesOf(batch, feature)) flat.push(name, stored(value));
        return flat;
      });
      const rows = features.map((feature) => batch.rows[feature]);
      const piece: Stored = [this.builder.finish(), rows, before, keys, JSON.stringify(attributes)];
      this.pieces[partition].push(this.keep(serialize(piece)));
    }
  }

  /** The features of one partition, in the order of their dataset. */
  *read(partition: number): Generator<Keyed> {
    for (const piece of this.pieces[partition]) {
      const [geometries, rows, before, keys, attributes] = deserialize(this.bytesOf(piece)) as Stored;
      const properties = (JSON.parse(attributes) as StoredValue[][]).map(restoredProperties);
      yield { batch: { geometries, rows: Uint32Array.from(rows), records: NO_RECORDS, properties }, before, keys };
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }

  private keep(bytes: Buffer): Buffer | [number, number] {
    if ((this.heldBytes += bytes.length) <= MOST_HELD_BYTES) return bytes;
    this.file ??= openSync(this.scratch.path(), "wx+");
    writeFileSync(this.file, bytes);
    return [(this.size += bytes.length) - bytes.length, bytes.length];
  }

  private bytesOf(piece: Buffer | [number, number]): Buffer {
    if (!Array.isArray(piece)) return piece;
    const [position, length] = piece;
    const bytes = Buffer.allocUnsafe(length);
    if (this.file !== undefined && readSync(this.file, bytes, 0, length, position) === length) return bytes;
    throw new Error("A scratch file is shorter than what was written to it.");
  }
}
