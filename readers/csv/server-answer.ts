// A download that failed leaves the server's message under the table's name, or at the end of its first rows.
import { DatumflowError } from "../../src/features/errors.js";
import type { Layout } from "../../src/formats/csv/layout.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { isServerMessage } from "../../src/formats/server-message.js";
import { quoted } from "./faults.js";
import { namesGeometry } from "./geometry-columns.js";

const MARKUP =
  /^\s*<(\?xml|!doctype|!--|(html|head|body|h1|title|pre|br|div|script)[\s>/]|[\w:]*(exception|error|fault))/i;
/** A column of GeoJSON geometries starts with a brace too. */
const JSON_TEXT = /^\s*(\[\s*)?\{\s*"(?!type"\s*:\s*"(Multi|Point|Line|Polygon|Geometry)|coordinates")[^"\n]*"\s*:/;
/** ERDDAP's form. */
const PLAIN_ERROR = /^Error \{\s/;
const CLOSING_TAG = /<\/([\w:]*ExceptionReport|html)>\s*$/i;
const JSON_ERROR_LINE =
  /(?<=^|[\r\n\d.])\{\s*"(errors?|exceptions?|message|detail|code|status(Code)?|success|timestamp)"\s*:.*\}\s*$/is;
/** The boundary and the first header of multipart/form-data (RFC 7578). */
const WEB_FORM = /^\s*--\S[^\r\n]*\r?\ncontent-disposition: *form-data/i;
const REMEDY = "Check the address, the login and the query, then download the file again.";

/** Throws if `start`, the first characters of the file, is a web page, XML, JSON or the body of a form. */
export function refuseServerAnswer(start: string): void {
  // Its headers would pass for titles, and all files but the last with them.
  if (WEB_FORM.test(start)) {
    throw new DatumflowError({
      code: "unknown-format",
      reason: "This is a whole web form (multipart/form-data), not the file in it.",
      remedy: "Send the file alone as the request's body, or take it out with a form parser first.",
    });
  }
  const kind = MARKUP.test(start) ? "a web page or XML" : JSON_TEXT.test(start) ? "JSON" : undefined;
  // A table may have such a title, but then it has numbers in its rows.
  const isMessage =
    isServerMessage(start.trimStart().split(/[\r\n]/, 1)[0]) && !/[\r\n].*\d[,;\t| ]+"?-?\d/.test(start);
  if (!kind && !PLAIN_ERROR.test(start) && !isMessage) return;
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
  if (start >= 0) throw brokenAnswer(end.slice(start));
}

export function brokenAnswer(answer: string): DatumflowError {
  return new DatumflowError({
    code: "server-error",
    reason: `The rows break off with a server's error answer: ${messageIn(answer)}.`,
    remedy: `${REMEDY} If the rows are complete, remove that text.`,
  });
}

/** Throws if the file is one phrase and nothing else, in whatever language. */
export function refuseLoneMessage(header: Layout["header"], isEmpty: boolean, options: CsvReadOptions): void {
  const cells = header?.map(({ text }) => text) ?? [];
  if (!isEmpty || options.header || cells.length !== 1 || !/\S \S/.test(cells[0]) || namesGeometry(cells, options))
    return;
  throw new DatumflowError({
    code: "server-error",
    reason: `The file holds no table, only the words ${quoted(cells[0], 200)}. They may be a server's error answer.`,
    remedy: `${REMEDY} If they are the header of an empty table, add --header.`,
  });
}

function messageIn(answer: string): string {
  const stated = /(?:message|detail|description|error)"?\s*[:=]\s*"([^"]+)"/i.exec(answer)?.[1];
  const text = stated ?? answer.replace(/<(style|script)[^]*?(<\/\1>|$)|<!\[CDATA\[|\]\]>|<[^<>]*>/gi, " ");
  return quoted(text.replace(/[\s\p{Cc}]+/gu, " ").trim(), 200);
}
