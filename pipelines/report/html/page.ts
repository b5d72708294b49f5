// The document and the building blocks that all reports share.
import { createHash } from "node:crypto";
import { VERSION } from "../../../src/version.js";
import { GENERATOR } from "../assemble.js";
import type { Report } from "../model.js";
import { element, elementWith, Markup, type Content } from "./markup.js";
import { STYLE } from "./style.js";
import { amount, listed } from "./text.js";

export type Tone = "good" | "doubtful" | "bad";

export interface Heading {
  /** Such as "Record of a run". */
  readonly kind: string;
  readonly title: string;
  readonly status: string;
  readonly tone: Tone;
}

/** Longer lists are folded, and so left out of a print unless they are opened. */
const MOST_UNFOLDED = 25;

export function page({ kind, title, status, tone }: Heading, ...content: Content[]): string {
  const styleHash = createHash("sha256").update(STYLE).digest("base64");
  const policy = `default-src 'none'; style-src 'sha256-${styleHash}'; img-src data:; base-uri 'none'; form-action 'none'`;
  const head = [
    elementWith("meta", { charset: "utf-8" }),
    elementWith("meta", { name: "generator", content: `${GENERATOR} ${VERSION}` }),
    elementWith("meta", { "http-equiv": "Content-Security-Policy", content: policy }),
    elementWith("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    // Without an icon, a browser asks the server for one.
    elementWith("link", { rel: "icon", href: "data:," }),
    element("title", title),
    element("style", new Markup(STYLE)),
  ];
  const masthead = [element("span", element("b", GENERATOR), ` · ${kind}`), element(`span.status.${tone}`, status)];
  const body = [
    element("header.masthead", masthead),
    element("main", element("h1", title), content),
    element("footer", `Made by ${GENERATOR} ${VERSION}. This page is complete in itself and loads nothing.`),
  ];
  return `<!doctype html>\n${elementWith("html", { lang: "en" }, element("head", head), element("body", body)).source}\n`;
}

/** Nothing, where there is no content. */
export function section(title: string, ...content: Content[]): Content {
  return element("div", content).source !== "<div></div>" && element("section", element("h2", title), content, "\n");
}

/** A message, with its flags and what it holds in backticks set as code. */
export function prose(message: string): Content {
  return message.split(/(`[^`]+`|(?<![\w-])--[a-z][a-z-]{0,24})/).map((part, index) => {
    if (index % 2 === 0) return part;
    return part.startsWith("`") ? element("code", part.slice(1, -1)) : element("code.flag", part);
  });
}

export type Tile = readonly [figure: string, label: string, tone?: Tone | false];

export function tiles(all: readonly Tile[]): Markup {
  const tile = ([figure, label, tone]: Tile): Markup =>
    element(tone ? `div.${tone}` : "div", element("b", figure), " ", element("span", label));
  return element("div.tiles", all.map(tile));
}

export type Fact = readonly [term: string, value: Content];

/** Terms without a value are left out. */
export function facts(all: readonly Fact[]): Content {
  const known = all.filter(([, value]) => value || value === 0);
  const pairs = known.map(([term, value]) => [element("dt", term), element("dd", value)]);
  return known.length > 0 && element("dl", pairs);
}

export function folded<T>(items: readonly T[], draw: (some: readonly T[]) => Content): Content {
  if (items.length === 0) return false;
  const rest = items.slice(MOST_UNFOLDED);
  const more = rest.length > 0 && element("details", element("summary", `${rest.length} more`), draw(rest));
  return [draw(items.slice(0, MOST_UNFOLDED)), more];
}

/** A "figure" is set flush right; neither it nor a "word" is broken. */
export type Column<Row> = readonly [label: string, cell: (row: Row) => Content, kind?: "figure" | "word"];

/** Columns that are empty throughout are left out. On a phone, each row becomes a list under the columns' labels. */
export function table<Row>(rows: readonly Row[], all: readonly Column<Row>[]): Content {
  const columns = all.filter(([, cell]) => rows.some((row) => cell(row)));
  const labels = columns.map(([label, , kind]) => elementWith("th", { class: kind, scope: "col" }, label));
  const cells = (row: Row): Content =>
    columns.map(([label, cell, kind]) => {
      const content = cell(row);
      return elementWith("td", { class: kind, "data-label": label }, !!content && element("span", content));
    });
  return folded(rows, (some) => {
    const body = some.map((row) => element("tr", cells(row)));
    return element("div.table", element("table", element("thead", element("tr", labels)), element("tbody", body)));
  });
}

export function warningsSection(warnings: Readonly<Report["warnings"]>): Content {
  const callout = ({ message, count, files }: Report["warnings"][number]): Markup =>
    element(
      "div.callout.doubtful",
      element("p", prose(message), !!count && ` (${amount(count, "time")})`),
      files && element("p.aside", listed(files)),
    );
  return section(
    "Warnings",
    folded(warnings, (some) => some.map(callout)),
  );
}

/** A fault in a drawing costs only that drawing, never the page or the run. */
export async function guarded(draw: () => Content | Promise<Content>): Promise<Content> {
  try {
    return await draw();
  } catch (error) {
    return element("p.aside", `The map could not be drawn: ${error instanceof Error ? error.message : String(error)}`);
  }
}
