// Builds HTML and SVG. A string becomes markup only by being escaped, so text from the data never runs as code.

export class Markup {
  constructor(readonly source: string) {}
}

/** What is false, null or undefined is left out. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];
export type Attributes = Readonly<Record<string, string | number | undefined>>;

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const WITHOUT_END_TAG = ["meta", "link", "br"];

/** Control characters are not valid in HTML, and those that turn the writing direction could disguise a name. */
function escaped(text: string): string {
  return text.replace(/[&<>"\u202a-\u202e\u2066-\u2069]|[^\P{Cc}\t\n\r]/gu, (one) => ENTITIES[one] ?? "\ufffd");
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === null || content === undefined) return "";
  return typeof content === "object" ? content.map(sourceOf).join("") : escaped(String(content));
}

/** An element with attributes. The `selector`, such as "p.note", and the attributes' names never come from data. */
export function elementWith(selector: string, attributes: Attributes, ...content: Content[]): Markup {
  const [name, ...classes] = selector.split(".");
  const written = Object.entries({ class: classes.join(" ") || undefined, ...attributes }).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${escaped(String(value))}"`,
  );
  const start = `<${name}${written.join("")}>`;
  return new Markup(WITHOUT_END_TAG.includes(name) ? start : `${start}${sourceOf(content)}</${name}>`);
}

export function element(selector: string, ...content: Content[]): Markup {
  return elementWith(selector, {}, content);
}
