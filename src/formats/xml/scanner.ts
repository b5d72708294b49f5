// A pull scanner for XML 1.0 in UTF-8, or any encoding that keeps ASCII. It gives byte offsets, so that a document can
// be rewritten in place. It checks that tags nest, resolves no namespace, and never expands or fetches an entity.
import { beyondLimit, MAX_XML_DEPTH, XmlError } from "./limits.js";
import { NameTable, startsWithBytes, type XmlName } from "./names.js";
import { unescapeXml } from "./text.js";

/** No whole token is left in the bytes. */
export const END = 0;
export const OPEN = 1;
/** An empty element, `<a/>`, gives OPEN and then a CLOSE of no length. */
export const CLOSE = 2;
export const CDATA = 3;
/** A comment, a processing instruction or the document type. */
const ASIDE = 4;
export type Token = typeof END | typeof OPEN | typeof CLOSE | typeof CDATA | typeof ASIDE;

const [SPACE, BANG, QUOTE, APOSTROPHE, SLASH, COLON, LESS, EQUALS, GREATER, QUESTION] = Buffer.from(" !\"'/:<=>?");
const CDATA_OPENING = "<![CDATA[";
/** A call into the runtime costs as much as looking at some dozens of bytes. */
const SHORT_TEXT = 48;

export class XmlScanner {
  bytes: Buffer = Buffer.alloc(0);
  /** The text before the token lies from `textStart` up to `start`, and the token from there up to `end`. */
  textStart = 0;
  start = 0;
  end = 0;
  /** The element that was opened or closed. */
  name: XmlName;
  /** Whether the tag ends in "/>". */
  isEmpty = false;
  /** The open elements: `open[0]` is the root, and `depth` of them count. After OPEN the new one is among them. */
  readonly open: XmlName[] = [];
  depth = 0;
  /** The attribute that `findAttribute` or `nextAttribute` found. Its value is without the quotes. */
  attributeStart = 0;
  attributeEnd = 0;
  valueStart = 0;
  valueEnd = 0;
  private readonly names = new NameTable();
  private nameEnd = 0;
  private owesClose = false;

  constructor(bytes?: Buffer) {
    this.name = this.nameOf("");
    if (bytes) this.load(bytes);
  }

  nameOf(qualified: string): XmlName {
    return this.names.intern(Buffer.from(qualified));
  }

  /**
   * Goes on in other bytes, with the same elements open. After END, the bytes from `end` on have not been used: a
   * stream loads them again, followed by its next block.
   */
  load(bytes: Buffer, start = 0): void {
    this.bytes = bytes;
    this.textStart = this.start = this.end = start;
  }

  /** Starts afresh, in a piece of a document that lies inside the elements `ancestors`. */
  restart(bytes: Buffer, ancestors: readonly string[] = [], start = 0): void {
    this.load(bytes, start);
    this.owesClose = false;
    this.depth = ancestors.length;
    ancestors.forEach((qualified, level) => (this.open[level] = this.nameOf(qualified)));
  }

  next(): Token {
    const { bytes } = this;
    let at = (this.textStart = this.end);
    if (this.owesClose) {
      this.owesClose = false;
      this.start = at;
      this.depth--;
      return CLOSE;
    }
    const near = Math.min(at + SHORT_TEXT, bytes.length);
    while (at < near && bytes[at] !== LESS) at++;
    if (at === near) at = bytes.indexOf(LESS, at);
    if (at < 0 || at + 1 >= bytes.length) return END;
    this.start = at;
    const second = bytes[at + 1];
    if (second === SLASH) return this.closingTag(at + 2);
    return second === BANG || second === QUESTION ? this.aside(at) : this.openingTag(at + 1);
  }

  /** After OPEN: goes to the CLOSE of that element. False if the bytes end before it. */
  skipElement(): boolean {
    for (const outside = this.depth - 1; this.depth > outside;) if (this.next() === END) return false;
    return true;
  }

  /** After OPEN: all the text inside the element, up to its CLOSE. Undefined if the bytes end before it. */
  elementText(): string | undefined {
    let text = "";
    for (const outside = this.depth - 1; this.depth > outside;) {
      const token = this.next();
      if (token === END) return undefined;
      text += this.text();
      if (token === CDATA) text += this.bytes.toString("utf8", this.start + CDATA_OPENING.length, this.end - 3);
    }
    return text;
  }

  /** The text before the token, read as UTF-8. */
  text(): string {
    return this.textStart === this.start ? "" : unescapeXml(this.bytes.toString("utf8", this.textStart, this.start));
  }

  /** After OPEN: whether anything stands between the name and the end of the tag. */
  get hasAttributes(): boolean {
    return this.end - this.nameEnd > 2;
  }

