import { createBatch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { copyRowEnd, NULL_SIZE } from "../../src/formats/postgis/binary-copy.js";
import type { Decode } from "../../src/formats/reader.js";
import { WkbReader } from "../../src/formats/wkb/reader.js";
import { asBuffer } from "../../src/io/buffers.js";
import { rejectRow, typedValue } from "../typed-table/records.js";
import type { Wire } from "./columns.js";
import { CopyRecords, type RowLayout } from "./records.js";

export interface DecoderParams extends RowLayout {
  readonly srid: number;
}

const NINE = 0x39;

function isFiniteValue(wire: Wire, view: DataView, start: number, end: number): boolean {
  if (wire === "float8") return Number.isFinite(view.getFloat64(start));
  if (wire === "float4") return Number.isFinite(view.getFloat32(start));
  // NaN and Infinity end in a letter.
  return wire !== "digits" || view.getUint8(end - 1) <= NINE;
}

export function createDecoder(params: DecoderParams): Decode<number> {
  const { fields, wires, srid } = params;
  const builder = new GeometryBuilder();

  /** Warns of the values that will be read as null, and gives the place of the geometry's size. */
  const passValues = (view: DataView, start: number, ledger: Ledger): number => {
    let at = start;
    for (let i = 0; i < wires.length; i++) {
      const size = view.getInt32(at);
      at += 4;
      if (size > 0 && !isFiniteValue(wires[i], view, at, (at += size))) typedValue(NaN, fields[i], ledger);
    }
    return at;
  };

  return ({ bytes: [chunk], meta: count }, ledger) => {
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    const geometries = new WkbReader(view, builder, ledger);
    const starts = new Uint32Array(count);
    builder.reset();
    builder.reserve(chunk.length >> 4);
    for (let row = 0, start = 0, end; row < count; row++, start = end) {
      end = copyRowEnd(view, start, chunk.length);
      starts[row] = start + 2;
      try {
        const at = passValues(view, starts[row], ledger);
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
    return createBatch(builder.finish(), new CopyRecords(params, asBuffer(chunk), starts));
  };
}
