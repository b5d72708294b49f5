import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folder, ROOT } from "../support/cli.js";

it("the command requires only dependencies, and none that is an ES module", () => {
  const program = readFileSync(join(ROOT, "dist/program.cjs"), "latin1");
  const required = [...new Set([...program.matchAll(/\brequire\("(?!node:)([^"]+)"\)/g)].map(([, name]) => name))];
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(Object.keys(dependencies)).toEqual(expect.arrayContaining(required));
  const flags = process.features.require_module ? ["--no-experimental-require-module"] : [];
  const script = `${JSON.stringify(required)}.forEach((name) => require(name))`;
  expect(spawnSync(process.execPath, [...flags, "-e", script], { cwd: ROOT, encoding: "utf8" }).stderr).toBe("");
});

it("the command runs where its bytecode does not fit", () => {
  const cwd = folder();
  cpSync(join(ROOT, "dist"), join(cwd, "dist"), { recursive: true });
  for (const name of ["package.json", "node_modules", "data"]) symlinkSync(join(ROOT, name), join(cwd, name));
  writeFileSync(join(cwd, "dist/program.cache"), "from another version of Node");
  const args = ["dist/cli.cjs", "point", "--from", "EPSG:4258", "--to", "EPSG:25832", "9", "0"];
  expect(spawnSync(process.execPath, [...args, "--no-area-check"], { cwd, encoding: "utf8" }).stdout).toMatch(
    /^500000(\.0+)? 0(\.0+)?\n/,
  );
});
