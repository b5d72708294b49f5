import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { ROOT } from "../support/cli.js";
import { MISTAKES, objections, PROGRAMS } from "../support/programs.js";

it(
  "the types serve every program that those of 0.1.0 served, and the manual's, and catch mistakes",
  { timeout: 600_000 },
  () => {
    const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
    const parsed = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
    const paths = { datumflow: [join(ROOT, "index.ts")], "datumflow/*": [join(ROOT, "src/*/index.ts")] };
    const options = { ...parsed.options, paths };
    const fixture = (name) => join(ROOT, "test/contract/fixtures", name).replaceAll("\\", "/");
    const texts = new Map(Object.entries(PROGRAMS).map(([name, text]) => [fixture(name), text]));
    const host = ts.createCompilerHost(options);
    host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
    const checks = [fixture("compatible.ts"), fixture("types-0.1.0.ts"), ...texts.keys()];
    const program = ts.createProgram(
      [...checks, ...parsed.fileNames.filter((name) => name.endsWith(".d.ts"))],
      options,
      host,
    );
    const errors = checks.flatMap((path) => program.getSemanticDiagnostics(program.getSourceFile(path)));
    expect(objections(ts.formatDiagnostics([...program.getSyntacticDiagnostics(), ...errors], host))).toEqual(MISTAKES);
  },
);
