// YAML guesses a value's type from its looks: `crs: 25832` is a number, `overwrite: yes` text, and `report:` null.
import type { z } from "zod";
import { isMapping, type ConfigDocument } from "./document.js";
import { expectations, valueAt } from "./issues.js";

const TRUTH: Readonly<Record<string, boolean>> = {
  yes: true,
  on: true,
  true: true,
  no: false,
  off: false,
  false: false,
};

function meant(value: unknown, expected: readonly string[], typed: string | undefined): unknown {
  // A fraction becomes text only if we know how it was typed: 1.10 has been read as 1.1.
  if (expected.includes("text") && (typed || Number.isSafeInteger(value))) return typed ?? String(value);
  if (typeof value !== "string") return undefined;
  if (expected.includes("true or false") && Object.hasOwn(TRUTH, value.toLowerCase()))
    return TRUTH[value.toLowerCase()];
  const wantsNumber = expected.some((form) => /number$|^\d+$/.test(form));
  return wantsNumber && /^[+-]?\d+(\.\d+)?$/.test(value) ? Number(value) : undefined;
}

/** Converts each value that `issues` name to the type that its key takes, where the meaning is beyond doubt. */
export function mendTypes(config: unknown, issues: readonly z.core.$ZodIssue[], document: ConfigDocument): void {
  for (const issue of issues) {
    const [holder, key] = [valueAt(config, issue.path.slice(0, -1)), issue.path.at(-1)];
    if (key === undefined) continue;
    const value = valueAt(holder, [key]);
    const mended = meant(value, expectations(issue), document.numberText?.(issue.path));
    if (mended !== undefined) Reflect.set(holder as object, key, mended);
    // An empty key counts as left out, except in a stage, where it is more likely a mistake.
    else if (value === null && isMapping(holder) && !issue.path.includes("stages")) Reflect.deleteProperty(holder, key);
  }
}
