// Makes flags of declared options, and reads their values back under the config's keys.
import { InvalidArgumentError, Option as CommanderOption, type Command } from "commander";
import { FlagTextError, takesText, type TextKind } from "../src/options/kinds.js";
import type { Option, Options, Values } from "../src/options/option.js";

export interface Flag {
  /** With its hyphens: "--skip-lines", "--no-header". */
  readonly long: string;
  /** Where commander keeps its value: "skipLines", "header". */
  readonly attribute: string;
  /** The config keys that lead to its value: ["velocity", "plate"]. */
  readonly keys: readonly string[];
  readonly option: Option;
  readonly isNegation: boolean;
}

export function flagsOf(options: Options, above: readonly string[] = []): Flag[] {
  return Object.entries(options).flatMap(([key, option]) => {
    const keys = [...above, key];
    const name = option.flag || key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const attribute = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    return [
      ...(option.flag === false ? [] : [{ long: `--${name}`, attribute, keys, option, isNegation: false }]),
      ...(option.negation ? [{ long: `--no-${name}`, attribute, keys, option, isNegation: true }] : []),
      ...flagsOf(option.members ?? {}, keys),
    ];
  });
}

/** A kind's parser in the form that commander takes. */
export function parserOf<Value>(kind: TextKind<Value>): (text: string, earlier?: Value) => Value {
  return (text, earlier) => {
    try {
      return kind.parse(text, earlier);
    } catch (error) {
      throw error instanceof FlagTextError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

function commanderOption({ long, option, isNegation }: Flag): CommanderOption {
  const { kind, help, negation, short, argument = "value" } = option;
  if (isNegation) return new CommanderOption(long, negation);
  const names = short ? `-${short}, ${long}` : long;
  if (!takesText(kind)) return new CommanderOption(names, help);
  const flag = new CommanderOption(`${names} <${argument}>`, help);
  return kind.choices ? flag.choices(kind.choices) : flag.argParser(parserOf(kind));
}

/** Adds the flags of `options`, under `heading` in the help if one is given. */
export function addFlags(command: Command, options: Options, heading?: string): Command {
  if (heading) command.optionsGroup(heading);
  for (const flag of flagsOf(options)) command.addOption(commanderOption(flag));
  return heading ? command.optionsGroup("Options:") : command;
}

/** The flags of `options` that the user gave, with their values. `parsed` is what commander hands to an action. */
export function givenFlags(options: Options, parsed: object): (Flag & { value: unknown })[] {
  return flagsOf(options).flatMap((flag) => {
    const value: unknown = Reflect.get(parsed, flag.attribute);
    // Commander gives true for a --no-NAME that was left out.
    return value !== undefined && flag.isNegation === (value === false) ? { ...flag, value } : [];
  });
}

/** The values that the user gave for `options`, as a config would hold them. */
export function readFlags<Declared extends Options>(options: Declared, parsed: object): Values<Declared> {
  type Mapping = Record<string, unknown>;
  const values: Mapping = {};
  for (const { keys, value } of givenFlags(options, parsed)) {
    const holder = keys.slice(0, -1).reduce((outer, key) => (outer[key] ??= {}) as Mapping, values);
    holder[keys[keys.length - 1]] = value;
  }
  return values as Values<Declared>;
}
