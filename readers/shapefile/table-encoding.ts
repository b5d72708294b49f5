import { isAscii, isUtf8 } from "node:buffer";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { holdsUtf8Letters } from "../../src/io/encoding-guess.js";
import { guessEncoding, resolveEncoding } from "../../src/io/encodings.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { textEnd, wholeCharactersEnd } from "../../src/formats/shapefile/cells.js";
import {
  ANSI_LANGUAGE,
  encodingOfLanguage,
  requireDbaseEncoding,
  suitsDbase,
} from "../../src/formats/shapefile/code-pages.js";
import { decodeShortText } from "../../src/formats/short-text.js";
import { warnIfUtf8 } from "../../src/io/text-file.js";
import { readPart } from "./parts.js";
import type { Parts } from "./part-paths.js";
import type { TableFile } from "./table-header.js";

const NAME_BYTES = 10;
const EVIDENCE_BYTES = 32 << 10;
const BLOCK_BYTES = 1 << 20;
const WESTERN_CODE_PAGE = /^(windows-1252|iso-8859-15?)$/;
/** Latin letters, punctuation and currency signs. In a Western code page their UTF-8 reads as "Ã¼" or "â€“". */
const LATIN_CHARACTER = /[\xa0-\u017f\u2010-\u20bf]/;
/** A word or two in a code page can be valid UTF-8 by chance, as the Polish "PÓŁ" is; this many characters are not. */
const CONVINCING_CHARACTERS = 8;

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
  if (named && suitsDbase(named)) return checkStated(named, `The ${label}`, table, warn);
  if (stated) warn("unknown-code-page", `The ${label} says ${JSON.stringify(stated)}, which is no encoding of a .dbf.`);

  const byLanguage = encodingOfLanguage(table.language);
  if (byLanguage && table.language !== ANSI_LANGUAGE) return checkStated(byLanguage, "The .dbf", table, warn);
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

/** The stated encoding, unless the text is plainly UTF-8: programs that change the text often keep the old label. */
function checkStated(stated: string, source: string, table: TableFile, warn: ReadContext["warn"]): string {
  if (stated === "utf-8") return stated;
  const evidence = nonAsciiText(table, { wholeUtf8: true });
  if (isAscii(evidence)) return stated;
  if (!isUtf8(evidence)) {
    if (WESTERN_CODE_PAGE.test(stated) && holdsUtf8Letters(evidence)) {
      warn(
        "mixed-encodings",
        `${source} says ${stated}, but some of the text seems to be UTF-8 and will look garbled.`,
      );
    }
    return stated;
  }
  const characters = [...new Set(evidence.toString().match(/\P{ASCII}/gu))];
  const isLatin = WESTERN_CODE_PAGE.test(stated) && characters.every((one) => LATIN_CHARACTER.test(one));
  const [taken, other] = isLatin || characters.length >= CONVINCING_CHARACTERS ? ["utf-8", stated] : [stated, "utf-8"];
  const finding = `${source} says ${stated}, but the text is valid UTF-8.`;
  warn("encoding-doubted", `${finding} It was read as ${taken}; if it looks wrong, give --encoding ${other}.`);
  return taken;
}

/**
 * The first names and text cells that are not plain ASCII, a line each, however far into the table they are.
 * `wholeUtf8` leaves out what may be a UTF-8 character that was cut at the field's width.
 */
function nonAsciiText({ file, count, firstRow, rowBytes, columns }: TableFile, { wholeUtf8 = false } = {}): Buffer {
  const isNotAscii = /[\x80-\xff]/;
  let text = "";
  const add = (bytes: Buffer, start: number, end: number, width: number): void => {
    const cell = bytes.toString(
      "latin1",
      start,
      wholeUtf8 && end - start >= width ? wholeCharactersEnd(bytes, start, end) : end,
    );
    if (isNotAscii.test(cell)) text += `${cell}\n`;
  };
  for (const { name } of columns) add(Buffer.from(name, "latin1"), 0, name.length, NAME_BYTES);
  const blockRows = Math.min(count, Math.floor(BLOCK_BYTES / rowBytes));
  const block = takeBytes(blockRows * rowBytes);
  for (let row = 0; row < count && text.length < EVIDENCE_BYTES; row += blockRows) {
    const length = Math.min(blockRows, count - row) * rowBytes;
    file.readInto(block, 0, length, firstRow + row * rowBytes);
    if (isAscii(block.subarray(0, length))) continue;
    for (let at = 0; at < length && text.length < EVIDENCE_BYTES; at += rowBytes) {
      if (isAscii(block.subarray(at, at + rowBytes))) continue;
      let start = at + 1;
      for (const { kind, width } of columns) {
        if (kind === "C") add(block, start, textEnd(block, start, start + width), width);
        start += width;
      }
    }
  }
  releaseBytes(block);
  return Buffer.from(text, "latin1");
}
