import { isUtf8 } from "node:buffer";
import { createBatch, type Batch } from "../../src/features/batch.js";
import { DatumflowError, type Problem } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder, grown } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { asBuffer } from "../../src/io/buffers.js";
import { END, JsonCursor, JsonError, SEEN_LINE_BREAK, SEEN_NON_FINITE } from "../../src/formats/geojson/cursor.js";
import {
  COLUMNS,
  COORDINATES_START,
  COORDINATES_STOP,
  FIRST_VERTEX,
  FLAGS,
  GeoJsonRecords,
  ID,
  LINE,
  LOOSE,
  PROPERTIES,
  START,
  STOP,
  TYPE,
  VERTEX_COUNT,
} from "../../src/formats/geojson/records.js";
import { countLineBreaks, RECORD_SEPARATOR } from "../../src/formats/geojson/syntax.js";
import type { Decode } from "../../src/formats/reader.js";
import { Boundaries, INCOMPLETE } from "./boundaries.js";
import { crsKey, WGS84_TEXT } from "../../src/formats/geojson/crs-member.js";
import { FeatureParser } from "./feature.js";
import type { JsonFgDefaults } from "./json-fg.js";
import { endOfBrokenRecord } from "./lines.js";
import { BadFeature, jsonProblem, NOT_UTF8, TRUNCATED } from "./problems.js";
import { errorInRecord, errorInText } from "./server-answers.js";
import { skipSeparators } from "./separators.js";

export interface DecoderParams {
  /** In a sequence a record that is not JSON costs only its line; in a collection it puts the rest in doubt. */
  readonly isSequence: boolean;
  /** The input's CRS as `crsKey` spells it, and whether a feature that states none has it too. */
  readonly crs: string | null;
  readonly isCrsInherited: boolean;
  /** Present if the file is JSON-FG. */
  readonly jsonFg?: JsonFgDefaults;
}

export interface ChunkMeta {
  readonly endsFile: boolean;
}

export function createDecoder(decoderParams: DecoderParams): Decode<ChunkMeta> | Promise<Decode<ChunkMeta>> {
  const decode = geoJsonDecoder(decoderParams);
  const { jsonFg } = decoderParams;
  if (!jsonFg) return decode;
  return import("./json-fg.js").then(({ JsonFgRewriter }): Decode<ChunkMeta> => {
    const rewriter = new JsonFgRewriter(jsonFg);
    return ({ bytes, meta }, ledger) => decode({ bytes: [rewriter.rewrite(asBuffer(bytes[0]))], meta }, ledger);
  });
}

function geoJsonDecoder(decoderParams: DecoderParams): Decode<ChunkMeta> {
  const builder = new GeometryBuilder();
  let table: Uint32Array = new Uint32Array(64 * COLUMNS);
  return ({ bytes, meta }, ledger) => {
    builder.reset();
    const decoder = new ChunkDecoder(asBuffer(bytes[0]), meta, decoderParams, builder, table, ledger);
    const batch = decoder.decode();
    ({ table } = decoder);
    return batch;
  };
}

class ChunkDecoder {
  line = 1;
  private readonly cursor: JsonCursor;
  private readonly parser: FeatureParser;
  private matchingCrsText: string | null = null;

  constructor(
    private readonly bytes: Buffer,
    private readonly meta: ChunkMeta,
    private readonly decoderParams: DecoderParams,
    private readonly builder: GeometryBuilder,
    public table: Uint32Array,
    private readonly ledger: Ledger,
  ) {
    this.cursor = new JsonCursor(bytes);
    this.parser = new FeatureParser(this.cursor, builder);
  }

  decode(): Batch {
    const { bytes, cursor, builder } = this;
    const isAllUtf8 = isUtf8(bytes);
    // A feature that must state its CRS is never plain.
    const plainRuns = isAllUtf8 && this.decoderParams.isCrsInherited ? this.parser.coordinates.plainRuns : null;
    for (;;) {
      const gap = cursor.at;
      const next = skipSeparators(cursor);
      this.line += countLineBreaks(bytes, gap, cursor.at);
      // Old DOS programs end a text with Ctrl-Z.
      if (next === END || (next === 0x1a && this.meta.endsFile && cursor.at === bytes.length - 1)) break;
      if (!plainRuns?.features(this)) this.record(isAllUtf8);
    }
    if (this.meta.endsFile && bytes.at(-1) === RECORD_SEPARATOR)
      throw new DatumflowError({ ...TRUNCATED, line: this.line });
    const records = new GeoJsonRecords(bytes, this.table, this.parser.coordinates.zStarts, this.line - 1);
    return createBatch(builder.finish(), records);
  }

  private record(isAllUtf8: boolean): void {
    const { bytes, cursor, parser, builder } = this;
    const start = cursor.at;
    const firstVertex = builder.vertexCount;
    cursor.seen = 0;
    try {
      parser.read();
      if (parser.statesCrs() || !this.decoderParams.isCrsInherited) this.checkCrs();
      if (!isAllUtf8 && !isUtf8(bytes.subarray(start, cursor.at))) this.reject(NOT_UTF8);
      else this.countLosses();
    } catch (error) {
      if (!(error instanceof BadFeature || error instanceof JsonError)) throw error;
      this.recover(start, error);
    }
    this.addRow(start, firstVertex);
    builder.endFeature(parser.type, parser.members);
    if (cursor.seen & SEEN_LINE_BREAK) this.line += countLineBreaks(bytes, start, cursor.at);
  }

