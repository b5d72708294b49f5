// ${NAME} is replaced in parsed values, so that nothing in a variable can become a key or a stage.
import { UsageError } from "../../src/features/errors.js";
import { isMapping, type ConfigDocument, type KeyPath } from "./document.js";

export type Variables = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$(\$)?\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

export interface Substitution {
  readonly value: unknown;
  /** Each value that was a single variable and can be read as a number or a boolean, read as that. */
  readonly typed: readonly { readonly path: KeyPath; readonly value: number | boolean }[];
}

function typedValue(text: string): number | boolean | undefined {
  if (text === "true" || text === "false") return text === "true";
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

export function substitute(document: ConfigDocument, variables: Variables): Substitution {
  const typed: Substitution["typed"][number][] = [];
  const fill = (text: string, path: KeyPath): string => {
    const filled = text.replace(REFERENCE, (match, escape: string | undefined, name: string, fallback?: string) => {
      if (escape) return match.slice(1);
      const given = Object.hasOwn(variables, name) ? variables[name] : undefined;
      const value = fallback === undefined ? given : given || fallback;
      if (value !== undefined) return value;
      const remedy = `Give it with --var ${name}=VALUE or in the environment, or write \${${name}:-default}.`;
      const reason = `The variable ${name} is not set.`;
      throw new UsageError({ code: "unset-variable", ...document.placeOf(path), reason, remedy });
    });
    const value = filled === text ? undefined : typedValue(filled);
    if (value !== undefined) typed.push({ path, value });
    return filled;
  };
  const visit = (value: unknown, path: KeyPath, above: readonly unknown[]): unknown => {
    if (typeof value === "string") return fill(value, path);
    if (above.includes(value)) {
      const [reason, remedy] = [
        "A value of the config holds itself.",
        "Remove the alias that refers to its own anchor.",
      ];
      throw new UsageError({ code: "bad-config", ...document.placeOf(path), reason, remedy });
    }
    const inner = (item: unknown, key: PropertyKey): unknown => visit(item, [...path, key], [...above, value]);
    if (Array.isArray(value)) return value.map(inner);
    if (!isMapping(value)) return value;
    const given = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(given.map(([key, item]) => [key, inner(item, key)]));
  };
  return { value: visit(document.value, [], []), typed };
}
