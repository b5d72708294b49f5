// The library. Every name here keeps working in later releases; the mathematics is in "datumflow/geodesy".
export { run, type RunError, type RunOptions } from "./pipelines/run.js";
export type { InputConfig } from "./pipelines/config/types.js";
export type {
  OptionsOf as StageOptions,
  ProgramConfig as PipelineConfig,
  ProgramOutput as OutputConfig,
} from "./pipelines/config/program-types.js";
export type { StageName } from "./transforms/index.js";
export type { Progress } from "./pipelines/runner/progress.js";
export type { InputReport, Report } from "./pipelines/report/model.js";
export { diff } from "./analysis/diff/diff.js";
export type { DiffOptions, DiffReport } from "./analysis/diff/model.js";
export { migrate } from "./analysis/migrate/migrate.js";
export type { MigrateOptions, MigrationReport } from "./analysis/migrate/model.js";
export { defineStage } from "./pipelines/config/types.js";
export type { StageDefinition } from "./transforms/module/user-stage.js";
export { read } from "./pipelines/streams/read.js";
export { reproject, stage } from "./pipelines/streams/stage.js";
export { write } from "./pipelines/streams/write.js";
export { fromFeatures, toFeatures } from "./pipelines/streams/adapters.js";
export { createTransformer, type Transformer, type TransformerOptions } from "./src/crs/transformer.js";
export { DatumflowError, UsageError, type Fault } from "./src/features/errors.js";
export type { FaultCode } from "./src/features/fault-codes.js";
export type { Warning } from "./src/features/ledger.js";
