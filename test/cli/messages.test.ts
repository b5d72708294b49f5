import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { COMMANDS } from "../../cli/commands.js";
import { CONFIG_KEYS, foreignFlagsHint } from "../../cli/foreign-flags.js";
import { summaryLines, troubleLines } from "../../cli/summary.js";
import { pipelineJsonSchema } from "../../pipelines/config/schema.js";
import { StreamFile } from "../../pipelines/files/stream-file.js";
import { datumflow, folder } from "../support/cli.js";
import { parcels } from "../support/jobs.js";
import { convert } from "../support/run.js";

const point = (properties, coordinates = [9, 50]) =>
  JSON.stringify({ type: "Feature", properties, geometry: { type: "Point", coordinates } });

describe("control characters", () => {
  const NAME = "a\x1b]0;title\x07\x9b31m\r\u202eb\nerror: forged";

  it.each([
    [["info", "in.geojson"]],
    [["convert", "in.geojson", "out.shp"]],
    [["convert", "in.geojson", "out.shp", "--log-format", "json"]],
    [["validate", `${NAME}.geojson`]],
  ])("are spelled out by command %#", (args) => {
    const { stdout, stderr } = datumflow(args, { cwd: folder({ "in.geojson": point({ [NAME]: 1 }) }) });
    expect(stdout + stderr).toContain("\\u001b]0;title\\u0007\\u009b");
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\u202e|^error: forged/mu);
  });

  it("keep their meaning in JSON", () => {
    const cwd = folder({ "in.geojson": point({ [NAME]: 1 }) });
    expect(JSON.parse(datumflow(["info", "in.geojson", "--json"], { cwd }).stdout).fields[0].name).toBe(NAME);
  });

  it.each([
    [true, "ä\\u001b\r\n"],
    [false, "ä\x1b\r\n"],
  ])("in converted data, where the output is a terminal: %s", async (isTTY, expected) => {
    const stream = Object.assign(new PassThrough(), { isTTY });
    const [file, bytes] = [new StreamFile("-", stream), Buffer.from("ä\x1b\r\n")];
    await file.append(bytes.subarray(0, 1));
    await file.append(bytes.subarray(1));
    expect(stream.read().toString()).toBe(expected);
  });
});

describe("the summary and the report", () => {
  it("name the files of each warning", async () => {
    const long = point({ a_very_long_name: 1 });
    const dir = folder({ "a.geojson": long, "b.geojson": point({ n: 1 }), "c.geojson": long });
    const report = await convert(join(dir, "*.geojson"), join(dir, "{name}.shp"), { report: join(dir, "r.html") });
    const files = [report.inputs[0].path, report.inputs[2].path];
    expect(report.warnings).toEqual([expect.objectContaining({ files })]);
    expect(troubleLines(report)).toEqual([expect.stringContaining(`warning: ${files.join(", ")}: `)]);
    expect(readFileSync(join(dir, "r.html"), "utf8")).toMatch(/a_very_long_name.*?a\.geojson and \S+c\.geojson/s);
    const single = await convert(join(dir, "a.geojson"), join(dir, "single.shp"));
    expect(troubleLines(single)[0]).toContain(`warning: ${files[0]}: `);
  });

  it("name the inputs of each operation", async () => {
    const dir = folder({ "a.geojson": parcels(1), "b.geojson": point({}) });
    const report = await convert(join(dir, "*.geojson"), join(dir, "{name}.fgb"), { to: "EPSG:25832" });
    expect(summaryLines(report).join("\n")).toMatch(
      /for \S*a\.geojson:\n +from EPSG:31467.*for \S*b\.geojson:\n +from EPSG:4326/s,
    );
  });

  it.each([
    ["", [], {}],
    ["simplified", [{ simplify: { tolerance: 5 } }], {}],
    ["rounded to 0 decimals", [], { precision: 0 }],
  ])("call a run exact only if nothing alters it: %s", async (alteration, more, output) => {
    const dir = folder({ "a.geojson": parcels(1) });
    const extra = { stages: [{ reproject: { to: "EPSG:31466" } }, ...more], report: join(dir, "r.html") };
    const report = await convert(join(dir, "a.geojson"), { path: join(dir, "b.geojson"), ...output }, extra);
    const page = readFileSync(join(dir, "r.html"), "utf8").replace(/<style>.*?<\/style>/s, "");
    expect(page.includes("exact")).toBe(!alteration);
    for (const text of [page, summaryLines(report).join()]) expect(text).toContain(alteration);
  });
});

describe("a remedy that names a flag", () => {
  async function command(name) {
    const program = new Command();
    (await COMMANDS[name]()).register(program);
    return program.commands[0];
  }
  const flagsOf = async (name) => (await command(name)).options.map(({ long }) => long);

  it("has a config key for each flag that run lacks", async () => {
    const own = await flagsOf("run");
    const lacking = (await flagsOf("convert")).filter((flag) => !own.includes(flag));
    expect([...CONFIG_KEYS.keys()].sort()).toEqual(lacking.sort());
    const schema = JSON.stringify(await pipelineJsonSchema());
    for (const key of CONFIG_KEYS.values()) expect(schema).toContain(`"${/(\w+)(: false)?$/.exec(key)[1]}":`);
  });

  it("can be followed in a pipeline", () => {
    const config = (input) =>
      JSON.stringify({ input: { path: "in.csv", crs: "EPSG:4326", ...input }, output: "o.fgb" });
    const cwd = folder({
      "in.csv": "p,q\n9,50\n",
      "a.json": config({ x: "no", y: "q" }),
      "b.json": config({ x: "p" }),
    });
    expect(datumflow(["run", "a.json"], { cwd }).stderr).toContain("--delimiter is input.delimiter");
    expect(datumflow(["run", "b.json"], { cwd }).stderr).toContain("--y is input.y");
  });

  it("says where another command lacks it", async () => {
    const remedy = "Check --from, or set such features aside with --on-error skip.";
    expect(foreignFlagsHint(remedy, await command("point"))).toBe(
      "For --on-error, use `datumflow convert`: point lacks it.",
    );
    expect(foreignFlagsHint(remedy, await command("convert"))).toBe("");
  });
});
