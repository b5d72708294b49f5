import { closeSync, openSync } from "node:fs";
import { setImmediate as breathe } from "node:timers/promises";
import { viewOf } from "../../src/io/buffers.js";
import { readFully } from "../../src/formats/typed-table/read-fully.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { GEOMETRY_SIZE_AT, ROW_HEAD_BYTES, ROW_SIZE_AT } from "./rows.js";

const WINDOW_BYTES = 4 << 20;

/** Called for a row that starts at `start`. `view` is of the bytes, which are reused later. */
export type VisitRow = (bytes: Buffer, start: number, view: DataView) => void;

/** Buffer's own method checks its argument, which takes longer than the reading. */
export function sizeAt(bytes: Buffer, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function rowEnd(bytes: Buffer, start: number): number {
  return start + sizeAt(bytes, start + ROW_SIZE_AT);
}

export function cellsStart(bytes: Buffer, start: number): number {
  return start + ROW_HEAD_BYTES + sizeAt(bytes, start + GEOMETRY_SIZE_AT);
}

/** How stored rows say where they end: within their first `headBytes`. */
export interface Framing {
  readonly headBytes: number;
  readonly endOf: (bytes: Buffer, start: number) => number;
}

/** Reads rows back from their scratch file, a window at a time; after each, `pause` is awaited. */
export class RowStore {
  private window = Buffer.alloc(0);

  constructor(
    readonly file: OutputFile,
    private readonly framing: Framing = { headBytes: ROW_HEAD_BYTES, endOf: rowEnd },
  ) {}

  inOrder(visit: VisitRow, pause?: () => Promise<void>, window?: number): Promise<void> {
    const { endOf } = this.framing;
    const visitOne = (bytes: Buffer, start: number, view: DataView): number => {
      visit(bytes, start, view);
      return endOf(bytes, start);
    };
    return this.inRuns(visitOne, pause, window);
  }

  /** `visit` takes the row at `start` and perhaps further whole ones, and gives where the next starts. */
  async inRuns(
    visit: (bytes: Buffer, start: number, view: DataView) => number,
    pause: () => Promise<void> = breathe,
    window = WINDOW_BYTES,
  ): Promise<void> {
    const { headBytes, endOf } = this.framing;
    await this.reading(async (read) => {
      for (let position = 0, wanted = window; position < this.file.size;) {
        const bytes = this.room(Math.min(wanted, this.file.size - position));
        read(bytes, position);
        const view = viewOf(bytes);
        let start = 0;
        while (start + headBytes <= bytes.length && endOf(bytes, start) <= bytes.length)
          start = visit(bytes, start, view);
        wanted = start ? window : endOf(bytes, 0);
        position += start;
        await pause();
      }
    });
  }

  /** The rows numbered in `order`. `starts` has the position of each row, and then the end of the last. */
  async reordered(
    order: Uint32Array,
    starts: Float64Array,
    visit: VisitRow,
    pause: () => Promise<void>,
  ): Promise<void> {
    const places = new Uint32Array(order.length);
    await this.reading(async (read) => {
      for (let first = 0, end = 0; first < order.length; first = end) {
        let size = 0;
        for (; end < order.length && size < WINDOW_BYTES; end++) size += starts[order[end] + 1] - starts[order[end]];
        const bytes = this.room(size);
        const rows = order.slice(first, end).sort();
        // Neighbours in space were often neighbours in the input, and are then read in one call.
        for (let i = 0, run = 0, runStart = 0, at = 0; i < rows.length; i++) {
          places[rows[i]] = at;
          at += starts[rows[i] + 1] - starts[rows[i]];
          if (i + 1 < rows.length && rows[i + 1] === rows[i] + 1) continue;
          read(bytes.subarray(runStart, at), starts[rows[run]]);
          [run, runStart] = [i + 1, at];
        }
        const view = viewOf(bytes);
        for (let i = first; i < end; i++) visit(bytes, places[order[i]], view);
        await pause();
      }
    });
  }

  private room(size: number): Buffer {
    if (size > this.window.length) this.window = Buffer.allocUnsafeSlow(size + (size >> 3));
    return this.window.subarray(0, size);
  }

  private async reading(work: (read: (target: Buffer, position: number) => void) => Promise<void>): Promise<void> {
    const descriptor = openSync(this.file.path, "r");
    try {
      await work((target, position) => {
        if (!readFully(descriptor, target, position)) throw new Error("A scratch file has lost some of its rows.");
      });
    } finally {
      closeSync(descriptor);
      this.window = Buffer.alloc(0);
    }
  }
}
