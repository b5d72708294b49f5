import type { Ledger } from "../../src/features/ledger.js";
import { JsonText, valueJson, type Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { BACKSLASH, CLOSE_BRACE, OPEN_BRACE, QUOTE, SPACE } from "../../src/formats/geojson/syntax.js";
import { writeNumber } from "../../src/formats/numbers.js";

/** Above this length the runtime's own encoder is faster. */
const SHORT_STRING = 100;

export class PropertyWriter {
  /** The names last written, by position, and their text from the brace or comma before them to their colon. */
  private readonly names: string[] = [];
  private readonly nameTexts: Buffer[] = [];

  constructor(
    private readonly out: ByteWriter,
    private readonly ledger: Ledger,
  ) {}

  properties(properties: ReadonlyMap<string, Value>): void {
    const { out, names, nameTexts } = this;
    let position = 0;
    if (properties.size === 0) out.byte(OPEN_BRACE);
    properties.forEach((value, name) => {
      if (position === names.length || names[position] !== name) {
        names[position] = name;
        nameTexts[position] = Buffer.from(`${position === 0 ? "{" : ","}${JSON.stringify(name)}:`);
      }
      out.copy(nameTexts[position++]);
      this.value(value);
    });
    out.byte(CLOSE_BRACE);
  }

  value(value: Value): void {
    writeValue(this.out, value, this.ledger);
  }
}

export function writeValue(out: ByteWriter, value: Value, ledger: Ledger): void {
  if (typeof value === "string") {
    if (!plainString(out, value)) out.text(JSON.stringify(value));
  } else if (typeof value === "number") {
    if (Number.isFinite(value)) return writeNumber(out, value, null);
    ledger.warn("non-finite-value", "NaN and Infinity are not JSON, and were written as null.");
    out.text("null");
  } else if (value instanceof JsonText) out.text(value.text.replace(/[\r\n]/g, ""));
  else out.text(valueJson(value));
}

/** Writes a short string of one- and two-byte characters that needs no escapes; false, and nothing, for any other. */
function plainString(out: ByteWriter, text: string): boolean {
  if (text.length > SHORT_STRING) return false;
  out.reserve(2 * text.length + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = QUOTE;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < SPACE || code === QUOTE || code === BACKSLASH || code >= 0x800) return false;
    if (code >= 0x80) bytes[at++] = 0xc0 | (code >> 6);
    bytes[at++] = code < 0x80 ? code : 0x80 | (code & 0x3f);
  }
  bytes[at++] = QUOTE;
  out.length = at;
  return true;
}
