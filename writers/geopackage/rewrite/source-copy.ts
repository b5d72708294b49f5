import { closeSync, existsSync, fstatSync, openSync } from "node:fs";
import { setImmediate as breathe } from "node:timers/promises";
import { DatumflowError } from "../../../src/features/errors.js";
import { releaseBytes, takeBytes } from "../../../src/io/buffers.js";
import type { PageList } from "../../../src/formats/geopackage/page-run.js";
import { badPage, writeFully } from "../../../src/formats/geopackage/pages.js";
import { readFully } from "../../../src/formats/typed-table/read-fully.js";

const COPIED_AT_ONCE = 1 << 20;

function changedMeanwhile(): DatumflowError {
  const reason = "Another program changed the GeoPackage while it was being read.";
  return new DatumflowError({ code: "input-changed", reason, remedy: "Let that program finish, and run again." });
}

/** A copy of a file in which some pages are new. Unlike copyFile, it leaves the target's permissions alone. */
export class SourceCopy {
  private readonly descriptors: number[] = [];
  private readonly size: number;
  private pageBytes = COPIED_AT_ONCE;
  /** By the number of the page. */
  private isNew = new Uint8Array(0);
  private written = 0;

  constructor(
    source: string,
    target: string,
    /** It is told how many bytes have been written. */
    private readonly onWritten: (bytes: number) => void,
  ) {
    try {
      this.descriptors.push(openSync(source, "r"));
      this.descriptors.push(openSync(target, existsSync(target) ? "r+" : "w"));
      this.size = fstatSync(this.descriptors[0]).size;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** `bytes` starts with the pages. */
  put({ numbers, size }: PageList, bytes: Uint8Array): void {
    if (this.descriptors.length === 0) throw changedMeanwhile();
    if (this.isNew.length === 0) [this.pageBytes, this.isNew] = [size, new Uint8Array(Math.ceil(this.size / size) + 1)];
    for (let first = 0, end = 1; first < numbers.length; end++) {
      if (this.isNew[numbers[end - 1]]++) throw badPage(numbers[end - 1]);
      if (end < numbers.length && numbers[end] === numbers[end - 1] + 1) continue;
      this.write(bytes.subarray(first * size, end * size), (numbers[first] - 1) * size);
      first = end;
    }
  }

  /** Copies all other pages, and closes the files. A second call does nothing. */
  async complete(): Promise<void> {
    const { isNew, pageBytes } = this;
    if (this.descriptors.length === 0) return;
    const buffer = takeBytes(COPIED_AT_ONCE);
    try {
      for (let start = 0, end; start < this.size; start = end) {
        end = start + pageBytes;
        if (isNew[end / pageBytes]) continue;
        while (end - start < COPIED_AT_ONCE && !isNew[end / pageBytes + 1]) end += pageBytes;
        const bytes = buffer.subarray(0, Math.min(end, this.size) - start);
        if (!readFully(this.descriptors[0], bytes, start)) throw changedMeanwhile();
        this.write(bytes, start);
        await breathe();
      }
    } finally {
      releaseBytes(buffer);
      this.close();
    }
  }

  close(): void {
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
  }

  private write(bytes: Uint8Array, position: number): void {
    writeFully(this.descriptors[1], bytes, position);
    this.onWritten((this.written += bytes.length));
  }
}
