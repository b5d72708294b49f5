// Bundles the product into dist/: the library as ES modules, the command and its workers as one script.
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { globSync } from "tinyglobby";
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
const INLINED = ["commander", "flatbush", "flatqueue", "p-limit", "yocto-queue"];

function licenceOf(name: string): string {
  const [path] = globSync("licen[cs]e*", { cwd: `node_modules/${name}`, absolute: true, caseSensitiveMatch: false });
  return `/* ${name}\n${readFileSync(path, "utf8")}*/\n`;
}

/**
 * esbuild escapes what is not ASCII in strings, but not in regular expressions. One such character would make V8 decode the
 * whole script at every start, and hold it at twice the size in each thread.
 */
function escapeToAscii(path: string): void {
  const escape = (_match: string, backslashes: string, character: string): string => {
    if (backslashes.length % 2) throw new Error(`Remove the backslash before "${character}".`);
    return `${backslashes}\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  };
  writeFileSync(path, readFileSync(path, "utf8").replace(/(\\*)([\u0080-\uffff])/g, escape));
}

/** The script is one function, which launcher/load.ts calls. */
async function buildProgram(): Promise<void> {
  await build({
    ...COMMON,
    entryPoints: ["launcher/program.ts"],
    outfile: join(DIST, "program.cjs"),
    minifyWhitespace: true,
    banner: { js: `${INLINED.map(licenceOf).join("")}(function (module, require, programUrl) {` },
    footer: { js: "})" },
    define: { "import.meta.url": "programUrl" },
    // import() becomes require(): a script made from bytecode cannot import, and Node's ES module loader starts slowly.
    supported: { "dynamic-import": false },
    alias: Object.fromEntries(INLINED.map((name) => [name, `./node_modules/${name}/index.js`])),
  });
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
escapeToAscii(join(DIST, "program.cjs"));
writeFileSync(join(DIST, "pipeline.schema.json"), JSON.stringify(await pipelineJsonSchema(), null, 2) + "\n");
