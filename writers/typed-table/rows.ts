// The encoder of typed tables. Their headers state types that only all the data can tell, so values travel as cells.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { asDouble } from "../../src/features/decimals.js";
import { DatumflowError } from "../../src/features/errors.js";
import { boundsOf } from "../../src/features/arcs.js";
import { firstVertex, type Extent, type Geometries, type Member } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import {
  NumberText,
  valueNumber,
  valueText,
  type Field,
  type FieldType,
  type Value,
} from "../../src/features/values.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { writeCell } from "../../src/formats/typed-table/cells.js";
import { shortestFloat } from "../../src/formats/typed-table/native.js";
import { FieldCensus, type FieldTally } from "../../src/formats/field-census.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";
import { countForeignMembers } from "../../src/formats/table-row.js";
import type { Encode } from "../../src/formats/writer.js";
import type { Plan } from "./plan.js";

/** A row is its box (NaN without vertices), the sizes of its geometry and of itself, its geometry, and its cells. */
export const GEOMETRY_SIZE_AT = 32;
export const ROW_SIZE_AT = 36;
export const ROW_HEAD_BYTES = 40;

/** The features' own ids are counted as a field, by a name that no text of a file can spell. */
export const ID_FIELD = { name: "\ud800id", type: "integer" } as const;

export type Key = number | bigint;

/** What the geometries of some rows have in common. */
export interface Shapes {
  /** The rows that have vertices. */
  boxCount: number;
  extent: Extent | null;
  /** Of the geometries written, as sets of bits: their types, and their values of HAS_Z | HAS_M. */
  types: number;
  dimensions: number;
  /** The types within collections, in batches that have curves. */
  readonly memberTypes: number;
}

export interface Summary extends Shapes {
  readonly tallies: readonly FieldTally[];
  readonly count: number;
  /** The fields with a value too large for the source's narrow type, and with one that a double would change. */
  readonly outgrown: Set<string>;
  readonly inexact: Set<string>;
  /** The fields with a fraction that has more digits than a double. */
  readonly rounded: Set<string>;
  /** The fields that forbid nulls and have one. */
  readonly withNulls: Set<string>;
  /** By field, the bits that the format's `TraitsOf` gave for any of its values. */
  readonly traits: Map<string, number>;
  /** The first and last id, if every feature has a whole number for one and they ascend. */
  keys: [Key, Key] | undefined;
  /** Whether some id says more than the row's number or its property "id". */
  idsMatter: boolean;
}

/** Appends the feature's geometry, and gives the dimensions that it was written with; -1 if it was written as none. */
export type WriteGeometry = (out: ByteWriter, geometries: Geometries, feature: number, ledger: Ledger) => number;

/** What a format must know of a value to choose its column's type, as bits. */
export type TraitsOf = (value: Value, declared: FieldType | undefined) => number;

/** What a copier tells of the rows that it copies, as far as it could change their columns. */
export interface Census {
  key(feature: number, key: Key): void;
  value(column: number, name: string, value: Value): void;
}

/** False if the source's bytes will not do; what was appended is then dropped. `row` is where the row starts. */
export type CopyProperties = (out: ByteWriter, feature: number, row: number) => boolean;

/** The fast path: appends whole rows from `feature` on, perhaps none, counts them in `shapes`, and gives the next feature. */
export type CopyRows = (out: ByteWriter, feature: number, shapes: Shapes) => number;

/** For a writer whose rows hold its format's own properties in place of cells. */
export interface PropertyCopier {
  start(batch: Batch, census: Census): CopyProperties;
  startRuns?(batch: Batch, census: Census): CopyRows | undefined;
  /** For a row that is not copied. Without this, it keeps its cells. */
  encode?(out: ByteWriter, properties: ReadonlyMap<string, Value>, row: number): void;
}

export function tooManyFields(most: number): DatumflowError {
  const reason = `There are more fields than the ${most} that the format holds.`;
  return new DatumflowError({ code: "table-too-wide", reason, remedy: "Drop some fields with a select stage." });
}

export function keyOf(id: Value | undefined): Key | undefined {
  if (typeof id === "number") return Number.isSafeInteger(id) && id >= 0 ? id : undefined;
  return id instanceof NumberText && /^\d{1,19}$/.test(id.text) && BigInt(id.text) < 2n ** 63n
    ? BigInt(id.text)
    : undefined;
}

