// One reader for FeatureCollections, sequences and NDJSON: the content tells which it is, whatever the file's name.
import { open } from "node:fs/promises";
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { Ledger } from "../../src/features/ledger.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { END, JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import type { CollectionMember, GeoJsonNative } from "../../src/formats/geojson/native.js";
import { WAS_REJECTED } from "../../src/formats/geojson/records.js";
import type { InputChunk, OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { FEED_START_BYTES } from "../../src/io/feed.js";
import { asUtf8File, utf8Start } from "../../src/io/text-file.js";
import { Boundaries, INCOMPLETE } from "./boundaries.js";
import { crsKey, crsTextOf, WGS84_TEXT } from "../../src/formats/geojson/crs-member.js";
import { createDecoder, type ChunkMeta, type DecoderParams } from "./decoder.js";
import { FeatureParser } from "./feature.js";
import type { JsonFgDefaults } from "./json-fg.js";
import { endOfBrokenRecord } from "./lines.js";
import { endsWithFeature, isCollection, memberValue, readHead, readTail, type Head } from "./outline.js";
import { BadFeature, jsonProblem } from "./problems.js";
import { SAMPLE_BYTES, scatteredRuns } from "./sample.js";
import { errorInCollection, foreignJson, partialAnswer } from "./server-answers.js";
import { bytesOfFile, Source } from "./source.js";
import { countRecords, nextRun, runs } from "./splitter.js";
import { streamedChunks, StreamSource } from "./stream.js";
import { skipSeparators } from "./separators.js";

const FIRST_RUN_BYTES = 16 << 10;
const SCAN_BYTES = 1 << 20;

export const reader: Reader<DecoderParams, ChunkMeta> = {
  async open(context) {
    const text = await asUtf8File(context);
    const file = await open(text.path);
    try {
      const input = await openSource(new Source(bytesOfFile(file, (await file.stat()).size)), text.start, context);
      if (text.size === text.start) context.warn("empty-input", "The file is empty, as a failed export leaves it.");
      return { ...input, details: { ...input.details, encoding: text.encoding }, close: () => file.close() };
    } catch (error) {
      await file.close();
      throw error;
    }
  },
  async openStream(feed, context) {
    const text = utf8Start(context);
    if (!text) return undefined;
    const source = new StreamSource(feed);
    const { head, ...input } = await openSource(source, text.start, context);
    const { bytes } = await nextRun(source, head, head.start, FEED_START_BYTES - FIRST_RUN_BYTES);
    const first = { bytes: [bytes], meta: { endsFile: false }, progress: 0 };
    if (head.form === "collection" && input.crsIsDefault && !context.isCrsGiven) {
      // Metres without a CRS: it may follow the features, as GeoServer writes it.
      if (!(await areDegrees(first, input.decoderParams))) return undefined;
    }
    const crs = context.isCrsGiven ? undefined : input.decoderParams.crs;
    return {
      ...input,
      chunks: (size) => streamedChunks(source, size, { head, crs, warn: context.warn }),
      sample: async () => [first],
      close: async () => undefined,
    };
  },
  decoder: createDecoder,
};

async function areDegrees(chunk: InputChunk<ChunkMeta>, params: DecoderParams): Promise<boolean> {
  try {
    const { xy } = (await reader.decoder(params))(chunk, new Ledger()).geometries;
    return xy.length > 0 && xy.every((value) => Math.abs(value) <= 360);
  } catch (error) {
    // The fault is reported, with its place, when the whole input is read.
    if (error instanceof DatumflowError) return false;
    throw error;
  }
}

async function openSource(
  source: Source,
  start: number,
  { options, warn }: ReadContext,
): Promise<Omit<OpenInput<DecoderParams, ChunkMeta>, "close"> & { readonly head: Head }> {
  const isArriving = source instanceof StreamSource;
  let head = await readHead(source, start, options.format === "geojsonseq" || options.format === "ndjson");
  let after = head.form === "collection" && !isArriving ? await findTail(source, head) : [];
  if (!isCollection([...head.members, ...after])) [head, after] = [{ form: "sequence", start, members: [] }, []];

  const members = [...head.members, ...after];
  const first = await nextRun(source, head, head.start, FIRST_RUN_BYTES);
  const isEmpty = first.isLast && skipSeparators(new JsonCursor(first.bytes)) === END;
  const refusal = isEmpty ? errorInCollection(members) : head.form !== "collection" && foreignJson(first.bytes);
  if (refusal) throw new DatumflowError(refusal);
  const partial = !isArriving && (await partialAnswer(members, () => countFeatures(source, head)));
  if (partial) warn("partial-answer", partial);

  const crsMember = memberValue(members, "crs");
  const fg = crsMember === undefined ? await asJsonFg(members, first.bytes) : undefined;
  const stated = crsMember === undefined ? crsOfFirstFeature(fg?.bytes ?? first.bytes, head) : crsTextOf(crsMember);
  // What is written is GeoJSON, of which these members would no longer be true.
  const kept = (all: readonly CollectionMember[]): readonly CollectionMember[] =>
    fg ? all.filter(({ name }) => name !== "coordRefSys" && name !== "conformsTo") : all;
  const crsText = stated === undefined ? WGS84_TEXT : (stated ?? undefined);
  const name: unknown = JSON.parse(memberValue(members, "name") ?? "null");
  const native: GeoJsonNative = { format: "geojson", before: kept(head.members), after: kept(after), crsText };
  const crs = crsKey(crsText ?? null);
  return {
    head,
    layer: {
      ...(typeof name === "string" && name && { name }),
      crsText,
      fields: [],
      openFields: true,
      native,
      ...(isEmpty && { isEmpty }),
    },
    crsIsDefault: stated === undefined,
    decoderParams: {
      isSequence: head.form === "sequence",
      crs,
      isCrsInherited: crsMember !== undefined || crs === WGS84_TEXT || crs === null,
      jsonFg: fg?.defaults,
    },
    sidecars: [],
    leadingLineBreaks: await source.lineBreaksBefore(head.start),
    details: { form: head.form },
    chunks: (size) => chunks(source, head, after, size),
    sample: () => sample(source, head),
  };
}

/** The members after the features, which may hold the CRS and so are needed before the first feature is. */
async function findTail(source: Source, head: Head): Promise<CollectionMember[]> {
  if (await endsWithFeature(source)) return [];
  let end = head.start;
  try {
    for await (const { bytes, next } of runs(source, head, SCAN_BYTES)) {
      releaseBytes(bytes);
      end = next;
    }
    return await readTail(source, head, end);
  } catch (error) {
    // A stray brace or quote leads the splitter astray only later; the user needs to hear of the first fault.
    if (error instanceof DatumflowError) await checkSyntax(source, head);
    throw error;
  }
}

async function checkSyntax(source: Source, head: Head): Promise<void> {
  let position = head.start;
  for await (const { bytes, next } of runs(source, head, SCAN_BYTES)) {
    const cursor = new JsonCursor(bytes);
    try {
      while (skipSeparators(cursor) !== END) cursor.skipValue();
    } catch (error) {
      throw error instanceof JsonError ? await source.failure(jsonProblem(error), position + error.at) : error;
    }
    releaseBytes(bytes);
    position = next;
  }
}

async function countFeatures(source: Source, head: Head): Promise<number> {
  let count = 0;
  for await (const { bytes } of runs(source, head, SCAN_BYTES)) {
    count += countRecords(bytes);
    releaseBytes(bytes);
  }
  return count;
}

/** If the collection's members or its first records show JSON-FG: its defaults, and those records as GeoJSON. */
async function asJsonFg(
  members: readonly CollectionMember[],
  first: Buffer,
): Promise<{ defaults: JsonFgDefaults; bytes: Buffer } | undefined> {
  const defaults = { coordRefSys: memberValue(members, "coordRefSys"), measures: memberValue(members, "measures") };
  const isDeclared = defaults.coordRefSys !== undefined || memberValue(members, "conformsTo")?.includes("json-fg");
  if (!isDeclared && !/"place"\s*:\s*\{|"coordRefSys"/.test(first.toString("latin1"))) return undefined;
  const { JsonFgRewriter } = await import("./json-fg.js");
  const bytes = new JsonFgRewriter(defaults).rewrite(first);
  return isDeclared || bytes !== first ? { defaults, bytes } : undefined;
}

/** Sequences, and the output of some databases, state the CRS on each feature or geometry. */
function crsOfFirstFeature(bytes: Buffer, head: Head): string | null | undefined {
  const cursor = new JsonCursor(bytes);
  const parser = new FeatureParser(cursor, new GeometryBuilder());
  while (skipSeparators(cursor) !== END) {
    const start = cursor.at;
    try {
      parser.read();
      // Only in rejects does this mean that the CRS is unknown: some libraries write it on every feature.
      if (parser.hasNullCrs && parser.flags & WAS_REJECTED) return null;
      if (parser.statesCrs() || parser.type !== NULL_GEOMETRY) return parser.crsTexts[0] ?? parser.innerCrsTexts[0];
    } catch (error) {
      if (!(error instanceof BadFeature || error instanceof JsonError)) throw error;
      cursor.at = head.form === "sequence" ? endOfBrokenRecord(bytes, start) : new Boundaries(bytes).endOfValue(start);
      if (cursor.at === INCOMPLETE) break;
    }
  }
  return undefined;
}

async function* chunks(
  source: Source,
  head: Head,
  after: readonly CollectionMember[],
  size: number,
): AsyncGenerator<InputChunk<ChunkMeta>> {
  for await (const { bytes, next, isLast } of runs(source, head, size)) {
    if (bytes.length > 0)
      yield { bytes: [bytes], meta: { endsFile: isLast }, progress: isLast ? 1 : next / source.size };
    if (isLast && head.form !== "sequence" && (await readTail(source, head, next)).length !== after.length) {
      throw new DatumflowError({
        code: "ambiguous-collection",
        reason: 'The collection ends with a second array of features, after its "features".',
        remedy: 'Move that member before "features", or remove it.',
      });
    }
  }
}

async function sample(source: Source, head: Head): Promise<InputChunk<ChunkMeta>[]> {
  const first = await nextRun(source, head, head.start, source.size <= SAMPLE_BYTES ? SAMPLE_BYTES : FIRST_RUN_BYTES);
  const others = first.isLast ? [] : await scatteredRuns(source, head, first.next);
  return [first.bytes, ...others].map((bytes) => ({ bytes: [bytes], meta: { endsFile: false }, progress: 0 }));
}
