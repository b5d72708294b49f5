import type { Command } from "commander";
import { migrate } from "../analysis/migrate/migrate.js";
import { ACTIONS, type MigrationReport, type Task } from "../analysis/migrate/model.js";
import { MIGRATION_OPTIONS, RUN_OPTIONS } from "../analysis/migrate/options.js";
import { ACTION_WORDS, routesOf, TASK_WORDS, verificationText } from "../analysis/migrate/wording.js";
import { JOB_OPTIONS } from "../pipelines/config/job-options.js";
import { listOf } from "../pipelines/config/types.js";
import { amount, listed } from "../pipelines/report/html/text.js";
import { UsageError } from "../src/features/errors.js";
import { printableLine } from "../src/features/printable.js";
import { omit, pick } from "../src/options/option.js";
import { addFlags, readFlags } from "./flags.js";
import { logJson, observed, type LogOptions } from "./job.js";
import { addOperationFlags, reprojectOptionsFromFlags } from "./operation-flags.js";
import { atMost, crsText, operationLine } from "./summary.js";
import { followable, printMessage, printResult } from "./terminal.js";

const LOG_OPTIONS = pick(JOB_OPTIONS, "quiet", "logFormat");
const MOST_TASKS = 20;
const MOST_ROUTES = 10;
const EXIT_CODES = { done: 0, planned: 0, failed: 1, incomplete: 3, "done-with-rejects": 3, differs: 4 };

const EXAMPLES = `
Examples:
  datumflow migrate gis gis-utm --to EPSG:25832 --dry-run
  datumflow migrate gis gis-utm --to EPSG:25832 --assume EPSG:31466 --assume EPSG:31467 --verify --report record.html
  datumflow migrate gis gis-utm --to EPSG:25832 --grid state.gsb --keep web --exclude "*.bak" --skip-unchanged`;

function outcomeLines(report: MigrationReport): string[] {
  const { folder, newFolder, targetCrs, actions, files } = report;
  const counted = ACTIONS.flatMap((action) => (actions[action] ? `${actions[action]} ${ACTION_WORDS[action]}` : []));
  const unchanged = files.filter((file) => file.unchanged).length;
  const routes = routesOf(report).map(
    ({ crs, operations, inputs }) =>
      `  ${amount(inputs.length, "layer")} from ${crsText(crs)}, ${operations.map(operationLine).join(", ")}`,
  );
  const notes = new Set(report.inputs.flatMap((input) => (input.error ? [] : input.notes)));
  return [
    `${folder} to ${newFolder}, in ${crsText(targetCrs)}`,
    `  ${amount(files.length, "file")}${counted.length ? ": " : ""}${counted.join(", ")}${unchanged ? `; ${unchanged} up to date` : ""}`,
    ...atMost(routes, MOST_ROUTES),
    ...atMost(
      [...notes].map((note) => `  ${note}`),
      MOST_ROUTES,
    ),
    ...listOf(verificationText(report)).map((text) => `  ${text}`),
  ];
}

function taskLines({ kind, reason, remedy, files }: Task): string[] {
  return [`${TASK_WORDS[kind]}: ${listed(files) || "all"}`, `  ${followable(`${reason} ${remedy}`.trim())}`];
}

function printOutcome(
  report: MigrationReport,
  isPlan: boolean,
  records: readonly string[],
  { quiet }: LogOptions,
): void {
  const text = (lines: readonly string[]): string => lines.map((line) => `${printableLine(line)}\n`).join("");
  const { toDo, files } = report;
  if (isPlan) {
    const plan = files.map(({ action, path }) => `${action.padEnd(18)}${path}`);
    printResult(text([...plan, "", ...outcomeLines(report), "Nothing was written."]));
  } else if (!quiet) printMessage(text(outcomeLines(report)));
  const shown = isPlan ? toDo : toDo.slice(0, MOST_TASKS);
  const rest = toDo.length > shown.length ? [`... and ${toDo.length - shown.length} more`] : [];
  if (toDo.length) printMessage(text(["", "Left to do by hand:", ...shown.flatMap(taskLines), ...rest]));
  if (isPlan || quiet) return;
  const where = records.length ? `The record is in ${listed(records)}.` : "--report FILE.html lists every file.";
  printMessage(text([...(toDo.length ? [""] : []), where]));
}

function logOutcome({ status, actions, counts, seconds, verification, toDo, error }: MigrationReport): void {
  for (const task of toDo)
    logJson(task.kind === "failed" || task.kind === "differs" ? "error" : "warning", "to-do", task);
  logJson(error ? "error" : "info", "end", { status, actions, counts, seconds, verification, error });
}

async function action(folder: string, newFolder: string, flags: { to: string }, command: Command): Promise<void> {
  if (command.args.length > 2) {
    const reason = `There are ${command.args.length} paths, and migrate takes the old folder and the new one.`;
    const remedy = 'Put quotes around a pattern, as in --keep "*.geojson", and around a path that holds blanks.';
    throw new UsageError({ code: "too-many-arguments", reason, remedy });
  }
  const log = readFlags(LOG_OPTIONS, flags);
  const own = { ...readFlags(MIGRATION_OPTIONS, flags), ...readFlags(RUN_OPTIONS, flags) };
  const options = { ...own, ...reprojectOptionsFromFlags(flags), to: flags.to };
  const report = await observed(log, (observers) => migrate(folder, newFolder, { ...options, ...observers }));
  if (log.logFormat === "json") logOutcome(report);
  else printOutcome(report, !!options.dryRun, listOf(options.report), log);
  process.exitCode = EXIT_CODES[report.status];
}

export function register(program: Command): void {
  const command = program
    .command("migrate")
    .summary("bring a whole folder into one CRS, and account for every file")
    .description(
      "Transform every dataset below a folder into a new folder, in its own format, and copy what is no geodata. Exits with 3 if geodata is left behind, and with 1 if a file fails.",
    )
    .argument("<folder>", "the old folder, which is never written to")
    .argument("<new-folder>", "where the result goes")
    .allowExcessArguments()
    .requiredOption("--to <crs>", "the target CRS: a code, WKT, PROJ string or .prj file");
  addOperationFlags(addFlags(command, MIGRATION_OPTIONS));
  addFlags(command, { ...omit(RUN_OPTIONS, "gridDir"), ...LOG_OPTIONS }, "Running:");
  command.addHelpText("after", EXAMPLES).action(action);
}
