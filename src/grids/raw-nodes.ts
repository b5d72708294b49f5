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

// Small and flat, so that a point in no cached block costs few and short reads.
const BLOCK_COLUMNS = 64;
const BLOCK_ROWS = 8;

export function rawBlocks(
  file: GridFile,
  { start, columns, rows, nodeBytes, bandOffsets, littleEndian, isNoData }: RawNodes,
): Pick<LatticeLayout, "columns" | "rows" | "blockColumns" | "blockRows" | "readBlock"> {
  file.require(start, columns * rows * nodeBytes);
  const bytes = Buffer.allocUnsafe(BLOCK_COLUMNS * nodeBytes);
  const view = viewOf(bytes);
  const bands = bandOffsets.length;
  const readBlock = (blockColumn: number, blockRow: number): Float32Array => {
    const block = new Float32Array(BLOCK_COLUMNS * BLOCK_ROWS * bands);
    const [firstColumn, firstRow] = [blockColumn * BLOCK_COLUMNS, blockRow * BLOCK_ROWS];
    const width = Math.min(BLOCK_COLUMNS, columns - firstColumn);
    for (let row = 0; row < Math.min(BLOCK_ROWS, rows - firstRow); row++) {
      file.readInto(bytes, start + ((firstRow + row) * columns + firstColumn) * nodeBytes, width * nodeBytes);
      for (let column = 0, at = row * BLOCK_COLUMNS * bands; column < width; column++) {
        for (let band = 0; band < bands; band++) {
          const value = view.getFloat32(column * nodeBytes + bandOffsets[band], littleEndian);
          block[at++] = isNoData?.(value) ? NaN : value;
        }
      }
    }
    return block;
  };
  return { columns, rows, blockColumns: BLOCK_COLUMNS, blockRows: BLOCK_ROWS, readBlock };
}
