// The kinds of value that an option takes. Each states its constraints once, for a config's value and a flag's text.
import type { z } from "zod";
import type { Zod } from "../features/stage.js";

export interface Kind<Value> {
  /** Takes zod as an argument, so that a command without a config never loads it. */
  schema(zod: Zod): z.ZodType<Value>;
  /** Reads a flag's text, or throws a FlagTextError. `earlier` is the value so far of a repeated flag. A switch has none. */
  parse?(text: string, earlier?: Value): Value;
  /** The only texts that the flag takes, for its help. */
  readonly choices?: readonly string[];
}

/** Any kind but a switch. */
export interface TextKind<Value> extends Kind<Value> {
  parse(text: string, earlier?: Value): Value;
}

export function takesText<Value>(kind: Kind<Value>): kind is TextKind<Value> {
  return kind.parse !== undefined;
}

/** Its message tells the user what to give instead. */
export class FlagTextError extends Error {}

export function refuse(wanted: string): never {
  throw new FlagTextError(`Give ${wanted}.`);
}

/** True or false in a config, and a flag without a value. */
export const SWITCH: Kind<boolean> = { schema: (zod) => zod.boolean() };

export const TEXT: TextKind<string> = { schema: (zod) => zod.string(), parse: (text) => text };

export const NON_EMPTY_TEXT: TextKind<string> = {
  schema: (zod) => zod.string().min(1),
  parse: (text) => text || refuse("a value that is not empty"),
};

/** An empty flag, as an unset shell variable gives, means the working folder. */
export const PATH: TextKind<string> = { ...NON_EMPTY_TEXT, parse: (text) => text || "." };

/** A code or a year, which YAML may read as a number. A flag's text stays text. */
export const TEXT_OR_NUMBER: TextKind<string | number> = {
  schema: (zod) => zod.union([zod.string(), zod.number()]),
  parse: (text) => text,
};

export function parseNumber(text: string): number {
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : refuse("a number");
}

export const NUMBER: TextKind<number> = { schema: (zod) => zod.number(), parse: parseNumber };

export function nonNegative(unit: string): TextKind<number> {
  return {
    schema: (zod) => zod.number().nonnegative(),
    parse: (text) => (parseNumber(text) >= 0 ? Number(text) : refuse(`${unit}, 0 or more`)),
  };
}

export function positive(unit: string): TextKind<number> {
  return {
    schema: (zod) => zod.number().positive(),
    parse: (text) => (parseNumber(text) > 0 ? Number(text) : refuse(`a positive number of ${unit}`)),
  };
}

export function integer(least: number, most?: number): TextKind<number> {
  return {
    schema: (zod) => (most === undefined ? zod.int().min(least) : zod.int().min(least).max(most)),
    parse(text) {
      const value = /^-?\d+$/.test(text) ? Number(text) : NaN;
      if (Number.isSafeInteger(value) && value >= least && value <= (most ?? Infinity)) return value;
      return refuse(`a whole number from ${least}${most === undefined ? "" : ` to ${most}`}`);
    },
  };
}

/** `synonym` lets a flag take other words for the choices, such as "comma" for ",". */
export function choice<const Name extends string>(
  names: readonly Name[],
  synonym?: (text: string) => Name | undefined,
): TextKind<Name> {
  const shown = names.map((name) => (/^\w/.test(name) ? name : `"${name}"`));
  const wanted = shown.length === 2 ? shown.join(" or ") : `one of ${shown.join(", ")}`;
  return {
    schema: (zod) => zod.enum(names),
    parse: (text) => names.find((name) => name === text) ?? synonym?.(text) ?? refuse(wanted),
    choices: synonym ? undefined : names,
  };
}

/** One value or a list in a config, and a flag that may be repeated. */
export function oneOrMany<Value>(item: TextKind<Value>): TextKind<Value | Value[]> {
  return {
    schema: (zod) => zod.union([item.schema(zod), zod.array(item.schema(zod)).min(1)]),
    parse: (text, earlier = []) => [...(Array.isArray(earlier) ? earlier : [earlier]), item.parse(text)],
  };
}

/** A list in a config, and values between commas in a flag, which may be repeated. */
export function list<Value>(item: TextKind<Value>): TextKind<Value[]> {
  return {
    schema: (zod) => zod.array(item.schema(zod)),
    parse: (text, earlier = []) => [...earlier, ...text.split(",").map((part) => item.parse(part.trim()))],
  };
}
