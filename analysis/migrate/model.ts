// What `migrate` takes and gives. Users keep the record: add keys, but never change or remove one.
import type { CrsReport, Report } from "../../pipelines/report/model.js";
import type { Observers } from "../../pipelines/runner/context.js";
import type { Problem } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import type { Values } from "../../src/options/option.js";
import type { OPERATION_OPTIONS } from "../../transforms/reproject/operation-options.js";
import type { MIGRATION_OPTIONS, RUN_OPTIONS } from "./options.js";

export interface MigrateOptions
  extends Values<typeof MIGRATION_OPTIONS>, Values<typeof OPERATION_OPTIONS>, Values<typeof RUN_OPTIONS>, Observers {
  /** The CRS of the new folder. */
  readonly to: string | number;
  /** Against which paths are resolved; by default the working folder. */
  readonly baseDir?: string;
}

export const ACTIONS = ["transformed", "already-in-target", "copied", "dropped", "not-migrated", "failed"] as const;
export type Action = (typeof ACTIONS)[number];

export interface WrittenFile {
  /** From the new folder, with forward slashes. */
  path: string;
  sha256: string;
}

/** What came of reading an output back, and comparing it with its input. */
export interface Verification {
  equal: boolean;
  features: number;
  /** In metres. */
  maxDistance: number;
  difference?: string;
}

export interface FileRecord {
  /** From the old folder, with forward slashes. */
  path: string;
  action: Action;
  /** Null where the file was not read: a link that is not followed, a fault, or a dry run. */
  sha256: string | null;
  /** The main file of the dataset that it belongs to. */
  partOf?: string;
  /** Such as "Shapefile" or "DWG". */
  kind?: string;
  /** Of a transformed dataset: the systems that it was read in, by code or else by name. */
  sourceCrs?: string[];
  output?: WrittenFile;
  /** Files that were written with it and that the old folder did not have, such as a .prj. */
  added?: WrittenFile[];
  /** Set where `skipUnchanged` found it up to date. */
  unchanged?: true;
  /** Why it was dropped or kept, or that its CRS was assumed. */
  note?: string;
  /** Why it is not in the new folder. */
  problem?: Problem;
  warnings?: Warning[];
  verification?: Verification;
  /** Of a zip archive that holds geodata: its files. */
  entries?: FileRecord[];
}

/** One thing that is left to do by hand, and the files that it concerns. */
export interface Task extends Problem {
  readonly kind: "failed" | "differs" | "not-migrated" | "rejects" | "check";
  readonly files: string[];
}

export interface MigrationReport extends Omit<Report, "status"> {
  /** "incomplete": geodata was left behind. "differs": an output is not what its input should give. */
  status: Report["status"] | "incomplete" | "differs";
  folder: string;
  newFolder: string;
  targetCrs: CrsReport | null;
  /** The number of files by action. */
  actions: Record<Action, number>;
  /** The gravest first. */
  toDo: Task[];
  /** With `verify`, over all datasets that were transformed. */
  verification?: Verification & { datasets: number };
  files: FileRecord[];
}
