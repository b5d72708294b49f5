// What is released keeps working: each line of these lists must still be found. They may gain lines, but never lose one.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import * as library from "../../index.js";
import * as geodesy from "../../src/geodesy/index.js";
import { datumflow, ROOT } from "../support/cli.js";

const pinned = (name) =>
  readFileSync(join(ROOT, `test/contract/${name}.txt`), "utf8")
    .trim()
    .split(/\r?\n/);
const lost = (released, found) => released.filter((line) => !found.includes(line));

/** One line for each type or value that a key may have. */
function linesOf(schema, path) {
  const { type, properties = {}, items, prefixItems, additionalProperties } = schema;
  const values = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
  return [
    ...(values?.map((value) => JSON.stringify(value)) ?? [type ?? []].flat()).map((value) => `${path}: ${value}`),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((form) => linesOf(form, path)),
    ...Object.entries(properties).flatMap(([key, inner]) => linesOf(inner, `${path}.${key}`)),
    ...[prefixItems ?? items ?? []].flat().flatMap((inner) => linesOf(inner, `${path}[]`)),
    ...(additionalProperties ? linesOf(additionalProperties, `${path}.*`) : []),
  ];
}

it("keeps the exported names", async () => {
  const browser = await import(pathToFileURL(join(ROOT, "dist/browser/index.js")).href);
  const names = (entry, module) => Object.keys(module).map((name) => `${entry}: ${name}`);
  expect(
    lost(pinned("exports"), [
      ...names("datumflow", library),
      ...names("datumflow/geodesy", geodesy),
      ...names("datumflow/browser", browser),
    ]),
  ).toEqual([]);
});

it.each(pinned("flags").filter((line) => !line.includes(" ")))("keeps the command %s and its flags", (command) => {
  const { status, stdout } = datumflow([command, "--help"]);
  expect([status, stdout]).toEqual([0, expect.stringContaining(`datumflow ${command}`)]);
  const found = [...stdout.matchAll(/^ {1,6}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => `${command} ${flag}`);
  const released = pinned("flags").filter((line) => line.startsWith(`${command} `));
  expect(lost(released, found)).toEqual([]);
});

it("keeps the config's keys, with their types and values", () => {
  const found = linesOf(JSON.parse(readFileSync(join(ROOT, "dist/pipeline.schema.json"), "utf8")), "config");
  const released = pinned("config").flatMap((line) => {
    const [path, value] = line.split(/: (.*)/);
    return value.startsWith('"') ? [line] : value.split(",").map((type) => `${path}: ${type}`);
  });
  // A key that was required may become optional, but must remain.
  const remains = (line) => found.some((other) => other.startsWith(line.replace(/: required$/, ": ")));
  expect(lost(released, found).filter((line) => !(line.endsWith(": required") && remains(line)))).toEqual([]);
});
