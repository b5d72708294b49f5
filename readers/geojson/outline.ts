// What a file holds besides its features: whether it is a collection or a sequence, and the collection's members.
import { isUtf8 } from "node:buffer";
import { DatumflowError } from "../../src/features/errors.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { compactText } from "../../src/formats/geojson/compact.js";
import { END, JsonCursor } from "../../src/formats/geojson/cursor.js";
import type { CollectionMember } from "../../src/formats/geojson/native.js";
import { OPEN_BRACE, OPEN_BRACKET, RECORD_SEPARATOR } from "../../src/formats/geojson/syntax.js";
import { Boundaries } from "./boundaries.js";
import { NOT_UTF8, notGeoJson } from "./problems.js";
import { errorInMarkup } from "../../src/formats/server-answer.js";
import { errorInCollection } from "./server-answers.js";
import type { Source } from "./source.js";

export interface Head {
  /** A sequence is any number of features or geometries, also a lone one; an array is a bare one of features. */
  readonly form: "collection" | "array" | "sequence";
  /** Where the records start. */
  readonly start: number;
  readonly members: readonly CollectionMember[];
}

const WINDOW = 16 << 10;
const SMALL_FILE = 64 << 10;

/** The member's value as JSON text. */
export function memberValue(members: readonly CollectionMember[], name: string): string | undefined {
  const text = members.findLast((member) => member.name === name)?.text;
  return text?.slice(text.indexOf('":') + 2);
}

/** `isSequence` is what the file's name says, which decides only where the content does not. */
export function readHead(source: Source, start: number, isSequence: boolean): Promise<Head> {
  return source.widen(start, WINDOW, (bytes, isLast) => {
    const sequence: Head = { form: "sequence", start, members: [] };
    const cursor = new JsonCursor(bytes);
    while (cursor.peek() === RECORD_SEPARATOR) cursor.at++;
    const first = cursor.peek();
    if (first === OPEN_BRACKET) return { form: "array", start: start + cursor.at + 1, members: [] };
    if (first === END && !isLast) return undefined;
    const firstLines = bytes.toString("latin1", 0, WINDOW);
    // One bad line does not spoil a sequence, even if it is the first.
    if (
      isSequence &&
      (first === END || (/\n\W?\{.*"Feature"/.test(firstLines) && !/"features"|"FeatureCollection"/.test(firstLines)))
    )
      return sequence;
    if (first === END)
      throw new DatumflowError({
        code: "empty-input",
        reason: "The file is empty.",
        remedy: "Download, copy or export it again.",
      });
    if (first !== OPEN_BRACE) {
      const error = errorInMarkup(bytes.toString("utf8", 0, WINDOW), "GeoJSON");
      throw new DatumflowError(error ?? notGeoJson('This is not GeoJSON: it does not start with "{".'));
    }
    const members = membersBeforeFeatures(cursor);
    return members ? { form: "collection", start: start + cursor.at + 1, members } : sequence;
  });
}

/** Leaves the cursor on the bracket that opens the features; null if the object is no collection. */
function membersBeforeFeatures(cursor: JsonCursor): CollectionMember[] | null {
  const members: CollectionMember[] = [];
  for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
    cursor.peek();
    const start = cursor.at;
    const key = cursor.key();
    if (key === "features" && cursor.peek() === OPEN_BRACKET) return members;
    if (typeOf(members) === undefined && ["geometry", "coordinates", "geometries"].includes(key)) return null;
    cursor.at = start;
    members.push(readMember(cursor));
    if (key === "type" && !isCollection(members)) return null;
  }
  if (typeOf(members) === undefined) return null;
  throw new DatumflowError(
    errorInCollection(members) ?? notGeoJson('The FeatureCollection has no array of "features".'),
  );
}

const typeOf = (members: readonly CollectionMember[]): string | undefined => memberValue(members, "type");

/** A collection that does not state its type is known by its features. */
export function isCollection(members: readonly CollectionMember[]): boolean {
  const type = typeOf(members)?.toLowerCase();
  if (type === '"topology"') throw new DatumflowError(notGeoJson("This is TopoJSON, not GeoJSON."));
  if (type === undefined && members.some(({ name }) => name === "spatialReference" || name === "geometryType")) {
    throw new DatumflowError(notGeoJson("This is Esri JSON, not GeoJSON. ArcGIS servers give GeoJSON for f=geojson."));
  }
  return type === undefined || type === '"featurecollection"';
}

function readMember(cursor: JsonCursor): CollectionMember {
  const { bytes, at: start } = cursor;
  cursor.skipString();
  const name = JSON.parse(bytes.toString("utf8", start, cursor.at)) as string;
  cursor.colon();
  cursor.skipValue(1);
  if (!isUtf8(bytes.subarray(start, cursor.at))) throw new DatumflowError(NOT_UTF8);
  return { name, text: compactText(bytes, start, cursor.at) };
}

/** The members that follow the features, which end before `position`. Checks that the file ends with them. */
export function readTail(source: Source, head: Head, position: number): Promise<CollectionMember[]> {
  return source.widen(position, WINDOW, (bytes, isLast) => {
    const cursor = new JsonCursor(bytes);
    const members: CollectionMember[] = [];
    while (head.form === "collection" && cursor.nextMember()) members.push(readMember(cursor));
    if (members.some(({ name }) => name === "features")) {
      throw new DatumflowError(notGeoJson('The FeatureCollection has two members named "features".'));
    }
    // Old DOS programs end a text with Ctrl-Z.
    if (cursor.peek() === 0x1a) cursor.at++;
    if (cursor.peek() === OPEN_BRACE || cursor.peek() === RECORD_SEPARATOR) {
      throw new DatumflowError({
        code: "several-collections",
        reason: "More JSON follows the end of the FeatureCollection.",
        remedy: "Keep one collection in each file; a pipeline merges the files that a pattern matches.",
      });
    }
    if (cursor.peek() !== END) throw cursor.unexpected("the end of the file");
    return isLast ? members : undefined;
  });
}

/** Whether a large collection plainly ends with a Feature, so that it need not be searched for later members. */
export async function endsWithFeature(source: Source): Promise<boolean> {
  if (source.size <= SMALL_FILE) return false;
  const bytes = await source.read(source.size - SMALL_FILE, SMALL_FILE);
  const text = bytes.toString("latin1");
  const type = [...text.matchAll(/"type"\s*:\s*"Feature"/g)].at(-1);
  const end = type ? new Boundaries(bytes).endOfObject(type.index) : -1;
  releaseBytes(bytes);
  return end > 0 && /^\s*\]\s*\}\s*$/.test(text.slice(end));
}
