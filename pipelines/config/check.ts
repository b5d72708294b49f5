import { UsageError } from "../../src/features/errors.js";
import type { Stage } from "../../src/features/stage.js";
import { STAGES } from "../../transforms/index.js";
import { isMapping, objectDocument, type ConfigDocument, type KeyPath } from "./document.js";
import { describeIssues, plainIssues, valueAt } from "./issues.js";
import { mendTypes } from "./loose-values.js";
import { suggestion } from "../../src/options/nearest.js";
import { jsonSchemaOf, pipelineSchema } from "./schema.js";
import { CustomStage, type PipelineConfig, type StageConfig } from "./types.js";
import { substitute, type Substitution, type Variables } from "./variables.js";

/** Stands in for a user's stage while the config is checked. */
const CUSTOM = "defineStage";

/** Each entry of `stages` as a mapping from the stage's name to its options. */
function stageMappings(
  entries: readonly unknown[],
  path: KeyPath,
  document: ConfigDocument,
): Record<string, unknown>[] {
  return entries.map((entry, index) => {
    if (entry instanceof CustomStage) return { [CUSTOM]: entry };
    const pairs = typeof entry === "string" ? [[entry, null] as const] : isMapping(entry) ? Object.entries(entry) : [];
    const place = document.placeOf([...path, index]);
    if (pairs.length !== 1) {
      const reason = `Entry ${index + 1} of "stages" must name exactly one stage.`;
      const remedy = 'Write each as `- reproject: { to: "EPSG:25832" }`, or indent its options further than its name.';
      throw new UsageError({ code: "bad-config", ...place, reason, remedy });
    }
    const [[name, options]] = pairs;
    if (Object.hasOwn(STAGES, name)) return { [name]: options ?? {} };
    const remedy = suggestion(name, Object.keys(STAGES));
    throw new UsageError({ code: "unknown-stage", ...place, reason: `Unknown stage "${name}".`, remedy });
  });
}

/** A copy of the config in which the job's list of stages, and that of each output that has one, is changed. */
function withStageLists(config: unknown, change: (list: unknown, path: KeyPath) => unknown): unknown {
  if (!isMapping(config)) return config;
  const inOutput = (output: unknown, ...path: KeyPath): unknown =>
    isMapping(output) && output.stages !== undefined
      ? { ...output, stages: change(output.stages, ["output", ...path, "stages"]) }
      : output;
  const { stages, output } = config;
  return {
    ...config,
    stages: change(stages, ["stages"]),
    ...(output !== undefined && {
      output: Array.isArray(output) ? output.map((one, index) => inOutput(one, index)) : inOutput(output),
    }),
  };
}

async function stageNamed(name: string): Promise<Pick<Stage, "name" | "summary" | "options">> {
  return name === CUSTOM ? { name, summary: "", options: (zod) => zod.unknown() } : (await STAGES[name]()).stage;
}

function startsWith(path: KeyPath, start: KeyPath): boolean {
  return start.every((key, index) => key === path[index]);
}

async function check(document: ConfigDocument, { value, typed }: Substitution): Promise<PipelineConfig> {
  const { z: zod } = await import("zod");
  const names = new Set<string>();
  const config = withStageLists(value, (list, path) => {
    // A `stages:` whose entries are all commented out is null.
    if (!Array.isArray(list)) return list ?? [];
    const entries = stageMappings(list, path, document);
    for (const entry of entries) names.add(Object.keys(entry)[0]);
    return entries;
  });
  const schema = pipelineSchema(zod, await Promise.all([...names].map(stageNamed)));

  let result = schema.safeParse(config);
  // A variable is text, unless its key takes a number or a boolean.
  const faulty = result.success ? [] : plainIssues(result.error.issues);
  const retyped = typed.filter(({ path }) => faulty.some((issue) => startsWith(path, issue.path)));
  for (const { path, value } of retyped)
    Reflect.set(valueAt(config, path.slice(0, -1)) as object, path.at(-1) ?? "", value);
  if (retyped.length) result = schema.safeParse(config);
  if (!result.success) {
    mendTypes(config, plainIssues(result.error.issues), document);
    result = schema.safeParse(config);
  }
  if (!result.success) {
    const { path, ...problem } = describeIssues(plainIssues(result.error.issues), config, jsonSchemaOf(zod, schema));
    throw new UsageError({ ...problem, ...document.placeOf(path) });
  }
  const restored = (stage: StageConfig): StageConfig => (valueAt(stage, [CUSTOM]) as CustomStage | undefined) ?? stage;
  return withStageLists(result.data, (list) => (list as StageConfig[]).map(restored)) as PipelineConfig;
}

/** The config with its variables filled in, or a UsageError that says where it is wrong. */
export function checkDocument(document: ConfigDocument, variables: Variables): Promise<PipelineConfig> {
  return check(document, substitute(document, variables));
}

/** For a config that has no variables: "${" in it is text. */
export function checkConfig(value: unknown): Promise<PipelineConfig> {
  return check(objectDocument(value), { value, typed: [] });
}
