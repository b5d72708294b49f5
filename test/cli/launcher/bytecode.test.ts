import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  cpSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folder, ROOT } from "../../support/cli.js";

const POINT = ["point", "--from", "EPSG:4258", "--to", "EPSG:25832", "9", "0", "--no-area-check"];

/** A copy of the command with a cache folder of its own. */
function installed(files = {}) {
  const cwd = folder(files);
  for (const name of ["cli.cjs", "program.cjs", "worker.cjs"])
    cpSync(join(ROOT, "dist", name), join(cwd, "dist", name));
  for (const name of ["package.json", "node_modules", "data", "dist/files"])
    symlinkSync(join(ROOT, name), join(cwd, name));
  const cache = join(cwd, "datumflow");
  const env = { ...process.env, DATUMFLOW_CACHE: "", XDG_CACHE_HOME: cwd, LOCALAPPDATA: cwd };
  const run = (args, more = {}) =>
    spawnSync(process.execPath, ["dist/cli.cjs", ...args], { cwd, env: { ...env, ...more }, encoding: "utf8" });
  const expectToWork = (more = {}) =>
    expect(run(POINT, more)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^500000(\.0+)? 0(\.0+)?\n/) });
  return { cwd, cache, env, run, expectToWork, file: () => join(cache, readdirSync(cache)[0]) };
}

it("the build holds no bytecode", () => {
  expect(readdirSync(join(ROOT, "dist")).filter((name) => /cache|bytecode/.test(name))).toEqual([]);
});

it("bytecode is kept once for each kind of run", () => {
  const { run, expectToWork, cache } = installed();
  const times = () => readdirSync(cache).map((name) => statSync(join(cache, name)).mtimeMs);
  run(["--version"]);
  expectToWork();
  const kept = times();
  expect(kept).toHaveLength(2);
  expectToWork();
  run(["--version"]);
  expect(times()).toEqual(kept);
});

it("bytecode that is damaged, another Node's or open to others is replaced", () => {
  const { expectToWork, file } = installed();
  expectToWork();
  const edit = (change) => () => writeFileSync(file(), change(readFileSync(file())));
  const firstCopy = (bytes) => bytes.indexOf("\n") + 1;
  const faults = [
    edit((bytes) => bytes.subarray(0, -1000)),
    edit((bytes) => bytes.fill(0xff, firstCopy(bytes) + 100, firstCopy(bytes) + 50_000)),
    edit((bytes) => bytes.fill("0", bytes.indexOf(process.version) + 1, bytes.indexOf(process.version) + 3)),
    edit(() => ""),
    ...(process.platform === "win32" ? [] : [() => chmodSync(file(), 0o666)]),
  ];
  for (const fault of faults) {
    fault();
    const before = statSync(file()).ino;
    expectToWork();
    expect(statSync(file()).ino).not.toBe(before);
  }
});

it("the bytecode of another script of the same length is not run", () => {
  const { cwd, run } = installed();
  expect(run(["--help"]).stdout).toContain("Usage:");
  const path = join(cwd, "dist/program.cjs");
  // As npm gives every file one time.
  utimesSync(path, 1000, 1000);
  run(["--help"]);
  writeFileSync(path, readFileSync(path, "utf8").replaceAll("Usage:", "USAGE:"));
  utimesSync(path, 1000, 1000);
  expect(run(["--help"]).stdout).toContain("USAGE:");
});

it("the command runs where nothing can or may be kept", () => {
  const { cwd, expectToWork } = installed({ plain: "a file" });
  const before = readdirSync(cwd);
  expectToWork({ DATUMFLOW_CACHE: join(cwd, "plain/cache") });
  expectToWork({ DATUMFLOW_CACHE: "off" });
  expectToWork({ XDG_CACHE_HOME: "", LOCALAPPDATA: "", HOME: join(cwd, "missing") });
  expect(readdirSync(cwd)).toEqual(before);
});

it("first runs side by side leave one whole file", async () => {
  const { cwd, env, cache, expectToWork, file } = installed();
  const start = () => once(spawn(process.execPath, ["dist/cli.cjs", ...POINT], { cwd, env, stdio: "ignore" }), "exit");
  expect((await Promise.all([start(), start(), start()])).map(([status]) => status)).toEqual([0, 0, 0]);
  expect(readdirSync(cache)).toHaveLength(1);
  const { mtimeMs } = statSync(file());
  expectToWork();
  expect(statSync(file()).mtimeMs).toBe(mtimeMs);
});

it("old bytecode is removed, and nothing else", () => {
  const old = Array.from({ length: 40 }, (_, i) => [`datumflow/${i}.bytecode`, ""]);
  const { cache, expectToWork } = installed({ "datumflow/notes.txt": "", ...Object.fromEntries(old) });
  expectToWork();
  expect(readdirSync(cache)).toHaveLength(25);
  expect(readdirSync(cache)).toContain("notes.txt");
});

it("a run that has changed V8's flags keeps bytecode that the next can use", () => {
  const rows = Array.from({ length: 2000 }, (_, i) => `${500000 + i},5700000\n`).join("");
  const { run, file } = installed({ "in.csv": `x,y\n${rows}` });
  const args = "convert in.csv out.csv --from 25832 --to 4258 --workers 2 --chunk-size 100 --overwrite".split(" ");
  expect(run(args).status).toBe(0);
  const { mtimeMs } = statSync(file());
  expect(run(args).status).toBe(0);
  expect(statSync(file()).mtimeMs).toBe(mtimeMs);
});
