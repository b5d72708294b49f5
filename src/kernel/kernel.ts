// Loads the kernel (kernel/index.ts). It needs nothing of Node, and is compiled synchronously, which browsers allow on
// their main thread up to 8 MB. Where that fails, callers take their general path.
import { RESULTS } from "./layout.js";
import { MODULE } from "./module.js";

/** See the functions of the same names in kernel/. Positions are addresses in the kernel's memory. */
interface Functions {
  mapBySquares(at: number, end: number, owner: number, left: number, bottom: number, perSize: number): number;
  mapByCells(
    at: number,
    end: number,
    locators: number,
    cells: number,
    left: number,
    bottom: number,
    perSize: number,
    columns: number,
    rows: number,
  ): number;
  fillGaps(): void;
  shiftByWindows(
    at: number,
    end: number,
    owner: number,
    longitude: number,
    latitude: number,
    columnsPerRadian: number,
    rowsPerRadian: number,
    columns: number,
    rows: number,
    inverse: number,
  ): number;
  firstUnanswered(at: number, end: number): number;
  fitPolynomial(degree: number, nodes: number, samples: number, x: number, y: number): number;
  widenBox(count: number): void;
  beginShapes(parts: number, rings: number, vertices: number): void;
  readFlatFeatures(
    at: number,
    textEnd: number,
    toAddress: number,
    row: number,
    layerType: number,
    columns: number,
    required: number,
  ): number;
  writeFlatRows(first: number, end: number, toAddress: number): number;
  findRecords(first: number, end: number, pageSize: number, usable: number, gathers: number): number;
  readRecords(row: number, end: number, toAddress: number, columns: number, geometryAt: number, checks: number): number;
  readColumn(count: number, toAddress: number, column: number): void;
  scrubPages(end: number, pageSize: number, usable: number): number;
  overwriteBlobs(count: number, pageSize: number, usable: number): number;
  copyRecords(first: number, end: number, skipped: number, toAddress: number, columns: number, added: number): number;
  makeCells(row: number, textEnd: number, srsId: number, isSpatial: number, mostBytes: number): number;
  readShapes(
    record: number,
    textEnd: number,
    most: number,
    shapeType: number,
    partType: number,
    firstVertex: number,
  ): number;
  writeShapes(first: number, end: number, partType: number, shapeType: number): number;
  endOfObjects(start: number, enough: number, end: number): number;
  pastValue(at: number, depth: number): number;
  readFeatures(start: number, position: number, line: number, firstVertex: number): number;
  readPositions(start: number): number;
  printDbaseRow(row: number, columns: number, encoding: number): number;
  printDbaseFeatures(
    first: number,
    end: number,
    rows: number,
    rowBytes: number,
    textEnd: number,
    columns: number,
    encoding: number,
    decimals: number,
    winds: number,
  ): number;
  thinPath(last: number, squaredTolerance: number, isClosed: number): void;
  formatRows(count: number, copied: number, cells: number, copiedBytes: number, rowBytes: number): number;
  findMembers(count: number, names: number, toAddress: number): number;
  parseCells(count: number, toAddress: number, decimalMark: number, mayBeQuoted: number): void;
  groupCells(count: number, toAddress: number, known: number): number;
  printCells(
    first: number,
    count: number,
    columns: number,
    decimalMark: number,
    hasLengths: number,
    offset: number,
  ): number;
  copyProperties(first: number, count: number, columns: number, toAddress: number): number;
  printPositions(count: number, decimals: number): number;
  scanRows(
    start: number,
    end: number,
    position: number,
    firstBound: number,
    mostRows: number,
    delimiter: number,
    xColumn: number,
    yColumn: number,
    decimalMark: number,
  ): number;
  roundRun(features: number, decimals: number): void;
  spliceRows(
    first: number,
    end: number,
    toAddress: number,
    textEnd: number,
    columns: number,
    delimiter: number,
    lineEnd: number,
    decimalMark: number,
    xyDecimals: number,
    zDecimals: number,
    hasAdded: number,
  ): number;
}

export interface Kernel {
  readonly run: Functions;
  /** All its memory, as each kind of number. */
  readonly bytes: Uint8Array;
  readonly integers: Int32Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
  /** The integers at RESULTS. */
  readonly results: Int32Array;
}

/** As much of it as is used here; its types come only with those of the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Functions & { memory: { buffer: ArrayBuffer } } };
};

function instantiate(): Kernel | null {
  const text = atob(MODULE);
  const binary = new Uint8Array(text.length);
  for (let i = 0; i < binary.length; i++) binary[i] = text.charCodeAt(i);
  try {
    const { memory, ...run } = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
    const { buffer } = memory;
    return {
      run,
      bytes: new Uint8Array(buffer),
      integers: new Int32Array(buffer),
      singles: new Float32Array(buffer),
      doubles: new Float64Array(buffer),
      results: new Int32Array(buffer, RESULTS, 16),
    };
  } catch {
    return null;
  }
}

let kernel: Kernel | null | undefined;

/** One for the whole thread. Null where WebAssembly is switched off, or cannot reserve its address space. */
export function loadKernel(): Kernel | null {
  if (typeof WebAssembly === "undefined") return null;
  return kernel === undefined ? (kernel = instantiate()) : kernel;
}
