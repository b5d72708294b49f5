import type { Records } from "../../features/batch.js";
import { GEOMETRY_COLLECTION } from "../../features/geometries.js";
import type { Properties, Value } from "../../features/values.js";
import { JsonCursor } from "./cursor.js";
import { QUOTE } from "./syntax.js";
import { readString, readValue } from "./values.js";

// The columns of the table of rows. Positions are offsets in the chunk; 0 stands for a member that is missing.
export const START = 0;
export const STOP = 1;
export const LINE = 2;
export const FLAGS = 3;
export const PROPERTIES = 4;
export const ID = 5;
/** The "coordinates" of a geometry that is not a collection, and its type number. */
export const COORDINATES_START = 6;
export const COORDINATES_STOP = 7;
export const TYPE = 8;
/** The vertices as they were decoded. */
export const FIRST_VERTEX = 9;
export const VERTEX_COUNT = 10;
export const COLUMNS = 11;

/** The record has white space, NaN or Infinity, which a copy must leave out. */
export const LOOSE = 1;
export const HAS_FOREIGN_MEMBERS = 2;
/** Members must be added, dropped or recomputed: a bbox, a crs, a missing "properties". */
export const IRREGULAR = 4;
/** The text of the coordinates holds more than the batch does, so it is not to be copied. */
export const IRREGULAR_COORDINATES = 8;
/** The record is a geometry without a feature around it. */
export const BARE_GEOMETRY = 16;
/** The record comes from a file of rejects, and its "rejected" member is not data. */
export const WAS_REJECTED = 32;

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
    let value: Value | undefined;
    // Of two members with one name the last counts, as in JSON.parse.
    for (let i = 0, more = this.enterProperties(row); more; more = cursor.nextMember()) {
      if (this.name(i++) === name) value = readValue(cursor);
      else cursor.skipValue();
    }
    return value;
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
