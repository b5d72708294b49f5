import { isDeepStrictEqual } from "node:util";
import { valueOf, type Batch } from "../../src/features/batch.js";
import {
  extentOf,
  firstVertex,
  HAS_M,
  HAS_Z,
  NULL_GEOMETRY,
  type Extent,
  type Geometries,
} from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { valueText, type Value } from "../../src/features/values.js";
import { storedColumn } from "../../src/formats/geoparquet/native.js";
import { ParquetRecords } from "../../src/formats/geoparquet/records.js";
import { OPTIONAL } from "../../src/formats/geoparquet/schema.js";
import { packSlices, SliceBuilder, type Slice } from "../../src/formats/geoparquet/slice.js";
import { countMissingHeights, lacksHeights } from "../../src/formats/typed-table/heights.js";
import { WkbWriter } from "../../src/formats/wkb/writer.js";
import type { Encode } from "../../src/formats/writer.js";
import type { Plan as TablePlan } from "../typed-table/plan.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { SIDES } from "./columns.js";
import { hasOnlyNulls } from "./common-column.js";
import type { MergedField } from "./merge.js";
import { traitsOf } from "./traits.js";
import { nullSlices, widen } from "./widen.js";

export interface Plan {
  readonly table: TablePlan;
  readonly hasGeometry: boolean;
  /** Whether all fields come from Parquet and no stage changes any, so that their columns are known beforehand. */
  readonly isCopy: boolean;
}

export interface Shapes {
  extent: Extent | null;
  /** Each as four times its number, plus HAS_Z | HAS_M. */
  readonly types: Set<number>;
}

/**
 * The first bytes are slices: the geometry and the sides of its box, and then the leaves of the `copied` fields, whose
 * values are those of their source. Unless the plan is a copy, the second are all fields as the rows of a typed table.
 */
