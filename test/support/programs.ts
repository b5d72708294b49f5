// Programs that must compile against the package's types, and one whose every statement must not.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { blocksOf, PAGES } from "../docs/pages.js";
import { ROOT } from "./cli.js";

const fixture = (name) => readFileSync(join(ROOT, "test/contract/fixtures/programs", name), "utf8");

/** By file name. The manual's examples are among them. */
export const PROGRAMS = {
  "valid.ts": fixture("valid.ts"),
  "mistaken.ts": fixture("mistaken.ts"),
  ...Object.fromEntries(
    PAGES.flatMap((page) =>
      blocksOf(page, /^ts$/).map(({ code }, index) => [`${page.replace(/\W/g, "-")}-${index + 1}.ts`, code]),
    ),
  ),
};

/** Where the compiler must object, as "mistaken.ts:6". */
export const MISTAKES = PROGRAMS["mistaken.ts"]
  .split("\n")
  .flatMap((line, index) => (/^(import |\/\/|\s*$)/.test(line) ? [] : `mistaken.ts:${index + 1}`));

/** The places that the compiler's output names; outside mistaken.ts with the message. */
export function objections(output) {
  const found = output.split("\n").filter((line) => /\berror TS\d+/.test(line));
  return [...new Set(found.map((line) => line.replace(/^.*mistaken\.ts\((\d+),.*/, "mistaken.ts:$1")))];
}
