// One feature as a tree of elements.
import type { Problem } from "../../src/features/errors.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Numbers } from "../../src/formats/gml/records.js";
import type { XmlName } from "../../src/formats/xml/names.js";
import { CDATA, CLOSE, END, OPEN } from "../../src/formats/xml/scanner.js";
import { unescapeXml } from "../../src/formats/xml/text.js";
import type { TextCodec } from "../../src/io/encodings.js";
import type { PositionReader } from "./positions.js";
import * as Role from "./roles.js";
import type { Scope, Walker } from "./walker.js";

export interface Element {
  readonly name: string;
  readonly role: number;
  readonly scope: Scope;
  /** By local name, without the declarations of namespaces. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: Element[];
  text: string;
  /** Of an element that holds coordinates. */
  numbers?: Numbers | Problem;
}

const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();

export class TreeReader {
  private readonly names = new Map<XmlName, string>();

  constructor(
    private readonly walker: Walker,
    private readonly positions: PositionReader,
    private readonly codec: TextCodec,
  ) {}

  /** The local name of the element at hand, in the file's encoding. */
  name(): string {
    const { name } = this.walker.scanner;
    let local = this.names.get(name);
    if (local === undefined) this.names.set(name, (local = this.codec.decode(name.bytes).replace(/^.*:/, "")));
    return local;
  }

  /** Reads the element that the walker has just opened, up to its end. */
  read(role: number, ledger: Ledger): Element {
    const { walker } = this;
    const { scanner, scope } = walker;
    const element: Element = { name: this.name(), role, scope, attributes: this.attributes(), children: [], text: "" };
    if (role === Role.POSITIONS || role === Role.COORD) {
      const start = scanner.end;
      element.numbers = this.positions.read(ledger);
      element.text = scanner.bytes.toString("latin1", start, scanner.start);
      return element;
    }
    for (let token; (token = scanner.next()) !== END;) {
      if (!this.isBlank() || (token !== OPEN && element.children.length === 0))
        element.text += this.text(scanner.textStart, scanner.start);
      if (token === CLOSE) break;
      if (token === OPEN) element.children.push(this.read(walker.open(), ledger));
      if (token === CDATA)
        element.text += this.codec.decode(
          scanner.bytes,
          scanner.start + "<![CDATA[".length,
          scanner.end - "]]>".length,
        );
    }
    walker.close();
    return element;
  }

  private isBlank(): boolean {
    const { bytes, textStart, start } = this.walker.scanner;
    for (let at = textStart; at < start; at++) if (bytes[at] > 0x20) return false;
    return true;
  }

  private text(start: number, end: number): string {
    const { bytes } = this.walker.scanner;
    return unescapeXml(
      this.codec.encoding === "utf-8" ? bytes.toString("utf8", start, end) : this.codec.decode(bytes, start, end),
    );
  }

  private attributes(): ReadonlyMap<string, string> {
    const { scanner } = this.walker;
    if (!scanner.hasAttributes) return NO_ATTRIBUTES;
    const attributes = new Map<string, string>();
    for (let has = scanner.nextAttribute(true); has; has = scanner.nextAttribute()) {
      const name = this.text(scanner.attributeStart, scanner.attributeEnd);
      if (name.startsWith("xmlns") || name === "xsi:schemaLocation") continue;
      const local = name.slice(name.indexOf(":") + 1);
      attributes.set(attributes.has(local) ? name : local, this.text(scanner.valueStart, scanner.valueEnd));
    }
    return attributes;
  }
}

export function isGeometry({ role }: Element): boolean {
  return role === Role.GEOMETRY || role === Role.SHAPED;
}

export function* descendants(element: Element): Generator<Element> {
  for (const stack = [element]; stack.length > 0;) {
    const next = stack.pop() ?? element;
    yield next;
    for (let index = next.children.length - 1; index >= 0; index--) stack.push(next.children[index]);
  }
}
