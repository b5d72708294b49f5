import { join } from "node:path";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { run, UsageError } from "../../index.js";
import { loadPipeline } from "../../pipelines/run.js";
import { datumflow, folder } from "../support/cli.js";
import { parcels, readJson, tree } from "../support/jobs.js";

const GOOD = `version: 1
input:
  path: in.geojson
stages:
  - reproject:
      to: EPSG:25832
output:
  path: out.geojson
`;

async function load(text, vars) {
  const loaded = await loadPipeline(join(folder({ "job.yaml": text }), "job.yaml"), { vars });
  return loaded.config ?? loaded.failed.error;
}

describe("a wrong config is refused with its line", () => {
  it.each([
    ["a misspelt key", GOOD + "onEror: skip\n", 9, /Unknown key "onEror"[^]*"onError"/],
    ["a misspelt key of a stage", GOOD.replace("to:", "too:"), 6, /Unknown key "too"[^]*"to"/],
    ["a misspelt key of an output", GOOD + "  overwirte: true\n", 9, /"overwirte"[^]*"overwrite"/],
    ["a key in another case", GOOD + "skip-unchanged: true\n", 9, /"skipUnchanged"/],
    ["a misspelt key in a list", GOOD.replace("  path: out", "  - paht: out"), 8, /"paht"[^]*"path"/],
    ["a misspelt stage", GOOD.replace("reproject", "reprojet"), 5, /Unknown stage[^]*"reproject"/],
    ["options that are not indented", GOOD.replace("      to:", "    to:"), 5, /exactly one stage/],
    ["a value of the wrong type", GOOD + "workers: many\n", 9, /"workers" must be a number, not "many"/],
    ["a value that is not a choice", GOOD + "onError: ignore\n", 9, /"fail" or "skip"/],
    ["a missing option", GOOD.replace("      to: EPSG:25832\n", ""), 5, /"stages\[0\].reproject.to" is missing/],
    ["another version", GOOD.replace("version: 1", "version: 2"), 1, /"version" must be 1/],
    ["a repeated key", GOOD + "output: other.geojson\n", 9, /not valid YAML/],
    ["a tab", GOOD.replace("  path: in", "\tpath: in"), 3, /not tabs/],
    ["a second document", GOOD + "---\n" + GOOD, 9, /a second document starts/],
    ["another code page", iconv.encode(GOOD.replace("in.", "Москва."), "cp1251"), 3, /Save the config as UTF-8/],
    ["a variable that is not set", GOOD.replace("in.geojson", "${NOT_SET_ANYWHERE}"), 3, /--var NOT_SET_ANYWHERE=/],
  ])("%s", async (_name, text, line, message) => {
    const error = await load(text);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.fault.line).toBe(line);
    expect(error.message).toMatch(message);
  });

  it("exits with 2 and still writes the report", () => {
    const cwd = folder({ "job.yaml": GOOD + "report: report.json\nonEror: skip\n" });
    const { status, stderr } = datumflow(["run", "job.yaml"], { cwd });
    expect([status, tree(cwd)]).toEqual([2, ["job.yaml", "report.json"]]);
    expect(stderr).toContain("job.yaml, line 10");
    expect(readJson(cwd, "report.json")).toMatchObject({
      version: 1,
      status: "failed",
      error: { code: "unknown-key" },
    });
  });
});

it("keeps the digits of names and long ids, and the signs of Windows-1252", async () => {
  const stages = `stages:
  - filter: { where: { zip: { startsWith: 010 }, id: 12345678901234567891, month: 01 } }
  - select: { rename: { 007: 1.10, price: Gebühr in € } }
`;
  const config = await load(iconv.encode(`input: a.csv\noutput: b.csv\n${stages}`, "cp1252"));
  expect(config.stages).toMatchObject([
    { filter: { where: { zip: { startsWith: "010" }, id: "12345678901234567891", month: 1 } } },
    { select: { rename: { "007": "1.10", price: "Gebühr in €" } } },
  ]);
});

describe("variables", () => {
  it("go into values, never into the YAML", async () => {
    const config = await load(GOOD.replace("in.geojson", "${FILE}"), { FILE: "a.csv\nonError: skip # ${OTHER}" });
    expect(config.input.path).toBe("a.csv\nonError: skip # ${OTHER}");
    expect(config.onError).toBeUndefined();
  });

  it("are numbers and truth values only where the key wants one", async () => {
    const text = GOOD.replace("in.geojson", "${N}") + "workers: ${N}\noverwrite: ${YES}\nmaxRejects: ${N}\n";
    const config = await load(text, { N: "007", YES: "true" });
    expect(config).toMatchObject({ input: { path: "007" }, workers: 7, overwrite: true, maxRejects: 7 });
  });

  it("have defaults and an escape", async () => {
    expect((await load(GOOD.replace("in.geojson", () => "${NOT_SET_ANYWHERE:-a}/$${b}"))).input.path).toBe("a/${b}");
  });

  it("come from --var before the environment", () => {
    const cwd = folder({ "job.yaml": GOOD.replace("out.geojson", "${A}-${B}.csv"), "in.geojson": parcels(1) });
    const env = { ...process.env, A: "env", B: "env" };
    expect(datumflow(["run", "job.yaml", "--var", "A=flag"], { cwd, env }).status).toBe(0);
    expect(tree(cwd)).toContain("flag-env.csv");
  });
});

it.each([
  ["JSON", JSON.stringify({ input: "in.geojson", output: "out.geojson" }, null, "\t")],
  ["a BOM and CRLF", "\ufeff" + GOOD.replaceAll("\n", "\r\n")],
  ["UTF-16", Buffer.from("\ufeff" + GOOD, "utf16le")],
  ["a Windows code page", Buffer.from("# Gauß-Krüger\n" + GOOD, "latin1")],
])("reads a config with %s, and takes paths from its folder", async (_name, text) => {
  const dir = folder({ "sub/job.yaml": text, "sub/in.geojson": parcels(2) });
  await run(join(dir, "sub/job.yaml"));
  expect(readJson(dir, "sub/out.geojson").features).toHaveLength(2);
});

it.each(["dhdn-to-etrs89", "nightly", "nightly-postgis", "web-map", "gnss-epoch", "site-to-ground"])(
  "init %s writes a valid config",
  async (preset) => {
    const cwd = folder();
    expect(datumflow(["init", preset], { cwd }).status).toBe(0);
    expect(await loadPipeline(join(cwd, "pipeline.yaml"), {})).toMatchObject({ config: { version: 1 } });
  },
);

it("init names the schema, and keeps a config that exists", () => {
  const cwd = folder({ "pipeline.yaml": "mine" });
  expect(datumflow(["init", "nightly"], { cwd }).status).toBe(2);
  const schema = /\$schema=(\S+)/.exec(datumflow(["init", "nightly", "-"]).stdout)[1];
  expect(readJson(new URL(schema).pathname).required).toEqual(["input", "output"]);
});
