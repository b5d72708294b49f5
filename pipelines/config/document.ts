// A config as it was written, and the way back from its values to their lines.
import { readFileSync } from "node:fs";
import { faultOf, UsageError, type Place } from "../../src/features/errors.js";
import { decodeShortText } from "../../src/formats/short-text.js";
import { shownPath } from "../files/paths.js";
import { explained } from "../files/system-errors.js";

export type KeyPath = readonly PropertyKey[];

export interface ConfigDocument {
  readonly value: unknown;
  /** Where the key at `path` stands, or else the nearest key above it. */
  placeOf(path: KeyPath): Place;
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

/** JSON is a subset of YAML, so one parser reads both. */
export async function readDocument(path: string): Promise<ConfigDocument> {
  const { LineCounter, isMap, isNode, isScalar, isSeq, parseDocument } = await import("yaml");
  const file = shownPath(path);
  let text: string;
  try {
    text = decodeShortText(readFileSync(path)).replace(/\r\n?/g, "\n");
  } catch (error) {
    throw new UsageError(faultOf(explained(error, file)), { cause: error });
  }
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
  if (error) throw syntaxError(error.message, lineCounter.linePos(error.pos[0]).line);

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
    return { value: document.toJS(), placeOf };
  } catch (unresolved) {
    throw syntaxError((unresolved as Error).message);
  }
}
