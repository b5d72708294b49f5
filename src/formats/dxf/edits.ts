// The changes to the tags of one chunk, in any order, and the bytes that result.
import type { ByteWriter } from "../../io/byte-writer.js";
import { Splice } from "../../io/splice.js";
import { writeNumber } from "../numbers.js";
import { BINARY_TYPES, type Syntax, type Tags } from "./tags.js";

const [ROUNDED, EXACT, DROPPED, EXTENDED, BYTES] = [1, 2, 4, 8, 16];
const LONG_CODE = 255;

export class Edits {
  private kinds = new Uint8Array(0);
  private values = new Float64Array(0);
  private readonly added = new Map<number, [code: number, value: number | string][]>();
  private readonly replaced = new Map<number, Uint8Array>();

  /** `decimals` are those of positions in a text file. Directions and sizes are written exactly. */
  constructor(private readonly decimals: number | null) {}

  reset({ count }: Tags): void {
    if (this.kinds.length < count) [this.kinds, this.values] = [new Uint8Array(2 * count), new Float64Array(2 * count)];
    this.kinds.fill(0, 0, count);
    this.added.clear();
    this.replaced.clear();
  }

  set(tag: number, value: number, isPosition: boolean): void {
    this.kinds[tag] = (this.kinds[tag] & EXTENDED) | (isPosition ? ROUNDED : EXACT);
    this.values[tag] = value;
  }

  setBytes(tag: number, bytes: Uint8Array): void {
    this.kinds[tag] |= BYTES;
    this.replaced.set(tag, bytes);
  }

  drop(tag: number): void {
    this.kinds[tag] = (this.kinds[tag] & EXTENDED) | DROPPED;
  }

  /** For a value that the file left to its default. A text must be ASCII. */
  addAfter(tag: number, code: number, value: number | string): void {
    this.kinds[tag] |= EXTENDED;
    const added = this.added.get(tag);
    if (added) added.push([code, value]);
    else this.added.set(tag, [[code, value]]);
  }

  apply({ bytes, count, codes, starts, valueStarts, valueEnds, syntax }: Tags): Buffer {
    const splice = new Splice(bytes);
    const { kinds, values } = this;
    for (let tag = 0; tag < count; tag++) {
      const kind = kinds[tag];
      if (kind === 0) continue;
      if (kind & DROPPED) splice.replace(starts[tag], starts[tag + 1]);
      else if (kind & BYTES) splice.replace(valueStarts[tag], valueEnds[tag]).copy(this.replaced.get(tag) as Uint8Array);
      else if (kind & (ROUNDED | EXACT)) {
        const out = splice.replace(valueStarts[tag], valueEnds[tag]);
        writeValue(out, syntax, codes[tag], values[tag], kind & ROUNDED ? this.decimals : null);
      }
      if (!(kind & EXTENDED)) continue;
      const out = splice.replace(starts[tag + 1], starts[tag + 1]);
      for (const [code, value] of this.added.get(tag) ?? []) writeTag(out, syntax, code, value);
    }
    return splice.finish();
  }
}

function writeValue(out: ByteWriter, syntax: Syntax, code: number, value: number, decimals: number | null): void {
  if (syntax.kind === "text") return writeNumber(out, value, decimals);
  const type = BINARY_TYPES[code];
  out.reserve(8);
  const { bytes, length } = out;
  out.length = typeof type === "number" ? bytes.writeIntLE(value, length, type) : bytes.writeDoubleLE(value, length);
}

function writeTag(out: ByteWriter, syntax: Syntax, code: number, value: number | string): void {
  if (syntax.kind === "text") out.text(String(code).padStart(3) + syntax.lineEnd);
  else if (syntax.codeBytes === 1 && code < LONG_CODE) out.byte(code);
  else out.copy(Uint8Array.of(...(syntax.codeBytes === 1 ? [LONG_CODE] : []), code & 0xff, code >> 8));
  if (typeof value === "string") out.text(value);
  else writeValue(out, syntax, code, value, null);
  if (syntax.kind === "text") out.text(syntax.lineEnd);
  else if (typeof value === "string") out.byte(0);
}
