// Features sorted into partitions by their keys, on disk, so that one partition at a time can be paired in memory.
import type { Scratch } from "../../pipelines/files/scratch.js";
import { createBatch, propertiesOf, type Batch, type FixedRows, type Records } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { copyByWords, viewOf } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { JsonText, NumberText, type Properties, type Value } from "../../src/features/values.js";
import { BlockFile } from "./block-file.js";
import type { KeyOf } from "./keys.js";
import { packedPiece, unpackedPiece } from "./packed-piece.js";
import { numberOf, type Placed } from "./side.js";

/** Up to this much stays in memory, so that small datasets need no scratch file. */
const MOST_HELD_BYTES = 4 << 20;
/** For the pieces that are being filled, of all partitions together. */
const OPEN_BYTES = 16 << 20;
const LEAST_PIECE_BYTES = 16 << 10;
/** What a feature takes besides its coordinates and attributes, roughly. */
const FEATURE_BYTES = 64;

export interface Keyed extends Placed {
  readonly keys: readonly string[];
}

type StoredValue = null | boolean | number | string | [kind: "number" | "json" | "bytes", text: string];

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
  /** The source's own rows where those can be stored. Else JSON: per feature, names and values in turn. */
  readonly attributes = new ByteWriter(0);
  numbers: number[] = [];
  keys: string[] = [];

  get size(): number {
    return 16 * this.builder.vertexCount + this.attributes.length + FEATURE_BYTES * this.keys.length;
  }

  addRow(rows: DataView, row: number, rowBytes: number): void {
    const { attributes } = this;
    attributes.reserve(rowBytes);
    copyByWords(rows, row * rowBytes, attributes.view, attributes.length, rowBytes);
    attributes.length += rowBytes;
  }

  /** Leaves it empty. The bytes hold until it is added to. */
  take(): Uint8Array[] {
    const { numbers, keys } = this;
    const runs = packedPiece({
      geometries: this.builder.finish(),
      attributes: this.attributes.finish(),
      numbers,
      keys,
    });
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
  private file: BlockFile | undefined;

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
    const rows = fixed && viewOf(fixed.bytes);
    for (let feature = first; feature < end; feature++) {
      const key = keyOf(batch, feature);
      const partition = hash(key) % this.count;
      const piece = (this.open[partition] ??= new OpenPiece());
      piece.builder.copyFeature(batch.geometries, feature);
      if (rows) piece.addRow(rows, batch.rows[feature], fixed.rowBytes);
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
      if (typeof place === "number") this.file?.read(place, bytes);
      else bytes.set(place);
      const { geometries, attributes, numbers, keys } = unpackedPiece(bytes, lengths);
      const batch = createBatch(geometries, recordsOf?.(attributes) ?? NO_RECORDS);
      if (!recordsOf)
        batch.properties = (JSON.parse(`[${attributes.toString("utf8", 1)}]`) as StoredValue[][]).map(
          restoredProperties,
        );
      return { batch, before: 0, numbers, keys };
    });
  }

  close(): void {
    this.file?.close();
  }

  private store(partition: number, piece: OpenPiece): void {
    // One that a huge feature has blown up is not kept.
    if (piece.size > 2 * this.pieceBytes) this.open[partition] = undefined;
    const runs = piece.take();
    const lengths = runs.map(({ length }) => length);
    this.pieces[partition].push({ place: this.keep(runs, total(lengths)), lengths, recordsOf: this.recordsOf });
  }

  private keep(runs: readonly Uint8Array[], length: number): Piece["place"] {
    if ((this.heldBytes += length) <= MOST_HELD_BYTES) return Buffer.concat(runs);
    const file = (this.file ??= new BlockFile(this.scratch.path()));
    for (const run of runs) file.append(run);
    return file.size - length;
  }
}
