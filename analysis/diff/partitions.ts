// Features sorted into partitions by their keys, on disk, so that one partition at a time can be paired in memory.
import { closeSync, openSync, readSync, writeFileSync, writevSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { Scratch } from "../../pipelines/files/scratch.js";
import { createBatch, propertiesOf, type Batch, type FixedRows, type Records } from "../../src/features/batch.js";
import type { Geometries } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { JsonText, NumberText, type Properties, type Value } from "../../src/features/values.js";
import type { KeyOf } from "./keys.js";
import { numberOf, type Placed } from "./side.js";

/** Up to this much stays in memory, so that small datasets need no scratch file. */
const MOST_HELD_BYTES = 4 << 20;
/** For the pieces that are being filled, of all partitions together. */
const OPEN_BYTES = 8 << 20;
const LEAST_PIECE_BYTES = 16 << 10;
/** What a feature takes besides its coordinates and attributes, roughly. */
const FEATURE_BYTES = 64;

export interface Keyed extends Placed {
  readonly keys: readonly string[];
}

type StoredValue = null | boolean | number | string | [kind: "number" | "json" | "bytes", text: string];
/**
 * A stored piece is its x and y, its attributes, and this in V8's form. The attributes are the source's own rows where
 * those can be stored. Else they are JSON, which is read faster than V8's form: per feature, names and values in turn.
 */
type Rest = [geometries: Omit<Geometries, "xy">, numbers: number[], keys: string[]];
type Runs = [xy: Uint8Array, attributes: Uint8Array, rest: Uint8Array];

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

function attributesJson(batch: Batch, feature: number): string {
  const flat: StoredValue[] = [];
  for (const [name, value] of propertiesOf(batch, feature)) flat.push(name, stored(value));
  return JSON.stringify(flat);
}

/** The next features of one partition. */
class OpenPiece {
  readonly builder = new GeometryBuilder();
  readonly attributes = new ByteWriter(0);
  numbers: number[] = [];
  keys: string[] = [];

  get size(): number {
    return 16 * this.builder.vertexCount + this.attributes.length + FEATURE_BYTES * this.keys.length;
  }

  /** Leaves it empty. The bytes hold until it is added to. */
  take(): Runs {
    const { xy, ...geometries } = this.builder.finish();
    const rest = serialize([geometries, this.numbers, this.keys] satisfies Rest);
    const runs: Runs = [new Uint8Array(xy.buffer, xy.byteOffset, xy.byteLength), this.attributes.finish(), rest];
    this.builder.reset();
    [this.numbers, this.keys, this.attributes.length] = [[], [], 0];
    return runs;
  }
}

interface Piece {
  /** Its bytes, or their position in the scratch file. */
  readonly place: Buffer | number;
  readonly lengths: readonly number[];
  /** Set where its attributes are the source's rows. */
  readonly recordsOf: FixedRows["recordsOf"] | undefined;
}

function total(lengths: readonly number[]): number {
  return lengths.reduce((sum, length) => sum + length, 0);
}

/** Up to where a Float64Array can start. */
function aligned(length: number): number {
  return 8 * Math.ceil(length / 8);
}

/** `add` all features, then `finish`, then `read`; in any case `close`. */
export class Partitions {
  private readonly pieces: Piece[][];
  private open: (OpenPiece | undefined)[] = [];
  private readonly pieceBytes: number;
  /** For the open pieces. */
  private recordsOf: Piece["recordsOf"];
  /** Holds the partition that was read last. */
  private room = Buffer.alloc(0);
  private heldBytes = 0;
  private file: number | undefined;
  private size = 0;

  constructor(
    readonly count: number,
    private readonly scratch: Scratch,
  ) {
    this.pieces = Array.from({ length: count }, () => []);
    this.pieceBytes = Math.max(LEAST_PIECE_BYTES, OPEN_BYTES / count);
  }

  /** Adds the features of the batch from `first` up to `end`. */
  add(placed: Placed, first: number, end: number, keyOf: KeyOf): void {
    const { batch } = placed;
    const fixed = batch.properties || batch.added ? undefined : batch.records.fixedRows;
    if (!fixed !== !this.recordsOf) this.finish();
    this.recordsOf = fixed?.recordsOf;
    for (let feature = first; feature < end; feature++) {
      const key = keyOf(batch, feature);
      const partition = hash(key) % this.count;
      const piece = (this.open[partition] ??= new OpenPiece());
      const row = batch.rows[feature];
      piece.builder.copyFeature(batch.geometries, feature);
      if (fixed) piece.attributes.copy(fixed.bytes, row * fixed.rowBytes, (row + 1) * fixed.rowBytes);
      else piece.attributes.text(`,${attributesJson(batch, feature)}`);
      piece.numbers.push(numberOf(placed, feature));
      piece.keys.push(key);
      if (piece.size >= this.pieceBytes) this.store(partition, piece);
    }
  }

  /** Stores the open pieces. */
  finish(): void {
    this.open.forEach((piece, partition) => piece?.keys.length && this.store(partition, piece));
    this.open = [];
  }

  /** The features of one partition, in the order of their dataset. They hold until the next call. */
  read(partition: number): Keyed[] {
    const pieces = this.pieces[partition];
    const needed = total(pieces.map(({ lengths }) => aligned(total(lengths))));
    if (needed > this.room.length) this.room = Buffer.allocUnsafeSlow(aligned(1.25 * needed));
    let at = 0;
    return pieces.map(({ place, lengths, recordsOf }) => {
      const bytes = this.room.subarray(at, at + total(lengths));
      at += aligned(bytes.length);
      this.load(place, bytes);
      const xy = new Float64Array(bytes.buffer, bytes.byteOffset, lengths[0] / 8);
      const attributes = bytes.subarray(lengths[0], lengths[0] + lengths[1]);
      const [geometries, numbers, keys] = deserialize(bytes.subarray(lengths[0] + lengths[1])) as Rest;
      const batch = createBatch({ ...geometries, xy }, recordsOf?.(attributes) ?? NO_RECORDS);
      if (!recordsOf)
        batch.properties = (JSON.parse(`[${attributes.toString("utf8", 1)}]`) as StoredValue[][]).map(
          restoredProperties,
        );
      return { batch, before: 0, numbers, keys };
    });
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }

  private store(partition: number, piece: OpenPiece): void {
    // One that a huge feature has blown up is not kept.
    if (piece.size > 2 * this.pieceBytes) this.open[partition] = undefined;
    const runs = piece.take();
    const lengths = runs.map(({ length }) => length);
    this.pieces[partition].push({ place: this.keep(runs, total(lengths)), lengths, recordsOf: this.recordsOf });
  }

  private keep(runs: Runs, length: number): Piece["place"] {
    if ((this.heldBytes += length) <= MOST_HELD_BYTES) return Buffer.concat(runs);
    this.file ??= openSync(this.scratch.path(), "wx+");
    const written = writevSync(this.file, runs);
    // This one goes on until all is written, or tells why it cannot.
    if (written < length) writeFileSync(this.file, Buffer.concat(runs).subarray(written));
    return (this.size += length) - length;
  }

  private load(place: Piece["place"], bytes: Buffer): void {
    if (typeof place !== "number") bytes.set(place);
    else if (this.file === undefined || readSync(this.file, bytes, 0, bytes.length, place) < bytes.length)
      throw new Error("A scratch file is shorter than what was written to it.");
  }
}
