import { viewOf, type GridFile } from "./grid-file.js";
import type { LatticeLayout } from "./lattice.js";

/** Nodes stored row after row as 32-bit floats. */
export interface RawNodes {
  readonly start: number;
  readonly columns: number;
  readonly rows: number;
  readonly nodeBytes: number;
  /** Where each band lies within a node, in bytes. */
  readonly bandOffsets: readonly number[];
  readonly littleEndian: boolean;
  readonly isNoData?: (value: number) => boolean;
}

/** A lattice of up to this many nodes is one block. */
const SMALL_LATTICE = 1 << 16;

export function rawBlocks(
  file: GridFile,
  { start, columns, rows, nodeBytes, bandOffsets, littleEndian, isNoData }: RawNodes,
): Pick<LatticeLayout, "columns" | "rows" | "blockColumns" | "blockRows" | "readBlock"> {
  if (!(columns > 0 && rows > 0)) throw file.damaged("it has no nodes");
  file.require(start, columns * rows * nodeBytes);
  // Otherwise blocks are small and flat, so that a point in no cached block costs few and short reads.
  const [blockColumns, blockRows] = columns * rows <= SMALL_LATTICE ? [columns, rows] : [64, 8];
  const bytes = new Uint8Array(blockColumns * nodeBytes);
  const view = viewOf(bytes);
  const bands = bandOffsets.length;
  const readBlock = (blockColumn: number, blockRow: number): Float32Array => {
    const block = new Float32Array(blockColumns * blockRows * bands);
    const [firstColumn, firstRow] = [blockColumn * blockColumns, blockRow * blockRows];
    const width = Math.min(blockColumns, columns - firstColumn);
    for (let row = 0; row < Math.min(blockRows, rows - firstRow); row++) {
      file.readInto(bytes, start + ((firstRow + row) * columns + firstColumn) * nodeBytes, width * nodeBytes);
      for (let column = 0, at = row * blockColumns * bands; column < width; column++) {
        for (let band = 0; band < bands; band++) {
          const value = view.getFloat32(column * nodeBytes + bandOffsets[band], littleEndian);
          block[at++] = !Number.isFinite(value) || isNoData?.(value) ? NaN : value;
        }
      }
    }
    return block;
  };
  return { columns, rows, blockColumns, blockRows, readBlock };
}
