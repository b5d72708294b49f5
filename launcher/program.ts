// The two ways into the bundle that the command and the worker threads run. Each loads only what it needs.
import { importModulesWith, type Importer } from "../src/io/import-module.js";
import { owningFlags } from "../src/io/v8-flags.js";

export async function runCommand(args: readonly string[], importer: Importer): Promise<void> {
  importModulesWith(importer);
  await owningFlags(async () => {
    await (await import("../cli/head-start.js")).giveHeadStart(args);
    await (await import("../cli/main.js")).main(args);
  });
}

export async function runWorker(importer: Importer): Promise<void> {
  importModulesWith(importer);
  (await import("../pipelines/runner/serve-chunks.js")).work();
}
