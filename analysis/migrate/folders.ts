// The old folder is never written to, whatever the paths and links.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { outputExists } from "../../pipelines/files/destination.js";
import { fileIdentity, isInside, realPath, shownPath, statOf } from "../../pipelines/files/paths.js";
import { Staging } from "../../pipelines/files/staging.js";
import { hasReservedExtension } from "../../pipelines/job/check-paths.js";
import { holdsNothingButReport } from "../../pipelines/report/write.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { pathBelow, type Migration } from "./context.js";

function refusal(code: string, path: string, reason: string, remedy: string): UsageError {
  return new UsageError({ code, file: shownPath(path), reason, remedy });
}

/** By identity, so that neither a link nor another letter case gets past it. */
function liesIn(folder: string, path: string): boolean {
  const identity = fileIdentity(folder);
  for (let above = realPath(path); ; above = dirname(above)) {
    if (fileIdentity(above) === identity) return true;
    if (dirname(above) === above) return false;
  }
}

export function checkFolders(folder: string, newFolder: string): void {
  const stats = statOf(folder);
  if (!stats) {
    const fault = { code: "not-found", reason: "There is no such folder.", remedy: "Check the path." };
    throw new DatumflowError({ ...fault, file: shownPath(folder) });
  }
  if (!stats.isDirectory())
    throw refusal("bad-input", folder, "This is no folder.", "For one file, use `datumflow convert`.");
  if (statOf(newFolder)?.isDirectory() === false)
    throw refusal("bad-output", newFolder, "This is a file.", "Name a new folder.");
  const remedy = "Name a new folder beside the old one, which is never written to.";
  if (liesIn(folder, newFolder))
    throw refusal("output-is-input", newFolder, "The new folder is the old one, or lies inside it.", remedy);
  if (liesIn(newFolder, folder))
    throw refusal("output-is-input", newFolder, "The new folder holds the old one.", remedy);
}

export function checkRecords(reports: readonly string[], rejects: readonly string[], migration: Migration): void {
  const { folder, newFolder, options } = migration;
  for (const path of [...reports, ...rejects]) {
    if (liesIn(folder, path))
      throw refusal("output-is-input", path, "This lies in the old folder.", "Put it in the new one, or beside it.");
  }
  for (const path of reports) {
    const remedy = "Give it a name of its own, which ends in .json or .html.";
    if (hasReservedExtension(path) || statOf(path)?.isDirectory())
      throw refusal("bad-output", path, "A file of this kind cannot be the report.", remedy);
    if (isInside(newFolder, path) && statOf(join(folder, pathBelow(newFolder, path))))
      throw refusal("output-collision", path, "The old folder has a file of this name.", remedy);
    if (!options.overwrite && statOf(path)?.size && !holdsNothingButReport(path)) throw outputExists(shownPath(path));
  }
}

/** Refuses links that would lead outputs elsewhere, and settles what a killed run has left half done. */
export async function prepareNewFolder(migration: Migration, folder = migration.newFolder): Promise<void> {
  for (const entry of statOf(folder) ? readdirSync(folder, { withFileTypes: true }) : []) {
    const path = join(folder, entry.name);
    const counterpart = statOf(join(migration.folder, pathBelow(migration.newFolder, path)));
    if (entry.isSymbolicLink() && counterpart) {
      const reason = "This is a link, through which the migration would write outside the new folder.";
      throw refusal("output-is-link", path, reason, "Remove the link.");
    }
    if (!entry.isDirectory()) continue;
    const locked = /^\.(.+)\.datumflow$/.exec(basename(path))?.[1];
    if (locked && !migration.settings.dryRun) await (await Staging.begin(join(folder, locked))).end();
    else if (counterpart) await prepareNewFolder(migration, path);
  }
}
