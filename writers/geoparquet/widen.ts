// Puts the slices of a column into the wider one that `commonColumn` made of it.
import type { Node } from "../../src/formats/geoparquet/records.js";
import {
  BYTE_ARRAY,
  DOUBLE,
  FIXED_BYTES,
  FLOAT,
  INT32,
  INT64,
  leavesOf,
  REQUIRED,
  type Column,
} from "../../src/formats/geoparquet/schema.js";
import { lengthAt, type Slice } from "../../src/formats/geoparquet/slice.js";
import { shortestFloat } from "../../src/formats/typed-table/native.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { hasOnlyNulls, isSameLeaf, placeIn } from "./common-column.js";

const NOTHING = Buffer.alloc(0);

function scaleOf({ meaning }: Column): number {
  return meaning.kind === "decimal" ? meaning.scale : "digits" in meaning ? meaning.digits : 0;
}

/** What `size` bytes of the column hold of the value. */
function wrapped({ meaning }: Column, size: number, value: bigint): bigint {
  const isUnsigned = meaning.kind === "integer" && !meaning.isSigned;
  return isUnsigned ? BigInt.asUintN(8 * size, value) : BigInt.asIntN(8 * size, value);
}

/** An integer, a decimal without its point, or the ticks of a time. Those in bytes are big-endian. */
function readWhole(column: Column, bytes: Buffer, start: number, end: number): bigint {
  const { type } = column;
  const isLittleEndian = type === INT32 || type === INT64;
  const stored =
    type === INT32
      ? BigInt(bytes.readInt32LE(start))
      : isLittleEndian
        ? bytes.readBigInt64LE(start)
        : BigInt(`0x0${bytes.toString("hex", start, end)}`);
  return wrapped(column, end - start, stored);
}

/** False if it does not fit, as the year 9999 does not in nanoseconds. */
function writeWhole(out: ByteWriter, column: Column, value: bigint): boolean {
  const { type, typeLength = 0 } = column;
  const size =
    type === INT32 ? 4 : type === INT64 ? 8 : type === FIXED_BYTES ? typeLength : (value.toString(16).length >> 1) + 1;
  if (wrapped(column, size, value) !== value) return false;
  const bytes = Buffer.from(
    BigInt.asUintN(8 * size, value)
      .toString(16)
      .padStart(2 * size, "0"),
    "hex",
  );
  out.reserve(4);
  if (type === BYTE_ARRAY) out.length = out.bytes.writeUInt32LE(size, out.length);
  out.copy(type === INT32 || type === INT64 ? bytes.reverse() : bytes);
  return true;
}

function widenValues(values: Buffer, from: Column, to: Column): Buffer | undefined {
  if (isSameLeaf(from, to)) return values;
  const [{ width }] = leavesOf(from);
  const factor = 10n ** BigInt(scaleOf(to) - scaleOf(from));
  const out = new ByteWriter(64);
  for (let end = 0; end < values.length;) {
    const start = width ? end : end + 4;
    end = start + (width || lengthAt(values, end));
    if (to.type !== DOUBLE) {
      if (writeWhole(out, to, readWhole(from, values, start, end) * factor)) continue;
      return undefined;
    }
    // As for every other format, a float stands for its shortest digits.
    const number =
      from.type === DOUBLE
        ? values.readDoubleLE(start)
        : from.type === FLOAT
          ? shortestFloat(values.readFloatLE(start))
          : Number(readWhole(from, values, start, end));
    out.reserve(8);
    out.length = out.bytes.writeDoubleLE(number, out.length);
  }
  return out.finish();
}

/** The leaves of a column that is null in `count` rows. */
export function nullSlices(column: Column, count: number): Slice[] {
  const zeros = Buffer.alloc(count);
  return leavesOf(column).map(({ repetition }) => ({
    repetitions: repetition ? zeros : NOTHING,
    definitions: zeros,
    values: NOTHING,
  }));
}

/** The leaves of a `child` that `group` lacks: one entry without a value for each of the group's own. */
function missingSlices(
  child: Column,
  group: Node,
  { repetitions, definitions }: Slice,
  levels: readonly number[],
): Slice[] {
  const isOwn = (_level: number, entry: number): boolean =>
    repetitions.length === 0 || repetitions[entry] <= group.repetition;
  const own = Buffer.from(definitions.filter(isOwn).map((level) => levels[Math.min(level, group.definition)]));
  const repeats = group.repetition ? Buffer.from(repetitions.filter(isOwn)) : undefined;
  return nullSlices(child, own.length).map((slice) => ({
    ...slice,
    definitions: own,
    ...(repeats && { repetitions: repeats }),
  }));
}

/**
 * The slices of the leaves of `to`; undefined for one with a value that does not fit. `above` gives the new definition
 * level for each old one, down to the node's parent.
 */
export function widen(
  node: Node,
  to: Column,
  sliceOf: (leaf: number) => Slice,
  above: readonly number[] = [0],
): (Slice | undefined)[] {
  const from = node.column;
  const levels = [...above];
  if (from.repetition !== REQUIRED) levels.push(above[above.length - 1] + 1);
  else if (to.repetition !== REQUIRED) levels[levels.length - 1]++;
  if (from.type !== undefined) {
    const slice = sliceOf(node.firstLeaf);
    const values = widenValues(slice.values, from, to);
    return [values && { ...slice, values, definitions: Buffer.from(slice.definitions.map((level) => levels[level])) }];
  }
  return to.children.flatMap((child, i) => {
    const place = placeIn(from, to, i);
    if (place >= 0 && !hasOnlyNulls(from.children[place])) return widen(node.children[place], child, sliceOf, levels);
    return missingSlices(child, node, sliceOf(node.firstLeaf), levels);
  });
}
