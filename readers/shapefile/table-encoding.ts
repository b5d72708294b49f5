import { isAscii, isUtf8 } from "node:buffer";
import { releaseBytes, takeBytes } from "../../src/formats/buffers.js";
import { guessEncoding, resolveEncoding } from "../../src/formats/encodings.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { textEnd } from "../../src/formats/shapefile/cells.js";
import {
  ANSI_LANGUAGE,
  encodingOfLanguage,
  requireDbaseEncoding,
  suitsDbase,
} from "../../src/formats/shapefile/code-pages.js";
import { decodeShortText } from "../../src/formats/short-text.js";
import { warnIfUtf8 } from "../../src/formats/text-file.js";
import { readPart, type Parts } from "./parts.js";
import type { TableFile } from "./table-header.js";

const EVIDENCE_BYTES = 32 << 10;
const BLOCK_BYTES = 1 << 20;

/** From the option, then the .cpg or .cst, then the language byte, then the text itself. */
export function chooseEncoding(table: TableFile, { cpg, cst }: Parts["paths"], context: ReadContext): string {
  const { options, warn } = context;
  if (options.encoding !== undefined) {
    const asked = requireDbaseEncoding(options.encoding);
    warnIfUtf8(asked, () => nonAsciiText(table), warn);
    return asked;
  }
  const [path, label] = cpg ? [cpg, ".cpg"] : [cst, ".cst"];
  const stated = path ? decodeShortText(readPart(path, label, 64)).trim() : "";
  const named = resolveEncoding(stated);
  if (named && suitsDbase(named)) return named;
  if (stated) warn("unknown-code-page", `The ${label} says ${JSON.stringify(stated)}, which is no encoding of a .dbf.`);

  const byLanguage = encodingOfLanguage(table.language);
  if (byLanguage && table.language !== ANSI_LANGUAGE) return byLanguage;
  const evidence = nonAsciiText(table);
  if (evidence.length === 0) return "utf-8";
  const guess = guessEncoding(evidence);
  // Many programs write the ANSI byte whatever they store, and text is hardly ever valid UTF-8 by chance.
  if (byLanguage && guess !== "utf-8") return byLanguage;
  if (isUtf8(evidence)) context.say("No .cpg states the encoding; the text is valid UTF-8 and is read as that.");
  else {
    const message = `No .cpg states the encoding; the guess is ${guess}. If text looks wrong, give --encoding.`;
    warn("encoding-guessed", message);
  }
  return guess;
}

/** The first names and text cells that are not plain ASCII, a line each, however far into the table they are. */
function nonAsciiText({ file, count, firstRow, rowBytes, columns }: TableFile): Buffer {
  const isNotAscii = /[\x80-\xff]/;
  let text = columns.map(({ name }) => (isNotAscii.test(name) ? `${name}\n` : "")).join("");
  const blockRows = Math.min(count, Math.floor(BLOCK_BYTES / rowBytes));
  const block = takeBytes(blockRows * rowBytes);
  for (let row = 0; row < count && text.length < EVIDENCE_BYTES; row += blockRows) {
    const length = Math.min(blockRows, count - row) * rowBytes;
    file.readInto(block, 0, length, firstRow + row * rowBytes);
    if (isAscii(block.subarray(0, length))) continue;
    for (let at = 0; at < length && text.length < EVIDENCE_BYTES; at += rowBytes) {
      let start = at + 1;
      for (const { kind, width } of columns) {
        const cell = kind === "C" ? block.toString("latin1", start, textEnd(block, start, start + width)) : "";
        if (isNotAscii.test(cell)) text += `${cell}\n`;
        start += width;
      }
    }
  }
  releaseBytes(block);
  return Buffer.from(text, "latin1");
}
