// The JSON report. Users keep these files: add keys, but never change or remove one within a version.
import type { Fault } from "../../src/features/errors.js";
import type { Extent } from "../../src/features/geometries.js";
import type { Warning } from "../../src/features/ledger.js";
import type { FormatName } from "../formats.js";

export const REPORT_VERSION = 1;

/** `read` and `added` always equal the sum of the others. A failed or skipped input counts nothing. */
export interface Counts {
  read: number;
  written: number;
  rejected: number;
  filtered: number;
  /** Present where a user's stage gave several features for one: those beyond the first. */
  added?: number;
}

export interface CrsReport {
  /** Such as "EPSG:25832"; null for a custom system, which has `wkt` instead. */
  code: string | null;
  name: string;
  wkt?: string;
}

export interface GridReport {
  name: string;
  path: string;
  sha256: string;
}

export interface OperationRecord {
  stage: string;
  /** Null for the user's own parameters or grid. */
  code: string | null;
  name: string;
  /** In metres; null when unknown. */
  accuracy: number | null;
  grids: GridReport[];
  /** Where it belongs to the stages of one output: the index in `branches`. */
  branch?: number;
}

export interface OutputReport {
  path: string;
  /** Where `path` is the URL of a database. */
  table?: string;
  format: FormatName;
  /** All the files that were published for it. */
  files: string[];
  /** The decimals that its coordinates were rounded to, where the user asked for that. */
  precision?: number;
}

/** Each stage's name, and what it has to tell. */
export type StageReports = ({ name: string } & Record<string, unknown>)[];

/** An output that has stages of its own. */
export interface BranchReport {
  path: string;
  format: FormatName;
  targetCrs: CrsReport | null;
  stages: StageReports;
  /** The input's `written`, less what these stages filtered. */
  written?: number;
}

export type EpochReport = number | { field: string } | null;

export interface InputReport {
  path: string;
  status: "done" | "done-with-rejects" | "skipped" | "planned" | "failed";
  counts: Counts;
  format?: FormatName;
  layer?: string;
  crs?: CrsReport | null;
  targetCrs?: CrsReport | null;
  operations: OperationRecord[];
  epochs?: { source: EpochReport; target: EpochReport };
  /** In the source's coordinates, and in the target's. */
  extent?: Extent | null;
  targetExtent?: Extent | null;
  stages: StageReports;
  branches?: BranchReport[];
  outputs: OutputReport[];
  /** The file that holds all rejected features, and the first of them with their first vertex. */
  rejects?: { path: string; first: (Fault & { position?: readonly [number, number] })[] };
  /** Of a skipped input: what the run that made its outputs counted. */
  earlierCounts?: Counts;
  notes: string[];
  warnings: Warning[];
  error?: Fault;
}

export interface Report {
  version: typeof REPORT_VERSION;
  generator: string;
  status: "done" | "done-with-rejects" | "planned" | "failed";
  started: string;
  seconds: number;
  counts: Counts;
  /** Those of all inputs added up, and those about the job as a whole. */
  warnings: (Warning & {
    /** The inputs that it is about; absent if it is about the job. */
    files?: string[];
  })[];
  /** What made the run fail: of the job as a whole, else of its first failed input. */
  error?: Fault;
  inputs: InputReport[];
}

export function noCounts(): Counts {
  return { read: 0, written: 0, rejected: 0, filtered: 0 };
}

export function addCounts(total: Counts, { read, written, rejected, filtered, ...more }: Counts): Counts {
  const added = (total.added ?? 0) + (more.added ?? 0);
  return {
    read: total.read + read,
    written: total.written + written,
    rejected: total.rejected + rejected,
    filtered: total.filtered + filtered,
    ...(added > 0 && { added }),
  };
}
