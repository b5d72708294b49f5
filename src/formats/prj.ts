import { decodeShortText } from "./short-text.js";

/** The CRS that a .prj states. ArcGIS marks an unknown system by a class id in braces. */
export function crsTextOfPrj(bytes: Buffer): string | undefined {
  const text = decodeShortText(bytes).replaceAll("\0", "").trim();
  return /^(\{[\dA-F-]+\})?$/i.test(text) ? undefined : text;
}

export function isPrj(path: string): boolean {
  return /\.prj$/i.test(path);
}
