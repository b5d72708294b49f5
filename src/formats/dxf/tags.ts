// A DXF file is a run of tags: a group code, and a value whose type follows from the code (Autodesk, DXF Reference).
import { DatumflowError } from "../../features/errors.js";
import { grown } from "../../features/geometry-builder.js";
import { parseNumber } from "../numbers.js";

export type Syntax =
  | { readonly kind: "text"; readonly lineEnd: "\n" | "\r\n" | "\r" }
  /** Up to R12 a group code takes one byte. */
  | { readonly kind: "binary"; readonly codeBytes: 1 | 2 };

export type BinaryType = "text" | "real" | "bytes" | 1 | 2 | 4 | 8;

const BINARY_RANGES: readonly (readonly [first: number, last: number, type: BinaryType])[] = [
  [10, 59, "real"],
  [60, 79, 2],
  [90, 99, 4],
  [110, 149, "real"],
  [160, 169, 8],
  [170, 179, 2],
  [210, 239, "real"],
  [270, 289, 2],
  [290, 299, 1],
  [310, 319, "bytes"],
  [370, 389, 2],
  [400, 409, 2],
  [420, 429, 4],
  [440, 459, 4],
  [460, 469, "real"],
  [1004, 1004, "bytes"],
  [1010, 1059, "real"],
  [1060, 1070, 2],
  [1071, 1071, 4],
];
const LAST_CODE = 1071;

/** By group code; a number is the size of an integer in bytes. */
export const BINARY_TYPES = new Array<BinaryType>(LAST_CODE + 1).fill("text");
for (const [first, last, type] of BINARY_RANGES) BINARY_TYPES.fill(type, first, last + 1);

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const ZERO = 0x30;
/** Where a group code takes one byte, this one announces two more. */
export const LONG_CODE = 255;
const KNOWN_WORDS = 256;

export function damaged(reason: string, line?: number, code = "bad-dxf"): DatumflowError {
  const remedy = "Copy the file again, or open it in a CAD program and save it as DXF.";
  return new DatumflowError({ code, reason, remedy, line });
}

/** The tags of some bytes, by index. It is filled again and again. */
export class Tags {
  bytes: Buffer = Buffer.alloc(0);
  count = 0;
  /** Whether the last tag is the file's EOF mark. */
  hasEnded = false;
  codes = new Uint32Array(1024);
  /** Where each tag starts, and where the last one ends. */
  starts = new Uint32Array(1025);
  /** A text value is without the blanks and the line break that follow it. */
  valueStarts = new Uint32Array(1024);
  valueEnds = new Uint32Array(1024);
  /** NaN until a value is parsed. */
  numbers = new Float64Array(0);
  private readonly words = new Map<number, string>();

  constructor(readonly syntax: Syntax) {}

  /** Reads all whole tags. `isLast` says that the file ends with these bytes, perhaps without a line break. */
  scan(bytes: Buffer, isLast: boolean): void {
    this.bytes = bytes;
    this.count = this.starts[0] = 0;
    this.hasEnded = false;
    const { syntax } = this;
    if (syntax.kind === "text") this.scanText(syntax.lineEnd === "\r" ? CR : LF, isLast);
    else this.scanBinary(syntax.codeBytes);
    if (this.numbers.length < this.count) this.numbers = new Float64Array(this.codes.length);
    this.numbers.fill(NaN, 0, this.count);
  }

  /** Parses all ordinates of points at once, which is quicker than one by one. */
  parseOrdinates(): void {
    const { bytes, codes, count, numbers, valueStarts, valueEnds } = this;
    if (this.syntax.kind !== "text") return;
    for (let tag = 0; tag < count; tag++) {
      const code = codes[tag];
      if (code >= 10 && code < 38) numbers[tag] = parseNumber(bytes, valueStarts[tag], valueEnds[tag]);
    }
  }

  /** NaN if the value is no number. */
  number(tag: number): number {
    const known = this.numbers[tag];
    return Number.isNaN(known) ? (this.numbers[tag] = this.parse(tag)) : known;
  }

  /** The value's bytes as Latin-1, which serves for names and keywords in any code page. */
  text(tag: number): string {
    return this.bytes.toString("latin1", this.valueStarts[tag], this.valueEnds[tag]);
  }

