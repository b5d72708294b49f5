import { ByteWriter } from "./byte-writer.js";

/** Copies a document's bytes with some ranges replaced. The ranges come in ascending order, and do not overlap. */
export class Splice {
  private readonly out: ByteWriter;
  private copied = 0;

  constructor(private readonly source: Uint8Array) {
    this.out = new ByteWriter(Math.ceil(1.25 * source.length));
  }

  /** Leaves out the bytes from `start` up to `end`, and gives the writer that takes what replaces them. */
  replace(start: number, end: number): ByteWriter {
    if (start < this.copied) throw new Error("The edits of a document overlap, or are out of order.");
    this.out.copy(this.source, this.copied, start);
    this.copied = end;
    return this.out;
  }

  finish(): Buffer {
    this.out.copy(this.source, this.copied);
    return this.out.finish();
  }
}