  private addRow(start: number, firstVertex: number): void {
    const { cursor, parser, builder } = this;
    const at = builder.featureCount * COLUMNS;
    if (at + COLUMNS > this.table.length) this.table = grown(this.table, 0);
    const { table } = this;
    table[at + START] = start;
    table[at + STOP] = cursor.at;
    table[at + LINE] = this.line;
    table[at + FLAGS] = cursor.seen ? parser.flags | LOOSE : parser.flags;
    table[at + PROPERTIES] = parser.properties;
    table[at + ID] = parser.id;
    table[at + COORDINATES_START] = parser.coordinatesStart;
    table[at + COORDINATES_STOP] = parser.coordinatesStop;
    table[at + TYPE] = parser.type;
    table[at + FIRST_VERTEX] = firstVertex;
    table[at + VERTEX_COUNT] = builder.vertexCount - firstVertex;
  }

  private checkCrs(): void {
    const { crsTexts, innerCrsTexts, type } = this.parser;
    if (type === NULL_GEOMETRY) return;
    const own = crsTexts.length > 0 ? crsTexts : innerCrsTexts.length > 0 ? innerCrsTexts : [WGS84_TEXT];
    const odd = own.find((text) => this.isOtherCrs(text));
    if (odd !== undefined) {
      const [its, others] = [crsKey(odd), this.decoderParams.crs].map((key) => key?.slice(0, 60) ?? "an unknown CRS");
      const reason = `The feature is in ${its}, but the file is read as ${others}.`;
      throw new BadFeature("mixed-crs", reason, "Put the features of each CRS into a file of their own.");
    }
    if (innerCrsTexts.some((text) => this.isOtherCrs(text))) {
      this.ledger.warn("inner-crs-ignored", "A geometry states another CRS than its GeometryCollection, which counts.");
    }
  }

  private isOtherCrs(text: string): boolean {
    if (text !== this.matchingCrsText && crsKey(text) !== this.decoderParams.crs) return true;
    this.matchingCrsText = text;
    return false;
  }

  private countLosses(): void {
    if (this.cursor.seen & SEEN_NON_FINITE) {
      this.ledger.warn("non-finite-value", "NaN and Infinity are not JSON, and were read as null.");
    }
    if (this.parser.coordinates.hadExtraOrdinates) {
      this.ledger.warn("ordinates-dropped", "Numbers after the fourth of a position were dropped.");
    }
  }

  private reject(problem: Problem): void {
    this.builder.discardOpenFeature();
    this.parser.type = NULL_GEOMETRY;
    this.parser.members = undefined;
    this.ledger.reject(this.builder.featureCount, problem);
  }

  /** Rejects the record at `start` and moves past it. The parser may have stopped before a fault in the JSON itself. */
  private recover(start: number, error: BadFeature | JsonError): void {
    const { cursor } = this;
    try {
      cursor.at = start;
      cursor.skipValue();
    } catch (syntaxError) {
      if (!(syntaxError instanceof JsonError)) throw syntaxError;
      return this.skipBrokenRecord(start, syntaxError);
    }
    const end = cursor.at;
    const serverError = errorInRecord(this.bytes, start);
    if (serverError) throw new DatumflowError({ ...serverError, line: this.line });
    this.salvageAttributes(start);
    cursor.at = end;
    this.reject((error instanceof BadFeature ? error : new BadFeature("bad-feature", error.message)).problem);
  }

  /** The attributes help to find a rejected feature, even if they come after what is wrong with it. */
  private salvageAttributes(start: number): void {
    try {
      this.cursor.at = start;
      this.parser.read(true);
    } catch (error) {
      if (!(error instanceof BadFeature || error instanceof JsonError)) throw error;
    }
  }

  private skipBrokenRecord(start: number, error: JsonError): void {
    const { bytes, cursor } = this;
    const feature = this.builder.featureCount + 1;
    if (!this.decoderParams.isSequence) {
      throw new DatumflowError({
        ...jsonProblem(error),
        feature,
        line: this.line + countLineBreaks(bytes, start, error.at),
      });
    }
    const end = endOfBrokenRecord(bytes, start);
    const record = bytes.subarray(start, end);
    const serverError = errorInText(record, end === bytes.length && this.meta.endsFile);
    if (serverError) throw new DatumflowError({ ...serverError, line: this.line });
    const isOpen = new Boundaries(record).endOfValue(0) === INCOMPLETE;
    if (end === bytes.length && this.meta.endsFile && isOpen && error.code === "bad-json") {
      throw new DatumflowError({ ...TRUNCATED, feature, line: this.line });
    }
    this.parser.clear();
    this.reject(jsonProblem(error.at < end ? error : new JsonError("The record ends before its JSON does.", end)));
    cursor.at = end;
    cursor.seen = SEEN_LINE_BREAK;
  }
}
