import { copyBytes, releaseBytes, takeBytes } from "./buffers.js";

/** A growing run of bytes. A hot loop calls `reserve`, then fills `bytes` or `view` itself and advances `length`. */
export class ByteWriter {
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(expected: number) {
    this.bytes = takeBytes(expected);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more. `bytes` and `view` may be replaced by it. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(this.length + count);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  copy(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    copyBytes(source, start, end, this.bytes, this.length);
    this.length += end - start;
  }

  /** Appends `text` as UTF-8. */
  text(text: string): void {
    this.reserve(3 * text.length);
    const { bytes } = this;
    let done = 0;
    if (text.length <= 32) {
      for (let code; done < text.length && (code = text.charCodeAt(done)) < 0x80; done++) bytes[this.length++] = code;
    }
    if (done < text.length) this.length += bytes.write(done ? text.slice(done) : text, this.length);
  }

  /** What was written. The writer is not used afterwards. */
  finish(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  private grow(needed: number): void {
    const larger = takeBytes(Math.max(needed, 2 * this.bytes.length));
    this.bytes.copy(larger, 0, 0, this.length);
    releaseBytes(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
