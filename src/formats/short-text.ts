import { isUtf8 } from "node:buffer";

/** The UTF-16 that `start`, a file's first bytes, has a byte-order mark of. */
export function markedUtf16(start: Buffer): "utf-16le" | "utf-16be" | undefined {
  return ({ fffe: "utf-16le", feff: "utf-16be" } as const)[start.toString("hex", 0, 2)];
}

/** A config, a sidecar or a typed line, which Windows saves as UTF-8, UTF-16 or in its Western code page. */
export function decodeShortText(bytes: Buffer): string {
  const encoding = markedUtf16(bytes) ?? (isUtf8(bytes) ? undefined : "windows-1252");
  return encoding ? new TextDecoder(encoding).decode(bytes) : bytes.toString().replace(/^\ufeff/, "");
}
