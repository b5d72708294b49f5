import type { z } from "zod";
import type { Stage, Zod } from "../../src/features/stage.js";
import { readOptionsSchema, writeOptionsSchema } from "../../src/formats/options.js";
import { STAGES } from "../../transforms/index.js";
import { checkpointsOption } from "../../transforms/reproject/checkpoints.js";

type Declaration = Pick<Stage, "name" | "summary" | "options">;

function oneOrMany(zod: Zod, ...forms: [z.ZodType, ...z.ZodType[]]): z.ZodType {
  return zod.union([...forms, zod.array(forms.length > 1 ? zod.union(forms) : forms[0]).min(1)]);
}

function inputSchema(zod: Zod): z.ZodType {
  const path = zod.string().min(1);
  const input = zod.strictObject({
    path: oneOrMany(zod, path).describe('A file, a glob, a list of them, or "-" for standard input.'),
    crs: zod.string().optional().describe("The CRS, where the files do not say or are wrong."),
    epoch: zod.union([zod.number(), zod.string()]).optional().describe("A decimal year or an ISO date."),
    epochField: zod.string().optional().describe("The field that holds each feature's epoch."),
    ...readOptionsSchema(zod).shape,
  });
  return oneOrMany(zod, path, input).describe("What is read.");
}

function outputSchema(zod: Zod): z.ZodType {
  const path = zod.string().min(1);
  const output = zod.strictObject({
    path: path.describe("With {name}, {dir} or {layer} one file per input; without them, one for all."),
    overwrite: zod.boolean().optional().describe("Replace the output if it exists."),
    ...writeOptionsSchema(zod).shape,
  });
  return oneOrMany(zod, path, output).describe("What is written.");
}

function stageSchema(zod: Zod, stages: readonly Declaration[]): z.ZodType {
  const entries = stages.map((stage) => [stage.name, stage.options(zod).optional().describe(stage.summary)] as const);
  return zod.strictObject(Object.fromEntries(entries)).meta({ minProperties: 1, maxProperties: 1 });
}

function failureKeys(zod: Zod): Record<string, z.ZodType> {
  const share = zod.string().regex(/^\d+(\.\d+)?\s*%$/, 'must be a count, or a share such as "0.5%"');
  return {
    onError: zod.enum(["fail", "skip"]).describe("Whether a bad feature fails its input (default) or is set aside."),
    rejects: zod.string().min(1).describe("Where skipped features go, as NDJSON; by default beside the output."),
    maxRejects: zod.union([zod.int().min(0), share]).describe('Per input: a count, or a share such as "0.5%".'),
    report: oneOrMany(zod, zod.string().min(1)).describe("Where the report goes: .json or .html."),
  };
}

function runningKeys(zod: Zod): Record<string, z.ZodType> {
  return {
    overwrite: zod.boolean().describe("The default of each output's `overwrite`."),
    gridDir: oneOrMany(zod, zod.string().min(1)).describe("Folders in which grids are looked for."),
    skipUnchanged: zod.boolean().describe("Skip inputs whose outputs are up to date."),
    dryRun: zod.boolean().describe("Plan, and write nothing."),
    workers: zod
      .int()
      .min(0)
      .max(256)
      .describe("Threads that transform, the main one included. By default one per core, at most 4."),
    concurrency: zod.int().min(1).describe("Inputs that run side by side (default 4)."),
    chunkSize: zod.int().min(1).describe("Bytes of an input that a worker takes at once (default 1048576)."),
    queue: zod.string().min(1).describe("The URL of a Redis server, through which `datumflow worker`s do the work."),
    quiet: zod.boolean().describe("Print only warnings and errors."),
    logFormat: zod.enum(["text", "json"]).describe("The form of the messages on stderr."),
  };
}

/** The schema of a config that may use `stages`. */
export function pipelineSchema(zod: Zod, stages: readonly Declaration[]): z.ZodType {
  return zod.strictObject({
    $schema: zod.string().optional(),
    version: zod.literal(1).optional().describe("The version of this format."),
    input: inputSchema(zod),
    stages: zod.array(stageSchema(zod, stages)).optional().describe("What is done to the features, in order."),
    checkpoints: checkpointsOption(zod).optional().describe("Known points that all stages together must get right."),
    output: outputSchema(zod),
    ...zod.object({ ...failureKeys(zod), ...runningKeys(zod) }).partial().shape,
  });
}

export function jsonSchemaOf(zod: Zod, schema: z.ZodType): object {
  return zod.toJSONSchema(schema, { io: "input", unrepresentable: "any", target: "draft-7" });
}

/** The schema that is published for editors. */
export async function pipelineJsonSchema(): Promise<object> {
  const { z: zod } = await import("zod");
  const stages = await Promise.all(Object.values(STAGES).map(async (load) => (await load()).stage));
  return { title: "datumflow pipeline", ...jsonSchemaOf(zod, pipelineSchema(zod, stages)) };
}
