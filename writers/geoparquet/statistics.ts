// The least and greatest value of a column in a row group, by which readers pass over it.
import { BYTE_ARRAY, DOUBLE, FLOAT, INT32, INT64, type Column } from "../../src/formats/geoparquet/schema.js";
import { lengthAt } from "../../src/formats/geoparquet/slice.js";
import type { Fields } from "../../src/formats/geoparquet/thrift.js";

const MOST_TEXT_BYTES = 256;

type Bounds = readonly [least: Buffer, greatest: Buffer];

/** Of plain values. Null where they have none that can be stated. */
type BoundsOf = (values: Buffer) => Bounds | null;

/** Of INT32, FLOAT or DOUBLE. */
function numberBounds(type: number): BoundsOf {
  const width = type === DOUBLE ? 8 : 4;
  return (values) => {
    const view = new DataView(values.buffer, values.byteOffset, values.length);
    let least = Infinity;
    let greatest = -Infinity;
    let leastAt = 0;
    let greatestAt = 0;
    for (let at = 0; at < values.length; at += width) {
      const value =
        type === FLOAT
          ? view.getFloat32(at, true)
          : type === DOUBLE
            ? view.getFloat64(at, true)
            : view.getInt32(at, true);
      if (Number.isNaN(value)) return null;
      if (value < least) {
        least = value;
        leastAt = at;
      }
      if (value > greatest) {
        greatest = value;
        greatestAt = at;
      }
    }
    return [values.subarray(leastAt, leastAt + width), values.subarray(greatestAt, greatestAt + width)];
  };
}

/** By halves, since making a BigInt of each takes long. */
function compareLongs(view: DataView, a: number, b: number): number {
  return view.getInt32(a + 4, true) - view.getInt32(b + 4, true) || view.getUint32(a, true) - view.getUint32(b, true);
}

const longBounds: BoundsOf = (values) => {
  const view = new DataView(values.buffer, values.byteOffset, values.length);
  let least = 0;
  let greatest = 0;
  for (let at = 0; at < values.length; at += 8) {
    if (compareLongs(view, at, least) < 0) least = at;
    else if (compareLongs(view, at, greatest) > 0) greatest = at;
  }
  return [values.subarray(least, least + 8), values.subarray(greatest, greatest + 8)];
};

function compareText(values: Buffer, a: number, b: number): number {
  const aLength = lengthAt(values, a);
  const bLength = lengthAt(values, b);
  for (let i = 4, end = 4 + Math.min(aLength, bLength); i < end; i++) {
    if (values[a + i] !== values[b + i]) return values[a + i] - values[b + i];
  }
  return aLength - bLength;
}

const textBounds: BoundsOf = (values) => {
  let [least, greatest] = [0, 0];
  for (let at = 0; at < values.length; at += 4 + lengthAt(values, at)) {
    if (compareText(values, at, least) < 0) least = at;
    else if (compareText(values, at, greatest) > 0) greatest = at;
  }
  if (Math.max(lengthAt(values, least), lengthAt(values, greatest)) > MOST_TEXT_BYTES) return null;
  const valueAt = (at: number): Buffer => values.subarray(at, at + 4 + lengthAt(values, at));
  return [valueAt(least), valueAt(greatest)];
};

function boundsFor({ type, meaning }: Column): BoundsOf | undefined {
  if (meaning.kind === "integer" && !meaning.isSigned) return undefined;
  if (type === INT32 || type === FLOAT || type === DOUBLE) return numberBounds(type);
  if (type === INT64) return longBounds;
  return type === BYTE_ARRAY && meaning.kind === "text" ? textBounds : undefined;
}

export class Statistics {
  private boundsOf: BoundsOf | undefined;
  /** Those of each page, as plain values. */
  private readonly candidates: Buffer[] = [];
  private nulls = 0;

  constructor(private readonly column: Column) {
    this.boundsOf = boundsFor(column);
  }

  add(values: Buffer, nulls: number): void {
    this.nulls += nulls;
    if (values.length === 0) return;
    const bounds = this.boundsOf?.(values);
    if (bounds) this.candidates.push(Buffer.concat(bounds));
    else this.boundsOf = undefined;
  }

  /** As Statistics in parquet.thrift. */
  fields(): Fields {
    const { type } = this.column;
    const bounds = this.candidates.length > 0 ? this.boundsOf?.(Buffer.concat(this.candidates)) : null;
    const [least, greatest] = bounds?.map((value) => (type === BYTE_ARRAY ? value.subarray(4) : value)) ?? [];
    if (bounds && (type === FLOAT || type === DOUBLE)) {
      // The format asks for -0 as the least and +0 as the greatest, whichever zero there is.
      const isZero = (value: Buffer): boolean => (type === FLOAT ? value.readFloatLE() : value.readDoubleLE()) === 0;
      const zero = (sign: number): Buffer => Buffer.alloc(least.length).fill(sign, least.length - 1);
      return { 3: BigInt(this.nulls), 5: isZero(greatest) ? zero(0) : greatest, 6: isZero(least) ? zero(128) : least };
    }
    return { 3: BigInt(this.nulls), 5: greatest, 6: least };
  }
}
