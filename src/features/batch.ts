import type { CellSpans } from "./cell-spans.js";
import { partOfColumn, valueAt, type Column } from "./columns.js";
import { counting } from "./counting.js";
import type { Geometries } from "./geometries.js";
import { GeometryBuilder } from "./geometry-builder.js";
import type { Properties, Value } from "./values.js";

/**
 * The records of one chunk, still as the source's bytes. A row is a record's index in the chunk. A writer of the same
 * format narrows this by `format` to the class in src/formats/, and copies the bytes.
 */
export interface Records {
  readonly format: string;
  /** How many there are, where a writer must know of those that have left the batch. */
  readonly count?: number;
  /** A new map on each call. Coordinate columns are geometry, not properties. */
  properties(row: number): Properties;
  /** One value, without decoding the rest; undefined when the record has no such field. */
  value(row: number, name: string): Value | undefined;
  /** Where the field's cells lie, if the kernel can work on them. */
  cells?(name: string): CellSpans | undefined;
  /** Where numbers are stored as such: fills `numbers` with the rows', and with NaN for any other value. False if it cannot. */
  numbers?(name: string, rows: Uint32Array, numbers: Float64Array): boolean;
  /** Whether none of the rows has any of the fields, as far as that can be told quickly. */
  surelyLacks?(rows: Uint32Array, names: readonly string[]): boolean;
  /** The feature's own id, where the format has one beside the properties. */
  id?(row: number): Value | undefined;
  /** Whether a record of `other` has the same attributes, as far as its bytes tell without being decoded. */
  hasSameBytes?(row: number, other: Records, otherRow: number): boolean;
  /** Where all records are runs of bytes of one length, which can be stored and put together anew. */
  readonly fixedRows?: FixedRows;
  /** Whether the ids only count the input's records from 1, so that a table needs no column for them. */
  readonly idsAreRowNumbers?: boolean;
  /** Whether the record holds more than geometry, properties and id, which only its own format can keep. */
  hasForeignMembers?(row: number): boolean;
  /** Those members as JSON text that continues an object, where the record has no text for a writer to copy. */
  foreignMembers?(row: number): string;
  /** Where attributes may hold further geometries: the value less what changes with their system. */
  withoutCoordinates?(value: Value): Value;
  /** Whether the row only holds the place of a feature in another part of its layer. */
  isForeign?(row: number): boolean;
  /** Text formats: the record as written, and the line on which it starts, from 1 within the chunk. */
  text?(row: number): string;
  line?(row: number): number | undefined;
  /** Text formats: the line breaks in the chunk. */
  readonly lineBreaks?: number;
  /**
   * Documents: the rows from this one on are no features, but positions that follow them, such as saved views. They go
   * through the stages uncounted, and one that is rejected is only missing from the writer's batch.
   */
  readonly firstAuxiliaryRow?: number;
}

export interface FixedRows {
  readonly bytes: Uint8Array;
  readonly rowBytes: number;
  /** The records of other rows of the same table. */
  readonly recordsOf: (bytes: Uint8Array) => Records;
}

/** Some thousands of features. Stages change coordinates in place. */
export interface Batch {
  readonly geometries: Geometries;
  readonly records: Records;
  /** Each feature's row in `records`, ascending. A row repeats where a user's stage has made several features of one. */
  readonly rows: Uint32Array;
  /** Each feature's attributes once a stage has changed any; until then null, and `records` has them. */
  properties: Properties[] | null;
  /**
   * While `properties` is null: the fields that stages have set, each with a value for every feature. They follow the
   * record's own, or replace one of the same name. Neither the map nor a column changes, so copies share them.
   */
  added?: ReadonlyMap<string, Column>;
  /** The rows that had an edge around more than half the Earth before they were reprojected, and so are not cut. */
  wideRows?: ReadonlySet<number>;
}

const decodedRows = new WeakSet<Uint32Array>();

/** The batch of a freshly decoded chunk: one feature per record. */
export function createBatch(geometries: Geometries, records: Records): Batch {
  const rows = counting(0, geometries.count).slice();
  decodedRows.add(rows);
  return { geometries, records, rows, properties: null };
}

/** Whether a batch's `rows` are still those of `createBatch`, in which none repeats. */
export function areAsDecoded(rows: Uint32Array): boolean {
  return decodedRows.has(rows);
}

function withAdded({ records, rows, added }: Batch, feature: number): Properties {
  const properties = records.properties(rows[feature]);
  if (added) for (const [name, column] of added) properties.set(name, valueAt(column, feature));
  return properties;
}

export function propertiesOf(batch: Batch, feature: number): ReadonlyMap<string, Value> {
  return batch.properties ? batch.properties[feature] : withAdded(batch, feature);
}

export function valueOf(batch: Batch, feature: number, name: string): Value | undefined {
  if (batch.properties) return batch.properties[feature].get(name);
  const column = batch.added?.get(name);
  return column ? valueAt(column, feature) : batch.records.value(batch.rows[feature], name);
}

/** Each feature's attributes, to be changed in place. */
export function editProperties(batch: Batch): Properties[] {
  batch.properties ??= Array.from(batch.rows, (_row, feature) => withAdded(batch, feature));
  batch.added = undefined;
  return batch.properties;
}

/** A null for each feature, to be filled and given to `setField`. */
export function emptyColumn(batch: Batch): Value[] {
  return new Array<Value>(batch.rows.length).fill(null);
}

/** Sets a field of every feature without decoding the others, so that a writer can still copy those. */
export function setField(batch: Batch, name: string, column: Column): void {
  if (batch.properties)
    batch.properties.forEach((properties, feature) => properties.set(name, valueAt(column, feature)));
  else batch.added = new Map(batch.added).set(name, column);
}

/** A field's value for each feature; null where one lacks it. */
export function columnOf(batch: Batch, name: string): Column {
  const added = batch.properties ? undefined : batch.added?.get(name);
  return added ?? Array.from(batch.rows, (_row, feature) => valueOf(batch, feature, name) ?? null);
}

/** The added fields of some of the features. */
export function addedOf({ added, properties }: Batch, features: readonly number[]): Batch["added"] {
  if (!added || properties) return undefined;
  return new Map(Array.from(added, ([name, column]) => [name, partOfColumn(column, features)]));
}

/** A copy that holds only the features for which `keep` is true. */
export function keepFeatures(batch: Batch, keep: (feature: number) => boolean): Batch {
  const builder = new GeometryBuilder();
  const kept: number[] = [];
  for (let feature = 0; feature < batch.geometries.count; feature++) {
    if (!keep(feature)) continue;
    kept.push(feature);
    builder.copyFeature(batch.geometries, feature);
  }
  const { properties } = batch;
  return {
    geometries: builder.finish(),
    records: batch.records,
    rows: Uint32Array.from(kept, (feature) => batch.rows[feature]),
    properties: properties && kept.map((feature) => properties[feature]),
    added: addedOf(batch, kept),
    wideRows: batch.wideRows,
  };
}

/** A copy that stages may change without touching `batch`. */
export function copyBatch(batch: Batch): Batch {
  const { geometries } = batch;
  const [xy, z, m] = [geometries.xy.slice(), geometries.z?.slice() ?? null, geometries.m?.slice() ?? null];
  const properties = batch.properties && batch.properties.map((values) => new Map(values));
  return { ...batch, geometries: { ...geometries, xy, z, m, dimensions: geometries.dimensions.slice() }, properties };
}
