import type { Command } from "commander";
import { inputLabel, withInput, type Input, type InputConfig } from "../pipelines/input/input.js";
import { addWarnings } from "../pipelines/report/input-record.js";
import { applyStage, survivors } from "../pipelines/stages/apply-stage.js";
import { planStage } from "../pipelines/stages/plan-stage.js";
import { counted } from "../src/features/counted.js";
import type { Notes } from "../src/features/notes.js";
import { DatumflowError, UsageError, type Fault } from "../src/features/errors.js";
import type { Warning } from "../src/features/ledger.js";
import { printableLine } from "../src/features/printable.js";
import { stage } from "../transforms/validate.js";
import { integer } from "../src/options/kinds.js";
import { parserOf } from "./flags.js";
import { inputFromFlags } from "./input-flags.js";
import { addPathArguments, isOneInput, restText, surveyFromFlags } from "./inventory.js";
import { warningLine } from "./summary.js";
import { faultText, printMessage, printResult, terminalNotes } from "./terminal.js";

const EXAMPLES = `
Examples:
  datumflow validate parcels.gpkg
  datumflow validate delivery --require-geometry`;

interface Flags {
  readonly json?: boolean;
  readonly topology: boolean;
  readonly requireGeometry?: boolean;
  readonly maxProblems: number;
}

interface Validation {
  readonly file: string;
  readonly layer?: string;
  valid: boolean;
  /** Whether the file could be read to its end. */
  complete: boolean;
  features: number;
  invalid: number;
  readonly problems: Fault[];
  readonly warnings: Warning[];
}

async function checkFeatures(
  input: Input,
  { topology, requireGeometry, maxProblems }: Flags,
  notes: Notes,
  validation: Validation,
): Promise<void> {
  const { start } = await planStage(stage, { topology, requireGeometry }, input, {
    ...notes,
    baseDir: ".",
    gridDirs: [],
  });
  const apply = await start();
  for await (const { batch, ledger, locate } of input.decoded()) {
    await applyStage(stage.name, apply, survivors(batch, ledger), ledger);
    validation.features += batch.rows.length;
    validation.invalid += ledger.rejected.size;
    const first = [...ledger.rejected].sort(([a], [b]) => a - b).slice(0, maxProblems - validation.problems.length);
    for (const [row, { code, reason, remedy }] of first)
      validation.problems.push({ ...locate(row), code, reason, remedy });
    addWarnings(validation.warnings, [...ledger.warnings.values()]);
  }
}

async function validateFile(config: InputConfig, flags: Flags): Promise<Validation> {
  const file = inputLabel(config.path);
  const validation: Validation = {
    file,
    layer: config.layer,
    valid: false,
    complete: true,
    features: 0,
    invalid: 0,
    problems: [],
    warnings: [],
  };
  const notes: Notes = { warn: (code, message) => validation.warnings.push({ code, message }), say: terminalNotes.say };
  try {
    await withInput(config, notes, (input) => checkFeatures(input, flags, notes, validation));
  } catch (error) {
    // A damaged file is a finding of this command, and belongs in its output.
    if (!(error instanceof DatumflowError) || error instanceof UsageError || error.code === "not-found") throw error;
    validation.problems.push(error.fault);
    validation.complete = false;
  }
  validation.valid = validation.complete && validation.invalid === 0;
  return validation;
}

function describe({ file, layer, valid, complete, features, invalid, problems }: Validation): string {
  const unlisted = invalid - problems.length + Number(!complete);
  const summary = valid
    ? `valid, ${counted(features, "feature")}`
    : complete
      ? `${invalid} of ${counted(features, "feature")} invalid`
      : "invalid, and could not be read to its end";
  const lines = [
    ...problems.map(faultText),
    ...(unlisted > 0 ? [`... and ${unlisted} more; --max-problems lists them`] : []),
  ];
  return [...lines, `${printableLine(layer === undefined ? file : `${file}, layer ${layer}`)}: ${summary}.\n`].join(
    "\n",
  );
}

async function validateAll(paths: readonly string[], flags: Flags): Promise<void> {
  const all = await surveyFromFlags(paths, flags, (layer) => validateFile(layer, flags));
  const invalid = all.datasets.filter(({ valid }) => !valid).length + all.failed.length;
  const total = `${invalid} of ${all.datasets.length + all.failed.length} invalid.\n`;
  const json = (): string => JSON.stringify({ valid: invalid === 0, ...all }, null, 2) + "\n";
  printResult(flags.json ? json() : all.datasets.map(describe).join("") + total + restText(all));
  for (const { file, warnings } of all.datasets)
    for (const one of warnings) printMessage(`${warningLine(one, file)}\n`);
  if (invalid) process.exitCode = 1;
}

export function register(program: Command): void {
  const command = program
    .command("validate")
    .summary("check that a file can be read and that its geometries are valid")
    .description(
      "Read a whole file, or every dataset of a folder or glob, and list unreadable records and invalid geometries. Exits with 1 if there are any.",
    )
    .addHelpText("after", EXAMPLES)
    .option("--json", "print JSON")
    .option("--no-topology", "do not check for crossing rings and misplaced holes")
    .option("--require-geometry", "count a feature without geometry as invalid")
    .option("--max-problems <count>", "how many problems are listed; all are counted", parserOf(integer(0)), 100);
  addPathArguments(command).action(async (paths: string[], flags: Flags) => {
    if (!isOneInput(paths)) return validateAll(paths, flags);
    const validation = await validateFile(inputFromFlags(paths[0], flags), flags);
    printResult(flags.json ? JSON.stringify(validation, null, 2) + "\n" : describe(validation));
    for (const warning of validation.warnings) printMessage(`${warningLine(warning, validation.file)}\n`);
    if (!validation.valid) process.exitCode = 1;
  });
}
