// The flags and output that `distortion` and `design-ldp` share.
import { InvalidArgumentError, Option, type Command } from "commander";
import { JOB_OPTIONS } from "../../pipelines/config/job-options.js";
import { fileIdentity } from "../../pipelines/files/paths.js";
import type { StudyHeader, StudyOptions } from "../../analysis/distortion/assessment.js";
import { writeWhole } from "../../pipelines/files/write-whole.js";
import { isHtmlReport } from "../../pipelines/report/write.js";
import { UsageError } from "../../src/features/errors.js";
import { valueNumber } from "../../src/features/values.js";
import type { HeightOptions } from "../../src/ground/height-options.js";
import { UNIT_NAMES } from "../../src/ground/units.js";
import { positive } from "../../src/options/kinds.js";
import { pick } from "../../src/options/option.js";
import { CHOICE_OPTIONS } from "../../transforms/reproject/operation-options.js";
import { addFlags, parserOf } from "../flags.js";
import { addInputFlags } from "../input-flags.js";
import { printResult } from "../terminal.js";

export interface StudyFlags extends StudyOptions {
  readonly geoidField?: string;
  readonly json?: boolean;
  readonly report?: string;
}

function heightFlag(text: string): HeightOptions["ellipsoidalHeight"] {
  if (text.toLowerCase() === "z") return "z";
  return Number.isNaN(valueNumber(text)) ? { field: text } : Number(text);
}

function reportFlag(path: string): string {
  if (/\.json$/i.test(path) || isHtmlReport(path)) return path;
  throw new InvalidArgumentError("Give a file that ends in .html or .json.");
}

export function addStudyFlags(command: Command): Command {
  command
    .argument("<input>", "the site's points, lines or polygons, or - for standard input")
    .optionsGroup("Heights (needed unless the CRS has a height axis):")
    .option("--ellipsoidal-height <height>", "above the ellipsoid: metres, z or a field", heightFlag)
    .option("--orthometric-height <height>", "above sea level: metres, z or a field", heightFlag)
    .option("--geoid <geoid>", "geoid height: metres or a grid file (default: the bundled EGM96)", (text) =>
      Number.isNaN(valueNumber(text)) ? text : Number(text),
    )
    .addOption(new Option("--geoid-field <name>", "the field of each feature's geoid height").conflicts("geoid"))
    .addOption(new Option("--height-unit <unit>", "the unit of the heights").choices(UNIT_NAMES));
  addFlags(command, pick(JOB_OPTIONS, "gridDir"));
  addInputFlags(command);
  return addFlags(command, { ...pick(JOB_OPTIONS, "onError"), ...pick(CHOICE_OPTIONS, "areaCheck") })
    .option("--crs <crs>", "the official grid (default: the input's CRS, or its UTM zone)")
    .option("--target <ppm>", "the distortion that can be tolerated (default: 10)", parserOf(positive("ppm")))
    .option("--label <field>", 'the field that names the points (default: "name")')
    .option("--json", "print the result as JSON")
    .option("--report <file>", "write the result, with a distortion map, to FILE.html or FILE.json", reportFlag);
}

/** The flags as options. None of the `outputs`, nor the report, may be the input or its .prj. */
export function studyOptions<Flags extends StudyFlags>(input: string, flags: Flags, outputs: string[] = []): Flags {
  const ownPrj = `${input.replace(/\.[^./\\]*(\.gz)?$/i, "")}.prj`;
  const inputs = [input, ownPrj].map(fileIdentity);
  const clash = [...outputs, flags.report].find((file) => file && inputs.includes(fileIdentity(file)));
  if (clash) {
    const reason = `${clash} is the input, or the file that states its CRS.`;
    throw new UsageError({ code: "output-is-input", reason, remedy: "Choose another name." });
  }
  return flags.geoidField ? { ...flags, geoid: { field: flags.geoidField } } : flags;
}

export async function presentStudy<Result extends StudyHeader & { readonly map: unknown }>(
  result: Result,
  flags: StudyFlags,
  asText: (result: Result) => string,
  asPage: (pages: typeof import("../../analysis/distortion/study-page.js")) => Promise<string>,
): Promise<void> {
  if (flags.report) {
    const text = isHtmlReport(flags.report)
      ? await asPage(await import("../../analysis/distortion/study-page.js"))
      : `${JSON.stringify(result)}\n`;
    await writeWhole(flags.report, text, { overwrite: true });
  }
  const { map, ...figures } = result;
  printResult(flags.json ? `${JSON.stringify(figures, null, 2)}\n` : asText(result));
  if (result.counts.rejected > 0) process.exitCode = 3;
}
