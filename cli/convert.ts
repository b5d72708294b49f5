import type { Command } from "commander";
import type { OutputConfig, PipelineConfig, StageConfig } from "../pipelines/config/types.js";
import { runJob } from "../pipelines/runner/run-job.js";
import { formatOfPath } from "../pipelines/job/format-choice.js";
import { hasUseFor } from "../pipelines/job/idle-options.js";
import { UsageError } from "../src/features/errors.js";
import { FORMAT_NAMES } from "../src/formats/options.js";
import {
  addInputFlags,
  choiceOption,
  decimalFlag,
  formatFlag,
  inputFromFlags,
  integerFlag,
  pickFlags,
} from "./flags.js";
import { addJobFlags, attend, jobFromFlags } from "./job.js";
import { addOperationFlags, reprojectOptionsFromFlags } from "./operation-flags.js";

const SHARED_KEYS = ["delimiter", "decimal", "encoding", "layer"] as const;
type SharedKey = (typeof SHARED_KEYS)[number];

const EXAMPLES = `
Examples:
  datumflow convert parcels.shp utm/parcels.shp --to EPSG:25832
  datumflow convert points.csv points.geojson --from EPSG:31467 --to EPSG:4326
  datumflow convert "gk/*.shp" "utm/{name}.gpkg" --to EPSG:25832 --on-error skip
  datumflow convert delivery.gpkg "utm/{layer}.shp" --to EPSG:25832`;

function addOutputFlags(command: Command): Command {
  return command
    .optionsGroup("Writing:")
    .option("--output-format <format>", FORMAT_NAMES.join(", "), formatFlag)
    .option("--output-layer <name>", "the layer's name in a GeoPackage, FlatGeobuf or zip archive")
    .option(
      "--precision <decimals>",
      "of coordinates in text (default: 4 for lengths, 9 for degrees)",
      integerFlag(0, 17),
    )
    .option("--output-encoding <name>", "CSV and Shapefile: the text encoding")
    .option("--output-delimiter <character>", 'CSV: one character, "tab" or "space"')
    .option("--output-decimal <mark>", 'CSV: the decimal mark, "." or ","', decimalFlag)
    .addOption(choiceOption("--geometry <form>", "CSV: coordinate columns or well-known text", ["xy", "wkt"]))
    .addOption(choiceOption("--angles <form>", "CSV: decimal degrees or degrees-minutes-seconds", ["degrees", "dms"]))
    .option("--no-escape-formulas", "CSV: leave text that a spreadsheet would run as a formula as it is")
    .option("--truncate-text", "Shapefile: cut text at 254 bytes instead of failing")
    .option("--split-by-geometry", "Shapefile: write one file per geometry type instead of failing")
    .option("--no-index", "GeoPackage and FlatGeobuf: write no spatial index");
}

function outputFromFlags(path: string, flags: object): OutputConfig {
  const renamed = ["Format", "Layer", "Encoding", "Delimiter", "Decimal"].map(
    (key) => [`output${key}`, key.toLowerCase()] as const,
  );
  const same = ["precision", "geometry", "angles", "escapeFormulas", "truncateText", "splitByGeometry", "index"];
  return { path, ...pickFlags(flags, [...renamed, ...same]) };
}

/** `--delimiter`, `--decimal`, `--encoding` and `--layer` go to the output where only that has a use for them. */
function sidesFromFlags(
  inputPath: string,
  outputPath: string,
  flags: object,
): Pick<PipelineConfig, "input" | "output"> {
  const [input, output] = [inputFromFlags(inputPath, flags), outputFromFlags(outputPath, flags)];
  const [from, to] = [input, output].map(({ format, path }) => format ?? formatOfPath(path));
  if (!from || !to) return { input, output };
  const hasLayers = from === "geopackage" || (from === "shapefile" && !/\.(shp|dbf)$/i.test(inputPath));
  const isRead = (key: SharedKey): boolean => (key === "layer" ? hasLayers : hasUseFor("input", from, key));
  const moved = SHARED_KEYS.filter((key) => !isRead(key) && hasUseFor("output", to, key));
  const cleared = Object.fromEntries(moved.map((key) => [key, undefined]));
  return { input: { ...input, ...cleared }, output: { ...pickFlags(input, moved), ...output } };
}

function stagesFromFlags(flags: Record<string, unknown>): StageConfig[] {
  const options = Object.entries({ ...reprojectOptionsFromFlags(flags), to: flags.to });
  const given = options.filter(([, value]) => value !== undefined);
  if (flags.to !== undefined) return [{ reproject: Object.fromEntries(given) }];
  if (given.length === 0) return [];
  const flag = given[0][0].replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`).replace("area-", "no-area-");
  const reason = `--${flag} has no effect without a target CRS.`;
  throw new UsageError({ code: "missing-target", reason, remedy: "Add --to CRS." });
}

async function convert(input: string, output: string, _options: unknown, command: Command): Promise<void> {
  if (command.args.length > 2) {
    const reason = `There are ${command.args.length} paths, and convert takes one input and one output.`;
    const remedy = 'Put quotes around a glob, as in "gk/*.shp", and around a path or CRS that holds blanks.';
    throw new UsageError({ code: "too-many-arguments", reason, remedy });
  }
  // A --no-flag is true unless given, which must not count as the user's word.
  const flags = Object.fromEntries(
    Object.entries(command.opts()).filter(([key]) => command.getOptionValueSource(key) !== "default"),
  );
  const config: PipelineConfig = {
    ...jobFromFlags(flags),
    ...sidesFromFlags(input, output, flags),
    stages: stagesFromFlags(flags),
  };
  await attend(config, (observers) => runJob(config, process.cwd(), observers));
}

export function register(program: Command): void {
  const command = program
    .command("convert")
    .summary("reproject a file, change its format, or both")
    .description("Reproject a file, change its format, or both. Formats follow the extensions.")
    .argument("<input>", 'a file, a quoted glob, or "-" for standard input')
    .argument(
      "<output>",
      'a file, or "-" for standard output; with {name}, {dir} or {layer} in it, one file per input or layer',
    )
    .allowExcessArguments()
    .optionsGroup("Transforming:")
    .option("--to <crs>", 'the target CRS: a code, WKT, PROJ string, .prj file, or "utm"');
  addOperationFlags(command);
  addJobFlags(addOutputFlags(addInputFlags(command)))
    .addHelpText("after", EXAMPLES)
    .action(convert);
}
