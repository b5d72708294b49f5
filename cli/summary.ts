// The report of a run as a few lines for people.
import { extname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Counts, CrsReport, InputReport, OperationRecord, Report } from "../pipelines/report/model.js";
import { operationText } from "../src/crs/operations/describe.js";
import { alterationsOf } from "../pipelines/report/alterations.js";
import { counted } from "../src/features/counted.js";
import type { Warning } from "../src/features/ledger.js";
import { printableLine } from "../src/features/printable.js";
import { aboutFile, faultText, followable } from "./terminal.js";
import { shownPlace } from "../pipelines/files/paths.js";

/** Inputs beyond this many are counted, not listed; the report has them all. */
const MOST_LISTED = 20;
const MOST_NAMED = 3;
const REJECTS_SHOWN = 3;

function countsText({ read, written, rejected, filtered, added }: Counts): string {
  const others = [
    added && `${added} added`,
    rejected && `${rejected} rejected`,
    filtered && `${filtered} filtered`,
  ].filter(Boolean);
  return others.length
    ? `${read} read, ${others.join(", ")}, ${written} written`
    : `${counted(written, "feature")} written`;
}

export function crsText(crs: CrsReport | null | undefined): string {
  return !crs ? "unknown" : crs.code ? `${crs.code} (${crs.name})` : crs.name;
}

export function operationLine({ grids, ...operation }: OperationRecord): string {
  return `operation: ${operationText({ ...operation, grids: grids.map(({ path }) => path) })}`;
}

/** Where several inputs are layers of one file, its path alone does not tell them apart. */
function withLayerNames(inputs: readonly InputReport[]): InputReport[] {
  const uses = new Map<string, number>();
  for (const { path } of inputs) uses.set(path, (uses.get(path) ?? 0) + 1);
  return inputs.map((input) => {
    if (uses.get(input.path) === 1 || input.layer === undefined) return input;
    const path = `${input.path}, layer ${input.layer}`;
    return { ...input, path, ...(input.error?.file === input.path && { error: { ...input.error, file: path } }) };
  });
}

export function outcomeText({ path, status, counts, outputs, branches = [], rejects }: InputReport): string {
  const shown = outputs.flatMap(({ path, table, files }) =>
    files.length === 0 || files.includes(path)
      ? shownPlace({ path, layer: table })
      : files.filter((file) => extname(file) === extname(path)),
  );
  const named = (output: string): string => {
    const { written = counts.written } = branches.find((branch) => branch.path === output) ?? {};
    const own = status === "skipped" || written === counts.written ? "" : ` (${counted(written, "feature")})`;
    return (output === "-" ? "standard output" : output) + own;
  };
  const where = shown.map(named).join(", ");
  const rest = rejects ? `; rejects are in ${rejects.path}` : "";
  if (status === "skipped") return `${path}: unchanged, skipped (${where})${rest}`;
  return status === "planned"
    ? `${path}: would be written to ${where}`
    : `${path}: ${countsText(counts)} to ${where}${rest}`;
}

function routeLines(input: InputReport): string[] {
  const { crs, targetCrs, operations, stages, branches = [], status } = input;
  const alterations = alterationsOf(input);
  const besides = operations.length ? ", which the accuracy does not include" : "";
  const [from, to] = [crsText(crs), crsText(targetCrs)];
  const operationLines = (wanted?: number): string[] =>
    operations.filter(({ branch }) => branch === wanted).map(operationLine);
  return [
    from === to ? `CRS: ${from}` : `from ${from} to ${to}`,
    ...(status === "planned" && stages.length ? [`stages: ${stages.map(({ name }) => name).join(", ")}`] : []),
    ...operationLines(),
    ...branches.flatMap((branch, index) => [
      `then for the ${branch.format} output: ${branch.stages.map(({ name }) => name).join(", ") || "nothing"}, in ${crsText(branch.targetCrs)}`,
      ...operationLines(index).map((line) => `  ${line}`),
    ]),
    ...(alterations.length ? [`coordinates ${alterations.join(" and ")}${besides}`] : []),
  ];
}

