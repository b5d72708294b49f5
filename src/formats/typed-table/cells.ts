// Values on their way between threads. A cell is its column (2 bytes), a tag, and a double or a counted run of bytes.
import { JsonText, NumberText, type Value } from "../../features/values.js";
import type { ByteWriter } from "../../io/byte-writer.js";

const FALSE = 0;
const TRUE = 1;
const DOUBLE = 2;
const TEXT = 3;
const BYTES = 4;
const DIGITS = 5;
const JSON_TEXT = 6;
/** Counted bytes that only a writer's own format can read. Such a cell comes first in its row. */
const OWN = 7;
const HEAD_BYTES = 3;

/** Appends the count of the bytes, in four, and the bytes; text is UTF-8. */
export function writeCounted(out: ByteWriter, content: string | Uint8Array): void {
  out.reserve(4);
  const start = (out.length += 4);
  if (typeof content === "string") out.text(content);
  else out.copy(content);
  out.view.setUint32(start - 4, out.length - start, true);
}

function tagOf(value: NonNullable<Value>): number {
  if (typeof value === "number") return DOUBLE;
  if (typeof value === "string") return TEXT;
  if (typeof value === "boolean") return value ? TRUE : FALSE;
  return value instanceof Uint8Array ? BYTES : value instanceof NumberText ? DIGITS : JSON_TEXT;
}

/** Null has no cell. */
export function writeCell(out: ByteWriter, column: number, value: NonNullable<Value>): void {
  out.reserve(HEAD_BYTES + 8);
  out.view.setUint16(out.length, column, true);
  out.bytes[out.length + 2] = tagOf(value);
  out.length += HEAD_BYTES;
  if (typeof value === "number") {
    out.view.setFloat64(out.length, value, true);
    out.length += 8;
  } else if (typeof value !== "boolean") {
    writeCounted(out, typeof value === "string" || value instanceof Uint8Array ? value : value.text);
  }
}

/** Appends the cell of a string or a NumberText, given as UTF-8. */
export function writeSpelledCell(
  out: ByteWriter,
  column: number,
  kind: "text" | "digits",
  bytes: Buffer,
  start: number,
  end: number,
): void {
  out.reserve(HEAD_BYTES + 4);
  out.view.setUint16(out.length, column, true);
  out.bytes[out.length + 2] = kind === "text" ? TEXT : DIGITS;
  out.view.setUint32(out.length + HEAD_BYTES, end - start, true);
  out.length += HEAD_BYTES + 4;
  out.copy(bytes, start, end);
}

/** Where the UTF-8 of the cell at `at` starts; -1 unless it is of that kind. */
export function spellingStart(bytes: Buffer, at: number, kind: "text" | "digits"): number {
  return bytes[at + 2] === (kind === "text" ? TEXT : DIGITS) ? at + HEAD_BYTES + 4 : -1;
}

/** Gives where the content starts, with room for `size` bytes of it. The caller puts its count in the four before. */
export function beginOwnCell(out: ByteWriter, size: number): number {
  out.reserve(HEAD_BYTES + 4 + size);
  out.view.setUint16(out.length, 0, true);
  out.bytes[out.length + 2] = OWN;
  return (out.length += HEAD_BYTES + 4 + size) - size;
}

/** Where the content of the own cell among these starts; 0 if there is none. */
export function ownCellAt(bytes: Buffer, start: number, end: number): number {
  return start < end && bytes[start + 2] === OWN ? start + HEAD_BYTES + 4 : 0;
}

export function cellEnd(bytes: Buffer, at: number): number {
  const tag = bytes[at + 2];
  return at + HEAD_BYTES + (tag < DOUBLE ? 0 : tag === DOUBLE ? 8 : 4 + bytes.readUInt32LE(at + HEAD_BYTES));
}

export function cellValue(bytes: Buffer, at: number, end: number): Value {
  const tag = bytes[at + 2];
  if (tag <= DOUBLE) return tag === DOUBLE ? bytes.readDoubleLE(at + HEAD_BYTES) : tag === TRUE;
  const start = at + HEAD_BYTES + 4;
  if (tag === BYTES) return new Uint8Array(bytes.subarray(start, end));
  const text = bytes.toString("utf8", start, end);
  return tag === TEXT ? text : tag === DIGITS ? new NumberText(text) : new JsonText(text);
}

/** The values of a row of `columns` columns. They share no memory with `bytes`. */
export function readCells(bytes: Buffer, start: number, end: number, columns: number): Value[] {
  const values = new Array<Value>(columns).fill(null);
  for (let at = start, next; at < end; at = next) {
    next = cellEnd(bytes, at);
    if (bytes[at + 2] !== OWN) values[bytes.readUInt16LE(at)] = cellValue(bytes, at, next);
  }
  return values;
}

/** Moves each cell to the column that `columns` gives for its own. */
export function renumberCells(bytes: Buffer, start: number, end: number, columns: readonly number[]): void {
  for (let at = start; at < end; at = cellEnd(bytes, at)) bytes.writeUInt16LE(columns[bytes.readUInt16LE(at)], at);
}
