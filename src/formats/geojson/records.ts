import type { Records } from "../../features/batch.js";
import type { CellSpans } from "../../features/cell-spans.js";
import { GEOMETRY_COLLECTION } from "../../features/geometries.js";
import type { Properties, Value } from "../../features/values.js";
import { loadKernel } from "../../kernel/kernel.js";
import { KernelText } from "../../kernel/text.js";
import { COLUMNS, FLAGS, HAS_FOREIGN_MEMBERS, ID, LINE, PROPERTIES, START, STOP } from "./columns.js";
import { JsonCursor } from "./cursor.js";
import { Members } from "./members.js";
import { OPEN_BRACE, QUOTE } from "./syntax.js";
import { readString, readValue } from "./values.js";

export * from "./columns.js";

interface Name {
  readonly text: string;
  readonly start: number;
  readonly length: number;
}

/** The features of one chunk of GeoJSON, with the places of their members. */
export class GeoJsonRecords implements Records {
  readonly format = "geojson";
  private readonly cursor: JsonCursor;
  /** The property names last seen, by position: the next feature mostly repeats them. */
  private readonly names: Name[] = [];
  /** Per row that `value` has been through, the place after its properties; and the names in all those rows. */
  private propertiesEnds: Uint32Array | undefined;
  private readonly seenNames = new Set<string>();
  private knownMembers: Members | null | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly table: Uint32Array,
    /** Per decoded vertex, where the text of its Z starts, or 0. */
    readonly zStarts: Uint32Array,
    readonly lineBreaks: number,
  ) {
    this.cursor = new JsonCursor(bytes);
  }

  cell(row: number, column: number): number {
    return this.table[row * COLUMNS + column];
  }

  properties(row: number): Properties {
    const { cursor } = this;
    const properties: Properties = new Map();
    for (let i = 0, more = this.enterProperties(row); more; more = cursor.nextMember()) {
      properties.set(this.name(i++), readValue(cursor));
    }
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const { cursor } = this;
    const ends = (this.propertiesEnds ??= new Uint32Array(this.table.length / COLUMNS));
    if (ends[row] !== 0 && !this.seenNames.has(name)) return undefined;
    let value: Value | undefined;
    // Of two members with one name the last counts, as in JSON.parse.
    for (let i = 0, more = this.enterProperties(row); more; more = cursor.nextMember()) {
      if (this.name(i++) === name) value = readValue(cursor);
      else cursor.skipValue();
    }
    ends[row] = cursor.at;
    return value;
  }

  /** Null without a kernel. */
  get members(): Members | null {
    const kernel = loadKernel();
    return (this.knownMembers ??= kernel && new Members(new KernelText(kernel, this.bytes), this.table));
  }

  cells(name: string): CellSpans | undefined {
    return this.members?.cells(name);
  }

  surelyLacks(rows: Uint32Array, names: readonly string[]): boolean {
    return this.members?.closingBraces(rows, names) !== undefined;
  }

  /** The place of the brace that closes the row's properties; 0 if they are no object, or hold one of the `names`. */
  placeToAppend(row: number, names: readonly string[]): number {
    if (this.bytes[this.cell(row, PROPERTIES)] !== OPEN_BRACE || this.cell(row, PROPERTIES) === 0) return 0;
    for (const name of names) if (this.value(row, name) !== undefined) return 0;
    return (this.propertiesEnds?.[row] ?? 1) - 1;
  }

  id(row: number): Value | undefined {
    this.cursor.at = this.cell(row, ID);
    return this.cursor.at ? readValue(this.cursor) : undefined;
  }

  hasForeignMembers(row: number): boolean {
    return (this.cell(row, FLAGS) & HAS_FOREIGN_MEMBERS) !== 0;
  }

  text(row: number): string {
    return this.bytes.toString("utf8", this.cell(row, START), this.cell(row, STOP));
  }

  line(row: number): number {
    return this.cell(row, LINE);
  }

  private enterProperties(row: number): boolean {
    this.cursor.at = this.cell(row, PROPERTIES);
    return this.cursor.at !== 0 && this.cursor.enterObject();
  }

  private name(position: number): string {
    const { cursor, bytes, names } = this;
    cursor.peek();
    const start = cursor.at;
    let name = position < names.length ? names[position] : undefined;
    if (name && bytes[start + name.length - 1] === QUOTE && sameBytes(bytes, start, name.start, name.length)) {
      cursor.at += name.length;
    } else {
      name = names[position] = { text: readString(cursor), start, length: cursor.at - start };
      this.seenNames.add(name.text);
    }
    cursor.colon();
    return name.text;
  }
}

export function sameBytes(bytes: Uint8Array, first: number, second: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[first + i] !== bytes[second + i]) return false;
  return true;
}

/** The member that holds the content of a geometry of this type number. */
export function contentName(type: number): string {
  return type === GEOMETRY_COLLECTION ? "geometries" : "coordinates";
}
