import { createBatch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { NumberText, type Field, type Value } from "../../src/features/values.js";
import { compactJson } from "../../src/formats/geojson/compact.js";
import { copyRowEnd, NULL_SIZE } from "../../src/formats/postgis/binary-copy.js";
import { dateText, timestampText } from "../../src/formats/postgis/dates.js";
import type { Decode } from "../../src/formats/reader.js";
import { integerValue, shortestFloat } from "../../src/formats/typed-table/native.js";
import { WkbReader } from "../../src/formats/wkb/reader.js";
import { asBuffer } from "../../src/io/buffers.js";
import { rejectRow, TableRecords, typedValue } from "../typed-table/records.js";
import type { Wire } from "./columns.js";

/** A row has the fields, then the id if there is one, and last the geometry, which may be null. */
export interface DecoderParams {
  readonly fields: readonly Field[];
  readonly wires: readonly Wire[];
  readonly idsAreRowNumbers: boolean;
  readonly srid: number;
}

/** Longer numbers stay text, without checking whether a double holds them, which saves time. NaN and -Infinity are shorter. */
const MOST_DOUBLE_LENGTH = 16;

function wholeNumber(bytes: Buffer, at: number): Value {
  const number = bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
  return Number.isSafeInteger(number) ? number : integerValue(bytes.readBigInt64BE(at));
}

function decimalNumber(text: string): Value {
  if (text.length > MOST_DOUBLE_LENGTH) return new NumberText(text);
  const number = Number(text);
  return String(number) === text ? number : new NumberText(text);
}

const READ: Record<Wire, (bytes: Buffer, start: number, end: number) => Value> = {
  bool: (bytes, at) => bytes[at] !== 0,
  int2: (bytes, at) => bytes.readInt16BE(at),
  int4: (bytes, at) => bytes.readInt32BE(at),
  int8: wholeNumber,
  float4: (bytes, at) => shortestFloat(bytes.readFloatBE(at)),
  float8: (bytes, at) => bytes.readDoubleBE(at),
  date: (bytes, at) => dateText(bytes.readInt32BE(at)),
  timestamp: (bytes, at) => timestampText(bytes.readBigInt64BE(at), ""),
  timestamptz: (bytes, at) => timestampText(bytes.readBigInt64BE(at), "Z"),
  bytea: (bytes, start, end) => new Uint8Array(bytes.subarray(start, end)),
  text: (bytes, start, end) => bytes.toString("utf8", start, end),
  digits: (bytes, start, end) => decimalNumber(bytes.toString("latin1", start, end)),
  json: (bytes, start, end) => compactJson(bytes.toString("utf8", start, end)),
};

export function createDecoder({ fields, wires, idsAreRowNumbers, srid }: DecoderParams): Decode<number> {
  const builder = new GeometryBuilder();
  const reads = wires.map((wire) => READ[wire]);

  /** Gives the place of the geometry's size. */
  const readValues = (bytes: Buffer, start: number, values: Value[], ledger: Ledger): number => {
    let at = start + 2;
    for (let i = 0; i < reads.length; i++) {
      const size = bytes.readInt32BE(at);
      at += 4;
      if (size < 0) continue;
      const value = reads[i](bytes, at, (at += size));
      values[i] = typeof value === "number" && !Number.isFinite(value) ? typedValue(value, fields[i], ledger) : value;
    }
    return at;
  };

  return ({ bytes: [chunk], meta: count }, ledger) => {
    const bytes = asBuffer(chunk);
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    const geometries = new WkbReader(view, builder, ledger);
    const records = new TableRecords("postgis", fields, idsAreRowNumbers);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    for (let row = 0, start = 0, end; row < count; row++, start = end) {
      end = copyRowEnd(view, start, chunk.length);
      const values = new Array<Value>(reads.length).fill(null);
      records.rows.push(values);
      try {
        const at = readValues(bytes, start, values, ledger);
        if (view.getInt32(at) === NULL_SIZE) {
          builder.endFeature(NULL_GEOMETRY);
          continue;
        }
        geometries.read(at + 4, end);
        const own = geometries.srid ?? 0;
        if (own === srid) continue;
        const reason = `The geometry has the SRID ${own}, and the first has ${srid}.`;
        const remedy = "Bring all into one system with ST_Transform in --sql, or read each SRID by a query of its own.";
        ledger.reject(row, { code: "mixed-crs", reason, remedy });
      } catch (error) {
        rejectRow(error, row, builder, ledger);
      }
    }
    return createBatch(builder.finish(), records);
  };
}
