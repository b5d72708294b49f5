import { isUtf8 } from "node:buffer";
import { decodeWindows1252 } from "../io/encodings.js";

/** The UTF-16 that `start`, a file's first bytes, has a byte-order mark of. */
export function markedUtf16(start: Buffer): "utf-16le" | "utf-16be" | undefined {
  return ({ fffe: "utf-16le", feff: "utf-16be" } as const)[start.toString("hex", 0, 2)];
}

/** A config, a sidecar or a typed line, which Windows saves as UTF-8, UTF-16 or in its Western code page. */
export function decodeShortText(bytes: Buffer): string {
  const utf16 = markedUtf16(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  // Some versions of Node have a TextDecoder that reads Windows-1252 as Latin-1, without the euro sign.
  return isUtf8(bytes) ? bytes.toString().replace(/^\ufeff/, "") : decodeWindows1252(bytes);
}
