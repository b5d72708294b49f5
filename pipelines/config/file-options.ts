// The options of a config's inputs and outputs: those that all have, and those of every format.
import { READ_OPTIONS, WRITE_OPTIONS } from "../../src/formats/options.js";
import { choice, SWITCH, TEXT, TEXT_OR_NUMBER } from "../../src/options/kinds.js";
import { merge, option } from "../../src/options/option.js";
import { FORMAT_NAMES, FORMATS, type ListedFormat } from "../formats.js";
import { formatNamed } from "../job/format-choice.js";

const format = option(
  choice(FORMAT_NAMES, formatNamed),
  `the format, where the extension does not tell: ${FORMAT_NAMES.join(", ")}`,
  { argument: "format" },
);

export const INPUT_OPTIONS = {
  crs: option(TEXT, "the input's CRS, where the files do not say or are wrong", { flag: "from", argument: "crs" }),
  epoch: option(TEXT_OR_NUMBER, "the coordinates' epoch: a decimal year or an ISO date", { argument: "time" }),
  epochField: option(TEXT, "the field that holds each feature's epoch", { argument: "name" }),
  format: { ...format, flag: "input-format" },
  ...merge([READ_OPTIONS, ...FORMATS.map(({ readOptions }) => readOptions as ListedFormat["readOptions"])]),
};

export const OUTPUT_OPTIONS = {
  overwrite: option(SWITCH, "replace the output if it exists (default: the job's `overwrite`)", { flag: false }),
  format: { ...format, flag: "output-format" },
  ...merge([WRITE_OPTIONS, ...FORMATS.map(({ writeOptions }) => writeOptions as ListedFormat["writeOptions"])]),
};
