import { UsageError } from "../../features/errors.js";
import { requireEncoding } from "../../io/encodings.js";

/** The language byte that means "the ANSI code page of whoever wrote this". */
export const ANSI_LANGUAGE = 0x57;

/** dBase's language driver ids by encoding, as GDAL 3.6 reads them; the first of each is the one that we write. */
const LANGUAGE_BYTES: Readonly<Record<string, readonly number[] | undefined>> = {
  cp437: [0x01, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  cp737: [0x6a, 0x86],
  cp850: [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  cp852: [0x64, 0x1f, 0x22, 0x23, 0x40, 0x87],
  cp857: [0x6b, 0x88],
  cp860: [0x24],
  cp861: [0x67],
  cp863: [0x6c, 0x1c],
  cp865: [0x66, 0x08, 0x17],
  cp866: [0x65, 0x26],
  shift_jis: [0x13, 0x7b],
  gbk: [0x4d, 0x7a],
  cp949: [0x4e, 0x79],
  big5: [0x4f, 0x78],
  "windows-874": [0x50, 0x7c],
  "windows-1250": [0xc8],
  "windows-1251": [0xc9],
  "windows-1252": [0x03, ANSI_LANGUAGE, 0x58, 0x59],
  "windows-1253": [0xcb],
  "windows-1254": [0xca],
  "windows-1257": [0xcc],
  macintosh: [0x04],
  maccyrillic: [0x96],
  maccenteuro: [0x97],
};

/** Where the rule below would give a name that GDAL does not know. */
const CODE_PAGE_NAMES: Readonly<Record<string, string | undefined>> = {
  shift_jis: "932",
  gbk: "936",
  big5: "950",
  // As GNU libiconv spells it, which GDAL uses outside Linux distributions. No name suits glibc as well.
  maccenteuro: "MACCENTRALEUROPE",
};

export function encodingOfLanguage(byte: number): string | undefined {
  return Object.keys(LANGUAGE_BYTES).find((encoding) => LANGUAGE_BYTES[encoding]?.includes(byte));
}

/** 0 where dBase has none for the encoding. */
export function languageOf(encoding: string): number {
  return LANGUAGE_BYTES[encoding]?.[0] ?? 0;
}

/** The text of a .cpg: code pages by number, as ArcGIS writes them. */
export function codePageName(encoding: string): string {
  return (
    CODE_PAGE_NAMES[encoding] ??
    encoding
      .replace(/^(windows-|cp)/, "")
      .replace("iso-8859-", "8859")
      .toUpperCase()
  );
}

/** dBase pads with single blanks, so its text cannot be UTF-16 or UTF-32. */
export function suitsDbase(encoding: string): boolean {
  return !/^utf-(16|32)/.test(encoding);
}

/** The encoding that the user named, if a .dbf can have it. */
export function requireDbaseEncoding(name: string): string {
  const encoding = requireEncoding(name);
  if (suitsDbase(encoding)) return encoding;
  throw new UsageError({
    code: "unsuitable-encoding",
    reason: `The text of a Shapefile cannot be ${encoding}.`,
    remedy: "Use utf-8 or a code page such as windows-1252.",
  });
}
