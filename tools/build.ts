// Bundles the product into dist/: the library as ES modules, the command and its workers as one script with its bytecode.
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { globSync } from "tinyglobby";
import { BYTECODE, loadProgram, PROGRAM } from "../launcher/load.js";
import { pipelineJsonSchema } from "../pipelines/config/schema.js";

const DIST = resolve("dist");
// minifySyntax turns constants into literals, which V8 cannot do for the variables that a bundle makes of them.
const COMMON: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  minifySyntax: true,
};
/** Packages that become part of the script: every start needs commander, and Node 20.18 cannot require the others. */
const INLINED = ["commander", "flatbush", "flatqueue"];

async function buildProgram(): Promise<void> {
  const licences = INLINED.map((name) => `/* ${name}\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}*/`);
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: ["launcher/program.ts"],
    minifyWhitespace: true,
    banner: { js: `${licences.join("\n")}\n(function (module, require, importModule, programUrl) {` },
    footer: { js: "})" },
    define: { "import.meta.url": "programUrl" },
    alias: {
      ...Object.fromEntries(INLINED.map((name) => [name, `./node_modules/${name}/index.js`])),
      // commander loads this, at some cost, for commands that are programs of their own. We have none.
      "node:child_process": "node:os",
    },
    write: false,
  });
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  // A script from a cache cannot import by itself, and ASCII needs no decoding.
  const text = outputFiles[0].text.replace(/\bimport\((?=\s*")/g, "importModule(").replace(/[\u0080-\uffff]/g, escaped);
  writeFileSync(join(DIST, PROGRAM), text);
}

/** V8 compiles a function when it is first called, so the everyday conversions are run before the cache is taken. */
async function cacheBytecode(): Promise<void> {
  const { program, script } = loadProgram(DIST);
  const folder = mkdtempSync(join(tmpdir(), "datumflow-build-"));
  const example = resolve("examples/dhdn-to-etrs89/parcels-gk3.geojson");
  const steps = [
    [example, "a.shp", "EPSG:31467"],
    ["a.shp", "b.shp", "EPSG:25832"],
    ["b.shp", "c.geojson", "EPSG:4326"],
    [example, "d.geojson", "EPSG:25832"],
    [resolve("examples/nightly/inbox/south/hydrants.csv"), "e.csv", "EPSG:25832", "--from", "EPSG:31467"],
  ];
  for (const [input, output, to, ...flags] of steps) {
    await program.runCommand([
      "convert",
      resolve(folder, input),
      join(folder, output),
      "--to",
      to,
      "--quiet",
      ...flags,
    ]);
    if (process.exitCode) throw new Error(`The built program fails to write ${output}.`);
  }
  rmSync(folder, { recursive: true });
  writeFileSync(join(DIST, BYTECODE), script.createCachedData());
}

for (const stale of globSync("dist/*.*")) rmSync(stale);
const library = { index: "index.ts", geodesy: "src/geodesy/index.ts" };
await build({ ...COMMON, entryPoints: library, outdir: DIST, format: "esm", splitting: true });
await build({
  ...COMMON,
  entryPoints: ["launcher/cli.ts", "launcher/worker.ts"],
  outdir: DIST,
  outExtension: { ".js": ".cjs" },
});
chmodSync(join(DIST, "cli.cjs"), 0o755);
await buildProgram();
await cacheBytecode();
writeFileSync(join(DIST, "pipeline.schema.json"), JSON.stringify(await pipelineJsonSchema(), null, 2) + "\n");
