// Bundles the product into dist/: the library as ES modules, for Node and for a browser, and the command and its workers as one script.
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { globSync } from "tinyglobby";
import { pipelineJsonSchema } from "../pipelines/config/schema.js";
import { licenceOf, writeFiles } from "./build/files.js";
import { linked } from "./build/link.js";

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
const INLINED = ["commander", "flatbush", "flatqueue", "hysnappy", "p-limit", "yocto-queue"];

/** These read a config. Node loads their 185 files slowly, so the command has each as one, less zod's translations. */
const PACKED = { zod: "./node_modules/zod/index.js", yaml: "./node_modules/yaml/dist/index.js" };

function entryOf(name: string): string {
  return `./${globSync(`node_modules/${name}/{,js/}index.js`)[0]}`;
}

/** Replaces imports: a source file or a package, by another source file or by a module of dist/files. */
function swapping(swaps: Readonly<Record<string, string | undefined>>): Plugin {
  return {
    name: "swaps",
    setup(plugin) {
      plugin.onResolve({ filter: /^[^.]|\/(store|find|short-text)\.js$/ }, ({ path, resolveDir }) => {
        const source = path.startsWith(".") ? relative(".", join(resolveDir, path)).replaceAll(sep, "/") : path;
        const swap = swaps[source];
        if (swap === undefined) return undefined;
        return swap.startsWith(".") ? { path: swap, external: true } : { path: resolve(swap) };
      });
    },
  };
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

async function buildPacked(name: string, entry: string): Promise<void> {
  const withoutLocales: Plugin = {
    name: "without-locales",
    setup: (plugin) => plugin.onLoad({ filter: /[\\/]locales[\\/]index\.js$/ }, () => ({ contents: "export {};" })),
  };
  const outfile = join(DIST, "files", `${name}.cjs`);
  const banner = { js: licenceOf(name) };
  await build({ ...COMMON, entryPoints: [entry], outfile, minifyWhitespace: true, banner, plugins: [withoutLocales] });
  escapeToAscii(outfile);
}

/** The script is one function, which launcher/load.ts calls. */
async function buildProgram(): Promise<void> {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: ["launcher/program.ts"],
    outdir: DIST,
    format: "esm",
    splitting: true,
    minifyWhitespace: true,
    write: false,
    metafile: true,
    plugins: [
      swapping({
        "src/package/store.js": "src/package/store-command.ts",
        "node:child_process": "launcher/no-child-process.ts",
        ...Object.fromEntries(Object.keys(PACKED).map((name) => [name, `./files/${name}.cjs`])),
      }),
    ],
    define: { "import.meta.url": "programUrl" },
    alias: Object.fromEntries(INLINED.map((name) => [name, entryOf(name)])),
  });
  const entries = Object.entries(metafile.outputs).flatMap(([path, { entryPoint }]) => (entryPoint ? [path] : []));
  const licences = INLINED.map(licenceOf).join("");
  writeFileSync(join(DIST, "program.cjs"), licences + linked(outputFiles, entries, "program.js"));
}

async function buildLibrary(): Promise<void> {
  const swaps = {
    "src/package/store.js": "src/package/store-library.ts",
    "datumflow:required": "./files/required.cjs",
    "node-sqlite3-wasm": "./files/sqlite.cjs",
    tinyglobby: "./files/tinyglobby.cjs",
  };
  const options: BuildOptions = { ...COMMON, outdir: DIST, format: "esm", plugins: [swapping(swaps)] };
  await build({ ...options, entryPoints: { index: "index.ts", geodesy: "src/geodesy/index.ts" }, splitting: true });
  await build({ ...options, entryPoints: ["src/package/lend-require.ts"] });
  // Splitting does not keep the order of imports.
  const index = join(DIST, "index.js");
  writeFileSync(index, `import "./lend-require.js";\n${readFileSync(index, "utf8")}`);
}

/** Fails if the code has come to need more of Node than src/browser stands in for. */
async function buildForBrowser(): Promise<void> {
  const swaps = {
    "src/package/store.js": "src/package/store-browser.ts",
    "datumflow:imported": "../files/imported.js",
    "node:fs": "src/browser/no-files.ts",
    "src/grids/find.js": "src/browser/no-files.ts",
    "src/formats/short-text.js": "src/browser/no-files.ts",
    "node:path": "src/browser/no-folders.ts",
    "node:zlib": "src/browser/inflate.ts",
  };
  await build({
    bundle: true,
    platform: "browser",
    target: "es2022",
    format: "esm",
    splitting: true,
    minifySyntax: true,
    external: ["proj4", "fflate"],
    entryPoints: ["src/browser/index.ts"],
    outdir: join(DIST, "browser"),
    plugins: [swapping(swaps)],
  });
}

for (const stale of globSync(["dist/*.*", "dist/{files,browser}/*"])) rmSync(stale);
writeFiles(join(DIST, "files"));
await buildLibrary();
await buildForBrowser();
await build({
  ...COMMON,
  entryPoints: ["launcher/cli.ts", "launcher/worker.ts"],
  outdir: DIST,
  outExtension: { ".js": ".cjs" },
});
chmodSync(join(DIST, "cli.cjs"), 0o755);
for (const [name, entry] of Object.entries(PACKED)) await buildPacked(name, entry);
await buildProgram();
escapeToAscii(join(DIST, "program.cjs"));
writeFileSync(join(DIST, "pipeline.schema.json"), JSON.stringify(await pipelineJsonSchema(), null, 2) + "\n");
