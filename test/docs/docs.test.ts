// What the docs show is run, or where it names a reader's own files, checked.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { describe, expect, it } from "vitest";
import { loadPipeline } from "../../pipelines/run.js";
import { CLI, folder, ROOT } from "../support/cli.js";
import { flagsByCommand } from "../support/commands.js";

const PAGES = globSync(["README.md", "docs/**/*.md", "examples/*/README.md"], { cwd: ROOT }).sort();
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

function blocksOf(page, language) {
  const blocks = [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)];
  return blocks.filter((block) => language.test(block[1])).map(([, kind, code]) => ({ kind, code }));
}

/** A folder as a reader has it: the examples, the command on the path, the package installed. */
function workbench() {
  const cwd = folder({ "bin/datumflow": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  chmodSync(join(cwd, "bin/datumflow"), 0o755);
  cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true, filter: (path) => !path.endsWith("/out") });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/datumflow"));
  symlinkSync(join(ROOT, "node_modules/leaflet"), join(cwd, "node_modules/leaflet"));
  return { cwd, env: { ...process.env, PATH: join(cwd, "bin") + delimiter + process.env.PATH }, encoding: "utf8" };
}

it.each(PAGES.filter((page) => blocksOf(page, /^(sh|js)$/).length))("the commands and programs of %s run", (page) => {
  const options = workbench();
  if (page.startsWith("examples/")) options.cwd = join(options.cwd, dirname(page));
  for (const { kind, code } of blocksOf(page, /^(sh|js)$/)) {
    writeFileSync(join(options.cwd, "block.mjs"), code);
    const [program, ...args] = kind === "sh" ? ["sh", "-ec", code] : [process.execPath, "block.mjs"];
    const { status, stderr } = spawnSync(program, args, options);
    expect(status, `${code}\n${stderr}`).toBe(0);
  }
});

it("npm start migrates the example, twice", () => {
  const options = workbench();
  const { scripts } = JSON.parse(textOf("package.json"));
  for (const _time of [1, 2]) {
    const { status, stderr } = spawnSync("sh", ["-c", scripts.start.replace("node dist/cli.cjs", "datumflow")], options);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/5 features written to examples[^]*BETA2007/)]);
  }
});

describe.each(PAGES)("%s", (page) => {
  it("shows only valid configs, and flags that exist", async () => {
    for (const { code } of blocksOf(page, /^yaml$/).filter(({ code }) => /^version: 1/m.test(code))) {
      const loaded = await loadPipeline(join(folder({ "shown.yaml": code }), "shown.yaml"), {});
      expect(loaded.failed?.error).toBeUndefined();
    }
    const flags = await flagsByCommand();
    const unknown = [...textOf(page).matchAll(/(?:^|`)datumflow ([a-z-]+)([^`\n|]*)/gm)].flatMap(([, command, rest]) =>
      (rest.match(/(?<= )--[a-z-]+/g) ?? []).filter((flag) => flag !== "--help" && !flags[command]?.includes(flag)),
    );
    expect(unknown).toEqual([]);
  });

  it("has no broken link", () => {
    const anchor = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, "")
        .replaceAll(" ", "-");
    const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, hash]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(ROOT, target))) return true;
      return hash && ![...textOf(target).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchor(heading) === hash);
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

it("every flag is on a page", async () => {
  const all = PAGES.map(textOf).join("\n");
  const flags = new Set(Object.values(await flagsByCommand()).flat());
  expect([...flags].filter((flag) => !new RegExp(`${flag}(?![a-z-])`).test(all))).toEqual([]);
});
