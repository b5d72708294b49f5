// The records of an item's files, once its action is carried out.
import { basename, dirname, join } from "node:path";
import { Readable } from "node:stream";
import { sha256OfFile } from "../../pipelines/files/checksum.js";
import { extensionOf } from "../../pipelines/files/format-choice.js";
import { statOf } from "../../pipelines/files/paths.js";
import { checkUnchanged, stampOf } from "../../pipelines/files/stamps.js";
import type { InputReport } from "../../pipelines/report/model.js";
import type { Warning } from "../../src/features/ledger.js";
import { filesOf } from "../holding/items.js";
import { pathBelow, targetOf, type Migration } from "./context.js";
import { copyTogether, writeTogether } from "./copy.js";
import type { Decision } from "./decide.js";
import { schemaFor } from "./gml-schema.js";
import type { Action, FileRecord, WrittenFile } from "./model.js";
import { verify } from "./verify.js";

const STALE = "It describes the old coordinates. Programs make it anew.";
const CHANGED: Warning = {
  code: "input-changed",
  message: "It changed during the migration, so its checksum may not be of what was transformed. Run again.",
};

const LEFT_OVER: Warning = {
  code: "left-over",
  message:
    "The new folder has a file of this name, which this run did not write. It may be stale, or in the old CRS: delete it.",
};
/** By these the readers say themselves that columns stay in the old CRS. */
const OF_COLUMNS = ["other-coordinates", "sheet-not-transformed"];

function addWarning(record: FileRecord, warning: Warning | undefined): void {
  if (warning) record.warnings = [...(record.warnings ?? []), warning];
}

/** Without checksums. The main file's comes first, and tells what the others share. */
function bareRecords(decision: Decision, action: Action, { folder }: Migration): FileRecord[] {
  const { item, kind, note, problem, warnings } = decision;
  const main = pathBelow(folder, item.path);
  return filesOf(item).map((path): FileRecord => {
    const record = { path: pathBelow(folder, path), action, sha256: null };
    if (path === item.path)
      return { ...record, kind, note, problem, ...(warnings?.length && { warnings: [...warnings] }) };
    const isStale = action === "transformed" && item.derived.includes(path);
    return { ...record, ...(isStale && { action: "dropped", note: STALE }), partOf: main };
  });
}

/** With the checksums of the old files. */
export async function readRecords(decision: Decision, action: Action, migration: Migration): Promise<FileRecord[]> {
  const records = bareRecords(decision, action, migration);
  const { item, problem } = decision;
  const isUnwritten = action !== "transformed" && problem?.code !== "output-exists";
  if (isUnwritten && statOf(targetOf(item.path, migration))?.isFile()) addWarning(records[0], LEFT_OVER);
  if (migration.settings.dryRun || migration.options.signal?.aborted || item.nature.kind === "unreachable")
    return records;
  for (const [index, path] of filesOf(item).entries())
    records[index].sha256 = await sha256OfFile(path).catch(() => null);
  return records;
}

export async function copiedRecords(decision: Decision, action: Action, migration: Migration): Promise<FileRecord[]> {
  const { item, stamps = [] } = decision;
  const [paths, records] = [filesOf(item), bareRecords(decision, action, migration)];
  const copied = migration.settings.dryRun ? undefined : await copyTogether(paths, stamps, migration);
  const isSearched = action === "copied" && !migration.isKept(item.path);
  for (const [index, record] of records.entries()) {
    const sha256 = copied?.checksums[index];
    if (sha256) Object.assign(record, { sha256, output: { path: record.path, sha256 } });
    if (copied?.wasThere) record.unchanged = true;
    const warning = isSearched ? await migration.oldSystems.warningAbout(paths[index]) : undefined;
    addWarning(record, warning);
  }
  if (!records[0].warnings?.some(({ code }) => code === "holds-old-coordinates"))
    addWarning(records[0], migration.oldSystems.warningAboutFields(decision.fieldNumbers ?? []));
  return records;
}

/** For the schema of `document`, which has been transformed. */
export async function schemaRecords(decision: Decision, document: string, migration: Migration): Promise<FileRecord[]> {
  const { path } = decision.item;
  const stamps = [stampOf(path)];
  const bytes = migration.isKept(path) ? undefined : schemaFor(path, targetOf(document, migration));
  if (!bytes) return copiedRecords(decision, "copied", migration);
  const [record] = await readRecords(decision, "transformed", migration);
  if (!migration.settings.dryRun) {
    const { checksums } = await writeTogether([path], () => Readable.from([bytes]), stamps, migration);
    record.output = { path: record.path, sha256: checksums[0] };
  }
  return [{ ...record, partOf: pathBelow(migration.folder, document) }];
}

/** Pairs each old file with the new one of its extension, whose name may differ in case, or be a.csv.prj for a.prj. */
async function addOutputs(
  records: FileRecord[],
  main: string,
  inputs: readonly InputReport[],
  migration: Migration,
): Promise<void> {
  const written = new Set(inputs.flatMap(({ outputs }) => outputs.flatMap(({ files }) => files)));
  const target = targetOf(main, migration);
  const extensions = records.map(({ path }) => extensionOf(path));
  const added: WrittenFile[] = [];
  for (const file of written) {
    const path = join(dirname(target), basename(file));
    const output = { path: pathBelow(migration.newFolder, path), sha256: await sha256OfFile(path) };
    const extension = extensionOf(path);
    const isCounterpart = ({ action, output }: FileRecord, index: number): boolean =>
      index > 0 && action === "transformed" && !output && extensions[index] === extension;
    const record = path === target ? records[0] : records.find(isCounterpart);
    if (record) record.output = output;
    else added.push(output);
  }
  if (added.length) records[0].added = added;
  for (const record of records.filter(({ action, output }) => action === "transformed" && !output))
    Object.assign(record, { action: "dropped", note: "The new dataset needs no such file." });
}

/** With the checksums of the old files and the new. `inputs` are the runner's reports of the item. */
export async function transformedRecords(
  decision: Decision,
  inputs: readonly InputReport[],
  migration: Migration,
): Promise<FileRecord[]> {
  const records = await readRecords(decision, "transformed", migration);
  records[0].sourceCrs = [...new Set(inputs.flatMap(({ crs }) => crs?.code ?? crs?.name ?? []))];
  if (migration.settings.dryRun) return records;
  try {
    checkUnchanged(decision.stamps ?? []);
  } catch {
    addWarning(records[0], CHANGED);
  }
  await addOutputs(records, decision.item.path, inputs, migration);
  if (inputs.every(({ status }) => status === "skipped")) for (const record of records) record.unchanged = true;
  return records;
}

/** Completes the main record of a transformed dataset, once the job has ended and all old systems are known. */
export async function addFindings(
  record: FileRecord,
  { group, fieldNumbers = [] }: Decision,
  inputs: readonly InputReport[],
  migration: Migration,
): Promise<void> {
  if (!inputs.some(({ warnings }) => warnings.some(({ code }) => OF_COLUMNS.includes(code))))
    addWarning(record, migration.oldSystems.warningAboutFields(fieldNumbers));
  const { verify: isVerified, signal } = migration.options;
  if (!isVerified || !group || migration.settings.dryRun || signal?.aborted) return;
  const rejected = inputs.reduce((sum, { counts, earlierCounts }) => sum + (earlierCounts ?? counts).rejected, 0);
  record.verification = await verify(group, rejected, migration);
}
