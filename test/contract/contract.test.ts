// What is released keeps working. These files may gain lines, but never lose or change one.
import { expect, it } from "vitest";
import * as library from "../../index.js";
import { pipelineJsonSchema } from "../../pipelines/config/schema.js";
import * as geodesy from "../../src/geodesy/index.js";
import { flagsByCommand } from "../support/commands.js";

const pin = (lines, name) => expect([...new Set(lines)].sort().join("\n") + "\n").toMatchFileSnapshot(`${name}.txt`);

/** One line for each type or value that a key may have, and for each key that is required. */
function linesOf(schema, path) {
  const { type, properties = {}, items, prefixItems, additionalProperties, required = [] } = schema;
  const values = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
  return [
    ...(values?.map((value) => `${path}: ${JSON.stringify(value)}`) ?? (type ? [`${path}: ${type}`] : [])),
    ...required.map((key) => `${path}.${key}: required`),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((form) => linesOf(form, path)),
    ...Object.entries(properties).flatMap(([key, inner]) => linesOf(inner, `${path}.${key}`)),
    ...[prefixItems ?? items ?? []].flat().flatMap((inner) => linesOf(inner, `${path}[]`)),
    ...(additionalProperties ? linesOf(additionalProperties, `${path}.*`) : []),
  ];
}

it("pins the exported names", async () => {
  const names = (entry, module) => Object.keys(module).map((name) => `${entry}: ${name}`);
  await pin([...names("datumflow", library), ...names("datumflow/geodesy", geodesy)], "exports");
});

it("pins the commands and their flags", async () => {
  const commands = Object.entries(await flagsByCommand());
  await pin(
    commands.flatMap(([command, flags]) => [command, ...flags.map((flag) => `${command} ${flag}`)]),
    "flags",
  );
});

it("pins the config schema", async () => {
  await pin(linesOf(await pipelineJsonSchema(), "config"), "config");
});