  /** A keyword in upper case. Few of them recur millions of times, so each is made into a string once. */
  word(tag: number): string {
    const { bytes, words } = this;
    const start = this.valueStarts[tag];
    const length = this.valueEnds[tag] - start;
    const key = (length << 16) ^ (bytes[start] << 8) ^ bytes[start + length - 1];
    const known = words.get(key);
    let same = 0;
    while (known && same < length && known.charCodeAt(same) === bytes[start + same]) same++;
    if (known?.length === length && same === length) return known;
    const word = this.text(tag).trim().toUpperCase();
    if (words.size < KNOWN_WORDS) words.set(key, word);
    return word;
  }

  /** The line of a tag's group code, from 1 within these bytes. */
  line(tag: number): number | undefined {
    return this.syntax.kind === "text" ? 2 * tag + 1 : undefined;
  }

  private parse(tag: number): number {
    const { bytes } = this;
    let start = this.valueStarts[tag];
    if (this.syntax.kind === "text") {
      while (bytes[start] === SPACE) start++;
      return parseNumber(bytes, start, this.valueEnds[tag]);
    }
    const type = BINARY_TYPES[this.codes[tag]];
    if (type === "real") return bytes.readDoubleLE(start);
    return type === 1 || type === 2 || type === 4 ? bytes.readIntLE(start, type) : NaN;
  }

  private add(code: number, valueStart: number, valueEnd: number, end: number): void {
    const tag = this.count++;
    if (tag === this.codes.length) {
      this.codes = grown(this.codes, 0);
      this.valueStarts = grown(this.valueStarts, 0);
      this.valueEnds = grown(this.valueEnds, 0);
      this.starts = grown(this.starts, 0);
    }
    this.codes[tag] = code;
    this.valueStarts[tag] = valueStart;
    this.valueEnds[tag] = valueEnd;
    this.starts[tag + 1] = end;
    if (code === 0 && valueEnd - valueStart === 3) this.hasEnded = this.word(tag) === "EOF";
  }

  private scanText(lineEnd: number, isLast: boolean): void {
    const { bytes } = this;
    const { length } = bytes;
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    for (let at = 0; at < length && !this.hasEnded;) {
      while (at < length && bytes[at] === SPACE) at++;
      const digits = at;
      let code = 0;
      for (let digit; at < length && (digit = bytes[at] - ZERO) >= 0 && digit <= 9 && code <= LAST_CODE; at++) {
        code = 10 * code + digit;
      }
      const hasDigits = at > digits;
      while (at < length && bytes[at] !== lineEnd && bytes[at] <= SPACE) at++;
      if (at === length) return;
      if (!hasDigits || bytes[at] !== lineEnd) return this.failAt(digits, isLast);
      const valueStart = ++at;
      // Four bytes at a time, while none of them is a control character.
      for (let four; at + 4 <= length && !(((four = view.getInt32(at, true)) - 0x0e0e0e0e) & ~four & 0x80808080);)
        at += 4;
      while (at < length && bytes[at] !== lineEnd) at++;
      if (at === length && !isLast) return;
      let valueEnd = at;
      while (valueEnd > valueStart && bytes[valueEnd - 1] <= SPACE) valueEnd--;
      if (at < length) at++;
      this.add(code, valueStart, valueEnd, at);
    }
  }

  /** Blank lines at the end of a file are no fault. */
  private failAt(at: number, isLast: boolean): void {
    if (isLast && this.bytes.subarray(at).every((byte) => byte <= SPACE)) return;
    throw damaged("This line should hold a group code, which is a whole number.", this.line(this.count));
  }

  private scanBinary(codeBytes: number): void {
    const { bytes } = this;
    const { length } = bytes;
    for (let at = 0; at + 3 <= length && !this.hasEnded;) {
      const isShort = codeBytes === 1 && bytes[at] !== LONG_CODE;
      if (codeBytes === 1 && !isShort) at++;
      const code = isShort ? bytes[at] : bytes[at] | (bytes[at + 1] << 8);
      at += isShort ? 1 : 2;
      if (code > LAST_CODE) throw damaged(`The binary file has the unknown group code ${code}.`);
      const type = BINARY_TYPES[code];
      const valueStart = at;
      if (type === "text") while (at < length && bytes[at] !== 0) at++;
      else at += type === "real" ? 8 : type === "bytes" ? 1 + bytes[at] : type;
      const valueEnd = at;
      if (type === "text") at++;
      if (!(at <= length)) return;
      this.add(code, valueStart, valueEnd, at);
    }
  }
}
