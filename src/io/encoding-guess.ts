import { isUtf8 } from "node:buffer";
import { asBuffer } from "./buffers.js";

// The patterns run on text that has one character per byte.
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const HIGH_BYTE = /[\x80-\xff]/g;
const HIGH_BYTE_IN_LATIN_WORD = /(?<=[A-Za-z]{2}[\x80-\xff]?)[\x80-\xff]|[\x80-\xff](?=[\x80-\xff]?[A-Za-z]{2})/g;
const MOST_BYTES = 1 << 20;

type Candidates = readonly (readonly [encoding: string, usualLetters: RegExp])[];

/** In both tables the earlier entry wins a tie. Windows-1252 is also credited with its punctuation and unit signs. */
const LATIN: Candidates = [
  ["windows-1252", /[\xc0-\xff\x80\x92\x93\x96\xaa\xb0\xb2\xba]|\x9c(?=u)|(?<=m)\xb3(?![a-z])/g],
  ["windows-1250", /[\xc0-\xff\x8a\x8c\x8e\x9a\x9c-\x9f\xa3\xa5\xaf\xb3\xb9\xbe\xbf]/g],
  ["cp850", /[\x81-\x8c\x8e-\x91\x93-\x97\x99-\x9b\xa0-\xa5\xe1\xf8]/g],
  ["macintosh", /[\x80-\x9f\xa1\xa7]/g],
];
const OTHER_SCRIPTS: Candidates = [
  ["windows-1251", /(?<![\x80-\xff])(?:[\xc0-\xff\xa8][\xe0-\xff\xb8\xb3\xbf]+|[\xc0-\xdf]{3,})(?![\x80-\xff])/g],
  ["cp949", /[\xb0-\xc8][\xa1-\xfe]/g],
  ["gbk", /[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/g],
  ["shift_jis", /[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]/g],
  ["big5", /[\xa4-\xc6][\x40-\x7e\xa1-\xfe]/g],
];

function highBytesIn(text: string, pattern: RegExp): number {
  return (text.match(pattern) ?? []).join("").match(HIGH_BYTE)?.length ?? 0;
}

/**
 * The likeliest encoding of 8-bit text: UTF-8 if most of it is, else the code page in which most bytes are usual
 * letters. Anything but UTF-8 is a guess that the caller reports.
 */
export function guessEncoding(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return "utf-8";
  const whole = asBuffer(bytes).toString("latin1");
  const from = Math.max(0, whole.search(HIGH_BYTE) - 2);
  const text = whole.slice(from, from + MOST_BYTES);
  const total = highBytesIn(text, HIGH_BYTE);
  if (highBytesIn(text, UTF8_SEQUENCE) > 0.66 * total) return "utf-8";
  const isLatin = highBytesIn(text, HIGH_BYTE_IN_LATIN_WORD) >= 0.4 * total;
  const isSparse = highBytesIn(text, /[\x80-\xff]{2}/g) < 0.4 * total;
  const candidates = isLatin || isSparse ? LATIN : OTHER_SCRIPTS;
  const scores = candidates.map(([, usualLetters]) => highBytesIn(text, usualLetters));
  // A few stray signs must not outvote the commoner encoding.
  const best = Math.max(...scores);
  return candidates[scores.findIndex((score) => score >= 0.97 * best)][0];
}

/** Whether bytes that are not UTF-8 as a whole hold Latin letters in UTF-8, as when two files were joined. */
export function holdsUtf8Letters(bytes: Uint8Array): boolean {
  return /[a-z]\xc3[\x9f-\xbf]/.test(asBuffer(bytes).toString("latin1"));
}
