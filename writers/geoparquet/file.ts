// A Parquet file, a row group at a time. The numbers of the fields are those of parquet.thrift.
import { leavesOf, MAGIC, type Column } from "../../src/formats/geoparquet/schema.js";
import { indexRows, sizeOf, type Slice } from "../../src/formats/geoparquet/slice.js";
import { Encoded, writeStruct, type Fields } from "../../src/formats/geoparquet/thrift.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { PageWriter } from "./pages.js";

/** A row group ends with the row that reaches either; the bytes are counted before compression. */
const GROUP_ROWS = 65_536;
const GROUP_BYTES = 32 << 20;

export type Metadata = readonly (readonly [key: string, value: string | undefined])[];

function schemaElements(column: Column): Fields[] {
  const { type, typeLength, repetition, name, children, convertedType, scale, precision, fieldId, logicalType } =
    column;
  const logical = logicalType === undefined ? undefined : new Encoded(Buffer.from(logicalType, "hex"));
  const own = { 1: type, 2: typeLength, 3: repetition, 4: name, 5: children.length || undefined };
  return [
    { ...own, 6: convertedType, 7: scale, 8: precision, 9: fieldId, 10: logical },
    ...children.flatMap(schemaElements),
  ];
}

function encoded(fields: Fields): Buffer {
  const out = new ByteWriter(1024);
  writeStruct(out, fields);
  return Buffer.from(out.finish());
}

export class ParquetFile {
  private readonly writers: readonly PageWriter[];
  private readonly rowGroups: Encoded[] = [];
  private count = 0;
  private groupRows = 0;
  private groupBytes = 0;

  private constructor(
    private readonly file: OutputFile,
    private readonly columns: readonly Column[],
  ) {
    this.writers = columns.flatMap((column) => leavesOf(column)).map((leaf) => new PageWriter(leaf));
  }

  static async begin(file: OutputFile, columns: readonly Column[]): Promise<ParquetFile> {
    await file.append(Buffer.from(MAGIC));
    return new ParquetFile(file, columns);
  }

  /** One slice of `count` rows for each leaf. */
  async add(slices: readonly Slice[], count: number): Promise<void> {
    const size = slices.reduce((sum, slice) => sum + sizeOf(slice), 0);
    if (this.groupRows + count >= GROUP_ROWS || this.groupBytes + size >= GROUP_BYTES)
      return this.addByRow(slices, count);
    this.writers.forEach((writer, i) => writer.addAll(slices[i], count));
    this.groupRows += count;
    this.groupBytes += size;
  }

  /** For rows among which the group ends. */
  private async addByRow(slices: readonly Slice[], count: number): Promise<void> {
    const indexes = this.writers.map(({ leaf }, i) => indexRows(leaf, slices[i], count));
    const starts = new Float64Array(count + 1);
    for (const { entries, bytes } of indexes) {
      for (let row = 0; row <= count; row++) starts[row] += entries[row] + bytes[row];
    }
    for (let first = 0, end = 0; first < count; first = end) {
      for (; end < count && !this.isGroupFull; end++, this.groupRows++)
        this.groupBytes += starts[end + 1] - starts[end];
      this.writers.forEach((writer, i) => writer.add(slices[i], indexes[i], first, end));
      if (this.isGroupFull) await this.endGroup();
    }
  }

  async finish(metadata: Metadata): Promise<void> {
    if (this.groupRows > 0) await this.endGroup();
    const footer = encoded({
      1: 2,
      2: [{ 4: "schema", 5: this.columns.length }, ...this.columns.flatMap(schemaElements)],
      3: BigInt(this.count),
      4: this.rowGroups,
      5: metadata.map(([key, value]) => ({ 1: key, 2: value })),
      6: "datumflow",
      7: this.writers.map(() => ({ 1: {} })),
    });
    const tail = Buffer.from(`size${MAGIC}`);
    tail.writeUInt32LE(footer.length);
    await this.file.append(Buffer.concat([footer, tail]));
  }

  get isOneGroup(): boolean {
    return this.rowGroups.length + Number(this.groupRows > 0) <= 1;
  }

  private get isGroupFull(): boolean {
    return this.groupRows >= GROUP_ROWS || this.groupBytes >= GROUP_BYTES;
  }

  private async endGroup(): Promise<void> {
    const { file } = this;
    const start = file.size;
    const chunks: Fields[] = [];
    let size = 0;
    for (const writer of this.writers) {
      const { bytes, chunk, unpackedSize } = writer.finish(file.size);
      chunks.push(chunk);
      size += unpackedSize;
      for (const run of bytes) if (run.length > 0) await file.append(run);
    }
    const group = {
      1: chunks,
      2: BigInt(size),
      3: BigInt(this.groupRows),
      5: BigInt(start),
      6: BigInt(file.size - start),
    };
    this.rowGroups.push(new Encoded(encoded(group)));
    this.count += this.groupRows;
    this.groupRows = this.groupBytes = 0;
  }
}
