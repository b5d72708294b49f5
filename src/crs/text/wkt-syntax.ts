// The bracket syntax that all dialects of WKT share (OGC 18-010, section 6).
import { decimal, invalidCrs, quoted } from "./faults.js";

export interface WktNode {
  /** In upper case. */
  readonly keyword: string;
  /** Quoted texts, numbers and bare words, as written. */
  readonly values: readonly string[];
  readonly children: readonly WktNode[];
}

/** Real definitions reach about ten levels. */
export const MAX_NESTING = 32;

export function parseWkt(text: string): WktNode[] {
  const token = /\s*(?:"([^"]*(?:""[^"]*)*)"|([^\s"[\](),]+)(\s*[[(])?|([\]),]))/y;
  const root = { keyword: "", values: [] as string[], children: [] as WktNode[] };
  const open = [root];
  const end = text.trimEnd().length;
  let needsComma = false;
  while (token.lastIndex < end) {
    const at = token.lastIndex;
    const [, string, word, bracket, mark]: readonly (string | undefined)[] = token.exec(text) ?? [];
    const node = open[open.length - 1];
    const isMisplaced = mark ? mark !== "," && node === root : needsComma && node !== root;
    if ((string ?? word ?? mark) === undefined || isMisplaced || (node === root && !mark && !bracket)) {
      throw invalidCrs(`The WKT is malformed at character ${at + 1}, near ${quoted(text.slice(at, at + 30))}.`);
    }
    needsComma = mark !== "," && !bracket;
    if (word !== undefined && bracket) {
      const child = { keyword: word.toUpperCase(), values: [], children: [] };
      node.children.push(child);
      if (open.push(child) > MAX_NESTING) throw invalidCrs(`The WKT is nested deeper than ${MAX_NESTING} levels.`);
    } else if (mark === undefined) {
      node.values.push(word ?? string?.replaceAll('""', '"') ?? "");
    } else if (mark !== ",") {
      open.pop();
    }
  }
  if (open.length > 1) throw invalidCrs(`The WKT ends before ${quoted(open[open.length - 1].keyword)} is closed.`);
  return root.children;
}

export function childrenOf(node: WktNode | undefined, ...keywords: string[]): WktNode[] {
  return node?.children.filter(({ keyword }) => keywords.includes(keyword)) ?? [];
}

export function childOf(node: WktNode | undefined, ...keywords: string[]): WktNode | undefined {
  return childrenOf(node, ...keywords).at(0);
}

export function requireChild(node: WktNode, ...keywords: string[]): WktNode {
  const child = childOf(node, ...keywords);
  if (!child) throw invalidCrs(`${node.keyword} ${quoted(nameOf(node))} has no ${keywords[0]}.`);
  return child;
}

export function nameOf(node: WktNode | undefined): string {
  return (node?.values.at(0) ?? "").replace(/\p{Cc}+/gu, " ").trim();
}

export function numberOf(node: WktNode, index: number): number {
  const written = node.values.at(index) ?? "";
  const value = decimal(written);
  if (Number.isNaN(value)) {
    throw invalidCrs(`${node.keyword} ${quoted(nameOf(node))} has ${quoted(written)} where a number belongs.`);
  }
  return value;
}

/** The number that ends an element. A decimal comma would split it in two, and the first half would look valid. */
export function lastNumberOf(node: WktNode, index: number): number {
  if (node.values.length > index + 1) {
    const reason = `${node.keyword} ${quoted(nameOf(node))} has more than one number where one belongs.`;
    throw invalidCrs(reason, "Write decimals with a point, or name the system by its code, such as EPSG:25832.");
  }
  return numberOf(node, index);
}

/** The code that an element claims, such as "EPSG:6314". */
export function claimOf(node: WktNode | undefined): string | undefined {
  const codes = childrenOf(node, "AUTHORITY", "ID").map(({ values }) => values.slice(0, 2).join(":").toUpperCase());
  return codes.find((code) => /^(EPSG|ESRI):\d+$/.test(code));
}

/** One element as text. Parts that are false or undefined are left out; names go through `wktText` first. */
export function element(keyword: string, ...parts: (string | false | undefined)[]): string {
  return `${keyword}[${parts.filter(Boolean).join(",")}]`;
}

export function wktText(text: string): string {
  return `"${text.replace(/\p{Cc}+/gu, " ").replaceAll('"', '""')}"`;
}

/** Fifteen digits drop the noise of unit conversions and keep ten nanometres. */
export function printed(value: number): string {
  return String(Number(value.toPrecision(15)));
}
