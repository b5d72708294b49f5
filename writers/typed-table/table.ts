import { joinExtents, type Extent } from "../../src/features/geometries.js";
import type { Warn } from "../../src/features/ledger.js";
import type { Field, Value } from "../../src/features/values.js";
import { asBuffer, type Chunk } from "../../src/io/buffers.js";
import { readCells, renumberCells } from "../../src/formats/typed-table/cells.js";
import { FieldCensus, type CensusField } from "../../src/formats/field-census.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";
import { idName } from "../../src/formats/table-row.js";
import type { OutputFile } from "../../src/formats/writer.js";
import type { Plan } from "./plan.js";
import { cellsStart, rowEnd, RowStore } from "./row-store.js";
import { ID_FIELD, tooManyFields, type Key, type Summary } from "./rows.js";

export interface Column extends Field {
  /** Its place among a row's `values`. */
  readonly cell: number;
}

/** The rows of one layer, kept in a scratch file until all have come, and what they have in common. */
export class Table {
  readonly rows: RowStore;
  count = 0;
  /** The rows that have vertices. */
  boxCount = 0;
  extent: Extent | null = null;
  /** Whether every feature has a whole number for an id, and they ascend. */
  hasKeys = true;
  lastKey: Key = -1;
  private idsMatter = false;
  /** The types of the geometries, and those within curved collections, as sets of bits. */
  types = 0;
  memberTypes = 0;
  readonly traits = new Map<string, number>();
  private dimensionSet = 0;
  private readonly census: FieldCensus;
  private readonly outgrown = new Set<string>();
  private readonly inexact = new Set<string>();
  private readonly rounded = new Set<string>();
  private readonly withNulls = new Set<string>();

  constructor(
    readonly plan: Plan,
    scratch: OutputFile,
  ) {
    this.rows = new RowStore(scratch);
    this.census = new FieldCensus([plan.needsKeys ? { ...ID_FIELD, bits: 64 } : ID_FIELD, ...plan.fields]);
  }

  async add({ bytes: [encoded], meta }: Chunk<Summary>): Promise<void> {
    if (encoded.length === 0) return;
    const bytes = asBuffer(encoded);
    const columns = this.note(meta);
    const isRenumbered = columns.some((column, own) => column !== own);
    for (let start = 0; isRenumbered && start < bytes.length; start = rowEnd(bytes, start)) {
      renumberCells(bytes, cellsStart(bytes, start), rowEnd(bytes, start), columns);
    }
    await this.rows.file.append(bytes);
  }

  /** Counts some rows, one at least, without storing them. Gives the table's column for each of their own. */
  note(meta: Summary): number[] {
    const columns = this.census.merge(meta.tallies);
    if (this.census.tallies.length > MAX_FIELDS) throw tooManyFields(MAX_FIELDS - 1);
    this.count += meta.count;
    this.boxCount += meta.boxCount;
    // Adding 0 turns -0 into 0: which of the two a chunk found first must not show in the file.
    this.extent = joinExtents(this.extent, meta.extent && (meta.extent.map((bound) => bound + 0) as Extent));
    for (const name of meta.outgrown) this.outgrown.add(name);
    for (const name of meta.inexact) this.inexact.add(name);
    for (const name of meta.rounded) this.rounded.add(name);
    for (const name of meta.withNulls) this.withNulls.add(name);
    for (const [name, bits] of meta.traits) this.traits.set(name, bits | (this.traits.get(name) ?? 0));
    if (meta.keys && meta.keys[0] > this.lastKey) this.lastKey = meta.keys[1];
    else this.hasKeys = false;
    this.idsMatter ||= meta.idsMatter;
    this.types |= meta.types;
    this.memberTypes |= meta.memberTypes;
    this.dimensionSet |= meta.dimensions;
    return columns;
  }

  get hasGeometries(): boolean {
    return this.types !== 0;
  }

  /** The type of all geometries; 0 if they differ. */
  get geometryType(): number {
    if (!this.hasGeometries) return this.plan.geometryType ?? 0;
    return this.types & (this.types - 1) ? 0 : Math.log2(this.types);
  }

  /** HAS_Z | HAS_M: what some geometry has, and what every one has. */
  get dimensions(): { readonly some: number; readonly every: number } {
    const seen = [0, 1, 2, 3].filter((dimensions) => this.dimensionSet & (1 << dimensions));
    if (seen.length === 0) seen.push(this.plan.dimensions);
    return { some: seen.reduce((a, b) => a | b), every: seen.reduce((a, b) => a & b) };
  }

  /** The id, then the fields. */
  values(bytes: Buffer, start: number): Value[] {
    return readCells(bytes, cellsStart(bytes, start), rowEnd(bytes, start), this.census.tallies.length);
  }

  /** Columns that hold every value. Ids get one of their own, unless they are `stored` otherwise or say nothing. */
  columns(ids: { readonly stored: boolean }, warn: Warn): Column[] {
    const [id, ...fields] = this.census.fields();
    const columns = fields.map((field, i) => this.columnOf(field, i + 1, warn));
    if (ids.stored || !(this.idsMatter || this.plan.needsKeys)) return columns;
    const name = idName((wanted) => fields.some((field) => field.name === wanted));
    return [this.columnOf(id, 0, warn, name), ...columns];
  }

  private columnOf(field: CensusField, cell: number, warn: Warn, name = field.name): Column {
    const { title, description, required } = field.declared ?? {};
    const notes = { title, description, required: required && !this.withNulls.has(name) };
    return { ...this.typeOf(field, warn, name), ...notes, cell };
  }

  private typeOf(field: CensusField, warn: Warn, name: string): Field {
    const { mixed, integerBits } = field;
    const type = field.type === "integer" && integerBits > 64 ? "real" : field.type;
    if (mixed || (type === "real" && this.inexact.has(field.name))) {
      const cause = mixed ? "values of several types" : "numbers that 64 bits cannot hold";
      warn("field-as-text", `The field "${name}" has ${cause}, and was written as text.`);
      return { name, type: "string" };
    }
    if (type === "real" && this.rounded.has(field.name) && !this.plan.keepsLongFractions) {
      const message = `Numbers in the field "${name}" were rounded to the 15 to 17 digits that the format holds. To keep all, cast the field to string in a select stage.`;
      warn("numbers-rounded", message);
    }
    const declared = field.declared?.type === type ? field.declared : undefined;
    const width = type === "string" && this.outgrown.has(name) ? undefined : declared?.width;
    const stated = this.outgrown.has(name) ? undefined : declared?.bits;
    if (type === "real") return { name, type, bits: stated === 32 ? 32 : 64, width, decimals: declared?.decimals };
    if (type !== "integer") return { name, type, width };
    return { name, type, bits: integerBits > 32 ? 64 : (stated ?? 32), width };
  }
}
