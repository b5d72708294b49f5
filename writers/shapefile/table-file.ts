import { open } from "node:fs/promises";
import type { Warn } from "../../src/features/ledger.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { languageOf } from "../../src/formats/shapefile/code-pages.js";
import {
  DESCRIPTOR_BYTES,
  END_OF_HEADER,
  END_OF_TABLE,
  rowBytesOf,
  type Column,
} from "../../src/formats/shapefile/dbase.js";
import { Spool } from "../../src/io/spool.js";
import type { Destination, OutputFile } from "../../src/formats/writer.js";
import { checkFieldCount, columnFor, fitNames, reportColumn, tableTooWide } from "./columns.js";
import type { Group } from "./encoder.js";
import { checkPartSize, MAX_PART_BYTES } from "./part-size.js";
import type { Plan } from "./plan.js";
import { RowFormatter, type LooseRows } from "./row-formatter.js";

const DBASE_III = 3;
/** 1 January 2000. The day of writing would make equal data give different files. */
const DATE = [100, 1, 1];
const MAX_ROW_BYTES = 0xffff;
const MOST_COLUMNS_IN_ARCGIS = 255;

/** The .dbf of one Shapefile. */
export interface TableFile {
  add(rows: Uint8Array, group: Group): Promise<void>;
  finish(): Promise<void>;
}

function headerBytesOf(columns: readonly Column[]): number {
  return DESCRIPTOR_BYTES * (columns.length + 1) + 1;
}

