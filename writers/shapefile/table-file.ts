import type { Warn } from "../../src/features/ledger.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { languageOf } from "../../src/formats/shapefile/code-pages.js";
import {
  BLANK,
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
import { RowFormatter } from "./row-formatter.js";

const DBASE_III = 3;
/** 1 January 2000. The day of writing would make equal data give different files. */
const DATE = [100, 1, 1];
const MAX_ROW_BYTES = 0xffff;
const MOST_COLUMNS_IN_ARCGIS = 255;
const BLOCK_BYTES = 1 << 18;

/** The .dbf of one Shapefile. */
export interface TableFile {
  add(rows: Uint8Array, group: Group): Promise<void>;
  finish(): Promise<void>;
}

function tableHeader(columns: readonly Column[], count: number, codec: TextCodec): Buffer {
  const header = Buffer.alloc(DESCRIPTOR_BYTES * (columns.length + 1) + 1);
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

/** A table whose types and widths fit all its values: the cells wait in a spool until the last has been seen. */
export class FittedTable implements TableFile {
  private readonly census: FieldCensus;
  private readonly widths: (number | undefined)[] = [];
  /** Each chunk is stored with the table column that each of its own columns maps to, and its number of rows. */
  private readonly spool: Spool<{ columns: number[]; count: number }>;
  private count = 0;
  /** The source's columns, which come first and stay as they are. */
  private readonly copied: readonly Column[];

  constructor(
    private readonly file: OutputFile,
    plan: Plan,
    private readonly codec: TextCodec,
    destination: Destination,
    private readonly warn: Warn,
  ) {
    this.census = new FieldCensus(plan.fields);
    this.copied = plan.copiedColumns ?? [];
    this.spool = new Spool(destination);
  }

  async add(cells: Uint8Array, { census, count }: Group): Promise<void> {
    const columns = this.census.merge(census.tallies);
    census.widths.forEach((width, i) => (this.widths[columns[i]] = Math.max(this.widths[columns[i]] ?? 0, width)));
    this.count += count;
    // A table that has grown too large is refused now, not after the rest has been read.
    this.columns();
    await this.spool.add({ bytes: [cells], meta: { columns, count } });
  }

  async finish(): Promise<void> {
    const { file, count, codec, warn } = this;
    const columns = this.columns();
    const fitted = columns.slice(this.copied.length);
    this.census.fields().forEach((field, i) => reportColumn(field, fitted[i], warn));
    if (columns.length > MOST_COLUMNS_IN_ARCGIS) {
      warn("many-fields", `The .dbf has ${columns.length} fields; some programs read only ${MOST_COLUMNS_IN_ARCGIS}.`);
    }
    const formatter = new RowFormatter(fitted, this.copied);
    if (this.census.tallies.length === 0) {
      warn("field-added", 'A .dbf needs a field, so the features were numbered in one named "FID".');
    }
    await file.append(tableHeader(fitNames(columns, codec, warn), count, codec));
    const blockBytes = Math.min(count, Math.floor(BLOCK_BYTES / formatter.rowBytes)) * formatter.rowBytes;
    const block = takeBytes(blockBytes).fill(BLANK, 0, blockBytes);
    let filled = 0;
    let row = 0;
    for await (const { bytes, meta } of this.spool.encodedChunks()) {
      const [{ buffer, byteOffset }] = bytes;
      const { copiedBytes } = formatter;
      for (let at = meta.count * copiedBytes, own = 0; at < bytes[0].length; row++, own++) {
        if (copiedBytes > 0) block.set(new Uint8Array(buffer, byteOffset + own * copiedBytes, copiedBytes), filled);
        at = formatter.format(bytes[0], at, meta.columns, block, filled);
        if (this.census.tallies.length === 0) block.write(String(row).padStart(columns[0].width), filled + 1, "latin1");
        filled += formatter.rowBytes;
        if (filled < blockBytes && row < count - 1) continue;
        await file.append(block.subarray(0, filled));
        block.fill(BLANK, 0, filled);
        filled = 0;
      }
    }
    releaseBytes(block);
    await file.append(Uint8Array.of(END_OF_TABLE));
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
    return DESCRIPTOR_BYTES * (columns.length + 1) + 2 + this.count * rowBytesOf(columns);
  }
}