function pathsText(inputs: readonly InputReport[]): string {
  const paths = inputs
    .slice(0, MOST_NAMED)
    .map(({ path }) => path)
    .join(", ");
  return inputs.length > MOST_NAMED ? `${paths} and ${inputs.length - MOST_NAMED} more` : paths;
}

function groupedBy(
  inputs: readonly InputReport[],
  keysOf: (input: InputReport) => readonly string[],
): Map<string, InputReport[]> {
  const groups = new Map<string, InputReport[]>();
  for (const input of inputs) {
    for (const key of keysOf(input)) {
      const group = groups.get(key) ?? [];
      groups.set(key, group);
      group.push(input);
    }
  }
  return groups;
}

/** Lists each route once. Where inputs differ in route or notes, says which inputs each line is about. */
function methodLines(inputs: readonly InputReport[]): string[] {
  const routes = [...groupedBy(inputs, (input) => [routeLines(input).join()]).values()];
  return routes.flatMap((group) => {
    const notes = [...groupedBy(group, (input) => input.notes.map(followable))].map(([note, some]) =>
      some.length < group.length ? `${pathsText(some)}: ${note}` : note,
    );
    const lines = [...routeLines(group[0]), ...notes];
    return routes.length > 1 ? [`for ${pathsText(group)}:`, ...lines.map((line) => `  ${line}`)] : lines;
  });
}

export function atMost(lines: readonly string[], most: number): string[] {
  return lines.length > most ? [...lines.slice(0, most), `... and ${lines.length - most} more`] : [...lines];
}

/** What was done, and how. Inputs with the same route share its lines. */
export function summaryLines({ inputs, counts, status }: Report): string[] {
  const good = withLayerNames(inputs).filter((input) => input.status !== "failed");
  const most = status === "planned" ? Infinity : MOST_LISTED;
  const methods = atMost(methodLines(good), most).map((line) => `  ${line}`);
  const lines = [...atMost(good.map(outcomeText), most), ...methods].map(printableLine);
  if (inputs.length === 0 && status !== "failed") return ["No file matches the input, so nothing was written."];
  if (inputs.length < 2) return lines;
  const states = ["skipped", "failed"].flatMap((state) => {
    const count = inputs.filter((input) => input.status === state).length;
    return count ? `${count} ${state}` : [];
  });
  const total = [counted(inputs.length, "input"), ...states].join(", ");
  return [...lines, status === "planned" ? total : `${total}: ${countsText(counts)}`];
}

export function warningLine({ message, count }: Warning, file?: string): string {
  const text = printableLine(followable(file ? aboutFile(file, message) : message));
  return `warning: ${text}${count ? ` (${counted(count, "time")})` : ""}`;
}

/** What is printed even under --quiet: warnings, the first rejects, and errors. */
export function troubleLines(report: Report): string[] {
  const { warnings } = report;
  const inputs = withLayerNames(report.inputs);
  const error = report.inputs.some((input) => isDeepStrictEqual(input.error, report.error)) ? undefined : report.error;
  const rejects = inputs.flatMap((input) => input.rejects?.first ?? []).slice(0, REJECTS_SHOWN);
  const faults = [error, ...inputs.map((input) => input.error)].flatMap((fault) =>
    !fault ? [] : faultText(fault.code === "aborted" ? { ...fault, file: undefined } : fault),
  );
  const concerned = groupedBy(inputs, (input) => input.warnings.map(({ message }) => message));
  const warned = warnings.map((warning) => warningLine(warning, pathsText(concerned.get(warning.message) ?? [])));
  const failed = [...new Set(faults)].map((text) => `error: ${text}`);
  return [
    ...atMost(warned, MOST_LISTED),
    ...rejects.map((fault) => `rejected: ${faultText(fault)}`),
    ...atMost(failed, MOST_LISTED),
  ];
}
