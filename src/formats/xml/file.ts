import { closeSync, openSync } from "node:fs";
import { readAt } from "../../io/text-file.js";
import { placed } from "../../features/errors.js";
import { MAX_RECORD_BYTES } from "../limits.js";
import { beyondLimit, XmlError } from "./limits.js";
import { END, XmlScanner, type Token } from "./scanner.js";

const BLOCK = 1 << 18;
const LINE_FEED = 0x0a;

/** Scans a file from start to end, in flat memory. The token at hand and the text before it are always whole. */
export class XmlFile {
  readonly scanner = new XmlScanner();
  /** Where `scanner.bytes` start in the file. */
  offset = 0;
  private readonly file: number;
  private buffer: Buffer;

  constructor(path: string, block = BLOCK) {
    this.file = openSync(path, "r");
    this.buffer = Buffer.allocUnsafeSlow(block);
  }

  /** END comes only at the end of the file, and only if all elements are closed. */
  next(): Token {
    for (;;) {
      const token = this.scanner.next();
      if (token !== END || !this.refill()) return token;
    }
  }

  /** An error of the scanner, with its line in the file. */
  located(error: unknown): unknown {
    if (!(error instanceof XmlError)) return error;
    const end = this.offset + error.offset;
    let line = 1;
    for (let position = 0; position < end; position += this.buffer.length) {
      const block = readAt(this.file, position, this.buffer).subarray(0, end - position);
      for (let at = -1; (at = block.indexOf(LINE_FEED, at + 1)) >= 0;) line++;
    }
    return placed(error, () => ({ line }));
  }

  close(): void {
    closeSync(this.file);
  }

  private refill(): boolean {
    const { scanner } = this;
    const left = scanner.bytes.length - scanner.end;
    if (left >= MAX_RECORD_BYTES)
      throw beyondLimit(`An XML tag or text is longer than ${MAX_RECORD_BYTES >> 20} MB.`, scanner.end);
    if (2 * left > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(2 * this.buffer.length);
    this.offset += scanner.end;
    scanner.load(readAt(this.file, this.offset, this.buffer));
    if (scanner.bytes.length > left) return true;
    if (scanner.depth === 0 && !scanner.bytes.includes("<")) return false;
    const inside = scanner.depth > 0 ? `<${scanner.open[scanner.depth - 1].qualified}>` : "a tag";
    throw new XmlError(`The file ends inside ${inside}, so it is incomplete.`, left, "truncated");
  }
}
