// A feature's properties: simple ones as text, and nested ones as JSON.
import type { Ledger } from "../../src/features/ledger.js";
import * as Role from "./roles.js";
import { descendants, isGeometry, type Element } from "./tree.js";

export type Content = string | null | { readonly [name: string]: Content | Content[] };

/** Each property's values, in order. */
export type Contents = Map<string, Content[]>;

function add(contents: Contents, name: string, content: Content): void {
  const known = contents.get(name);
  if (known) known.push(content);
  else contents.set(name, [content]);
}

function isNil({ attributes }: Element): boolean {
  return /^(true|1)$/.test(attributes.get("nil") ?? "");
}

export class PropertyReader {
  constructor(
    /** The geometries that became the feature's own. */
    private readonly taken: ReadonlySet<Element>,
    private readonly ledger: Ledger,
  ) {}

  read(feature: Element): Contents {
    const contents: Contents = new Map();
    for (const [name, value] of feature.attributes)
      add(contents, name === "id" || name === "fid" ? "gml_id" : name, value);
    for (const property of isGeometry(feature) ? [] : feature.children) {
      if (!this.isLeftOut(property)) this.addProperty(contents, property);
    }
    return contents;
  }

  private addProperty(contents: Contents, property: Element): void {
    const { name, attributes, children, text } = property;
    const generic = name.endsWith("Attribute") && children.length === 1 ? attributes.get("name") : undefined;
    // CityGML's generic attributes carry their name as data.
    if (generic && children[0].name === "value") return this.addProperty(contents, { ...children[0], name: generic });
    if (children.length > 0) return add(contents, name, this.content(property));
    if (text !== "" || !attributes.has("href")) add(contents, name, isNil(property) ? null : text);
    for (const [key, value] of attributes) {
      if (key !== "nil" && !(key === "type" && value === "simple")) add(contents, `${name}_${key}`, value);
    }
  }

  /** The feature's geometry is no attribute, and an envelope would be false once that has moved. */
  private isLeftOut({ role, children }: Element): boolean {
    if (
      role === Role.BOUNDED_BY &&
      children.every((child) => child.role === Role.ENVELOPE || /^null$/i.test(child.name))
    )
      return true;
    return children.length > 0 && children.every((child) => this.taken.has(child));
  }

  private content(element: Element, isInGeometry = false): Content {
    const { attributes, children, text, scope } = element;
    if (element.numbers) return element.role === Role.COORD ? text.replace(/(\s|<[^>]*>)+/g, " ").trim() : text.trim();
    if (children.length === 0 && attributes.size === 0) return text;
    const members: Contents = new Map([...attributes].map(([name, value]) => [`@${name}`, [value]]));
    const isOutermost = !isInGeometry && (isGeometry(element) || element.role === Role.ENVELOPE);
    if (isOutermost && !scope.isRelative) {
      const srsName = [...descendants(element)].find(({ numbers }) => numbers)?.scope.srsName;
      if (srsName) members.set("@srsName", [srsName]);
      this.ledger.warn(
        "geometry-as-attribute",
        "Further geometries of a feature are kept in its attributes, as JSON in their old system.",
      );
    }
    for (const child of children)
      if (!this.isLeftOut(child)) add(members, child.name, this.content(child, isInGeometry || isOutermost));
    if (text.trim() !== "") add(members, "#text", text);
    return Object.fromEntries([...members].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
  }
}
