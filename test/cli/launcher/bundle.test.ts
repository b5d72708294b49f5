import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../../support/cli.js";

// Node 20.18 cannot require an ES module. Such a package belongs in INLINED of tools/build.ts.
it("the command requires only dependencies, and none that is an ES module", () => {
  const program = readFileSync(join(ROOT, "dist/program.cjs"), "latin1");
  const required = [
    ...new Set([...program.matchAll(/\$load(?:Later)?\("(?!node:|\.)([^"]+)"\)/g)].map(([, name]) => name)),
  ];
  expect(required).toContain("iconv-lite");
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(Object.keys({ ...dependencies, ...peerDependencies })).toEqual(expect.arrayContaining(required));
  const flags = process.features.require_module ? ["--no-experimental-require-module"] : [];
  const script = `${JSON.stringify(required)}.forEach((name) => require(name))`;
  expect(spawnSync(process.execPath, [...flags, "-e", script], { cwd: ROOT, encoding: "utf8" }).stderr).toBe("");
});
