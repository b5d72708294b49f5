// Deflate64 (PKWARE's APPNOTE, method 9), which Windows Explorer uses for large archives and zlib does not read.
// It is Deflate (RFC 1951) with a window of 64 KB, two more distance codes, and 16 extra bits for the last length code.

const WINDOW_BYTES = 1 << 16;
const LONGEST_MATCH = 3 + 0xffff;
const OUTPUT_BYTES = 1 << 20;
const END_OF_BLOCK = 256;
const LAST_LENGTH_CODE = 28;
const LONGEST_CODE_BITS = 15;
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** Gives the next bytes of the packed data, and none at its end. */
export type NextBytes = () => Uint8Array;

/** For each value of the next `bits` bits: 16 times the symbol, plus the length of its code. 0 where there is none. */
interface HuffmanCode {
  readonly bits: number;
  readonly entries: Uint16Array;
}

function damagedData(): Error {
  return new Error("its Deflate64 data is damaged");
}

/** RFC 1951, section 3.2.2. */
function huffmanCode(lengths: Uint8Array): HuffmanCode {
  const bits = Math.max(1, ...lengths);
  const entries = new Uint16Array(1 << bits);
  for (let length = 1, code = 0; length <= bits; length++, code <<= 1) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
      if (code >> length) throw damagedData();
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
      for (let at = reversed; at < entries.length; at += 1 << length) entries[at] = (symbol << 4) | length;
    }
  }
  return { bits, entries };
}

class BitReader {
  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private held = 0;
  private heldBits = 0;

  constructor(private readonly next: NextBytes) {}

  /** Up to 16 bits. */
  take(bits: number): number {
    if (this.heldBits < bits) this.fill();
    if (this.heldBits < bits) throw new Error("its Deflate64 data is cut short");
    const value = this.held & ((1 << bits) - 1);
    this.held >>= bits;
    this.heldBits -= bits;
    return value;
  }

  symbol({ bits, entries }: HuffmanCode): number {
    if (this.heldBits < LONGEST_CODE_BITS) this.fill();
    const entry = entries[this.held & ((1 << bits) - 1)];
    if (entry === 0) throw damagedData();
    this.take(entry & 15);
    return entry >> 4;
  }

  skipToByte(): void {
    this.take(this.heldBits & 7);
  }

  private fill(): void {
    for (; this.heldBits <= 16; this.heldBits += 8) {
      if (this.at === this.bytes.length) [this.bytes, this.at] = [this.next(), 0];
      if (this.bytes.length === 0) return;
      this.held |= this.bytes[this.at++] << this.heldBits;
    }
  }
}

type BlockCodes = readonly [literals: HuffmanCode, distances: HuffmanCode];

/** Section 3.2.6. */
function fixedCodes(): BlockCodes {
  const literals = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
  return [huffmanCode(literals), huffmanCode(new Uint8Array(32).fill(5))];
}

/** Section 3.2.7. */
function readCodes(input: BitReader): BlockCodes {
  const literalCount = 257 + input.take(5);
  const lengths = new Uint8Array(literalCount + 1 + input.take(5));
  const codeLengths = new Uint8Array(CODE_LENGTH_ORDER.length);
  for (const symbol of CODE_LENGTH_ORDER.slice(0, 4 + input.take(4))) codeLengths[symbol] = input.take(3);
  const code = huffmanCode(codeLengths);
  for (let at = 0; at < lengths.length;) {
    const symbol = input.symbol(code);
    const count =
      symbol < 16 ? 1 : symbol === 16 ? 3 + input.take(2) : symbol === 17 ? 3 + input.take(3) : 11 + input.take(7);
    if (at + count > lengths.length || (symbol === 16 && at === 0)) throw damagedData();
    lengths.fill(symbol < 16 ? symbol : symbol === 16 ? lengths[at - 1] : 0, at, (at += count));
  }
  return [huffmanCode(lengths.subarray(0, literalCount)), huffmanCode(lengths.subarray(literalCount))];
}

/** The tables of section 3.2.5 as formulas: every fourth length code and every second distance code adds a bit. */
function readLength(code: number, input: BitReader): number {
  if (code > LAST_LENGTH_CODE) throw damagedData();
  if (code === LAST_LENGTH_CODE) return 3 + input.take(16);
  const extra = (code >> 2) - 1;
  return 3 + (extra <= 0 ? code : ((4 + (code & 3)) << extra) + input.take(extra));
}

function readDistance(code: number, input: BitReader): number {
  const extra = (code >> 1) - 1;
  return 1 + (extra <= 0 ? code : ((2 + (code & 1)) << extra) + input.take(extra));
}

class Output {
  readonly bytes = new Uint8Array(WINDOW_BYTES + OUTPUT_BYTES + LONGEST_MATCH);
  length = 0;
  private handedOver = 0;

  get isFull(): boolean {
    return this.length >= WINDOW_BYTES + OUTPUT_BYTES;
  }

  /** Decodes until the output is full or the block ends, and tells whether it ended. */
  decode(input: BitReader, [literals, distances]: BlockCodes): boolean {
    const { bytes } = this;
    while (!this.isFull) {
      const symbol = input.symbol(literals);
      if (symbol === END_OF_BLOCK) return true;
      if (symbol < END_OF_BLOCK) {
        bytes[this.length++] = symbol;
        continue;
      }
      const end = this.length + readLength(symbol - END_OF_BLOCK - 1, input);
      const distance = readDistance(input.symbol(distances), input);
      if (distance > this.length) throw damagedData();
      for (let at = this.length; at < end; at++) bytes[at] = bytes[at - distance];
      this.length = end;
    }
    return false;
  }

  copyStored(input: BitReader): void {
    input.skipToByte();
    const count = input.take(16);
    if ((count ^ input.take(16)) !== 0xffff) throw damagedData();
    for (let i = 0; i < count; i++) this.bytes[this.length++] = input.take(8);
  }

  /** The new bytes. The last window of them stays, for later matches. */
  handOver(): Uint8Array {
    const fresh = this.bytes.slice(this.handedOver, this.length);
    this.handedOver = Math.min(WINDOW_BYTES, this.length);
    this.bytes.copyWithin(0, this.length - this.handedOver, this.length);
    this.length = this.handedOver;
    return fresh;
  }
}

/** The unpacked bytes, about 1 MB at a time. The caller limits how many it takes. */
export function* inflate64(next: NextBytes): Generator<Uint8Array> {
  const input = new BitReader(next);
  const output = new Output();
  const fixed = fixedCodes();
  for (let isLast = false; !isLast;) {
    isLast = input.take(1) === 1;
    const kind = input.take(2);
    if (kind === 3) throw damagedData();
    if (kind === 0) output.copyStored(input);
    else
      for (const codes = kind === 1 ? fixed : readCodes(input); !output.decode(input, codes);) yield output.handOver();
    if (isLast || output.isFull) yield output.handOver();
  }
}
