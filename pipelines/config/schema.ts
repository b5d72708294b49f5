import type { z } from "zod";
import type { Stage, Zod } from "../../src/features/stage.js";
import { shapeOf } from "../../src/options/option.js";
import { STAGES } from "../../transforms/index.js";
import { checkpointsOption } from "../../transforms/reproject/checkpoints.js";
import { INPUT_OPTIONS, OUTPUT_OPTIONS } from "./file-options.js";
import { JOB_OPTIONS } from "./job-options.js";

type Declaration = Pick<Stage, "name" | "summary" | "options">;

function oneOrMany(zod: Zod, ...forms: [z.ZodType, ...z.ZodType[]]): z.ZodType {
  return zod.union([...forms, zod.array(forms.length > 1 ? zod.union(forms) : forms[0]).min(1)]);
}

function inputSchema(zod: Zod): z.ZodType {
  const path = zod.string().min(1);
  const input = zod.strictObject({
    path: oneOrMany(zod, path).describe('A file, a glob, a list of them, or "-" for standard input.'),
    ...shapeOf(zod, INPUT_OPTIONS),
  });
  return oneOrMany(zod, path, input).describe("What is read.");
}

function outputSchema(zod: Zod, stages: z.ZodType): z.ZodType {
  const path = zod.string().min(1);
  const output = zod.strictObject({
    path: path.describe("With {name}, {dir} or {layer} one file per input; without them, one for all."),
    stages: stages.optional().describe("What is done to the features of this output alone, after the job's stages."),
    ...shapeOf(zod, OUTPUT_OPTIONS),
  });
  return oneOrMany(zod, path, output).describe("What is written.");
}

function stageSchema(zod: Zod, stages: readonly Declaration[]): z.ZodType {
  const entries = stages.map((stage) => [stage.name, stage.options(zod).optional().describe(stage.summary)] as const);
  return zod.strictObject(Object.fromEntries(entries)).meta({ minProperties: 1, maxProperties: 1 });
}

/** The schema of a config that may use `stages`. */
export function pipelineSchema(zod: Zod, stages: readonly Declaration[]): z.ZodType {
  const stageList = zod.array(stageSchema(zod, stages));
  return zod.strictObject({
    $schema: zod.string().optional(),
    version: zod.literal(1).optional().describe("The version of this format."),
    input: inputSchema(zod),
    stages: stageList.optional().describe("What is done to the features, in order."),
    checkpoints: checkpointsOption(zod).optional().describe("Known points that all stages together must get right."),
    output: outputSchema(zod, stageList),
    ...shapeOf(zod, JOB_OPTIONS),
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