function tableHeader(columns: readonly Column[], count: number, codec: TextCodec): Buffer {
  const header = Buffer.alloc(headerBytesOf(columns));
  header.set([DBASE_III, ...DATE]);
  header.writeUInt32LE(count, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(rowBytesOf(columns), 10);
  header[29] = languageOf(codec.encoding);
  columns.forEach(({ name, kind, width, decimals }, index) => {
    const at = DESCRIPTOR_BYTES * (index + 1);
    header.set(codec.encode(name), at);
    header[at + 11] = kind.charCodeAt(0);
    header[at + 16] = width;
    header[at + 17] = decimals;
  });
  header[header.length - 1] = END_OF_HEADER;
  return header;
}

/** A table of the source's own rows, written as they come. */
export async function copiedTable(
  file: OutputFile,
  source: readonly Column[],
  codec: TextCodec,
  warn: Warn,
): Promise<TableFile> {
  const columns = fitNames(source, codec, warn);
  let count = 0;
  await file.append(tableHeader(columns, count, codec));
  return {
    async add(rows, group) {
      checkPartSize(".dbf", file.size + rows.length + 1);
      count += group.count;
      await file.append(rows);
    },
    async finish() {
      await file.append(Uint8Array.of(END_OF_TABLE));
      await file.writeAt(0, tableHeader(columns, count, codec));
    },
  };
}

/**
 * A table whose types and widths fit all its values: the cells wait in a spool until the last has been seen. Added fields
 * mostly keep the columns that fit their first values, so copied rows are written at once, until that proves wrong.
 */
export class FittedTable implements TableFile {
  private readonly census: FieldCensus;
  private readonly widths: (number | undefined)[] = [];
  private spool: Spool<Omit<LooseRows, "bytes">>;
  /** How the rows so far were written. While this is set, the spool lacks their copied part. */
  private early:
    { readonly layout: string; readonly headerBytes: number; readonly formatter: RowFormatter } | undefined;
  private count = 0;
  /** The source's columns, which come first and stay as they are. */
  private readonly copied: readonly Column[];

  constructor(
    private file: OutputFile,
    private readonly startAfresh: () => Promise<OutputFile>,
    plan: Plan,
    private readonly codec: TextCodec,
    private readonly destination: Destination,
    private readonly warn: Warn,
  ) {
    this.census = new FieldCensus(plan.fields);
    this.copied = plan.copiedColumns ?? [];
    this.spool = new Spool(destination);
  }

  async add(cells: Uint8Array, { census, count }: Group): Promise<void> {
    const columns = this.census.merge(census.tallies);
    census.widths.forEach((width, i) => (this.widths[columns[i]] = Math.max(this.widths[columns[i]] ?? 0, width)));
    const isFirst = this.count === 0;
    this.count += count;
    // A table that has grown too large is refused now, not after the rest has been read.
    const all = this.columns();
    if (isFirst && this.copied.length > 0) await this.startEarly(all);
    else if (this.early && this.early.layout !== JSON.stringify(all)) await this.takeBack(this.early);
    const formatter = this.early?.formatter;
    for (const block of formatter?.blocks({ bytes: cells, count, columns }) ?? []) await this.file.append(block);
    await this.spool.add({ bytes: [cells.subarray(count * (formatter?.copiedBytes ?? 0))], meta: { columns, count } });
  }

  async finish(): Promise<void> {
    const { file, count, codec, warn } = this;
    const columns = this.columns();
    const fitted = columns.slice(this.copied.length);
    this.census.fields().forEach((field, i) => reportColumn(field, fitted[i], warn));
    if (columns.length > MOST_COLUMNS_IN_ARCGIS) {
      warn("many-fields", `The .dbf has ${columns.length} fields; some programs read only ${MOST_COLUMNS_IN_ARCGIS}.`);
    }
    if (this.census.tallies.length === 0) {
      warn("field-added", 'A .dbf needs a field, so the features were numbered in one named "FID".');
    }
    const header = tableHeader(fitNames(columns, codec, warn), count, codec);
    if (this.early) await file.writeAt(0, header);
    else {
      await file.append(header);
      await this.writeSpooled(fitted);
    }
    await file.append(Uint8Array.of(END_OF_TABLE));
  }

  private async writeSpooled(fitted: readonly Column[]): Promise<void> {
    const formatter = new RowFormatter(fitted, this.copied);
    let row = 0;
    for await (const { bytes, meta } of this.spool.encodedChunks()) {
      for (const block of formatter.blocks({ bytes: bytes[0], ...meta })) {
        for (let at = 1; this.census.tallies.length === 0 && at < block.length; at += formatter.rowBytes)
          block.write(String(row++).padStart(fitted[0].width), at, "latin1");
        await this.file.append(block);
      }
    }
  }

  private async startEarly(columns: readonly Column[]): Promise<void> {
    const formatter = new RowFormatter(columns.slice(this.copied.length), this.copied);
    this.early = { layout: JSON.stringify(columns), headerBytes: headerBytesOf(columns), formatter };
    await this.file.append(Buffer.alloc(this.early.headerBytes));
  }

  /** Moves the copied part of the rows that were written into the spool, and empties the file. */
  private async takeBack({ headerBytes, formatter }: NonNullable<FittedTable["early"]>): Promise<void> {
    const { rowBytes, copiedBytes } = formatter;
    const spool: FittedTable["spool"] = new Spool(this.destination);
    const handle = await open(this.file.path);
    try {
      let position = headerBytes;
      for await (const { bytes, meta } of this.spool.encodedChunks()) {
        const length = meta.count * rowBytes;
        const { buffer: rows } = await handle.read(takeBytes(length), 0, length, position);
        for (let row = 1; row < meta.count; row++)
          rows.copyWithin(row * copiedBytes, row * rowBytes, row * rowBytes + copiedBytes);
        await spool.add({ bytes: [Buffer.concat([rows.subarray(0, meta.count * copiedBytes), bytes[0]])], meta });
        releaseBytes(rows);
        position += length;
      }
    } finally {
      await handle.close();
    }
    [this.spool, this.early, this.file] = [spool, undefined, await this.startAfresh()];
  }

  /** The columns that fit the values so far, if a .dbf can hold them. Spare width is given up before it cannot. */
  private columns(): Column[] {
    checkFieldCount(this.copied.length + this.census.tallies.length);
    const fields = this.census.fields();
    const layOut = (isRoomy: boolean) => [
      ...this.copied,
      ...fields.map((field, i) => columnFor(field, this.widths[i] ?? 0, isRoomy)),
    ];
    const roomy = layOut(true);
    const columns =
      rowBytesOf(roomy) <= MAX_ROW_BYTES && this.fileBytes(roomy) <= MAX_PART_BYTES ? roomy : layOut(false);
    if (columns.length === 0) columns.push({ name: "FID", kind: "N", width: 9, decimals: 0 });
    if (rowBytesOf(columns) > MAX_ROW_BYTES)
      throw tableTooWide(`A row would take more than dBase's ${MAX_ROW_BYTES} bytes.`);
    checkPartSize(".dbf", this.fileBytes(columns));
    return columns;
  }

  private fileBytes(columns: readonly Column[]): number {
    return headerBytesOf(columns) + this.count * rowBytesOf(columns) + 1;
  }
}
