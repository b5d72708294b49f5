// Decodes the tiles or strips of one TIFF image.
import { inflateSync } from "node:zlib";
import { viewOf, type GridFile } from "./grid-file.js";
import type { LatticeLayout } from "./lattice.js";
import { decodeLzw } from "./lzw.js";
import { sampleType, type Directory } from "./tiff-directory.js";

const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  planarConfiguration: 284,
  predictor: 317,
  tileWidth: 322,
  tileLength: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  sampleFormat: 339,
  noData: 42113,
};
type Decompress = (bytes: Uint8Array, limit: number) => Uint8Array;
const inflate: Decompress = (bytes, limit) => inflateSync(bytes, { maxOutputLength: limit, chunkSize: limit + 64 });
const DECOMPRESS: Readonly<Record<number, Decompress | undefined>> = {
  1: (bytes) => bytes,
  5: decodeLzw,
  8: inflate,
  32946: inflate,
};
const MAX_BLOCK_BYTES = 64 << 20;

/** A sample that the grid needs: its value is `offset + scale * stored`. */
export interface Band {
  readonly sample: number;
  readonly scale: number;
  readonly offset: number;
}

export function sampleCount(directory: Directory): number {
  return directory.numbers(TAG.samplesPerPixel)[0] ?? 1;
}

export function tiffBlocks(
  file: GridFile,
  directory: Directory,
  bands: readonly Band[],
): Pick<LatticeLayout, "columns" | "rows" | "blockColumns" | "blockRows" | "readBlock"> {
  const first = (tag: number, fallback: number): number => directory.numbers(tag)[0] ?? fallback;
  const [columns, rows] = [first(TAG.width, 0), first(TAG.height, 0)];
  const tiled = first(TAG.tileWidth, 0) > 0;
  const blockColumns = tiled ? first(TAG.tileWidth, 0) : columns;
  const blockRows = tiled ? first(TAG.tileLength, 0) : Math.min(rows, first(TAG.rowsPerStrip, rows));
  const planes = first(TAG.planarConfiguration, 1) === 2 ? sampleCount(directory) : 1;
  const samples = sampleCount(directory) / planes;
  const type = sampleType(first(TAG.sampleFormat, 1), first(TAG.bitsPerSample, 1));
  const decompress = DECOMPRESS[first(TAG.compression, 1)];
  const predictor = first(TAG.predictor, 1);
  if (!type) throw file.unsupported("its samples are of a type that is not read");
  if (!decompress || predictor > 3) throw file.unsupported("it is compressed by another method than Deflate or LZW");
  const [size, read] = type;
  const rowBytes = blockColumns * samples * size;
  if (rowBytes * blockRows > MAX_BLOCK_BYTES)
    throw file.unsupported("it has blocks of over 64 MB, and should be tiled");

  const across = Math.ceil(columns / blockColumns);
  const perPlane = across * Math.ceil(rows / blockRows);
  const offsets = directory.numbers(tiled ? TAG.tileOffsets : TAG.stripOffsets);
  const lengths = directory.numbers(tiled ? TAG.tileByteCounts : TAG.stripByteCounts);
  const sizes = [columns, rows, blockColumns, blockRows, samples];
  const isSize = (count: number): boolean => Number.isInteger(count) && count > 0 && count < 2 ** 31;
  if (!sizes.every(isSize) || offsets.length !== planes * perPlane || lengths.length !== offsets.length) {
    throw file.damaged("its blocks do not fit its size");
  }
  offsets.forEach((offset, k) => file.require(offset ?? 0, lengths[k] ?? 0));
  const noData = Math.fround(parseFloat(directory.text(TAG.noData)));
  // The floating-point predictor leaves the most significant byte first, whatever the file's order.
  const littleEndian = directory.littleEndian && predictor !== 3;

  const decode = (index: number, usedRows: number): DataView => {
    let bytes: Uint8Array = file.read(offsets[index] ?? 0, lengths[index] ?? 0);
    try {
      bytes = decompress(bytes, rowBytes * blockRows);
    } catch {
      throw file.damaged("a block cannot be decompressed");
    }
    if (bytes.length < usedRows * rowBytes) throw file.damaged("a block is too short");
    for (let row = 0; row < usedRows; row++) {
      const line = bytes.subarray(row * rowBytes, (row + 1) * rowBytes);
      if (predictor === 2) undoDifferences(line, size, samples, littleEndian);
      if (predictor === 3) undoFloatPredictor(line, size, samples);
    }
    return viewOf(bytes);
  };

  const readBlock = (blockColumn: number, blockRow: number): Float32Array => {
    const block = new Float32Array(blockColumns * blockRows * bands.length).fill(NaN);
    const usedRows = Math.min(blockRows, rows - blockRow * blockRows);
    let view: DataView | undefined;
    bands.forEach(({ sample, scale, offset }, band) => {
      const index = (planes > 1 ? sample : 0) * perPlane + blockRow * across + blockColumn;
      // A sparse file leaves out the blocks that have no data.
      if (lengths[index] === 0) return;
      if (planes > 1 || !view) view = decode(index, usedRows);
      for (let node = 0; node < usedRows * blockColumns; node++) {
        const stored = read(view, (node * samples + (planes > 1 ? 0 : sample)) * size, littleEndian);
        const value = Math.fround(offset + scale * stored);
        if (Math.fround(stored) !== noData && Number.isFinite(value)) block[node * bands.length + band] = value;
      }
    });
    return block;
  };
  return { columns, rows, blockColumns, blockRows, readBlock };
}

/** Predictor 2: each sample is stored as its difference from that of the pixel before. Adds byte by byte. */
function undoDifferences(line: Uint8Array, size: number, samples: number, littleEndian: boolean): void {
  const stride = size * samples;
  for (let at = stride; at < line.length; at += size) {
    for (let k = 0, carry = 0; k < size; k++) {
      const byte = at + (littleEndian ? k : size - 1 - k);
      const sum = line[byte] + line[byte - stride] + carry;
      line[byte] = sum;
      carry = sum >> 8;
    }
  }
}

/** Predictor 3 (TIFF Technical Note 3): the bytes of a row are sorted by significance, and then differenced. */
function undoFloatPredictor(line: Uint8Array, size: number, samples: number): void {
  const sorted = new Uint8Array(line);
  for (let at = samples; at < sorted.length; at++) sorted[at] += sorted[at - samples];
  const count = line.length / size;
  for (let k = 0; k < size; k++) {
    for (let value = 0; value < count; value++) line[value * size + k] = sorted[k * count + value];
  }
}
