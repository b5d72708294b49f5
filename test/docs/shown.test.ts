// The configs and command lines that name a reader's own files run on made-up ones.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { afterAll, beforeAll, expect, it } from "vitest";
import { run } from "../../index.js";
import { folder } from "../support/cli.js";
import { adaptTo, makeOwnFiles } from "./own-files.js";
import { blocksOf, PAGES, workbench } from "./pages.js";

const OWN_FILES = mkdtempSync(join(tmpdir(), "datumflow-test-"));
beforeAll(() => makeOwnFiles(OWN_FILES));
afterAll(() => rmSync(OWN_FILES, { recursive: true }));

async function furnish(dir, page) {
  cpSync(OWN_FILES, dir, { recursive: true });
  await adaptTo(page, dir);
  return dir;
}

/** Never run here, where it could reach someone's own server. test/system starts servers for such jobs. */
const NAMES_SERVER = /--queue|postgres|postgis|redis:/i;

const configs = PAGES.flatMap((page) =>
  blocksOf(page, /^yaml$/).flatMap(({ code }, index) =>
    /^version: 1/m.test(code) && !NAMES_SERVER.test(code) ? [[page, index + 1, code]] : [],
  ),
);

it.each(configs)("%s: config %i runs", async (page, _number, code) => {
  const dir = await furnish(folder(), page);
  writeFileSync(join(dir, "shown.yaml"), code);
  expect((await run(join(dir, "shown.yaml"))).counts.written).toBeGreaterThan(0);
});

const commandsOf = (page) =>
  blocksOf(page, /^text$/)
    .flatMap(({ code }) => [...code.matchAll(/^(?:\$ )?(datumflow .*)/gm)].map(([, line]) => line))
    .filter((line) => !NAMES_SERVER.test(line));

it.each(PAGES.filter((page) => commandsOf(page).length))("%s: its command lines run", async (page) => {
  const options = workbench();
  await furnish(options.cwd, page);
  if (page.endsWith("init.md")) rmSync(join(options.cwd, "pipeline.yaml"));
  for (const line of commandsOf(page)) {
    // The lines of a page are alternatives, and may write the same output.
    for (const path of globSync("utm*", {
      cwd: options.cwd,
      absolute: true,
      onlyFiles: false,
      expandDirectories: false,
    })) {
      rmSync(path, { recursive: true });
    }
    const { status, stderr } = spawnSync("sh", ["-c", line], options);
    expect(status, `${line}\n${stderr}`).toBe(0);
  }
});