  /** After OPEN: goes to the next attribute of the tag, or with `isFirst` to its first. */
  nextAttribute(isFirst = false): boolean {
    const { bytes } = this;
    const last = this.end - (this.isEmpty ? 2 : 1);
    let at = isFirst ? this.nameEnd : this.valueEnd + 1;
    while (at < last && bytes[at] <= SPACE) at++;
    if (at >= last) return false;
    this.attributeStart = at;
    while (at < last && bytes[at] > SPACE && bytes[at] !== EQUALS) at++;
    this.attributeEnd = at;
    while (bytes[at] <= SPACE) at++;
    const hasEquals = bytes[at++] === EQUALS;
    while (bytes[at] <= SPACE) at++;
    const quote = bytes[at++];
    this.valueStart = at;
    while (at < last && bytes[at] !== quote) at++;
    if (!hasEquals || (quote !== QUOTE && quote !== APOSTROPHE) || at >= last)
      throw new XmlError(`An attribute of <${this.name.qualified}> has no value in quotes.`, this.start);
    this.valueEnd = at;
    return true;
  }

  /** Whether the attribute at hand has this ASCII name, after any prefix. */
  isAttribute(name: string): boolean {
    const start = this.attributeEnd - name.length;
    if (start < this.attributeStart || (start > this.attributeStart && this.bytes[start - 1] !== COLON)) return false;
    for (let i = 0; i < name.length; i++) if (this.bytes[start + i] !== name.charCodeAt(i)) return false;
    return true;
  }

  /** After OPEN: goes to the attribute of this name. "id" also finds "gml:id". */
  findAttribute(name: string): boolean {
    for (let has = this.nextAttribute(true); has; has = this.nextAttribute()) if (this.isAttribute(name)) return true;
    return false;
  }

  attribute(name: string): string | undefined {
    return this.findAttribute(name) ? this.value() : undefined;
  }

  /** The name, as written, and the value of the attribute at hand. */
  attributeName(): string {
    return this.bytes.toString("utf8", this.attributeStart, this.attributeEnd);
  }

  value(): string {
    return unescapeXml(this.bytes.toString("utf8", this.valueStart, this.valueEnd));
  }

  private openingTag(nameStart: number): Token {
    const { bytes } = this;
    const { length } = bytes;
    let at = nameStart;
    let hash = 0;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte <= GREATER && (byte <= SPACE || byte >= LESS || byte === SLASH)) break;
      hash = (Math.imul(hash, 31) + byte) | 0;
    }
    const nameEnd = at;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === GREATER) break;
      if (byte === LESS) throw new XmlError('An XML tag lacks its ">".', this.start);
      if (byte === QUOTE || byte === APOSTROPHE) for (at++; at < length && bytes[at] !== byte;) at++;
    }
    if (at >= length) return END;
    if (nameEnd === nameStart) throw new XmlError('A "<" starts no XML tag.', this.start);
    if (this.depth === MAX_XML_DEPTH) throw beyondLimit(`The XML is nested more than ${MAX_XML_DEPTH} deep.`, at);
    this.open[this.depth++] = this.name = this.names.find(bytes, nameStart, nameEnd, hash);
    this.nameEnd = nameEnd;
    this.owesClose = this.isEmpty = bytes[at - 1] === SLASH;
    this.end = at + 1;
    return OPEN;
  }

  private closingTag(nameStart: number): Token {
    const { bytes } = this;
    if (this.depth > 0) {
      const name = this.open[this.depth - 1];
      let at = nameStart + name.bytes.length;
      while (at < bytes.length && bytes[at] <= SPACE) at++;
      if (at < bytes.length && bytes[at] === GREATER && startsWithBytes(bytes, nameStart, name.bytes)) {
        this.name = name;
        this.isEmpty = false;
        this.depth--;
        this.end = at + 1;
        return CLOSE;
      }
    }
    const end = bytes.indexOf(GREATER, nameStart);
    if (end < 0) return END;
    const found = bytes.toString("utf8", nameStart, Math.min(end, nameStart + 60));
    const expected = this.depth > 0 ? `<${this.open[this.depth - 1].qualified}>` : "no element";
    throw new XmlError(`The XML has </${found}> where ${expected} is open.`, this.start);
  }

  private aside(start: number): Token {
    const opening = this.bytes.toString("latin1", start, start + CDATA_OPENING.length);
    if (opening.startsWith("<?")) return this.upTo("?>", start + 2, ASIDE);
    if (opening.startsWith("<!--")) return this.upTo("-->", start + 4, ASIDE);
    if (opening === CDATA_OPENING) return this.upTo("]]>", start + opening.length, CDATA);
    if (opening === "<!DOCTYPE") return this.documentType(start);
    if (opening.length < CDATA_OPENING.length) return END;
    throw new XmlError('A "<!" starts no XML comment.', start);
  }

  private upTo(closing: string, from: number, token: Token): Token {
    const at = this.bytes.indexOf(closing, from, "latin1");
    if (at < 0) return END;
    this.end = at + closing.length;
    return token;
  }

  /** An internal subset can declare entities and default attributes, which would change what the document says. */
  private documentType(start: number): Token {
    const end = this.bytes.indexOf(GREATER, start);
    if (end < 0) return END;
    if (/\[\s*[^\s\]]/.test(this.bytes.toString("latin1", start, end))) {
      const remedy = "Have them written out, as with: xmllint --noent --dtdattr --dropdtd";
      throw new XmlError("The XML has declarations in its DOCTYPE, which are not read.", start, "xml-entities", remedy);
    }
    this.end = end + 1;
    return ASIDE;
  }
}
