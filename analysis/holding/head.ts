// The start of a file as text, by which it is recognised and searched.
import { constants, gunzipSync } from "node:zlib";
import { firstBytes } from "../../pipelines/files/format-choice.js";

export const HEAD_BYTES = 1 << 16;
/** Deflate expands at most 1032 times. */
const PACKED_BYTES = 1 << 13;

/** Latin-1, without a byte-order mark. UTF-16 text keeps its Latin letters. */
export function textOf(bytes: Buffer): string {
  const text = bytes.toString("latin1");
  return /^(\xff\xfe|\xfe\xff)/.test(text) ? text.slice(2).replaceAll("\0", "") : text.replace(/^\xef\xbb\xbf/, "");
}

/** Of a gzip file, the start of its content. Empty if the file cannot be read: what reads all of it tells why. */
export function headOf(path: string, most = HEAD_BYTES): string {
  try {
    const bytes = firstBytes(path, most);
    if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return textOf(bytes);
    const unpacked = gunzipSync(bytes.subarray(0, PACKED_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    return textOf(unpacked.subarray(0, most));
  } catch {
    return "";
  }
}

/** The name of an XML document's root element, without its prefix. */
export function rootElementOf(head: string): string | undefined {
  const prologue = /\s*(?:<\?[^]*?\?>|<!--[^]*?-->|<!DOCTYPE[^>]*>)/y;
  let end = 0;
  while (prologue.test(head)) end = prologue.lastIndex;
  return /^\s*<(?:[\w.-]+:)?([\w.-]+)/.exec(head.slice(end))?.[1];
}