export interface Meta extends Shapes {
  readonly count: number;
  readonly lengths: readonly number[];
  readonly copied: readonly string[];
  readonly summary?: Summary;
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The nearest 32-bit float that is not less. */
function floatAbove(value: number): number {
  float[0] = value;
  if (float[0] < value) floatBits[0] += value > 0 ? 1 : -1;
  return float[0];
}

/** Fills the four sides' slices, and gives the extent of all. */
function encodeBoxes(geometries: Geometries, sides: readonly SliceBuilder[]): Extent | null {
  const { count, xy } = geometries;
  const levels = new Uint8Array(count);
  const floats = new DataView(new ArrayBuffer(16 * count));
  const extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  let boxes = 0;
  for (let feature = 0; feature < count; feature++) {
    const box = extentOf(xy, firstVertex(geometries, feature), firstVertex(geometries, feature + 1));
    if (!box) continue;
    levels[feature] = 1;
    for (let low = 0, high = 2; low < 2; low++, high++) {
      floats.setFloat32(4 * (low * count + boxes), -floatAbove(-box[low]), true);
      floats.setFloat32(4 * (high * count + boxes), floatAbove(box[high]), true);
      extent[low] = Math.min(extent[low], box[low]);
      extent[high] = Math.max(extent[high], box[high]);
    }
    boxes++;
  }
  for (const [side, { definitions, values }] of sides.entries()) {
    definitions.copy(levels);
    values.copy(new Uint8Array(floats.buffer, 4 * side * count, 4 * boxes));
  }
  return boxes ? extent : null;
}

function encodeGeometries(geometries: Geometries, [wkb, ...sides]: readonly SliceBuilder[], ledger: Ledger): Shapes {
  const shapes: Shapes = { extent: encodeBoxes(geometries, sides), types: new Set() };
  const out = wkb.values;
  const writers = [0, 1, 2, 3].map((dimensions) => new WkbWriter(out, geometries, dimensions));
  for (let feature = 0; feature < geometries.count; feature++) {
    const type = geometries.types[feature];
    const dimensions = geometries.dimensions[feature];
    wkb.definitions.byte(type === NULL_GEOMETRY ? 0 : 1);
    if (type === NULL_GEOMETRY) continue;
    if (dimensions & HAS_Z && lacksHeights(geometries, feature)) countMissingHeights(ledger);
    if (dimensions & HAS_M)
      ledger.warn(
        "measures-kept",
        "M values were kept. GeoParquet 1.1 does not provide for them, so some programs may drop them.",
      );
    out.reserve(4);
    const start = (out.length += 4);
    writers[dimensions].write(feature);
    out.view.setUint32(start - 4, out.length - start, true);
    shapes.types.add(4 * type + dimensions);
  }
  return shapes;
}

function isSame(a: Value = null, b: Value = null): boolean {
  return a === b || (a !== null && b !== null && a.constructor === b.constructor && valueText(a) === valueText(b));
}

/** The leaf's slice for these rows, which ascend. */
function sliceOfRows(records: ParquetRecords, leaf: number, rows: Uint32Array, builder: SliceBuilder): Slice {
  for (let first = 0, end = 0; first < rows.length; first = end) {
    do end++;
    while (end < rows.length && rows[end] === rows[end - 1] + 1);
    builder.addRows(records.slices[leaf], records.index(leaf), rows[first], rows[end - 1] + 1);
  }
  return builder.take();
}

/** The field's slices, if all its values are still those of a column of the input. */
function untouchedSlices(
  field: MergedField,
  batch: Batch,
  sliceOf: (records: ParquetRecords, leaf: number) => Slice,
): Slice[] | undefined {
  const { rows, properties, records } = batch;
  const column = storedColumn(field);
  if (!column) return undefined;
  for (const stored of field.variants ?? [column]) {
    if (!(records instanceof ParquetRecords)) break;
    const node = records.layout.nodes.get(stored.name);
    if (!node || !isDeepStrictEqual(node.column, stored)) continue;
    const isKept = (values: ReadonlyMap<string, Value>, feature: number): boolean =>
      isSame(values.get(field.name), records.value(rows[feature], stored.name));
    if (properties && !properties.every(isKept)) continue;
    if (isDeepStrictEqual(stored, column))
      return Array.from({ length: node.endLeaf - node.firstLeaf }, (_, i) => sliceOf(records, node.firstLeaf + i));
    if (hasOnlyNulls(stored)) break;
    const slices = widen(node, column, (leaf) => sliceOf(records, leaf));
    return slices.every((slice) => slice !== undefined) ? slices : undefined;
  }
  // An input of a merge may lack it.
  const isNull = (_row: number, feature: number): boolean => (valueOf(batch, feature, field.name) ?? null) === null;
  return field.variants && column.repetition === OPTIONAL && rows.every(isNull)
    ? nullSlices(column, rows.length)
    : undefined;
}

export function createEncoder(plan: Plan): Encode<Meta> {
  const geometryBuilders = plan.hasGeometry ? ["wkb", ...SIDES].map(() => new SliceBuilder()) : [];
  const builders: SliceBuilder[] = [];
  const encodeRows = plan.isCopy ? undefined : rowEncoder(plan.table, () => -1, traitsOf);
  return (batch, ledger) => {
    const { geometries, rows } = batch;
    if (!plan.hasGeometry && geometries.xy.length > 0) throw new Error("A table without geometry has coordinates.");
    const shapes = plan.hasGeometry
      ? encodeGeometries(geometries, geometryBuilders, ledger)
      : { extent: null, types: new Set<number>() };
    const slices = geometryBuilders.map((builder) => builder.take());
    const copied: string[] = [];
    const isKeptInPlace = rows.every((row, feature) => row === feature);
    const sliceOf = (own: ParquetRecords, leaf: number): Slice =>
      isKeptInPlace && rows.length === own.count
        ? own.slices[leaf]
        : sliceOfRows(own, leaf, rows, (builders[leaf] ??= new SliceBuilder()));
    for (const field of plan.table.fields) {
      const own = untouchedSlices(field, batch, sliceOf);
      if (own) copied.push(field.name);
      slices.push(...(own ?? []));
    }
    if (plan.isCopy && copied.length < plan.table.fields.length) throw new Error("Fields changed unannounced.");
    const { packed, lengths } = packSlices(slices);
    const table = encodeRows?.(batch, ledger);
    return {
      bytes: [packed, ...(table?.bytes ?? [])],
      meta: { ...shapes, count: rows.length, lengths, copied, summary: table?.meta },
    };
  };
}
