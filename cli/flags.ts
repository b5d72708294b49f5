// Flags that several commands share.
import { InvalidArgumentError, Option, type Command } from "commander";
import type { InputConfig } from "../pipelines/config/types.js";
import { formatNamed } from "../pipelines/job/format-choice.js";
import { FORMAT_NAMES, type FormatName } from "../src/formats/options.js";

export function numberFlag(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

export function integerFlag(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least}${most < Infinity ? ` to ${most}` : ""}.`);
  };
}

export function formatFlag(text: string): FormatName {
  const format = formatNamed(text);
  if (!format) throw new InvalidArgumentError(`Give one of ${FORMAT_NAMES.join(", ")}.`);
  return format;
}

export function decimalFlag(text: string): "." | "," {
  if (text === "," || text === "comma") return ",";
  if (text === "." || text === "point" || text === "dot") return ".";
  throw new InvalidArgumentError('Give "." or ",".');
}

export function repeatedFlag(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function choiceOption(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

function columnFlag(text: string): string | number {
  return /^[1-9]\d*$/.test(text) ? Number(text) : text;
}

const COLUMN_TYPES = ["string", "integer", "real", "boolean", "date", "time", "datetime"];

function typesFlag(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const pairs = text.split(",").map((pair): [string, string] => {
    const [, name, type] = /^(.+)[=:](\w+)$/.exec(pair.trim()) ?? [];
    if (COLUMN_TYPES.includes(type)) return [name, type];
    throw new InvalidArgumentError(`Give NAME=TYPE, where TYPE is one of ${COLUMN_TYPES.join(", ")}.`);
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export function addInputFlags(command: Command): Command {
  return command
    .optionsGroup("Reading:")
    .option("--from <crs>", "the input's CRS, where the file does not say or is wrong")
    .option("--input-format <format>", FORMAT_NAMES.join(", "), formatFlag)
    .option("--layer <name>", "the layer of a GeoPackage or zip archive")
    .option("--encoding <name>", "the text encoding, such as windows-1252")
    .option("--epoch <time>", "the coordinates' epoch: a decimal year or an ISO date")
    .option("--epoch-field <name>", "the field that holds each feature's epoch")
    .optionsGroup("Reading CSV (columns by name, or by number from 1):")
    .option("--x <column>", "easting or longitude", columnFlag)
    .option("--y <column>", "northing or latitude", columnFlag)
    .option("--z <column>", "height", columnFlag)
    .option("--m <column>", "measure", columnFlag)
    .option("--wkt <column>", "geometry as well-known text, hex WKB or GeoJSON", columnFlag)
    .option("--lat-lon <column>", 'points as pairs such as "54.79, 9.43"', columnFlag)
    .option("--lon-lat <column>", "the same with longitude or easting first", columnFlag)
    .option("--delimiter <character>", 'one character, "tab" or "space"')
    .option("--decimal <mark>", 'the decimal mark, "." or ","', decimalFlag)
    .option("--header", "the first row names the columns")
    .option("--no-header", "no row names the columns")
    .option("--skip-lines <count>", "how many lines stand above the header", integerFlag(0))
    .option("--types <name=type,...>", "the types of columns, which are otherwise text", typesFlag)
    .option("--infer-types", "find the columns' types from their values")
    .optionsGroup("Options:");
}

/** The flags that were given, under their config keys: `keys` holds a name, or a pair of flag and key. */
export function pickFlags(flags: object, keys: readonly (string | readonly [string, string])[]): object {
  const given = new Map<string, unknown>(Object.entries(flags));
  const pairs = keys.map((key) => (typeof key === "string" ? [key, key] : key));
  const set = pairs.filter(([flag]) => given.get(flag) !== undefined);
  return Object.fromEntries(set.map(([flag, key]) => [key, given.get(flag)]));
}

export function inputFromFlags(path: string, flags: object): InputConfig {
  const columns = ["x", "y", "z", "m", "wkt", "latLon", "lonLat"];
  const dialect = ["encoding", "delimiter", "decimal", "header", "skipLines", "types", "inferTypes"];
  const renamed = [["from", "crs"] as const, ["inputFormat", "format"] as const];
  return { path, ...pickFlags(flags, [...renamed, "layer", "epoch", "epochField", ...columns, ...dialect]) };
}
