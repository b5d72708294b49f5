import { isAscii, isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { DatumflowError } from "../features/errors.js";
import { guessEncoding, holdsUtf8Letters } from "./encoding-guess.js";
import { requireEncoding, textCodec } from "./encodings.js";
import type { ReadContext } from "../formats/reader.js";

export interface Utf8File {
  /** The input itself, or a scratch copy in UTF-8. */
  readonly path: string;
  /** Where the text starts: after the byte-order mark, if `path` has one. */
  readonly start: number;
  /** The size of `path`. */
  readonly size: number;
  /** The input's own encoding, and whether it had a byte-order mark. */
  readonly encoding: string;
  readonly bom: boolean;
}

const BLOCK = 1 << 18;
const BYTE_ORDER_MARKS = [
  ["utf-8", "efbbbf"],
  ["utf-32le", "fffe0000"],
  ["utf-32be", "0000feff"],
  ["utf-16le", "fffe"],
  ["utf-16be", "feff"],
] as const;

/**
 * The input as UTF-8, whatever it was saved in. Only the first stretch of non-ASCII bytes is examined, so a
 * decoder still checks its chunks with `isUtf8`.
 */
export async function asUtf8File(context: ReadContext): Promise<Utf8File> {
  const file = openSync(context.path, "r");
  try {
    const head = readAt(file, 0, Buffer.allocUnsafe(4096));
    const mark = BYTE_ORDER_MARKS.find(([, bytes]) => head.toString("hex", 0, 4).startsWith(bytes));
    const start = mark ? mark[1].length / 2 : 0;
    const asked = context.options.encoding === undefined ? undefined : requireEncoding(context.options.encoding);
    if (mark && asked && asked.slice(0, 6) !== mark[0].slice(0, 6)) {
      context.warn("encoding-overruled", `The file's byte-order mark says ${mark[0]}, so ${asked} was not used.`);
    }
    if (asked && !mark) warnIfUtf8(asked, () => firstNonAscii(file), context.warn);
    const encoding = mark?.[0] ?? asked ?? unmarkedUtf16(head) ?? reportedGuess(firstNonAscii(file), context);
    const facts = { encoding, bom: !!mark };
    if (encoding === "utf-8") return { path: context.path, start, size: fstatSync(file).size, ...facts };
    const path = context.scratchPath();
    return { path, start: 0, size: await transcode(file, start, encoding, path), ...facts };
  } finally {
    closeSync(file);
  }
}

/** For the start of a stream: the file as it is, if it is UTF-8 as far as it goes and no other encoding is asked for. */
export function utf8Start({ path, options }: ReadContext): Utf8File | undefined {
  const bytes = readFileSync(path);
  if (options.encoding !== undefined && requireEncoding(options.encoding) !== "utf-8") return undefined;
  const whole = bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1);
  if (bytes.includes(0) || !isUtf8(whole)) return undefined;
  const bom = bytes.toString("hex", 0, 3) === BYTE_ORDER_MARKS[0][1];
  return { path, start: bom ? 3 : 0, size: bytes.length, encoding: "utf-8", bom };
}

/** The bytes at `position`, as many as `buffer` holds or the file has. */
export function readAt(file: number, position: number, buffer: Buffer): Buffer {
  let length = 0;
  for (let read = -1; read !== 0 && length < buffer.length; length += read) {
    read = readSync(file, buffer, length, buffer.length - length, position + length);
  }
  return buffer.subarray(0, length);
}

function* blocksOf(file: number, start: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(BLOCK);
  for (let position = start, block; (block = readAt(file, position, buffer)).length; position += block.length) {
    yield block;
  }
}

/** Digits, delimiters and line ends make every other byte of UTF-16 a zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let i = 0; i < head.length; i++) if (head[i] === 0) zeros[i % 2]++;
  if (Math.max(...zeros) <= head.length / 8 || Math.min(...zeros) > head.length / 16) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** The first stretch with other bytes than ASCII; empty if there is none. */
function firstNonAscii(file: number): Buffer {
  let position = 0;
  for (const block of blocksOf(file, 0)) {
    if (!isAscii(block)) {
      // From just before the first such byte, and without a last character that the read may have cut.
      const first = position + block.findIndex((byte) => byte >= 0x80);
      const stretch = readAt(file, Math.max(0, first - 8), Buffer.allocUnsafe(BLOCK));
      const whole = stretch.length < BLOCK ? stretch.length : stretch.findLastIndex((byte) => byte < 0x80);
      return whole > 8 ? stretch.subarray(0, whole) : stretch;
    }
    position += block.length;
  }
  return Buffer.alloc(0);
}

/** Text in a code page is hardly ever valid UTF-8, so the user may have meant the output's encoding. */
export function warnIfUtf8(asked: string, evidence: () => Buffer, warn: ReadContext["warn"]): void {
  if (asked.startsWith("utf")) return;
  const bytes = evidence();
  if (isAscii(bytes) || !isUtf8(bytes)) return;
  const message = `The text is valid UTF-8, and may look garbled as ${asked}. --encoding is the input's; the output's is --output-encoding.`;
  warn("encoding-doubted", message);
}

function reportedGuess(bytes: Buffer, { warn }: ReadContext): string {
  const encoding = guessEncoding(bytes);
  if (encoding === "utf-8") return encoding;
  warn("encoding-guessed", `The text is not UTF-8 and was read as ${encoding}. If letters look wrong, set --encoding.`);
  if (holdsUtf8Letters(bytes)) {
    warn("mixed-encodings", `Some of the text seems to be UTF-8 and will look garbled as ${encoding}.`);
  }
  return encoding;
}

interface StreamDecoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

async function streamDecoder(encoding: string): Promise<StreamDecoder> {
  if (encoding !== "windows-1252") {
    return (await import("iconv-lite")).default.getDecoder(encoding, { stripBOM: false });
  }
  const codec = await textCodec(encoding);
  return { write: (bytes) => codec.decode(bytes), end: () => "" };
}

/** Writes the text of `file` to `path` as UTF-8, and gives the size. */
async function transcode(file: number, start: number, encoding: string, path: string): Promise<number> {
  const unitBytes = Number(/^utf-(16|32)/.exec(encoding)?.[1] ?? 8) / 8;
  if (fstatSync(file).size % unitBytes !== 0) {
    throw new DatumflowError({
      code: "truncated",
      reason: `The file ends in the middle of a ${encoding} character.`,
      remedy: "Copy or export the file again, or name its real encoding with --encoding.",
    });
  }
  const decoder = await streamDecoder(encoding);
  const copy = openSync(path, "w");
  const append = (text = ""): void => {
    if (unitBytes === 1 && text.includes("\ufffd")) throw notInEncoding(encoding);
    writeFileSync(copy, text);
  };
  try {
    for (const block of blocksOf(file, start)) append(decoder.write(block));
    append(decoder.end());
    return fstatSync(copy).size;
  } finally {
    closeSync(copy);
  }
}

function notInEncoding(encoding: string): DatumflowError {
  return new DatumflowError({
    code: "bad-encoding",
    reason: `The file holds bytes that are not ${encoding} text.`,
    remedy: "Name its real encoding with --encoding, such as windows-1252 or cp850.",
  });
}
