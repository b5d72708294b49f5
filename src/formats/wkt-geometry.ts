// Geometries as well-known text: OGC Simple Feature Access 1.2.1, section 7, with the looser forms of PostGIS.
import { DatumflowError } from "../features/errors.js";
import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  MULTI_POINT,
  POINT,
  POLYGON,
  partTypeOf,
  TYPE_NAMES,
  type Member,
} from "../features/geometries.js";
import type { GeometryBuilder } from "../features/geometry-builder.js";
import { readCurved, type CurveSource } from "./curves.js";
import { MAX_NESTING } from "./limits.js";
import { parseNumber } from "./numbers.js";

export const SPACE = 0x20;
export const OPEN = 0x28;
export const CLOSE = 0x29;
export const COMMA = 0x2c;
export const KEYWORDS = TYPE_NAMES.map((name) => name.toUpperCase());
export const DIMENSION_TAGS = ["", "Z", "M", "ZM"];

/** Whether a text starts like well-known text. */
export const WKT_START =
  /^\s*(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON)\s*(ZM|Z|M)?\s*(\(|EMPTY\b)/i;

class WktFault extends Error {}

/**
 * Adds the geometry in `bytes` from `start` up to `end` to `builder` and ends the feature. Where the text is wrong it
 * adds nothing, and gives the reason.
 */
export function readWkt(bytes: Buffer, start: number, end: number, builder: GeometryBuilder): string | undefined {
  try {
    const { type, members } = new WktParser(bytes, start, end, builder).whole();
    builder.endFeature(type, members);
    return undefined;
  } catch (error) {
    if (!(error instanceof WktFault || error instanceof DatumflowError)) throw error;
    builder.discardOpenFeature();
    // The caller makes a sentence of it.
    return error instanceof WktFault ? error.message : error.fault.reason.replace(/^A(.*)\.$/, "a$1");
  }
}

class WktParser {
  private at: number;
  /** What the open geometry's tag declares; without a tag, a third ordinate is Z and a fourth M. */
  private dimensions = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
    private readonly end: number,
    private readonly builder: GeometryBuilder,
  ) {
    this.at = start;
  }

  whole(): Member {
    const geometry = this.geometry(0, 0);
    if (this.peek() >= 0) this.fail("the end of the text");
    return geometry;
  }

  private geometry(depth: number, inherited: number): Member {
    if (depth > MAX_NESTING) throw new WktFault(`collections are nested more than ${MAX_NESTING} deep`);
    const type = this.keyword(inherited);
    const { builder, dimensions } = this;
    const firstPart = builder.partCount;
    const members: Member[] = [];
    if (type <= POLYGON) this.part(type);
    else if (type >= CIRCULAR_STRING) readCurved(type, this.curveSource(dimensions), builder);
    else if (this.opens()) {
      do {
        if (type === GEOMETRY_COLLECTION) members.push(this.geometry(depth + 1, dimensions));
        else if (type === MULTI_POINT && this.peek() !== OPEN && !isLetter(this.peek())) {
          this.vertex();
          builder.endPoint();
        } else this.part(partTypeOf(type));
      } while (this.continues());
    }
    const parts = builder.partCount - firstPart;
    return type === GEOMETRY_COLLECTION ? { type, parts, members } : { type, parts };
  }

  private curveSource(dimensions: number): CurveSource {
    return {
      vertices: () => {
        for (let more = this.opens(); more; more = this.continues()) this.vertex();
      },
      polygon: () => this.part(POLYGON),
      members: (usual, visit) => {
        for (let more = this.opens(); more; more = this.continues()) {
          const word = this.word();
          this.at -= word.length;
          visit(word && word !== "EMPTY" ? this.keyword(dimensions) : usual);
        }
      },
    };
  }

  /** Reads "POINT", "POINTZ" or "POINT Z", and gives the type. */
  private keyword(inherited: number): number {
    const word = this.word();
    const type = KEYWORDS.indexOf(word.replace(/Z?M?$/, ""));
    if (type < POINT) {
      this.at -= word.length;
      this.fail("a geometry type such as POINT");
    }
    let tag = word.slice(KEYWORDS[type].length);
    if (!tag && isLetter(this.peek())) {
      tag = this.word();
      if (!DIMENSION_TAGS.includes(tag)) this.at -= tag.length;
    }
    this.dimensions = Math.max(0, DIMENSION_TAGS.indexOf(tag)) || inherited;
    return type;
  }

  private part(type: number): void {
    if (!this.opens()) return;
    if (type === POINT) {
      this.vertex();
      if (!this.takes(CLOSE)) this.fail('")"');
      this.builder.endRing();
    } else if (type === LINE_STRING) this.ring();
    else {
      do {
        if (!this.takes(OPEN)) this.fail('"("');
        this.ring();
      } while (this.continues());
    }
    this.builder.endPart(type);
  }

  private ring(): void {
    do this.vertex();
    while (this.continues());
    this.builder.endRing();
  }

  private vertex(): void {
    const { builder, dimensions } = this;
    const vertex = builder.vertexCount;
    builder.vertex(this.number(), this.number());
    if (dimensions ? dimensions & HAS_Z : this.hasOrdinate()) {
      const z = this.number(true);
      if (!Number.isNaN(z)) builder.setZ(vertex, z);
    }
    if (dimensions ? dimensions & HAS_M : this.hasOrdinate()) {
      const m = this.number(true);
      if (!Number.isNaN(m)) builder.setM(vertex, m);
    }
  }

  private hasOrdinate(): boolean {
    const next = this.peek();
    return next !== COMMA && next !== CLOSE && next >= 0;
  }

  /** "NaN" stands for a Z or M that one vertex lacks. */
  private number(mayLack = false): number {
    this.peek();
    const { bytes, at: start } = this;
    let end = start;
    while (end < this.end && bytes[end] > CLOSE && bytes[end] !== COMMA) end++;
    const value = parseNumber(bytes, start, end);
    if (!Number.isFinite(value) && !(mayLack && /^nan$/i.test(bytes.toString("latin1", start, end)))) {
      this.fail("a number");
    }
    this.at = end;
    return value;
  }

  /** Reads "(" or "EMPTY". */
  private opens(): boolean {
    if (this.takes(OPEN)) return true;
    const word = this.word();
    if (word === "EMPTY") return false;
    this.at -= word.length;
    return this.fail('"(" or EMPTY');
  }

  /** Reads "," or ")". */
  private continues(): boolean {
    if (this.takes(COMMA)) return true;
    return this.takes(CLOSE) ? false : this.fail('"," or ")"');
  }

  private takes(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  private word(): string {
    this.peek();
    let word = "";
    while (this.at < this.end && isLetter(this.bytes[this.at]) && word.length < 32) {
      word += String.fromCharCode(this.bytes[this.at++] & ~0x20);
    }
    return word;
  }

  /** The next byte that is not white space, or -1. */
  private peek(): number {
    while (this.at < this.end && this.bytes[this.at] <= SPACE) this.at++;
    return this.at < this.end ? this.bytes[this.at] : -1;
  }

  private fail(expected: string): never {
    const found = this.bytes.toString("utf8", this.at, Math.min(this.end, this.at + 20));
    const place = `at character ${this.at - this.start + 1}`;
    throw new WktFault(
      `expected ${expected} ${place}, but ${found ? `found ${JSON.stringify(found)}` : "the text ends"}`,
    );
  }
}

function isLetter(byte: number): boolean {
  return (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
}
