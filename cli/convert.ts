import type { Command } from "commander";
import { EXCLUDE_OPTIONS, INPUT_OPTIONS, OUTPUT_OPTIONS } from "../pipelines/config/file-options.js";
import { JOB_OPTIONS } from "../pipelines/config/job-options.js";
import { listOf, type InputConfig, type PipelineConfig } from "../pipelines/config/types.js";
import { runJob } from "../pipelines/runner/run-job.js";
import { formatOfPath, mayHoldLayers } from "../pipelines/files/format-choice.js";
import { hasUseFor } from "../pipelines/config/idle-options.js";
import { requiredCrs } from "../pipelines/job/format-needs.js";
import { UsageError } from "../src/features/errors.js";
import { omit, pick } from "../src/options/option.js";
import { addFlags, readFlags } from "./flags.js";
import { addInputFlags, inputFromFlags } from "./input-flags.js";
import { superviseJob } from "./job.js";
import { FLAGGED_STAGES, stagesFromFlags } from "./stage-flags.js";

type SharedKey = Exclude<keyof typeof INPUT_OPTIONS & keyof typeof OUTPUT_OPTIONS, "format">;

/** The keys that inputs and outputs both have, such as `delimiter`. */
const SHARED_KEYS = Object.keys(omit(INPUT_OPTIONS, "format")).filter((key): key is SharedKey => key in OUTPUT_OPTIONS);

const EXAMPLES = `
Examples:
  datumflow convert parcels.shp utm/parcels.shp --to EPSG:25832
  datumflow convert points.csv points.geojson --from EPSG:31467 --to EPSG:4326
  datumflow convert "gk/*.shp" "utm/{name}.gpkg" --to EPSG:25832 --on-error skip
  datumflow convert delivery.gpkg "utm/{layer}.shp" --to EPSG:25832`;

/** An input flag such as `--delimiter` goes to the output if only the output has a use for it. */
function sidesFromFlags(
  inputPath: string,
  outputPath: string,
  flags: object,
): Pick<PipelineConfig, "output"> & { input: InputConfig } {
  const [input, output] = [inputFromFlags(inputPath, flags), { path: outputPath, ...readFlags(OUTPUT_OPTIONS, flags) }];
  const [from, to] = [input, output].map(({ format, path }) => format ?? formatOfPath(path));
  if (!from || !to) return { input, output };
  const isRead = (key: SharedKey): boolean =>
    key === "layer" ? mayHoldLayers(from, inputPath) : hasUseFor("input", from, key);
  const moved = SHARED_KEYS.filter((key) => key in input && !isRead(key) && hasUseFor("output", to, key));
  return { input: omit(input, ...moved), output: { ...pick(input, ...moved), ...output } };
}

async function convert(input: string, output: string, flags: object, command: Command): Promise<void> {
  if (command.args.length > 2) {
    const reason = `There are ${command.args.length} paths, and convert takes one input and one output.`;
    const remedy = 'Put quotes around a glob, as in "gk/*.shp", and around a path or CRS that holds blanks.';
    throw new UsageError({ code: "too-many-arguments", reason, remedy });
  }
  const sides = sidesFromFlags(input, output, flags);
  const exclusions = listOf(readFlags(EXCLUDE_OPTIONS, flags).exclude).map((pattern) => `!${pattern}`);
  const config: PipelineConfig = {
    ...readFlags(JOB_OPTIONS, flags),
    ...sides,
    ...(exclusions.length > 0 && { input: { ...sides.input, path: [input, ...exclusions] } }),
    stages: stagesFromFlags(flags, requiredCrs({ path: output, ...readFlags(OUTPUT_OPTIONS, flags) })),
  };
  await superviseJob(config, (observers) => runJob(config, process.cwd(), observers, { onlySummarizes: true }));
}

export function register(program: Command): void {
  const command = program
    .command("convert")
    .summary("reproject a file, change its format, or both")
    .description("Reproject a file, change its format, or both. Formats follow the extensions.")
    .argument("<input>", 'a file, a quoted glob, or "-" for standard input')
    .argument(
      "<output>",
      'a file, or "-" for standard output; with {name}, {ext}, {dir} or {layer} in it, one file per input or layer',
    )
    .allowExcessArguments();
  for (const { options } of Object.values(FLAGGED_STAGES)) addFlags(command, options, "Transforming:");
  addFlags(addInputFlags(command), EXCLUDE_OPTIONS, "Reading:");
  addFlags(command, OUTPUT_OPTIONS, "Writing:");
  addFlags(command, omit(JOB_OPTIONS, "queue"), "Running:").addHelpText("after", EXAMPLES).action(convert);
}
