// zod's findings as one message that a person can act on.
import type { z } from "zod";
import type { Problem } from "../../src/features/errors.js";
import { isMapping, type KeyPath } from "./document.js";
import { suggestion } from "../../src/options/nearest.js";

type Issue = z.core.$ZodIssue;

interface JsonSchema {
  readonly properties?: Readonly<Record<string, JsonSchema>>;
  readonly items?: JsonSchema;
  readonly anyOf?: readonly JsonSchema[];
  readonly oneOf?: readonly JsonSchema[];
  readonly description?: string;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a mapping of keys",
  record: "a mapping of keys",
};

function isWrongKind({ code, path }: Issue): boolean {
  return path.length === 0 && (code === "invalid_type" || code === "invalid_value");
}

/** Flattens zod's issues. For a union, keeps those of the alternative that the user most likely meant. */
export function plainIssues(issues: readonly Issue[], above: KeyPath = []): Issue[] {
  return issues.flatMap((issue) => {
    const path = [...above, ...issue.path];
    if (issue.code !== "invalid_union") return [{ ...issue, path }];
    const forms = issue.errors.map((form) => plainIssues(form));
    const meant = forms.filter(
      (form) => !form.some((one) => isWrongKind(one) || (one.code === "invalid_union" && !one.path.length)),
    );
    const closest = meant.sort((a, b) => a.length - b.length).at(0);
    return closest ? closest.map((one) => ({ ...one, path: [...path, ...one.path] })) : [{ ...issue, path }];
  });
}

function schemasAt(schema: JsonSchema, path: KeyPath): JsonSchema[] {
  const forms = (schema.anyOf ?? schema.oneOf ?? []).flatMap((form) => schemasAt(form, path));
  if (path.length === 0) return [schema, ...forms];
  const next = typeof path[0] === "number" ? schema.items : schema.properties?.[String(path[0])];
  return next ? [...schemasAt(next, path.slice(1)), ...forms] : forms;
}

export function valueAt(value: unknown, path: KeyPath): unknown {
  const step = (from: unknown, key: PropertyKey): unknown =>
    isMapping(from) || Array.isArray(from) ? (from as Record<PropertyKey, unknown>)[key] : undefined;
  return path.reduce(step, value);
}

export function expectations(issue: Issue): string[] {
  if (issue.code === "invalid_type") return [TYPE_NAMES[issue.expected] ?? issue.expected];
  if (issue.code === "invalid_value") return issue.values.map((value) => JSON.stringify(value));
  return issue.code === "invalid_union" ? [...new Set(issue.errors.flat().flatMap(expectations))] : [];
}

function keyName(path: KeyPath): string {
  const name = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  return path.length ? `"${name.slice(1)}"` : "The config";
}

/** Where a key belongs that is spelt well but stands in the wrong place. */
function homeOf(key: string, known: readonly string[], schema: JsonSchema): string | undefined {
  if (key === "from") return 'The CRS that the data is in is the input\'s "crs".';
  if (known.some((one) => one.toLowerCase() === key.toLowerCase())) return undefined;
  const has = (path: KeyPath): boolean =>
    schemasAt(schema, path).some(({ properties = {} }) => Object.hasOwn(properties, key));
  if (has([])) return "It belongs at the top of the config, not indented.";
  const homes = ["input", "output"].filter((home) => has([home])).map((home) => `"${home}"`);
  return homes.length ? `It belongs under ${homes.join(" or ")}.` : undefined;
}

/** An unknown key comes first, since a misspelt one is also the cause of the key that is missing. */
export function describeIssues(
  issues: readonly Issue[],
  config: unknown,
  schema: JsonSchema,
): Problem & { path: KeyPath } {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const { path } = issue;
  const schemas = schemasAt(schema, path);
  if (issue.code === "unrecognized_keys") {
    const known = [...new Set(schemas.flatMap(({ properties = {} }) => Object.keys(properties)))];
    const [key] = issue.keys;
    const reason = `Unknown key "${key}"${path.length ? ` in ${keyName(path)}` : ""}.`;
    return {
      code: "unknown-key",
      path: [...path, key],
      reason,
      remedy: homeOf(key, known, schema) ?? suggestion(key, known),
    };
  }
  const found = valueAt(config, path);
  if (path.length === 0 && !isMapping(found)) {
    const reason = found ? "The config is no mapping of keys. Comments start with #." : "The config is empty.";
    return { code: "bad-config", path, reason, remedy: "`datumflow init` writes one to start from." };
  }
  const expected = expectations(issue).join(" or ");
  const meaning = schemas.find(({ description }) => description)?.description;
  const remedy = `${found === undefined ? "Add" : "Change"} it.${meaning ? ` ${meaning}` : ""}`;
  let reason = `${keyName(path)}: ${issue.message.replace(/\.$/, "")}.`;
  if (expected) reason = `${keyName(path)} must be ${expected}, not ${JSON.stringify(found)?.slice(0, 60)}.`;
  if (found === undefined && issue.code !== "custom") reason = `${keyName(path)} is missing.`;
  return { code: "bad-config", path, reason, remedy };
}
