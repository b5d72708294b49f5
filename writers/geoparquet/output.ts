// Puts the fields' columns, the geometry and its box into one file, and describes them in its footer.
import { joinExtents } from "../../src/features/geometries.js";
import { storedColumn, type ParquetField, type ParquetNative } from "../../src/formats/geoparquet/native.js";
import { leavesOf, type Column } from "../../src/formats/geoparquet/schema.js";
import { unpackSlices, type Slice } from "../../src/formats/geoparquet/slice.js";
import { claimName } from "../../src/formats/typed-table/native.js";
import type { OutputFile, WriteContext } from "../../src/formats/writer.js";
import type { Chunk } from "../../src/io/buffers.js";
import { arrowColumns } from "./arrow-fields.js";
import { ARROW_KEY, arrowSchema } from "./arrow-schema.js";
import { boxColumn, geometryColumn, SIDES } from "./columns.js";
import type { Meta, Plan, Shapes } from "./encoder.js";
import { ParquetFile, type Metadata } from "./file.js";
import { furtherEntry, primaryEntry } from "./geo.js";
import { commonNative } from "./merge.js";

export interface OutputColumn {
  readonly column: Column;
  /** The name that it had in the input, if it is a copy. */
  readonly source?: string;
}

/** Spark and Avro would take their old list of columns for the file's. */
const STALE_KEY = /^(org\.apache\.spark\.sql\.parquet\.row\.metadata|(parquet\.)?avro\.schema|iceberg\.schema)$/;
/** These describe the fields, and hold while no stage changes any. */
const FIELDS_KEY = /^(pandas|gdal:schema)$/;

export function copyOf(field: ParquetField): OutputColumn | undefined {
  const column = storedColumn(field);
  return column && { column: { ...column, name: field.name }, source: column.name };
}

export class Output {
  private readonly shapes: Shapes = { extent: null, types: new Set() };
  private readonly columns: OutputColumn[];
  private readonly geometry?: { readonly wkb: Column; readonly box: Column };
  private readonly leafCounts: ReadonlyMap<string, number>;
  private readonly native: ParquetNative | undefined;
  private file: ParquetFile | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly context: WriteContext,
    private readonly create: () => Promise<OutputFile>,
    fields: readonly OutputColumn[],
  ) {
    this.columns = [...fields];
    this.native = commonNative(context.layer, context.warn);
    const copies = plan.table.fields.flatMap((field) => copyOf(field)?.column ?? []);
    this.leafCounts = new Map(copies.map((column) => [column.name, leavesOf(column).length]));
    if (!plan.hasGeometry) return;
    const old = this.native?.geometry;
    const taken = new Set(fields.map(({ column }) => column.name.toLowerCase()));
    const wkb = geometryColumn(claimName(old?.name ?? "geometry", taken));
    const box = boxColumn(claimName(old?.boxName ?? (taken.has("bbox") ? `${wkb.name}_bbox` : "bbox"), taken));
    this.geometry = { wkb, box };
    this.columns.splice(old && plan.isCopy ? old.position : fields.length, 0, { column: wkb });
    this.columns.push({ column: box });
  }

  /** `made` has the slices of the columns that are no copies. */
  async add({ bytes: [packed], meta }: Chunk<Meta>, made?: ReadonlyMap<string, Slice>): Promise<void> {
    const slices = unpackSlices(packed, meta.lengths);
    const byName = new Map<string, Slice[]>();
    if (this.geometry) {
      byName.set(this.geometry.wkb.name, slices.splice(0, 1));
      byName.set(this.geometry.box.name, slices.splice(0, SIDES.length));
    }
    for (const name of meta.copied) byName.set(name, slices.splice(0, this.leafCounts.get(name)));
    for (const [name, slice] of made ?? []) byName.set(name, [slice]);
    this.shapes.extent = joinExtents(this.shapes.extent, meta.extent);
    for (const type of meta.types) this.shapes.types.add(type);
    await (
      await this.begun()
    ).add(
      this.columns.flatMap(({ column }) => byName.get(column.name) ?? []),
      meta.count,
    );
  }

  async finish(): Promise<void> {
    const old = this.native?.metadata ?? [];
    const holds = (key: string): boolean =>
      key !== ARROW_KEY && !STALE_KEY.test(key) && (this.plan.isCopy || !FIELDS_KEY.test(key));
    const metadata = [...this.geoMetadata(), ...old.filter(([key]) => holds(key))];
    const described = arrowColumns(this.context.layer, this.columns, this.context.warn);
    const file = await this.begun();
    // Each row group numbers its categories as they come, and GDAL would label all by the numbers of the first.
    const keepsCategories = (name: string, isOrdered: boolean): boolean => {
      if (file.isOneGroup && !isOrdered) return true;
      this.context.warn(
        "categories-dropped",
        `The field "${name}" keeps its values, but is no longer marked as categories.`,
      );
      return false;
    };
    const schema = described && arrowSchema(described, metadata, keepsCategories);
    await file.finish(schema ? [...metadata, [ARROW_KEY, schema]] : metadata);
  }

  private async begun(): Promise<ParquetFile> {
    return (this.file ??= await ParquetFile.begin(
      await this.create(),
      this.columns.map(({ column }) => column),
    ));
  }

  private geoMetadata(): Metadata {
    if (!this.geometry) return [];
    const { layer, warn } = this.context;
    const { wkb, box } = this.geometry;
    const further = new Map<string | undefined, Parameters<typeof furtherEntry>[0]>(this.native?.furtherGeometries);
    const entries = this.columns.flatMap(({ column, source }) => {
      const entry =
        column === wkb
          ? primaryEntry({ ...layer, native: this.native }, this.shapes, box.name, warn)
          : further.get(source);
      return entry ? [[column.name, column === wkb ? entry : furtherEntry(entry, warn)] as const] : [];
    });
    return [
      ["geo", JSON.stringify({ version: "1.1.0", primary_column: wkb.name, columns: Object.fromEntries(entries) })],
    ];
  }
}
