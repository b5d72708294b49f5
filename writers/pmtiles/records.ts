// Scratch files of records, which any thread can read and extend. A record starts with its size, in four bytes.
import { appendFileSync, closeSync, openSync, statSync } from "node:fs";
import { readFully } from "../../src/formats/typed-table/read-fully.js";

/** Whole records in a file. */
export interface Span {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

/** Only one thread at a time may write to a file. */
export function appendSpan(path: string, bytes: Uint8Array): Span {
  const start = statSync(path).size;
  appendFileSync(path, bytes);
  return { path, start, end: start + bytes.length };
}

/** The file is open only while it is read, since a merge has more spans than a process may have files. */
export function readSpan({ path, start, end }: Span, target: Buffer): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const bytes = target.subarray(0, end - start);
    if (!readFully(descriptor, bytes, start)) throw new Error("A scratch file has lost some of its records.");
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

export class RecordReader {
  view: DataView;
  /** Where the present record lies in `bytes`. */
  at = 0;
  size = 0;
  /** Positions in the file. */
  private windowStart = 0;
  private windowEnd = 0;
  private position: number;
  private end: number;

  /** `bytes` is the window into the file, and starts its buffer. A larger record replaces it. */
  constructor(
    private readonly span: Span,
    public bytes: Buffer,
  ) {
    this.view = new DataView(this.bytes.buffer);
    this.position = span.start;
    this.end = span.end;
  }

  /** The next records are those between these positions of the span. */
  seek(start: number, end: number): void {
    this.position = start;
    this.end = end;
  }

  next(): boolean {
    if (this.position >= this.end) return false;
    this.load(4);
    this.size = this.view.getUint32(this.position - this.windowStart, true);
    this.load(this.size);
    this.at = this.position - this.windowStart;
    this.position += this.size;
    return true;
  }

  private load(size: number): void {
    if (this.position >= this.windowStart && this.position + size <= this.windowEnd) return;
    if (size > this.bytes.length) {
      this.bytes = Buffer.allocUnsafeSlow(size);
      this.view = new DataView(this.bytes.buffer);
    }
    this.windowStart = this.position;
    this.windowEnd = Math.min(this.position + this.bytes.length, this.span.end);
    readSpan({ path: this.span.path, start: this.windowStart, end: this.windowEnd }, this.bytes);
  }
}
