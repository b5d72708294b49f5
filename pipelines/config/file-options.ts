// The options of a config's inputs and outputs: those that all have, and those of every format.
import { READ_OPTIONS, WRITE_OPTIONS } from "../../src/formats/options.js";
import { choice, NON_EMPTY_TEXT, oneOrMany, positive, SWITCH, TEXT, TEXT_OR_NUMBER } from "../../src/options/kinds.js";
import { merge, option, type Merged, type Options } from "../../src/options/option.js";
import { FORMAT_NAMES, FORMATS, isRead, type FormatName, type ListedFormat } from "../formats.js";
import { formatNamed } from "../files/format-choice.js";

/** It takes every name, so that a format that is only written is refused with its own reason. */
const formatOption = (listed: readonly FormatName[]) =>
  option(choice(FORMAT_NAMES, formatNamed), `the format, where the extension does not tell: ${listed.join(", ")}`, {
    argument: "format",
  });

type Side = "readOptions" | "writeOptions";

/** The help of an option that more formats than this use does not name them. */
const MOST_FORMATS_NAMED = 3;

/** The options of all formats, the shared ones first. Each one's help starts with the formats that use it: "CSV: ...". */
function gather<Which extends Side, Shared extends Options>(
  side: Which,
  shared: Shared,
): Merged<Shared | ListedFormat[Which]> {
  const entries = Object.entries(merge([shared, ...FORMATS.map((format) => format[side])])).map(([key, one]) => {
    const titles = FORMATS.filter((format) => key in format[side]).map(({ title }) => title);
    const prefix = titles.length > MOST_FORMATS_NAMED ? "" : `${titles.join(", ")}: `;
    return [key, { ...one, help: prefix + one.help, negation: one.negation && prefix + one.negation }];
  });
  return Object.fromEntries(entries) as Merged<Shared | ListedFormat[Which]>;
}

export const INPUT_OPTIONS = {
  crs: option(TEXT, "the input's CRS, where the files do not say or are wrong", { flag: "from", argument: "crs" }),
  assumeCrs: option(
    oneOrMany(NON_EMPTY_TEXT),
    "the CRS of an input that states none; if repeated, the one that its coordinates fit",
    { flag: "assume", argument: "crs" },
  ),
  epoch: option(TEXT_OR_NUMBER, "the coordinates' epoch: a decimal year or an ISO date", { argument: "time" }),
  epochField: option(TEXT, "the field that holds each feature's epoch", { argument: "name" }),
  curveTolerance: option(positive("metres"), "how far chords may lie from the arcs that they replace (default: 0.01)", {
    argument: "metres",
  }),
  format: { ...formatOption(FORMAT_NAMES.filter(isRead)), flag: "input-format" },
  ...gather("readOptions", READ_OPTIONS),
};

export const OUTPUT_OPTIONS = {
  overwrite: option(SWITCH, "replace the output if it exists (default: the job's `overwrite`)", { flag: false }),
  format: { ...formatOption(FORMAT_NAMES), flag: "output-format" },
  ...gather("writeOptions", WRITE_OPTIONS),
};

/** In a config, these are the input's paths that start with "!". */
export const EXCLUDE_OPTIONS = {
  exclude: option(oneOrMany(NON_EMPTY_TEXT), "leave out the files or folders that match; there may be several", {
    argument: "glob",
  }),
};
