// The tags of TIFF 6.0 and BigTIFF. Lookups in a grid are synchronous, which the TIFF libraries are not.
import { viewOf, type GridFile } from "./grid-file.js";

type ReadNumber = (view: DataView, at: number, littleEndian: boolean) => number;
type NumberType = readonly [bytes: number, read: ReadNumber];

const UNSIGNED: Readonly<Record<number, NumberType>> = {
  8: [1, (view, at) => view.getUint8(at)],
  16: [2, (view, at, littleEndian) => view.getUint16(at, littleEndian)],
  32: [4, (view, at, littleEndian) => view.getUint32(at, littleEndian)],
  64: [8, (view, at, littleEndian) => Number(view.getBigUint64(at, littleEndian))],
};
const FLOAT: Readonly<Record<number, NumberType>> = {
  32: [4, (view, at, littleEndian) => view.getFloat32(at, littleEndian)],
  64: [8, (view, at, littleEndian) => view.getFloat64(at, littleEndian)],
};
const SIGNED: Readonly<Record<number, NumberType>> = {
  16: [2, (view, at, littleEndian) => view.getInt16(at, littleEndian)],
  32: [4, (view, at, littleEndian) => view.getInt32(at, littleEndian)],
};

/** `format` is TIFF's: 1 unsigned, 2 signed, 3 floating point. */
export function sampleType(format: number, bits: number): NumberType | undefined {
  return [UNSIGNED, SIGNED, FLOAT][format - 1]?.[bits];
}

const TAG_TYPES: Readonly<Record<number, NumberType | undefined>> = {
  1: UNSIGNED[8],
  2: UNSIGNED[8],
  3: UNSIGNED[16],
  4: UNSIGNED[32],
  11: FLOAT[32],
  12: FLOAT[64],
  16: UNSIGNED[64],
};
const MAX_TAG_BYTES = 16 << 20;

/** One image's tags. A value is read when it is asked for. */
export interface Directory {
  readonly littleEndian: boolean;
  /** Empty where the tag is absent. */
  numbers(tag: number): readonly (number | undefined)[];
  text(tag: number): string;
}

export function readDirectories(file: GridFile): Directory[] {
  const header = viewOf(file.read(0, 16));
  const littleEndian = header.getUint8(0) === 0x49;
  const isBig = header.getUint16(2, littleEndian) === 43;
  const [offsetBytes, readOffset] = UNSIGNED[isBig ? 64 : 32];
  const [countBytes, readCount] = UNSIGNED[isBig ? 64 : 16];
  const entryBytes = 4 + 2 * offsetBytes;

  function directoryOf(entries: DataView, count: number): Directory {
    const positions = new Map<number, number>();
    for (let k = 0; k < count; k++) positions.set(entries.getUint16(k * entryBytes, littleEndian), k * entryBytes);
    const valuesOf = (tag: number): [Uint8Array, NumberType] => {
      const at = positions.get(tag);
      const type = at === undefined ? undefined : TAG_TYPES[entries.getUint16(at + 2, littleEndian)];
      if (at === undefined || !type) return [new Uint8Array(0), UNSIGNED[8]];
      const length = readOffset(entries, at + 4, littleEndian) * type[0];
      const value = at + 4 + offsetBytes;
      if (length > MAX_TAG_BYTES) throw file.damaged(`tag ${tag} claims ${length} bytes`);
      if (length <= offsetBytes) return [new Uint8Array(entries.buffer, entries.byteOffset + value, length), type];
      return [file.read(readOffset(entries, value, littleEndian), length), type];
    };
    return {
      littleEndian,
      numbers(tag) {
        const [bytes, [size, read]] = valuesOf(tag);
        const view = viewOf(bytes);
        return Array.from({ length: bytes.length / size }, (_, k) => read(view, k * size, littleEndian));
      },
      text: (tag) => new TextDecoder().decode(valuesOf(tag)[0]).replace(/\0+$/, ""),
    };
  }

  const directories = new Map<number, Directory>();
  for (let position = readOffset(header, offsetBytes, littleEndian); position !== 0;) {
    if (directories.has(position)) throw file.damaged("its list of images runs in a circle");
    const count = readCount(viewOf(file.read(position, countBytes)), 0, littleEndian);
    if (count > 4096) throw file.damaged(`an image claims ${count} tags`);
    const entries = viewOf(file.read(position + countBytes, count * entryBytes + offsetBytes));
    directories.set(position, directoryOf(entries, count));
    position = readOffset(entries, count * entryBytes, littleEndian);
  }
  return [...directories.values()];
}
