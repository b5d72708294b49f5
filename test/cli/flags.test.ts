import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { COMMANDS } from "../../cli/commands.js";
import { addFlags, flagsOf, readFlags } from "../../cli/flags.js";
import { FLAGGED_STAGES, stagesFromFlags } from "../../cli/stage-flags.js";
import { INPUT_OPTIONS, OUTPUT_OPTIONS } from "../../pipelines/config/file-options.js";
import { JOB_OPTIONS } from "../../pipelines/config/job-options.js";
import { FORMATS } from "../../pipelines/formats.js";
import { choice, integer, list, oneOrMany, SWITCH, TEXT } from "../../src/options/kinds.js";
import { mapping, merge, option, shapeOf } from "../../src/options/option.js";

function parsed(options, args) {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  return addFlags(command, options).parse(args, { from: "user" }).opts();
}
const read = (options, ...args) => readFlags(options, parsed(options, args));

describe("a declared option", () => {
  const OPTIONS = {
    minZoom: option(integer(0, 22), "the first zoom level"),
    mode: option(choice(["append", "replace"]), "what becomes of the table", { short: "m" }),
    assume: option(oneOrMany(TEXT), "an answer"),
    fields: option(list(TEXT), "the fields to keep", { flag: "select" }),
    index: option(SWITCH, "write an index", { flag: false, negation: "write no index" }),
    header: option(SWITCH, "there is a header", { negation: "there is none" }),
    expect: mapping({ minFeatures: option(integer(0), "the fewest features") }, "what must hold"),
  };

  it("has no value unless its flag is given", () => {
    expect(read(OPTIONS)).toStrictEqual({});
  });

  it.each([
    ["--min-zoom 0", { minZoom: 0 }],
    ["-m append", { mode: "append" }],
    ["--assume a,b --assume c", { assume: ["a,b", "c"] }],
    ["--select a,b --select c", { fields: ["a", "b", "c"] }],
    ["--no-index", { index: false }],
    ["--header", { header: true }],
    ["--no-header", { header: false }],
    ["--min-features 3", { expect: { minFeatures: 3 } }],
  ])("reads %s as a config would say it", (args, config) => {
    expect(read(OPTIONS, ...args.split(" "))).toStrictEqual(config);
    expect(z.strictObject(shapeOf(z, OPTIONS)).parse(config)).toStrictEqual(config);
  });

  it.each([
    ["--min-zoom 23", { minZoom: 23 }, "Give a whole number from 0 to 22."],
    ["--min-zoom 1.5", { minZoom: 1.5 }, "Give a whole number from 0 to 22."],
    ["--mode merge", { mode: "merge" }, "append, replace"],
    ["--min-features -1", { expect: { minFeatures: -1 } }, "Give a whole number from 0."],
  ])("refuses %s as a flag and in a config", (args, config, message) => {
    expect(() => read(OPTIONS, ...args.split(" "))).toThrow(message);
    expect(z.strictObject(shapeOf(z, OPTIONS)).safeParse(config).success).toBe(false);
  });
});

describe("the flags of convert", () => {
  const TEXTS = [
    "",
    "0",
    "1",
    "-1",
    "1.5",
    "18",
    "257",
    "1".repeat(20),
    "5%",
    "a=real",
    "1,2",
    "x",
    ",",
    "csv",
    "skip",
  ];
  const groups = [
    INPUT_OPTIONS,
    OUTPUT_OPTIONS,
    JOB_OPTIONS,
    ...Object.values(FLAGGED_STAGES).map((one) => one.options),
  ];
  const withValues = groups.flatMap((options) => flagsOf(options)).filter(({ option }) => option.kind.parse);

  it.each(withValues)("$long gives only values that a config may hold", ({ option: { kind } }) => {
    const values = [...TEXTS, ...(kind.choices ?? [])].flatMap((text) => {
      try {
        return [kind.parse(text)];
      } catch {
        return [];
      }
    });
    expect(values).not.toEqual([]);
    expect(values.filter((value) => !kind.schema(z).safeParse(value).success)).toEqual([]);
  });

  it("make a stage only when one of its flags is given", () => {
    const stages = (...args) => stagesFromFlags(parsed(FLAGGED_STAGES.reproject.options, args));
    expect(stages()).toEqual([]);
    expect(stages("--to", "utm", "--plate", "Eurasia")).toEqual([
      { reproject: { to: "utm", velocity: { plate: "Eurasia" } } },
    ]);
    expect(() => stages("--no-area-check")).toThrow("--no-area-check has no effect without a target CRS.");
    expect(() => stages("--to", "utm", "--plate", "Eurasia", "--velocity", "1,2")).toThrow("each give the velocity");
  });
});

describe("the options of formats", () => {
  it.each(FORMATS)("of $name are all keys of a config", ({ readOptions, writeOptions, impliedBy = [] }) => {
    expect(Object.keys(INPUT_OPTIONS)).toEqual(expect.arrayContaining(Object.keys(readOptions)));
    expect(Object.keys(OUTPUT_OPTIONS)).toEqual(expect.arrayContaining(Object.keys(writeOptions)));
    expect(impliedBy.filter((key) => !(key in readOptions))).toEqual([]);
  });

  it("may share a declaration, but not give one key two meanings", () => {
    const mode = option(TEXT, "a mode");
    expect(merge([{ mode }, { mode }])).toEqual({ mode });
    expect(() => merge([{ mode }, { mode: option(SWITCH, "another") }])).toThrow('"mode" is declared twice');
  });
});

it.each(Object.keys(COMMANDS))("%s has no flag twice", async (name) => {
  const program = new Command();
  (await COMMANDS[name]()).register(program);
  const flags = program.commands[0].options.map(({ long }) => long);
  expect(flags).toEqual([...new Set(flags)]);
});
