// Reads a config file, and finds the line on which each of its keys stands.
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { faultOf, UsageError, type Place } from "../../src/features/errors.js";
import { guessEncoding, holdsUtf8Letters } from "../../src/io/encoding-guess.js";
import { decodeShortText, markedUtf16 } from "../../src/formats/short-text.js";
import { shownPath } from "../files/paths.js";
import { explained } from "../files/system-errors.js";

export type KeyPath = readonly PropertyKey[];

export interface ConfigDocument {
  readonly value: unknown;
  /** Where the key at `path` stands, or else the nearest key above it. */
  placeOf(path: KeyPath): Place;
  /** The number at `path` as it was typed: 007 or 1.10. */
  numberText?(path: KeyPath): string | undefined;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function objectDocument(value: unknown): ConfigDocument {
  return { value, placeOf: () => ({}) };
}

function syntaxRemedy(line: string): string {
  if (/^\s*\t/.test(line)) return "Indent with blanks, not tabs.";
  if (/\u00a0|[“”„]/.test(line)) return "Retype the line: it has a no-break space or the quotes of a word processor.";
  if (/^\s*\/\//.test(line)) return "Start a comment with #.";
  if (line.includes("\\")) return "Write Windows paths with / or in single quotes: in double quotes, \\ is an escape.";
  return "Mend the YAML or JSON. A value that starts with * or holds {name} or ${VAR} needs quotes.";
}

/** Takes Unicode and Windows-1252 only: a wrong guess at another code page would garble names and filter values. */
function readText(path: string, file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new UsageError(faultOf(explained(error, file)), { cause: error });
  }
  const text = decodeShortText(bytes).replace(/\r\n?/g, "\n");
  if (markedUtf16(bytes) || isUtf8(bytes)) return text;
  if (guessEncoding(bytes) === "windows-1252" && !holdsUtf8Letters(bytes)) return text;
  const line =
    bytes
      .toString("latin1")
      .split(/\r\n?|\n/)
      .findIndex((one) => !isUtf8(Buffer.from(one, "latin1"))) + 1;
  throw new UsageError({
    code: "bad-config",
    file,
    line,
    reason: "The text is not UTF-8.",
    remedy: "Save the config as UTF-8.",
  });
}

/** JSON is a subset of YAML, so one parser reads both. */
export async function readDocument(path: string): Promise<ConfigDocument> {
  const { LineCounter, isMap, isNode, isScalar, isSeq, parseDocument, visit } = await import("yaml");
  const file = shownPath(path);
  const text = readText(path, file);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: "error" });
  const syntaxError = (message: string, line?: number): UsageError => {
    const remedy = syntaxRemedy(text.split("\n")[(line ?? 0) - 1] ?? "");
    return new UsageError({
      code: "bad-config",
      file,
      line,
      reason: `This is not valid YAML or JSON: ${message}.`,
      remedy,
    });
  };
  const [error] = document.errors;
  if (error) {
    const message = error.code === "MULTIPLE_DOCS" ? "a second document starts here" : error.message;
    throw syntaxError(message, lineCounter.linePos(error.pos[0]).line);
  }
  // As numbers, a field named 007 would lose its zeros and a long id its last digits.
  visit(document, {
    Scalar(key, node) {
      const { value, source = "" } = node;
      const isRounded = /^-?\d+$/.test(source) && !Number.isSafeInteger(value);
      if (typeof value === "number" && (key === "key" || isRounded)) node.value = source;
    },
  });
  const numberText = (keys: KeyPath): string | undefined => {
    const node = document.getIn(keys, true);
    return isScalar(node) && typeof node.value === "number" ? node.source : undefined;
  };

  const placeOf = (keys: KeyPath): Place => {
    let node: unknown = document.contents;
    let offset: number | undefined;
    for (const key of keys) {
      const pair = isMap(node) ? node.items.find((one) => isScalar(one.key) && one.key.value === key) : undefined;
      node = isSeq(node) && typeof key === "number" ? node.items[key] : pair?.value;
      const marker = pair?.key ?? node;
      if (isNode(marker)) offset = marker.range?.[0];
    }
    return { file, line: offset === undefined ? undefined : lineCounter.linePos(offset).line };
  };
  try {
    return { value: document.toJS(), placeOf, numberText };
  } catch (unresolved) {
    throw syntaxError((unresolved as Error).message);
  }
}
