import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { guessEncoding, resolveEncoding, textCodec } from "../../src/io/encodings.js";

test.each([
  ["UTF-8\r\n", "utf-8"],
  ["65001", "utf-8"],
  ["ANSI 1250", "windows-1250"],
  ["1252", "windows-1252"],
  ["88591", "iso-8859-1"],
  ["ISO-8859-15", "iso-8859-15"],
  ["latin2", "iso-8859-2"],
  ["OEM 850", "cp850"],
  ["SJIS", "shift_jis"],
  ["EUC-KR", "cp949"],
  ["GB2312", "gbk"],
  ["klingon", undefined],
  ["base64", undefined],
])("%j names %s", (name, encoding) => expect(resolveEncoding(name)).toBe(encoding));

test.each([
  ["utf-8", "Größe, 서울"],
  ["windows-1252", "Größe 12 m², Würzburg"],
  ["windows-1252", "Saint-Étienne, cœur, à côté"],
  ["windows-1252", "Tromsø Ålesund São João"],
  ["windows-1252", `51°30'15"N`],
  ["windows-1250", "Wrocław Śląskie Białystok"],
  ["windows-1250", "Příbram, Děčín, Šťáhlavy"],
  ["cp850", "Müller Straße, Köln"],
  ["macintosh", "Müller Straße, Köln"],
  ["windows-1251", "Москва, Нижний Новгород"],
  ["cp949", "종로구 중구 용산구"],
  ["gbk", "北京市 浙江省 重庆市 西安"],
  ["shift_jis", "東京都 しながわ区"],
])("guesses %s for %j", (encoding, text) => expect(guessEncoding(iconv.encode(text, encoding))).toBe(encoding));

test("Windows-1252 agrees with iconv-lite, and gives every byte back", async () => {
  const codec = await textCodec("cp1252");
  const bytes = Buffer.from([...Array(256).keys()]);
  const defined = bytes.filter((byte) => ![0x81, 0x8d, 0x8f, 0x90, 0x9d].includes(byte));
  expect(codec.decode(defined)).toBe(iconv.decode(defined, "windows-1252"));
  expect(codec.encode(codec.decode(bytes))).toEqual(bytes);
  expect(["€", "Ł", "😀"].map((text) => codec.canEncode(text))).toEqual([true, false, false]);
});
