import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { globSync } from "tinyglobby";
import { CLI, folder, ROOT } from "../support/cli.js";

export const PAGES = globSync(["README.md", "docs/**/*.md", "examples/*/README.md"], { cwd: ROOT }).sort();
export const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

export function blocksOf(page, language) {
  const blocks = [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)];
  return blocks.filter((block) => language.test(block[1])).map(([, kind, code]) => ({ kind, code }));
}

/** How to spawn in a folder as a reader has it: the examples, the command on the path, the package installed. */
export function workbench() {
  const cwd = folder({ "bin/datumflow": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  chmodSync(join(cwd, "bin/datumflow"), 0o755);
  cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true, filter: (path) => !path.endsWith("/out") });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/datumflow"));
  for (const name of ["node_modules/maplibre-gl", "node_modules/pmtiles", "node_modules/ol"])
    symlinkSync(join(ROOT, name), join(cwd, name));
  return { cwd, env: { ...process.env, PATH: join(cwd, "bin") + delimiter + process.env.PATH }, encoding: "utf8" };
}
