// The file, and the way it is written.
import { closeSync, fstatSync, openSync } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import { damaged, type Syntax } from "../../src/formats/dxf/tags.js";
import { takeBytes } from "../../src/io/buffers.js";
import { readAt } from "../../src/io/text-file.js";

const SENTINEL = "AutoCAD Binary DXF\r\n\x1a\0";
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

export class Source {
  readonly size: number;
  private readonly file: number;

  constructor(path: string) {
    this.file = openSync(path, "r");
    this.size = fstatSync(this.file).size;
  }

  /** Bytes from `takeBytes`; fewer at the end of the file. */
  read(position: number, length: number): Buffer {
    return readAt(this.file, position, takeBytes(length).subarray(0, length));
  }

  /** Its syntax, and where its first tag starts. */
  recognise(): { syntax: Syntax; start: number } {
    const head = this.read(0, 256).toString("latin1");
    if (head.startsWith(SENTINEL)) {
      const codeBytes = head[SENTINEL.length + 1] === "\0" ? 2 : 1;
      return { syntax: { kind: "binary", codeBytes }, start: SENTINEL.length };
    }
    if (/^AC[12][.\d]{2,4}\0/.test(head)) {
      const remedy = "Open it in a CAD program, and save it as DXF.";
      throw new DatumflowError({ code: "dwg", reason: "This is a DWG file, which datumflow cannot read.", remedy });
    }
    const start = head.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0;
    const lineEnd = /^[ \t]*\d+[ \t]*(\r*\n|\r)/.exec(head.slice(start))?.[1];
    if (!lineEnd) throw damaged(head ? "The file does not start as a DXF file does." : "The file is empty.");
    return { syntax: { kind: "text", lineEnd: lineEnd === "\n" || lineEnd === "\r" ? lineEnd : "\r\n" }, start };
  }

  close(): void {
    closeSync(this.file);
  }
}
