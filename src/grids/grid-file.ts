import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { DatumflowError } from "../features/errors.js";

/** A smaller file is read at once, so that it holds no descriptor. */
const READ_WHOLE_BYTES = 1 << 20;

const descriptors = new FinalizationRegistry<number>(closeSync);

/** Random access to a grid's bytes. Every range is checked against the file's size, so no header is taken on trust. */
export class GridFile {
  private readonly source: Uint8Array | number;

  constructor(
    readonly path: string,
    readonly size: number,
    held?: Uint8Array,
  ) {
    this.source = held ?? (size <= READ_WHOLE_BYTES ? readFileSync(path) : openSync(path, "r"));
    if (typeof this.source === "number") descriptors.register(this, this.source);
  }

  require(position: number, length: number): void {
    if (!(Number.isInteger(position + length) && position >= 0 && length >= 0 && position + length <= this.size)) {
      throw this.damaged(`it has ${this.size} bytes, and its header calls for ${position + length}`);
    }
  }

  read(position: number, length: number): Uint8Array {
    this.require(position, length);
    const bytes = new Uint8Array(length);
    this.readInto(bytes, position, length);
    return bytes;
  }

  readInto(bytes: Uint8Array, position: number, length: number): void {
    const { source } = this;
    const held = typeof source === "number" ? undefined : source.subarray(position, position + length);
    if (held) bytes.set(held);
    const found = typeof source === "number" ? readSync(source, bytes, 0, length, position) : held?.length;
    if (found !== length) throw this.damaged("it became shorter while it was in use");
  }

  damaged(why: string): DatumflowError {
    const reason = `The grid is damaged: ${why}.`;
    return new DatumflowError({ code: "bad-grid", file: this.path, reason, remedy: "Get a new copy of the file." });
  }

  unsupported(what: string): DatumflowError {
    return new DatumflowError({
      code: "unsupported-grid",
      file: this.path,
      reason: `The grid cannot be used: ${what}.`,
      remedy: "Use a shift, geoid or velocity grid as NTv2 (.gsb), GTX, or PROJ's GeoTIFF or JSON (see docs/grids.md).",
    });
  }
}

export function latin1Of(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
