import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { XmlFile } from "../../../src/formats/xml/file.js";
import { END, OPEN, XmlScanner } from "../../../src/formats/xml/scanner.js";
import { escapeXml, unescapeXml } from "../../../src/formats/xml/text.js";
import { fuzz } from "../../support/fuzz.js";

const folder = mkdtempSync(join(tmpdir(), "xml-"));
afterAll(() => rmSync(folder, { recursive: true }));

const SAMPLE = `<?xml version="1.0"?><!DOCTYPE a SYSTEM "a.dtd">
<a x:id = 'p>q' b="&lt;"><!-- <no> --><x:b/>one &amp; <![CDATA[<two>]]><c >ä</c ></a>`;

/** Each token with the text before it, as written. */
function pieces(text: string, block: number): string[] {
  const path = join(folder, "a.xml");
  writeFileSync(path, text);
  const file = new XmlFile(path, block);
  const { scanner } = file;
  const found: string[] = [];
  try {
    while (file.next() !== END) found.push(scanner.bytes.toString("utf8", scanner.textStart, scanner.end));
    return found;
  } catch (error) {
    throw file.located(error);
  } finally {
    file.close();
  }
}

test("reads names, attributes and text", () => {
  const scanner = new XmlScanner(Buffer.from(SAMPLE));
  while (scanner.next() !== OPEN);
  expect(["id", "x:id", "b", "d"].map((name) => scanner.attribute(name))).toEqual(["p>q", "p>q", "<", undefined]);
  expect(scanner.elementText()).toBe("one & <two>ä");
  expect([scanner.name.local, scanner.depth, scanner.next()]).toEqual(["a", 0, END]);
});

test("gives the same tokens wherever the blocks end", () => {
  const whole = pieces(SAMPLE, 4096);
  expect(whole.join("")).toBe(SAMPLE);
  expect(whole).toHaveLength(10);
  for (let block = 1; block < 60; block++) expect(pieces(SAMPLE, block)).toEqual(whole);
});

test.each([
  ["<a>\n<b></a>", /line 2: .*<\/a> where <b> is open/],
  ["<a><b>1 2", /ends inside <b>/],
  ["<a <b>", /lacks its ">"/],
  ["<a>".repeat(257), /nested more than 256/],
  [`<${"a".repeat(1025)}/>`, /longer than 1024/],
  ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', /DOCTYPE/],
])("refuses damaged XML %#", (text, message) => {
  expect(() => pieces(text, 64)).toThrow(message);
});

test("replaces only predefined entities and character references", () => {
  expect(unescapeXml("&#228;&#xE4;&amp;lt;&other;\r\n")).toBe("ää&lt;&other;\n");
  fc.assert(fc.property(fc.string(), (text) => unescapeXml(escapeXml(text)) === text));
});

test("fuzz: damaged XML is refused, or scanned without losing a byte", async () => {
  await fuzz([fc.nat(SAMPLE.length - 1), fc.constantFrom(..."<>/\"'! a&["), fc.nat(2)], (at, letter, cut) => {
    const text = SAMPLE.slice(0, at) + letter + SAMPLE.slice(at + cut);
    try {
      expect(text.startsWith(pieces(text, 32).join(""))).toBe(true);
      return "accepted";
    } catch (error) {
      if (error instanceof DatumflowError) return "refused";
      throw error;
    }
  });
});