/** A double beyond 2^53 stands for the digits that it prints as, which is what its source had. */
export function wholeNumber(value: Value): bigint {
  return BigInt(typeof value === "number" && Number.isSafeInteger(value) ? value : valueText(value));
}

/**
 * The census prints each number to count its digits, which no binary column needs. V8 keeps printed numbers in a cache, and
 * makes a new one in its old generation. These three stay in that cache, where 0 and 0.5 would push each other out.
 */
export function ofSameKind(number: number): number {
  if (number === (number | 0)) return 1;
  return Number.isSafeInteger(number) ? 9_999_999_999 : Number.isInteger(number) ? number : 0.5;
}

function isInexact({ text }: NumberText): boolean {
  const number = Number(text);
  return !Number.isFinite(number) || (text.length > 15 && /^-?\d+$/.test(text) && BigInt(number) !== BigInt(text));
}

/** For a field to which the source gave less than the usual room: whether a value fits that. */
function narrowTest({ type, width, bits = 64 }: Field): ((value: Value) => boolean) | undefined {
  if (type === "string") return width ? (value) => valueText(value).length <= width : undefined;
  const half = 2 ** (bits - 1);
  if (type === "integer" && bits < 32) return (value) => valueNumber(value) >= -half && valueNumber(value) < half;
  return type === "real" && bits === 32 ? (value) => isFloat(valueNumber(value)) : undefined;
}

function isFloat(number: number): boolean {
  return Math.fround(number) === number || shortestFloat(Math.fround(number)) === number;
}

function typesAmong(members: readonly Member[] = []): number {
  return members.reduce((types, member) => types | (1 << member.type) | typesAmong(member.members), 0);
}

export function memberTypesOf({ curves, collections }: Geometries): number {
  return curves ? typesAmong([...collections.values()].flat()) : 0;
}

function addBox(shapes: Shapes, box: Extent): void {
  const extent = (shapes.extent ??= [...box]);
  if (box[0] < extent[0]) extent[0] = box[0];
  if (box[1] < extent[1]) extent[1] = box[1];
  if (box[2] > extent[2]) extent[2] = box[2];
  if (box[3] > extent[3]) extent[3] = box[3];
  shapes.boxCount++;
}

/** Writes a row up to its cells, and counts its geometry in `shapes`. Without a `feature` it has none. */
export function beginRow(
  out: ByteWriter,
  shapes: Shapes,
  geometries: Geometries,
  feature: number | undefined,
  writeGeometry: WriteGeometry,
  ledger: Ledger,
  hasBox = true,
): void {
  const start = out.length;
  out.reserve(ROW_HEAD_BYTES);
  const box =
    feature === undefined || !hasBox
      ? null
      : boundsOf(geometries, firstVertex(geometries, feature), firstVertex(geometries, feature + 1));
  for (let i = 0; i < 4; i++) out.view.setFloat64(start + 8 * i, box ? box[i] : NaN, true);
  if (box) addBox(shapes, box);
  out.length += ROW_HEAD_BYTES;
  const dimensions = feature === undefined ? -1 : writeGeometry(out, geometries, feature, ledger);
  if (feature !== undefined && dimensions >= 0) {
    shapes.types |= 1 << geometries.types[feature];
    shapes.dimensions |= 1 << dimensions;
  }
  out.view.setUint32(start + GEOMETRY_SIZE_AT, out.length - start - ROW_HEAD_BYTES, true);
}

class ChunkEncoder implements Census {
  readonly out: ByteWriter;
  readonly summary: Summary;
  private readonly census: FieldCensus;
  private readonly fits: ReturnType<typeof narrowTest>[];
  private readonly required: readonly Field[];
  private readonly declaredTypes: readonly FieldType[];

