import { dirname, resolve } from "node:path";
import { DatumflowError } from "../src/features/errors.js";
import { checkDocument } from "./config/check.js";
import { isMapping, objectDocument, readDocument, type ConfigDocument } from "./config/document.js";
import type { ProgramConfig } from "./config/program-types.js";
import { listOf, type PipelineConfig } from "./config/types.js";
import { substitute, type Variables } from "./config/variables.js";
import { runJob, failEarly, type JobResult, type Observers } from "./runner/run-job.js";
import { resolvePath } from "./files/paths.js";
import type { Report } from "./report/model.js";

export interface RunOptions extends Observers {
  /** Against which paths are resolved; by default the config file's folder, or the working folder. */
  readonly baseDir?: string;
  /** Values for `${NAME}`, which go before the environment's. */
  readonly vars?: Readonly<Record<string, string>>;
}

export type Loaded = { readonly config: PipelineConfig; readonly baseDir: string } | { readonly failed: JobResult };

/** Where a config that is wrong elsewhere wants its report. */
function reportsOf(document: ConfigDocument | undefined, variables: Variables, baseDir: string): string[] {
  try {
    const { value } = substitute(objectDocument(isMapping(document?.value) && document.value.report), variables);
    return listOf(value).flatMap((path) => (typeof path === "string" ? resolvePath(baseDir, path) : []));
  } catch {
    return [];
  }
}

/** Reads and checks a config, and lays `overrides` over it. */
export async function loadPipeline(
  source: PipelineConfig | string,
  options: RunOptions,
  overrides: Partial<PipelineConfig> = {},
): Promise<Loaded> {
  const baseDir = resolve(options.baseDir ?? (typeof source === "string" ? dirname(source) : "."));
  const variables = { ...process.env, ...options.vars };
  let document: ConfigDocument | undefined;
  try {
    document = typeof source === "string" ? await readDocument(source) : objectDocument(source);
    const config = await checkDocument(document, variables);
    const gridDir = [...listOf(overrides.gridDir), ...listOf(config.gridDir)];
    const output = listOf(config.output).map((one) =>
      overrides.overwrite && typeof one !== "string" ? { ...one, overwrite: true } : one,
    );
    const expect = overrides.expect ? { ...config.expect, ...overrides.expect } : config.expect;
    return { config: { ...config, ...overrides, gridDir, output, expect }, baseDir };
  } catch (error) {
    const reports = overrides.report ? listOf(overrides.report) : reportsOf(document, variables, baseDir);
    return { failed: await failEarly(error, overrides.dryRun ? [] : reports) };
  }
}

/** What `run` throws: the error of the first input that failed, with the report of the whole run. */
export type RunError = DatumflowError & { readonly report: Report };

/** Runs a pipeline: a config, or the path of a YAML or JSON file. It throws if any input fails. */
export async function run<Words extends string = never>(
  config: ProgramConfig<Words> | string,
  options: RunOptions = {},
): Promise<Report> {
  const loaded = await loadPipeline(config as PipelineConfig | string, options);
  const { report, error } = "failed" in loaded ? loaded.failed : await runJob(loaded.config, loaded.baseDir, options);
  if (!report.error) return report;
  const failure = error instanceof DatumflowError ? error : new DatumflowError(report.error, { cause: error });
  throw Object.defineProperty(failure, "report", { value: report });
}
