// What the reader of a GML document tells its writer: where in a chunk the coordinates and CRS names stand.
import type { Records } from "../../features/batch.js";
import type { Properties, Value } from "../../features/values.js";
import { XmlScanner } from "../xml/scanner.js";
import type { Segment } from "./segments.js";
import type { Axes } from "./srs-name.js";

export interface GmlNative {
  readonly format: "gml";
  /** The name of the system that this pass moves; empty for coordinates that have none. */
  readonly srsName: string;
  /** This pass, from 0, and how many there are. */
  readonly part: number;
  readonly parts: number;
  readonly isNas: boolean;
  /** What a NAS header promises for this system. */
  readonly decimals?: number;
  /** Whether geometries take this system from an envelope or header outside their feature. */
  readonly isInherited: boolean;
  /** Whether features hold directions, such as the angle of a label. */
  readonly directions: readonly string[];
  /** Set for UTF-16, which is scanned as UTF-8. */
  readonly wide?: { readonly encoding: string; readonly bom: boolean };
}

/** Numbers of the chunk, as indexes into `spans`. */
export interface Numbers {
  readonly first: number;
  readonly count: number;
  readonly dimension: number;
  readonly decimalMark: number;
}

/** A place that changes. Sites and units are reused from chunk to chunk, or they would fill the heap's old space. */
export class Site implements Numbers {
  /** "unnamed" is the place for an srsName in a geometry that has none. */
  kind: "positions" | "envelope" | "srsName" | "axisLabels" | "uomLabels" | "unnamed" | "parameter" = "positions";
  /** The bytes of an attribute's value. */
  start = 0;
  end = 0;
  first = 0;
  count = 0;
  dimension = 0;
  decimalMark = 0;
  /** Counts from the first vertex of the row. An envelope's new box is that of `vertices` vertices from there on. */
  vertex = 0;
  vertices = 0;
  /** For "unnamed": whether any of the geometry's positions depend on a name from outside the unit. */
  isNeeded = false;
  /** For the positions and parameters of a segment that is defined by lengths or directions. */
  shaped: ShapedSegment | undefined;
  /** For "parameter": which of the segment's it is. */
  parameter = 0;
}

/** In its row, the segment's points start at `vertex`, and its guides follow them. */
export interface ShapedSegment extends Segment {
  readonly name: string;
  readonly vertex: number;
  readonly guides: number;
}

/** A feature, or a geometry or name outside any feature. */
export class Unit {
  /** Its row in the batch; -1 if it has only names. */
  row = -1;
  isFeature = false;
  start = 0;
  end = 0;
  firstSite = 0;
  endSite = 0;
}

const LINE_FEED = 0x0a;

export function countLineBreaks(bytes: Buffer, end = bytes.length): number {
  let count = 0;
  for (let at = -1; (at = bytes.indexOf(LINE_FEED, at + 1)) >= 0 && at < end;) count++;
  return count;
}

export class DocumentRecords implements Records {
  readonly format = "gml";
  readonly lineBreaks: number;
  private readonly rows: readonly Unit[];
  private scanner: XmlScanner | undefined;
  private counted = { offset: 0, line: 1 };

  constructor(
    readonly bytes: Buffer,
    readonly units: readonly Unit[],
    readonly sites: readonly Site[],
    /** The start and the end of each number. */
    readonly spans: Uint32Array,
    readonly firstAuxiliaryRow: number,
    /** How the numbers were read. */
    readonly axes: Axes,
  ) {
    this.rows = units.filter(({ row }) => row >= 0).sort((a, b) => a.row - b.row);
    this.lineBreaks = countLineBreaks(bytes);
  }

  properties(row: number): Properties {
    const scanner = (this.scanner ??= new XmlScanner());
    scanner.restart(this.bytes, [], this.rows[row].start);
    scanner.next();
    const id = scanner.attribute("id") ?? scanner.attribute("fid");
    return new Map(id === undefined ? [] : [["gml_id", id]]);
  }

  value(row: number, name: string): Value | undefined {
    return this.properties(row).get(name);
  }

  text(row: number): string {
    return this.bytes.toString("utf8", this.rows[row].start, this.rows[row].end);
  }

  /** Rows are asked for in order, so the count goes on from the last. */
  line(row: number): number {
    const { start } = this.rows[row];
    const from = start >= this.counted.offset ? this.counted : { offset: 0, line: 1 };
    this.counted = { offset: start, line: from.line + countLineBreaks(this.bytes.subarray(from.offset, start)) };
    return this.counted.line;
  }
}
