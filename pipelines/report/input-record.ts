// Fills in the report of one input as its run goes on.
import { basename } from "node:path";
import { toWkt2 } from "../../src/crs/format.js";
import type { Crs } from "../../src/crs/model.js";
import type { Warning } from "../../src/features/ledger.js";
import { sha256OfGrid } from "../files/checksum.js";
import { shownPlace } from "../files/paths.js";
import { allStages, type Branch, type PlannedInput } from "../input/planned-input.js";
import type { Notes } from "../../src/features/notes.js";
import { noCounts, type BranchReport, type CrsReport, type InputReport, type OperationRecord } from "./model.js";

export function emptyReport(path: string): InputReport {
  const status = "planned";
  return { path, status, counts: noCounts(), operations: [], stages: [], outputs: [], notes: [], warnings: [] };
}

/** Equal messages become one warning, and their counts add up. */
export function addWarnings(known: Warning[], more: readonly Warning[]): void {
  for (const warning of more) {
    const same = known.find(({ message }) => message === warning.message);
    if (!same) known.push({ ...warning });
    else if (warning.count !== undefined) same.count = (same.count ?? 0) + warning.count;
  }
}

export function notesInto(report: Pick<InputReport, "notes" | "warnings">): Notes {
  return {
    warn: (code, message) => addWarnings(report.warnings, [{ code, message }]),
    say: (line) => void (report.notes.includes(line) || report.notes.push(line)),
  };
}

export function crsReport(crs: Crs | undefined): CrsReport | null {
  if (!crs) return null;
  if (crs.id) return { code: crs.id, name: crs.name };
  return { code: null, name: crs.name, wkt: crs.unsupportedMethod ? undefined : toWkt2(crs) };
}

async function operationRecords(
  { stage, plan, branch }: ReturnType<typeof allStages>[number],
  omitsChecksums: boolean,
): Promise<OperationRecord[]> {
  const records: OperationRecord[] = [];
  for (const { code, name, accuracy, grids: paths = [] } of plan.operations ?? []) {
    const grids = paths.map(async (path) => ({
      name: basename(path),
      path,
      sha256: omitsChecksums ? "" : await sha256OfGrid(path),
    }));
    records.push({
      stage: stage.name,
      code,
      name,
      accuracy,
      grids: await Promise.all(grids),
      ...(branch !== undefined && { branch }),
    });
  }
  return records;
}

export async function recordPlan(report: InputReport, planned: PlannedInput, omitsChecksums = false): Promise<void> {
  const { input, stages, branches } = planned;
  const target = stages.at(-1)?.plan.layer ?? input.layer;
  report.format = input.format;
  report.layer = input.layer.name;
  report.crs = crsReport(input.layer.crs);
  report.targetCrs = crsReport(target.crs);
  report.epochs = { source: input.layer.epoch ?? null, target: target.epoch ?? null };
  report.operations = (
    await Promise.all(allStages(planned).map((stage) => operationRecords(stage, omitsChecksums)))
  ).flat();
  report.stages = stages.map(({ stage }) => ({ name: stage.name }));
  if (branches.length) report.branches = branches.map(branchReport);
}

export function branchReport({ output, layer, stages }: Branch): BranchReport {
  const names = stages.map(({ stage }) => ({ name: stage.name }));
  return { path: shownPlace(output), format: output.format, targetCrs: crsReport(layer.crs), stages: names };
}
