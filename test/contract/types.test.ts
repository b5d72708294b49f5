import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { ROOT } from "../support/cli.js";

it("the types of both entries serve every program that those of 0.1.0 served", { timeout: 600_000 }, () => {
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const checks = ["compatible.ts", "types-0.1.0.ts"].map((name) => join(ROOT, "test/contract/fixtures", name));
  const program = ts.createProgram([...checks, ...fileNames.filter((name) => name.endsWith(".d.ts"))], options);
  const errors = checks.flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)));
  expect(ts.formatDiagnostics(errors, ts.createCompilerHost(options))).toBe("");
});
