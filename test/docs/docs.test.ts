import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, it } from "vitest";
import { ROOT } from "../support/cli.js";
import { flagsByCommand } from "../support/commands.js";
import { blocksOf, PAGES, textOf, workbench } from "./pages.js";

it("the manual is found, with its commands, programs and configs", () => {
  for (const language of [/^sh$/, /^js$/, /^yaml$/, /^text$/])
    expect(
      PAGES.flatMap((page) => blocksOf(page, language)),
      `${language}`,
    ).not.toEqual([]);
});

it.each(PAGES.filter((page) => blocksOf(page, /^(sh|js|ts)$/).length))(
  "the commands and programs of %s run",
  (page) => {
    const options = workbench();
    if (page.startsWith("examples/")) options.cwd = join(options.cwd, dirname(page));
    for (const { kind, code } of blocksOf(page, /^(sh|js|ts)$/)) {
      writeFileSync(join(options.cwd, "block.mjs"), kind === "ts" ? transformSync(code, { loader: "ts" }).code : code);
      const [program, ...args] = kind === "sh" ? ["sh", "-ec", code] : [process.execPath, "block.mjs"];
      const { status, stderr } = spawnSync(program, args, options);
      expect(status, `${code}\n${stderr}`).toBe(0);
    }
  },
);

it("npm start migrates the example, twice", () => {
  const options = workbench();
  const { scripts } = JSON.parse(textOf("package.json"));
  for (let time = 0; time < 2; time++) {
    const { status, stderr } = spawnSync(
      "sh",
      ["-c", scripts.start.replace("node dist/cli.cjs", "datumflow")],
      options,
    );
    expect([status, stderr]).toEqual([0, expect.stringMatching(/5 features written to examples[^]*BETA2007/)]);
  }
});

it.each(PAGES)("%s has no broken link", (page) => {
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

it("every flag is on a page", async () => {
  const all = PAGES.map(textOf).join("\n");
  const flags = new Set(Object.values(await flagsByCommand()).flat());
  expect(flags).toContain("--to");
  expect([...flags].filter((flag) => !new RegExp(`${flag}(?![a-z-])`).test(all))).toEqual([]);
});
