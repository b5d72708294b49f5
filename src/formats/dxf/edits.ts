// The changes to the tags of one chunk, in any order, and the bytes that result.
import type { ByteWriter } from "../../io/byte-writer.js";
import { Splice } from "../../io/splice.js";
import { NOT_PUT, PUT_NUMBER_ROOM, putNumber, writeNumber } from "../numbers.js";
import { BINARY_TYPES, LONG_CODE, type Syntax, type Tags } from "./tags.js";

const ROUNDED = 1;
const EXACT = 2;
const DROPPED = 4;
const EXTENDED = 8;
const BYTES = 16;
const DECIMAL_POINT = 0x2e;
const SINGLE = new Float64Array(1);

export class Edits {
  private kinds = new Uint8Array(0);
  private values = new Float64Array(0);
  private readonly added = new Map<number, { code: number; value: number | string; isRounded: boolean }[]>();
  private readonly replaced = new Map<number, Uint8Array>();

  /** `decimals` are those of what is rounded in a text file: positions, and the sizes and angles of texts. */
  constructor(private readonly decimals: number | null) {}

  reset({ count }: Tags): void {
    if (this.kinds.length < count) [this.kinds, this.values] = [new Uint8Array(2 * count), new Float64Array(2 * count)];
    this.kinds.fill(0, 0, count);
    this.added.clear();
    this.replaced.clear();
  }

  set(tag: number, value: number, isRounded: boolean): void {
    this.kinds[tag] = (this.kinds[tag] & EXTENDED) | (isRounded ? ROUNDED : EXACT);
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
  addAfter(tag: number, code: number, value: number | string, isRounded = false): void {
    this.kinds[tag] |= EXTENDED;
    const added = this.added.get(tag);
    if (added) added.push({ code, value, isRounded });
    else this.added.set(tag, [{ code, value, isRounded }]);
  }

  apply(tags: Tags): Buffer {
    const { bytes, count, codes, starts, valueStarts, valueEnds, syntax } = tags;
    const splice = new Splice(bytes);
    const { kinds, values, decimals } = this;
    for (let tag = 0; tag < count; tag++) {
      const kind = kinds[tag];
      if (kind === 0) continue;
      if (kind & DROPPED) splice.replace(starts[tag], starts[tag + 1]);
      else if (kind & (ROUNDED | EXACT | BYTES)) {
        const out = splice.replace(valueStarts[tag], valueEnds[tag]);
        if (kind & BYTES) out.copy(this.replaced.get(tag) as Uint8Array);
        else writeValue(out, syntax, codes[tag], values, tag, kind & ROUNDED ? decimals : null);
      }
      if (kind & EXTENDED) this.writeAdded(splice.replace(starts[tag + 1], starts[tag + 1]), syntax, tag);
    }
    return splice.finish();
  }

  private writeAdded(out: ByteWriter, syntax: Syntax, tag: number): void {
    for (const { code, value, isRounded } of this.added.get(tag) ?? []) {
      writeCode(out, syntax, code);
      if (typeof value === "string") out.text(value);
      else writeValue(out, syntax, code, SINGLE.fill(value), 0, isRounded ? this.decimals : null);
      if (syntax.kind === "text") out.text(syntax.lineEnd);
      else if (typeof value === "string") out.byte(0);
    }
  }
}

/** Takes the value from an array, because a double would be boxed on its way here. */
function writeValue(
  out: ByteWriter,
  syntax: Syntax,
  code: number,
  values: Float64Array,
  index: number,
  decimals: number | null,
): void {
  out.reserve(PUT_NUMBER_ROOM);
  const { bytes, length } = out;
  if (syntax.kind === "text") {
    const end = putNumber(out.view, length, values, index, decimals, DECIMAL_POINT);
    if (end === NOT_PUT) writeNumber(out, values[index], decimals);
    else out.length = end;
    return;
  }
  const type = BINARY_TYPES[code];
  out.length =
    typeof type === "number"
      ? bytes.writeIntLE(values[index], length, type)
      : bytes.writeDoubleLE(values[index], length);
}

function writeCode(out: ByteWriter, syntax: Syntax, code: number): void {
  if (syntax.kind === "text") {
    out.text(String(code).padStart(3));
    out.text(syntax.lineEnd);
  } else if (syntax.codeBytes === 1 && code < LONG_CODE) out.byte(code);
  else out.copy(Uint8Array.of(...(syntax.codeBytes === 1 ? [LONG_CODE] : []), code & 0xff, code >> 8));
}
