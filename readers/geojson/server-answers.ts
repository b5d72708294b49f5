// What a web service may send in place of the data: an error, some other JSON, or one page of a longer answer.
import type { Problem } from "../../src/features/errors.js";
import { END, JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import type { CollectionMember } from "../../src/formats/geojson/native.js";
import { OPEN_BRACE, QUOTE } from "../../src/formats/geojson/syntax.js";
import { isServerMessage, speaksOfTrouble } from "../../src/formats/server-message.js";
import { errorInMarkup, partialAnswerText, quoted, serverError } from "../../src/formats/server-answer.js";
import { notGeoJson } from "./problems.js";
import { skipSeparators } from "./separators.js";

type JsonObject = Readonly<Record<string, unknown>>;

/** Longer values are not parsed: neither an error nor a count is that long. */
const LONGEST_VALUE = 64 << 10;
const GEOJSON_MEMBERS = ["geometry", "coordinates", "geometries", "properties"];
/** ArcGIS, JSON:API, GeoServer. */
const ERROR_MEMBERS = ["error", "errors", "exception", "exceptions"];
/** With `detail` and `title` from RFC 9457, and `description` from OGC API. */
const MESSAGE_MEMBERS = ["message", "text", "detail", "description", "title", "msg"];

const isObject = (value: unknown): value is JsonObject => typeof value === "object" && value !== null;

function parsed(json: string): unknown {
  try {
    return json.length > LONGEST_VALUE ? null : JSON.parse(json);
  } catch {
    // NaN and Infinity pass the cursor, but not JSON.parse.
    return null;
  }
}

function objectAt(cursor: JsonCursor): JsonObject {
  const entries: [string, unknown][] = [];
  if (cursor.peek() !== OPEN_BRACE) cursor.skipValue();
  else {
    for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
      const name = String(parsed(cursor.valueText()));
      cursor.colon();
      entries.push([name, parsed(cursor.valueText())]);
    }
  }
  return Object.fromEntries(entries);
}

function objectOf(members: readonly CollectionMember[]): JsonObject {
  return Object.assign({}, ...members.map(({ text }) => parsed(`{${text}}`))) as JsonObject;
}

function messageIn(value: unknown): string | undefined {
  if (Array.isArray(value)) return messageIn(value[0]);
  if (!isObject(value)) return typeof value === "string" && value ? value : undefined;
  return MESSAGE_MEMBERS.map((name) => messageIn(value[name])).find(Boolean);
}

/** The server's words, if the object has a member that holds an error. */
function statedError(answer: JsonObject): string | undefined {
  const error = ERROR_MEMBERS.map((name) => answer[name]).find(
    (value) => value && (!isObject(value) || Object.keys(value).length > 0),
  );
  return error === undefined ? undefined : (messageIn(error) ?? messageIn(answer) ?? JSON.stringify(error));
}

function isGeoJson(record: JsonObject): boolean {
  const type = typeof record.type === "string" ? record.type : "";
  return GEOJSON_MEMBERS.some((name) => name in record) || /^feature$|point$|string$|polygon$|collection$/i.test(type);
}

function errorIn(record: JsonObject): Problem | undefined {
  if (isGeoJson(record)) return undefined;
  const hasStatus = ["code", "status", "statusCode"].some((name) => name in record);
  const message = statedError(record) ?? (hasStatus ? messageIn(record) : undefined);
  return message === undefined ? undefined : serverError(message, "GeoJSON");
}

/** For a record, known to be JSON, that is no valid feature: an error there means that the download broke off. */
export function errorInRecord(bytes: Buffer, start: number): Problem | undefined {
  const record = objectAt(new JsonCursor(bytes, start));
  const error = errorIn(record);
  if (error ?? isGeoJson(record)) return error;
  const cursor = new JsonCursor(bytes, start);
  const isText = cursor.peek() === QUOTE;
  const message = messageIn(isText ? parsed(cursor.valueText()) : record);
  const isMessage =
    message !== undefined && ("message" in record || isServerMessage(message) || speaksOfTrouble(message));
  return isMessage ? serverError(message, "GeoJSON") : undefined;
}

/** For a record of a sequence that is not JSON. The server's words may follow the part of a feature that was sent. */
export function errorInText(record: Buffer, endsFile: boolean): Problem | undefined {
  const text = record.toString("utf8", Math.max(0, record.length - LONGEST_VALUE));
  const isError = (line: string): boolean => isServerMessage(line) || (endsFile && speaksOfTrouble(line));
  const line = text.split(/[\r\n]+/).find((one) => !/^\W*\{|^\s*"/.test(one) && isError(one));
  return line === undefined ? undefined : (errorInMarkup(text, "GeoJSON") ?? serverError(line.trim(), "GeoJSON"));
}

/** `bytes` are the file's first records. If all are JSON and none is a feature or geometry, it is some other file. */
export function foreignJson(bytes: Buffer): Problem | undefined {
  const cursor = new JsonCursor(bytes);
  let first: JsonObject | undefined;
  try {
    while (skipSeparators(cursor) !== END) {
      const record = objectAt(cursor);
      if (isGeoJson(record)) return undefined;
      first ??= record;
    }
  } catch (error) {
    if (error instanceof JsonError) return undefined;
    throw error;
  }
  if (!first) return undefined;
  if ("elements" in first) return notGeoJson("This is OpenStreetMap's Overpass JSON, not GeoJSON.");
  const message = messageIn(first);
  const says = message === undefined ? "" : ` It says ${quoted(message)}.`;
  return errorIn(first) ?? notGeoJson(`This is JSON, but not GeoJSON: it holds no feature or geometry.${says}`);
}

/** For a collection without features. */
export function errorInCollection(members: readonly CollectionMember[]): Problem | undefined {
  const message = statedError(objectOf(members));
  return message === undefined ? undefined : serverError(message, "GeoJSON");
}

/** A warning's text, if the collection's members show that it is only a part of what the server has. */
export async function partialAnswer(
  members: readonly CollectionMember[],
  countFeatures: () => Promise<number>,
): Promise<string | undefined> {
  const sign = await signOfMissingFeatures(objectOf(members), countFeatures);
  return sign && partialAnswerText(sign);
}

async function signOfMissingFeatures(answer: JsonObject, count: () => Promise<number>): Promise<string | undefined> {
  const error = statedError(answer);
  if (error !== undefined) return `it holds the error ${quoted(error)}`;
  if ([answer, answer.properties].some((part) => isObject(part) && part.exceededTransferLimit === true))
    return "exceededTransferLimit is true";
  // WFS may give the total as "unknown".
  const total = ["numberMatched", "totalFeatures"].find((name) => /^\d+$/.test(String(answer[name])));
  if (total) {
    const [matched, returned] = [Number(answer[total]), await count()];
    // Some servers link to a next page even from the only one.
    if (matched === returned) return undefined;
    if (matched > returned) return `${total} is ${matched}, but it holds ${returned}`;
  }
  const links: unknown[] = Array.isArray(answer.links) ? answer.links : [];
  const page = ["next", "prev", "previous"].find((rel) => links.some((link) => isObject(link) && link.rel === rel));
  return page && `it links to a "${page}" page`;
}
