// An option is declared once. Its config key, schema, type, flag and help all come from that declaration.
import type { z } from "zod";
import type { Zod } from "../features/stage.js";
import type { Kind } from "./kinds.js";

export interface Option<Value = unknown> {
  readonly kind: Kind<Value>;
  /** A phrase without a capital or a full stop, as `--help` prints it. The schema makes a sentence of it. */
  readonly help: string;
  /** What `--help` calls the flag's value: "file" gives `--grid <file>`. */
  readonly argument?: string;
  /** The flag's name, where it is not the key with hyphens. False for an option that has no such flag. */
  readonly flag?: string | false;
  /** The letter of a short flag. */
  readonly short?: string;
  /** Gives a switch the flag `--no-NAME`, with this help. */
  readonly negation?: string;
  /** Its value is a path, or several: relative to the config, but in a flag to the working folder. */
  readonly isPath?: boolean;
  /** The keys of a value that is a mapping, each with its own flag. */
  readonly members?: Options;
}

/** Options by their config keys. */
export type Options = Readonly<Record<string, Option>>;

/** What a config may say for `Declared`. */
export type Values<Declared extends Options> = {
  -readonly [Key in keyof Declared]?: Declared[Key] extends { kind: Kind<infer Value> } ? Value : never;
};

type Details = Omit<Option, "kind" | "help">;

export function option<Value>(kind: Kind<Value>, help: string, details?: Details): Option<Value> {
  return { kind, help, ...details };
}

/** An option that holds others, as `velocity` holds `plate`. They have flags, and it has none. */
export function mapping<Members extends Options>(members: Members, help: string): Option<Values<Members>> {
  const schema = (zod: Zod): z.ZodType<Values<Members>> =>
    zod.strictObject(shapeOf<Options>(zod, members)) as z.ZodType<Values<Members>>;
  return { kind: { schema }, help, members, flag: false };
}

export function pick<Declared extends object, Key extends keyof Declared>(
  options: Declared,
  ...keys: Key[]
): Pick<Declared, Key> {
  return Object.fromEntries(keys.map((key) => [key, options[key]])) as Pick<Declared, Key>;
}

export function omit<Declared extends object, Key extends keyof Declared>(
  options: Declared,
  ...keys: Key[]
): Omit<Declared, Key> {
  const kept = Object.entries(options).filter(([key]) => !keys.includes(key as Key));
  return Object.fromEntries(kept) as Omit<Declared, Key>;
}

type KeyOfAny<Group> = Group extends unknown ? keyof Group : never;

/** One group with the options of all in the union `Group`. */
export type Merged<Group> = { [Key in KeyOfAny<Group>]: Extract<Group, Record<Key, Option>>[Key] };

/** The options of all `groups`. Two may share an option, but must not declare one key in two ways. */
export function merge(groups: readonly Options[]): Options {
  const merged: Record<string, Option> = {};
  for (const [key, one] of groups.flatMap((group) => Object.entries(group))) {
    if ((merged[key] ??= one) !== one) throw new Error(`The option "${key}" is declared twice. Share one declaration.`);
  }
  return merged;
}

/** The schema of an option that is required. */
export function schemaOf<Value>(zod: Zod, { kind, help }: Option<Value>): z.ZodType<Value> {
  return kind.schema(zod).describe(`${help[0].toUpperCase()}${help.slice(1)}.`);
}

export type Shape<Config> = { [Key in keyof Config]-?: z.ZodType<Config[Key]> };

/** The keys of a zod object, all optional. */
export function shapeOf<Declared extends Options>(zod: Zod, options: Declared): Shape<Values<Declared>> {
  const entries = Object.entries(options).map(([key, one]) => [key, schemaOf(zod, one).optional()]);
  return Object.fromEntries(entries) as Shape<Values<Declared>>;
}
