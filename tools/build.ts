// Bundles the product into dist/: a few files load several times faster than some hundred modules.
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { globSync } from "tinyglobby";
import { pipelineJsonSchema } from "../pipelines/config/schema.js";

for (const stale of globSync("dist/*.js")) rmSync(stale);
await build({
  entryPoints: {
    index: "index.ts",
    geodesy: "src/geodesy/index.ts",
    cli: "cli/main.ts",
    worker: "pipelines/threads/worker.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  // Bundling turns each `const` into a `var`, which V8 loads anew in every loop; this inlines the numbers.
  minifySyntax: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
});
chmodSync("dist/cli.js", 0o755);
writeFileSync("dist/pipeline.schema.json", JSON.stringify(await pipelineJsonSchema(), null, 2) + "\n");
