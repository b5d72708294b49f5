// Brings a whole folder into one CRS, in a new folder, and accounts for every file.
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { throwIfAborted } from "../../pipelines/abort.js";
import { listOf } from "../../pipelines/config/types.js";
import { resolvePath } from "../../pipelines/files/paths.js";
import { explained } from "../../pipelines/files/system-errors.js";
import { writeWhole } from "../../pipelines/files/write-whole.js";
import { checkRejectOptions, settingsOf } from "../../pipelines/job/expand.js";
import { matcherOf } from "../../pipelines/job/patterns.js";
import { isHtmlReport } from "../../pipelines/report/write.js";
import { parseCrs } from "../../src/crs/parse.js";
import type { Migration } from "./context.js";
import { checkFolders, checkRecords, prepareNewFolder } from "./folders.js";
import { migrateFolder } from "./migrate-folder.js";
import type { MigrateOptions, MigrationReport } from "./model.js";
import { OldSystems } from "./old-systems.js";
import { recordOf } from "./record.js";
import { Routes } from "./routes.js";

async function migrationOf(from: string, to: string, options: MigrateOptions): Promise<Migration> {
  const baseDir = resolve(options.baseDir ?? ".");
  const [folder, newFolder] = [from, to].map((path) => resolve(baseDir, resolvePath(baseDir, path)));
  checkFolders(folder, newFolder);
  checkRejectOptions(options);
  const settings = settingsOf(options, baseDir, 1);
  const routes = await Routes.of(options, settings);
  const oldSystems = new OldSystems();
  for (const text of listOf(options.assume)) {
    const crs = parseCrs(String(text), { baseDir });
    if (!routes.isInTarget(crs)) oldSystems.add({ crs });
  }
  // A pattern counts from the old folder, or from the working one, as the shell completes it.
  const [isKept, isExcluded] = [options.keep, options.exclude].map((given) => {
    const patterns = listOf(given);
    const whole = patterns.filter((one) => /[\\/]./.test(one)).map((one) => resolve(baseDir, one));
    return matcherOf([...patterns, ...whole], folder);
  });
  const overwrite = options.overwrite || (settings.skipUnchanged && "identical");
  return { folder, newFolder, options, settings, routes, oldSystems, isKept, isExcluded, overwrite };
}

/**
 * Migrates `folder` to `newFolder`. A file that fails or is left behind does not stop the others: the report's `status`
 * and `toDo` tell. It throws if the request is wrong, or the run as a whole fails or is aborted.
 */
export async function migrate(folder: string, newFolder: string, options: MigrateOptions): Promise<MigrationReport> {
  const started = new Date();
  try {
    const migration = await migrationOf(folder, newFolder, options);
    const { baseDir, dryRun } = migration.settings;
    const [reports, rejects] = [options.report, options.rejects].map((paths) =>
      listOf(paths).map((path) => resolvePath(baseDir, path)),
    );
    checkRecords(reports, rejects, migration);
    await prepareNewFolder(migration);
    const migrated = await migrateFolder(migration);
    const record = recordOf(migrated, started, migration);
    if (!dryRun) mkdirSync(migration.newFolder, { recursive: true });
    for (const path of dryRun ? [] : reports) {
      const text = isHtmlReport(path)
        ? await (await import("./page.js")).migrationPage(record, migrated.previews)
        : `${JSON.stringify(record, null, 2)}\n`;
      await writeWhole(path, text, { overwrite: true });
    }
    throwIfAborted(options.signal);
    return record;
  } catch (error) {
    throw explained(error);
  }
}
