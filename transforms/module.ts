// A stage of the user's own, which each thread loads from a file.
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { UsageError } from "../src/features/errors.js";
import type { UserStage } from "../src/features/stage.js";
import { importModule } from "../src/io/import-module.js";
import { layerAfterUserStage, startUserStage, type StageDefinition } from "./module/user-stage.js";

export interface ModuleOptions {
  path: string;
  options?: Record<string, unknown>;
}

/** What a module's default export may be: a function, a definition, or what `defineStage` made of one. */
type Exported = StageDefinition["transform"] | (Partial<StageDefinition> & { definition?: StageDefinition });

function badModule(file: string, reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-module", file, reason, remedy });
}

async function loadTransform(path: string): Promise<StageDefinition["transform"]> {
  if (!existsSync(path)) throw badModule(path, "There is no such module.", "Give its path, relative to the config.");
  const { default: exported } = (await importModule(path).catch((error: unknown) => {
    const reason = `The module cannot be loaded: ${error instanceof Error ? error.message : String(error)}`;
    throw badModule(path, reason, `Mend it until "node ${basename(path)}" runs. One that uses "export" ends in .mjs.`);
  })) as { default?: Exported };
  const transform = typeof exported === "function" ? exported : (exported?.definition ?? exported)?.transform;
  if (typeof transform === "function") return transform;
  const remedy = "Write `export default (feature) => feature`, or export defineStage(...) as the default.";
  throw badModule(path, "The module's default export is no stage.", remedy);
}

export const stage: UserStage<ModuleOptions, ModuleOptions> = {
  name: "module",
  summary: "Run a function of your own, from a JavaScript module, on each feature.",
  isUsersOwn: true,
  options: (zod) =>
    zod.strictObject({
      path: zod.string().min(1).describe("The module, whose default export takes a feature."),
      options: zod.record(zod.string(), zod.unknown()).optional().describe("The function's second argument."),
    }),

  async plan({ path: given, options }, { layer, baseDir }) {
    const path = resolve(baseDir, given);
    await loadTransform(path);
    return { layer: layerAfterUserStage(layer), params: { path, options }, files: [path] };
  },

  start: async ({ path, options }) => startUserStage(await loadTransform(path), options),
};