  constructor(
    private readonly plan: Plan,
    private readonly batch: Batch,
    private readonly ledger: Ledger,
    private readonly traitsOf: TraitsOf | undefined,
  ) {
    this.out = new ByteWriter(8 * batch.geometries.xy.length + 200 * batch.rows.length);
    this.census = new FieldCensus([ID_FIELD, ...plan.fields]);
    this.fits = [ID_FIELD, ...plan.fields].map(narrowTest);
    this.declaredTypes = [ID_FIELD, ...plan.fields].map(({ type }) => type);
    this.required = plan.fields.filter(({ required }) => required);
    this.summary = {
      tallies: this.census.tallies,
      outgrown: new Set(),
      inexact: new Set(),
      count: batch.rows.length,
      boxCount: 0,
      extent: null,
      keys: undefined,
      rounded: new Set(),
      withNulls: new Set(),
      traits: new Map(),
      idsMatter: false,
      types: 0,
      memberTypes: memberTypesOf(batch.geometries),
      dimensions: 0,
    };
  }

  row(feature: number, writeGeometry: WriteGeometry, copy?: CopyProperties, copier?: PropertyCopier): void {
    const { out, batch, summary } = this;
    const start = out.length;
    beginRow(out, summary, batch.geometries, feature, writeGeometry, this.ledger, !this.plan.omitsBoxes);
    const cells = out.length;
    if (!copy?.(out, feature, start)) {
      out.length = cells;
      const properties = this.cells(feature);
      // The cells were then only needed for what they tell of their columns.
      if (copier?.encode) out.length = cells;
      copier?.encode?.(out, properties, start);
    }
    out.view.setUint32(start + ROW_SIZE_AT, out.length - start, true);
  }

  key(feature: number, key: Key | undefined): void {
    const { summary } = this;
    if (key === undefined) summary.keys = undefined;
    else if (feature === 0) summary.keys = [key, key];
    else if (summary.keys && key > summary.keys[1]) summary.keys[1] = key;
    else summary.keys = undefined;
  }

  private cells(feature: number): ReadonlyMap<string, Value> {
    const { batch, summary } = this;
    countForeignMembers(batch, feature, this.ledger);
    const properties = propertiesOf(batch, feature);
    this.id(feature, properties.get("id"));
    for (const [name, value] of properties) this.cell(this.census.column(name), name, value);
    for (const { name } of this.required) if ((properties.get(name) ?? null) === null) summary.withNulls.add(name);
    return properties;
  }

  private id(feature: number, property: Value | undefined): void {
    const { summary } = this;
    const { records, rows } = this.batch;
    const id = records.id?.(rows[feature]) ?? null;
    this.key(feature, keyOf(id));
    if (id !== null && !records.idsAreRowNumbers) summary.idsMatter ||= valueText(property) !== valueText(id);
    this.cell(0, ID_FIELD.name, id);
  }

  private cell(column: number, name: string, value: Value): void {
    this.value(column, name, value);
    if (value !== null) writeCell(this.out, column, value);
  }

  value(column: number, name: string, value: Value): void {
    if (column >= MAX_FIELDS) throw tooManyFields(MAX_FIELDS - 1);
    if (value === null) return;
    this.census.count(column, typeof value === "number" ? ofSameKind(value) : value);
    if (this.fits[column]?.(value) === false) this.summary.outgrown.add(name);
    if (value instanceof NumberText && !this.plan.holdsAnyNumber) {
      if (isInexact(value)) this.summary.inexact.add(name);
      // A Shapefile prints doubles with surplus digits, which are slow to check and mean nothing.
      else if (this.batch.records.format !== "shapefile" && asDouble(value.text) === "no")
        this.summary.rounded.add(name);
    }
    const traits = this.traitsOf?.(value, this.declaredTypes[column]);
    if (traits) this.summary.traits.set(name, traits | (this.summary.traits.get(name) ?? 0));
  }
}

export function rowEncoder(
  plan: Plan,
  writeGeometry: WriteGeometry,
  traitsOf?: TraitsOf,
  copier?: PropertyCopier,
): Encode<Summary> {
  return (batch, ledger) => {
    const encoded = new ChunkEncoder(plan, batch, ledger, traitsOf);
    const copy = copier?.start(batch, encoded);
    const copyRows = copier?.startRuns?.(batch, encoded);
    for (let feature = 0; feature < batch.rows.length;) {
      const next = copyRows?.(encoded.out, feature, encoded.summary) ?? feature;
      if (next > feature) feature = next;
      else encoded.row(feature++, writeGeometry, copy, copier);
    }
    return { bytes: [encoded.out.finish()], meta: encoded.summary };
  };
}
