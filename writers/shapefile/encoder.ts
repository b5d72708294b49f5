import type { Batch } from "../../src/features/batch.js";
import { GEOMETRY_COLLECTION, NULL_GEOMETRY, POLYGON, type Geometries } from "../../src/features/geometries.js";
import { KernelRun } from "../../src/features/kernel-run.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Chunk } from "../../src/io/buffers.js";
import { textCodec, type TextCodec } from "../../src/io/encodings.js";
import type { Encode } from "../../src/formats/writer.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { RowExtender } from "./added-cells.js";
import type { CellCensus } from "./loose-cells.js";
import type { Plan } from "./plan.js";
import { CellEncoder, RowCopier, type RowEncoder } from "./row-encoder.js";
import { ShapeEncoder } from "./shape-encoder.js";

/** The features of one chunk that go to one Shapefile. Each group has two runs of bytes: its shapes, then its rows. */
export interface Group {
  /** With `splitByGeometry`, the type of the parts; otherwise there is one group, of NULL_GEOMETRY. */
  readonly partType: number;
  readonly count: number;
  /** Of each record's content, in words. Following the records themselves would wait for memory at each. */
  readonly lengths: Uint32Array;
  readonly typeCounts: readonly number[];
  readonly ranges: readonly number[];
  readonly census: CellCensus;
}

export interface EncodedMeta {
  readonly groups: readonly Group[];
  /** Each type of part in the chunk, in the order met, with the first feature that has it. */
  readonly firstOfType: readonly (readonly [partType: number, feature: number])[];
  readonly count: number;
}

export async function createEncoder(plan: Plan): Promise<Encode<EncodedMeta>> {
  const codec = await textCodec(plan.encoding);
  return (batch, ledger) => encodeBatch(batch, plan, codec, ledger);
}

function encodeBatch(batch: Batch, plan: Plan, codec: TextCodec, ledger: Ledger): Chunk<EncodedMeta> {
  const { geometries } = batch;
  const encoders: ({ shapes: ShapeEncoder; rows: RowEncoder } | undefined)[] = [];
  const kernel = loadKernel();
  const held = kernel && new KernelRun(kernel, batch);
  const firstOfType: [number, number][] = [];
  let typesSeen = 1 << NULL_GEOMETRY;
  for (let feature = 0, end; feature < geometries.count; feature = end) {
    end = feature + 1;
    const types = partTypeBits(geometries, feature, ledger);
    for (let partType = NULL_GEOMETRY; partType <= POLYGON; partType++) {
      if (!(types & (1 << partType))) continue;
      if (!(typesSeen & (1 << partType))) firstOfType.push([partType, feature]);
      const { shapes, rows } = (encoders[plan.split ? partType : NULL_GEOMETRY] ??= {
        shapes: new ShapeEncoder(geometries, plan.asPatches, ledger),
        rows: rowEncoder(batch, plan, codec, ledger),
      });
      const plainEnd = held ? shapes.encodePlain(held, feature, partType) : feature;
      if (plainEnd > feature) end = plainEnd;
      else shapes.encode(feature, partType);
      rows.encode(feature, end);
    }
    typesSeen |= types;
  }
  const bytes: Uint8Array[] = [];
  const groups = encoders.flatMap((group, partType) => {
    if (!group) return [];
    const { out, count, lengths, typeCounts, ranges } = group.shapes;
    const rows = group.rows.finish();
    bytes.push(out.finish(), rows.bytes);
    return { partType, count, lengths: lengths.subarray(0, count), typeCounts, ranges, census: rows.census };
  });
  return { bytes, meta: { groups, firstOfType, count: geometries.count } };
}

function rowEncoder(batch: Batch, plan: Plan, codec: TextCodec, ledger: Ledger): RowEncoder {
  const copied = plan.copiedColumns;
  if (!copied) return new CellEncoder(batch, plan, codec, ledger);
  return plan.fields.length === 0 ? new RowCopier(batch, copied) : new RowExtender(batch, copied, plan, codec, ledger);
}

/** A bit for each type of part that the feature has; that of NULL_GEOMETRY if it has none. */
function partTypeBits({ types, featureParts, partTypes }: Geometries, feature: number, ledger: Ledger): number {
  const [first, end] = [featureParts[feature], featureParts[feature + 1]];
  if (first === end) {
    if (types[feature] !== NULL_GEOMETRY) ledger.warn("empty-as-null", "Empty geometries were written as null shapes.");
    return 1 << NULL_GEOMETRY;
  }
  if (types[feature] !== GEOMETRY_COLLECTION) return 1 << partTypes[first];
  const message = "A Shapefile has no geometry collections: each became one multi-part shape per type of member.";
  ledger.warn("collection-flattened", message);
  return partTypes.subarray(first, end).reduce((bits, type) => bits | (1 << type), 0);
}
