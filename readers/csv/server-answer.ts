// A download that failed leaves the server's message under the table's name, or at the end of its first rows.
import { DatumflowError } from "../../src/features/errors.js";
import { quoted } from "./faults.js";

const MARKUP = /^\s*<(\?xml|!doctype|!--|(html|head|body|h1|title|pre|br|div|script)[\s>/]|[\w:]*(exception|error|fault))/i;
/** A column of GeoJSON geometries starts with a brace too. */
const JSON_TEXT = /^\s*(\[\s*)?\{\s*"(?!type"\s*:\s*"(Multi|Point|Line|Polygon|Geometry)|coordinates")[^"\n]*"\s*:/;
/** ERDDAP's form. */
const PLAIN_ERROR = /^Error \{\s/;
const CLOSING_TAG = /<\/([\w:]*ExceptionReport|html)>\s*$/i;
const JSON_ERROR_LINE = /[\r\n]\{\s*"error"\s*:.*\}\s*$/is;
const REMEDY = "Check the address, the login and the query, then download the file again.";

/** Throws if `start`, the first characters of the file, is a web page, XML or JSON. */
export function refuseServerAnswer(start: string): void {
  const kind = MARKUP.test(start) ? "a web page or XML" : JSON_TEXT.test(start) ? "JSON" : undefined;
  if (!kind && !PLAIN_ERROR.test(start)) return;
  throw new DatumflowError({
    code: "server-error",
    reason: `The file holds ${kind ?? "a message"}, not CSV. It may be a server's error answer: ${messageIn(start)}.`,
    remedy: `${REMEDY} If it is another format, name that with --input-format.`,
  });
}

/** Throws if `end`, the last characters of the file, is the error with which a server broke off. */
export function refuseBrokenAnswer(end: string): void {
  const tag = CLOSING_TAG.exec(end)?.[1];
  // A last cell may hold a web page, but then the page does not start a line.
  const opening = tag === "html" || tag === "HTML" ? /^<(!doctype|html)/im : /<[\w:]*ExceptionReport/i;
  const start = end.search(tag ? opening : JSON_ERROR_LINE);
  if (start < 0) return;
  throw new DatumflowError({
    code: "server-error",
    reason: `The rows break off with a server's error answer: ${messageIn(end.slice(start))}.`,
    remedy: REMEDY,
  });
}

function messageIn(answer: string): string {
  const stated = /(?:message|detail|description|error)"?\s*[:=]\s*"([^"]+)"/i.exec(answer)?.[1];
  const text = stated ?? answer.replace(/<(style|script)[^]*?(<\/\1>|$)|<!\[CDATA\[|\]\]>|<[^<>]*>/gi, " ");
  return quoted(text.replace(/[\s\p{Cc}]+/gu, " ").trim(), 200);
}
