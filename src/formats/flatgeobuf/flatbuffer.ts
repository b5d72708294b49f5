// The part of FlatBuffers (flatbuffers.dev/internals) that FlatGeobuf uses. The generated readers check no bounds, and
// the builder takes a call for each number.
import type { ByteWriter } from "../../io/byte-writer.js";
import { writeCounted } from "../typed-table/cells.js";

/** Reads one buffer. Positions are those of `view`, 0 stands for an absent field, and a stray one is a RangeError. */
export class FlatReader {
  readonly view: DataView;
  private start = 0;
  private end = 0;
  /** Offsets may share a target, so a small buffer could stand for an endless one unless each byte counts once. */
  private unread = 0;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Turns to the buffer between these positions, and gives its root table. */
  root(start: number, end: number): number {
    this.start = start;
    this.end = end;
    this.unread = end - start;
    return this.follow(start);
  }

  field(table: number, field: number): number {
    const vtable = this.within(table - this.view.getInt32(table, true), 4);
    if (4 + 2 * field >= this.view.getUint16(vtable, true)) return 0;
    const offset = this.view.getUint16(this.within(vtable + 4 + 2 * field, 2), true);
    return offset && this.within(table + offset, 1);
  }

  /** An unsigned field of up to four bytes. */
  number(table: number, field: number, size: number, fallback = 0): number {
    const at = this.field(table, field);
    return at ? this.bytes.readUIntLE(this.within(at, size), size) : fallback;
  }

  table(table: number, field: number): number {
    const at = this.field(table, field);
    return at && this.follow(at);
  }

  /** The first of the vector's items, which take `size` bytes each. */
  vector(table: number, field: number, size: number): number {
    const at = this.table(table, field);
    if (!at) return 0;
    const bytes = size * this.view.getUint32(at, true);
    if ((this.unread -= bytes) < 0) throw new RangeError("The vectors are larger than their buffer.");
    return this.within(at + 4, bytes);
  }

  length(vector: number): number {
    return vector && this.view.getUint32(vector - 4, true);
  }

  tables(table: number, field: number): number[] {
    const vector = this.vector(table, field, 4);
    return Array.from({ length: this.length(vector) }, (_, i) => this.follow(vector + 4 * i));
  }

  text(table: number, field: number): string | undefined {
    const at = this.table(table, field);
    const length = at && this.view.getUint32(at, true);
    return length ? this.bytes.toString("utf8", this.within(at + 4, length), at + 4 + length) : undefined;
  }

  private follow(at: number): number {
    return this.within(at + this.view.getUint32(this.within(at, 4), true), 4);
  }

  private within(at: number, size: number): number {
    if (at < this.start || at + size > this.end) throw new RangeError("An offset leads out of its buffer.");
    return at;
  }
}

/** Writes front to back: each table or vector is told the `slot` that is to point to it. */
export class FlatWriter {
  private readonly start: number;
  readonly rootSlot: number;

  /** Begins a buffer with its size prefix, which the caller fills in and from which alignment counts. */
  constructor(readonly out: ByteWriter) {
    this.start = this.zeros(8);
    this.rootSlot = this.start + 4;
  }

  /** A table with the fields whose bits are set in `fields`, each of `size` bytes, all zero. */
  table(slot: number, fields: number, size = 4): number {
    const count = 32 - Math.clz32(fields);
    this.align(2);
    const vtable = this.zeros(4 + 2 * count);
    let tableBytes = 4;
    for (let field = 0; field < count; field++) {
      if (!(fields & (1 << field))) continue;
      this.out.view.setUint16(vtable + 4 + 2 * field, tableBytes, true);
      tableBytes += size;
    }
    this.point(slot, size);
    const table = this.zeros(tableBytes);
    const { view } = this.out;
    view.setUint16(vtable, 4 + 2 * count, true);
    view.setUint16(vtable + 2, tableBytes, true);
    view.setInt32(table, table - vtable, true);
    return table;
  }

  slot(table: number, field: number): number {
    const { view } = this.out;
    return table + view.getUint16(table - view.getInt32(table, true) + 4 + 2 * field, true);
  }

  set(table: number, field: number, value: number): void {
    this.out.view.setInt32(this.slot(table, field), value, true);
  }

  /** Gives the first of `count` items, all of which the caller fills. */
  vector(slot: number, count: number, size: number): number {
    const { out } = this;
    this.point(slot, Math.max(4, size));
    out.reserve(4 + count * size);
    out.view.setUint32(out.length, count, true);
    out.length += 4 + count * size;
    return out.length - count * size;
  }

  text(slot: number, text: string): void {
    this.point(slot, 4);
    writeCounted(this.out, text);
    this.out.byte(0);
  }

  /** Points `slot` to what is written next, such that the data after its first four bytes is aligned. */
  point(slot: number, alignment: number): void {
    this.align(alignment, 4);
    this.out.view.setUint32(slot, this.out.length - slot, true);
  }

  private align(alignment: number, ahead = 0): void {
    this.zeros((this.start - this.out.length - ahead) & (alignment - 1));
  }

  private zeros(count: number): number {
    const { out } = this;
    out.reserve(count);
    for (let i = 0; i < count; i++) out.bytes[out.length++] = 0;
    return out.length - count;
  }
}

/** Pads the buffer that began at `start` to a multiple of eight bytes, and fills in its size prefix. */
export function endBuffer(out: ByteWriter, start: number): void {
  while ((out.length - start) % 8) out.byte(0);
  out.view.setUint32(start, out.length - start - 4, true);
}
