import { UsageError } from "../features/errors.js";
import { asBuffer } from "./buffers.js";

export { guessEncoding } from "./encoding-guess.js";

const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(utf8(bom|sig)?|(cp)?65001|(us)?ascii)$/, "utf-8"],
  [/^(utf16(le)?|ucs2(le)?|unicode|(cp)?1200)$/, "utf-16le"],
  [/^(utf16be|ucs2be|(cp)?1201)$/, "utf-16be"],
  [/^utf32(le)?$/, "utf-32le"],
  [/^utf32be$/, "utf-32be"],
  [/^ansi$/, "windows-1252"],
  [/^(windows|win|cp|ansi)?(125[0-8]|874)$/, "windows-$2"],
  [/^(iso)?8859([1-9]|1[013-6])$/, "iso-8859-$2"],
  [/^(cp)?2859([1-9])$/, "iso-8859-$2"],
  [/^(iso)?latin([1-4])$/, "iso-8859-$2"],
  [/^latin5$/, "iso-8859-9"],
  [/^(latin9|(cp)?28605)$/, "iso-8859-15"],
  [/^(cp|ibm|oem|dos)?(437|720|737|775|85[025678]|86[0-69])$/, "cp$2"],
  [/^(s(hift)?jis|windows31j|(cp|ms|windows|ansi|oem)?932)$/, "shift_jis"],
  [/^(gbk|gb2312|euccn|(cp|ms|windows|ansi|oem)?936)$/, "gbk"],
  [/^(euckr|uhc|ksc5601(1987)?|(cp|ms|windows|ansi|oem)?949)$/, "cp949"],
  [/^(big5|(cp|ms|windows|ansi|oem)?950)$/, "big5"],
  [/^gb18030$/, "gb18030"],
  [/^eucjp$/, "euc-jp"],
  [/^koi8([ru])$/, "koi8-$1"],
  [/^tis620$/, "windows-874"],
  [/^(mac(intosh|roman)?|(cp)?10000)$/, "macintosh"],
  [/^(maccyrillic|(cp)?10007)$/, "maccyrillic"],
  [/^(maccenteuro|maccentraleurope|(cp)?10029)$/, "maccenteuro"],
  [/^(macgreek|(cp)?10006)$/, "macgreek"],
];

/** The usual name of an encoding as a flag, .cpg or .cst spells it ("ANSI 1250", "88591"); undefined if unknown. */
export function resolveEncoding(name: string): string | undefined {
  const key = name.toLowerCase().replace(/[^a-z0-9]/g, "");
  const alias = ALIASES.find(([pattern]) => pattern.test(key));
  return alias && key.replace(...alias);
}

/** `resolveEncoding` for a name that the user gave. */
export function requireEncoding(name: string): string {
  const encoding = resolveEncoding(name);
  if (encoding) return encoding;
  throw new UsageError({
    code: "unknown-encoding",
    reason: `"${name}" is not a known text encoding.`,
    remedy: "Use a name such as utf-8, utf-16le, windows-1252, iso-8859-2, cp850, shift_jis, gbk or cp949.",
  });
}

export interface TextCodec {
  readonly encoding: string;
  /** Bytes that mean nothing in the encoding become U+FFFD. */
  decode(bytes: Uint8Array, start?: number, end?: number): string;
  /** Characters that the encoding lacks become "?": ask `canEncode` first. */
  encode(text: string): Buffer;
  canEncode(text: string): boolean;
}

/** Bytes 0x80 to 0x9F. The five that Windows-1252 leaves open stand for themselves, as they do in Windows. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

type Conversion = readonly [decode: (bytes: Buffer) => string, encode: (text: string) => Buffer];

/** The commonest encodings need no library, which takes longer to load than a small job takes to run. */
const BUILT_IN: Readonly<Record<string, Conversion | undefined>> = {
  "utf-8": [(bytes) => bytes.toString(), (text) => Buffer.from(text)],
  "utf-16le": [(bytes) => bytes.toString("utf16le"), (text) => Buffer.from(text, "utf16le")],
  "windows-1252": [
    decodeWindows1252,
    (text) => Buffer.from(text.replace(/[\x80-\x9f\u0100-\u{10ffff}]/gu, toWindows1252), "latin1"),
  ],
};

function toWindows1252(character: string): string {
  const index = WINDOWS_1252.indexOf(character);
  return index < 0 ? "?" : String.fromCharCode(0x80 + index);
}

async function libraryConversion(encoding: string): Promise<Conversion> {
  const { default: iconv } = await import("iconv-lite");
  return [
    (bytes) => iconv.decode(bytes, encoding, { stripBOM: false }),
    (text) => iconv.encode(text, encoding, { addBOM: false }),
  ];
}

export async function textCodec(name: string): Promise<TextCodec> {
  const encoding = requireEncoding(name);
  const [decode, encode] = BUILT_IN[encoding] ?? (await libraryConversion(encoding));
  return {
    encoding,
    decode: (bytes, start, end) => decode(asBuffer(bytes).subarray(start, end)),
    encode,
    canEncode: (text) => decode(encode(text)) === text,
  };
}
