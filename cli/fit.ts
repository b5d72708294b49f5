import { InvalidArgumentError, Option, type Command } from "commander";
import { Document, isSeq, visit } from "yaml";
import { inFile, inputLabel } from "../pipelines/input/input.js";
import type { Notes } from "../src/features/notes.js";
import { CSV_READ_OPTIONS } from "../src/formats/csv/options.js";
import { pick, type Values } from "../src/options/option.js";
import type { ColumnFlags } from "../analysis/fit/columns.js";
import { controlPointsOf } from "../analysis/fit/control-points.js";
import { MODELS, type Model, type ModelName } from "../analysis/fit/models.js";
import { solve, type FitResult, type SolveFlags } from "../analysis/fit/solve.js";
import { readTable } from "../analysis/fit/table.js";
import { addFlags } from "./flags.js";
import { page, signed, table } from "./distortion/tables.js";
import { notesAbout, printResult, terminalNotes } from "./terminal.js";

const TABLE_OPTIONS = pick(CSV_READ_OPTIONS, "delimiter", "decimal", "encoding", "header", "skipLines");

interface Flags extends SolveFlags, ColumnFlags, Values<typeof TABLE_OPTIONS> {
  readonly exclude?: readonly string[];
  readonly json?: boolean;
}

const MODEL_NAMES = Object.keys(MODELS) as ModelName[];

function modelFlag(text: string): ModelName {
  const asked = text
    .toLowerCase()
    .replace(/-?param(eters?)?$/, "")
    .replaceAll("-", "");
  const found = MODEL_NAMES.find((name) =>
    [name, ...MODELS[name].aliases].some((known) => known.replaceAll("-", "") === asked),
  );
  if (!found) throw new InvalidArgumentError(`Give one of ${MODEL_NAMES.join(", ")}, or the number of parameters.`);
  return found;
}

function listFlag(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim())];
}

function columnsFlag(text: string): string[] {
  const columns = listFlag(text);
  if (columns.length !== 2 && columns.length !== 3)
    throw new InvalidArgumentError("Give two or three columns: X,Y or X,Y,Z.");
  return columns;
}

const EXAMPLES = `
Examples:
  datumflow fit site-control.csv --to EPSG:25832
  datumflow fit common-points.csv --model helmert --from EPSG:31467 --to EPSG:25832`;

export function register(program: Command): void {
  const command = program
    .command("fit")
    .summary("find a transformation from points known in two systems")
    .description("Find a transformation by least squares from points known in two systems, and print a stage to paste.")
    .addHelpText("after", EXAMPLES)
    .argument(
      "<control-points>",
      'CSV with a row for each point: name, source x, y [, z], target x, y [, z]; "-" is stdin',
    )
    .option("--model <model>", `${MODEL_NAMES.join(", ")} (4, 6, 7, 10 and 12 parameters)`, modelFlag)
    .option("--mirror", "similarity: x and y are swapped between the systems (default: as the points show)")
    .option("--no-mirror", "similarity: they are not")
    .addOption(
      new Option("--convention <convention>", "helmert: the sign of the rotations")
        .choices(["position-vector", "coordinate-frame"])
        .default("position-vector"),
    )
    .option("--from <crs>", "helmert: the CRS of the source coordinates, where they are not geocentric")
    .option("--to <crs>", "the CRS of the target coordinates")
    .option("--exclude <names>", "leave these points out", listFlag)
    .option("--drop-outliers", "fit again without the outliers")
    .option("--json", "print the result as JSON")
    .optionsGroup("Reading (columns by name, or by number from 1):")
    .option("--source <x,y[,z]>", "the columns of the source coordinates", columnsFlag)
    .option("--target <x,y[,z]>", "the columns of the target coordinates", columnsFlag)
    .option("--name <column>", "the column of the points' names");
  addFlags(command, TABLE_OPTIONS).action(fit);
}

async function fit(path: string, flags: Flags): Promise<void> {
  const warnings: { code: string; message: string }[] = [];
  const notes: Notes = {
    say: terminalNotes.say,
    warn(code, message) {
      warnings.push({ code, message });
      notesAbout(path).warn(code, message);
    },
  };
  try {
    const result = await solve(controlPointsOf(await readTable(path, flags, notes), flags, notes), flags, notes);
    printResult(flags.json ? `${JSON.stringify({ ...result, warnings }, null, 2)}\n` : asText(result));
  } catch (error) {
    throw inFile(error, inputLabel(path));
  }
}

function asText({ model, points, degreesOfFreedom, sigma, parameters, residuals, stage }: FitResult): string {
  const { title, units, dimensions }: Model = MODELS[model];
  const shown = (value: unknown): string => JSON.stringify(value).replaceAll(",", ", ").replaceAll('"', "");
  const lines = Object.entries(parameters).map(
    ([key, value]) => `${key.padEnd(14)} ${shown(value)}${units?.[key] ? `  (${units[key]})` : ""}`,
  );
  const rows = residuals.map(({ name, residual, length, outlier }) => [
    name.replace(/\p{Cc}/gu, " "),
    ...residual.map((part) => signed(part, 4)),
    length.toFixed(4),
    outlier ? "outlier" : "",
  ]);
  return page(
    `${title}, from ${points} points`,
    lines.join("\n"),
    table([["Residuals", ...["x", "y", "z"].slice(0, dimensions), "length", ""], ...rows]),
    `sigma          ${sigma?.toFixed(4) ?? "unknown"}  (of one coordinate; ${degreesOfFreedom} degrees of freedom)`,
    asYaml({ stages: [stage] }),
  );
}

/** With each list of numbers on one line. */
function asYaml(config: object): string {
  const document = new Document(config);
  visit(document, {
    Pair(_, { value }) {
      if (isSeq(value) && value !== document.get("stages")) value.flow = true;
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}
