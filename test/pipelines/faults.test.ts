// Faults are injected into the real command: the old output must stay, and nothing else may.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { run } from "../../index.js";
import { CLI, datumflow, folder } from "../support/cli.js";
import { contents, isWriting, parcels, readJson, REPROJECT, start, TO_UTM, tree, until } from "../support/jobs.js";

const INPUT = parcels(20_000);
const OLD = { "out/a.shp": "old shapes", "out/a.dbf": "old table", "out/a.qix": "old index" };
const PARTS = ["a.cpg", "a.dbf", "a.prj", "a.shp", "a.shx"];
// Tiny chunks make the run last long enough to be met in the middle.
const SLOWLY = [
  "convert",
  "in.geojson",
  "out/a.shp",
  ...TO_UTM,
  "--overwrite",
  "--chunk-size",
  "1000",
  "--report",
  "report.json",
];
const QUICKLY = SLOWLY.map((word) => (word === "1000" ? "100000" : word));

function expectOldOutput(cwd, code) {
  expect(tree(join(cwd, "out"))).toEqual(["a.dbf", "a.qix", "a.shp"]);
  expect(contents(cwd)).toMatchObject(OLD);
  expect(readJson(cwd, "report.json")).toMatchObject({ status: "failed", counts: { written: 0 }, error: { code } });
}

async function midway(cwd) {
  const running = start(SLOWLY, { cwd });
  await until(() => isWriting(cwd));
  return running;
}

it.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s leaves the old output", async (signal, status) => {
  const cwd = folder({ "in.geojson": INPUT, ...OLD });
  const { child, ended } = await midway(cwd);
  child.kill(signal);
  expect((await ended).status).toBe(status);
  expectOldOutput(cwd, "aborted");
});

it("an AbortSignal leaves the old output", async () => {
  const baseDir = folder({ "in.geojson": INPUT, ...OLD });
  const controller = new AbortController();
  const config = {
    input: "in.geojson",
    stages: REPROJECT,
    output: "out/a.shp",
    overwrite: true,
    chunkSize: 9999,
    report: "report.json",
  };
  const running = run(config, { baseDir, signal: controller.signal, onProgress: () => controller.abort() });
  await expect(running).rejects.toMatchObject({ name: "AbortError" });
  expectOldOutput(baseDir, "aborted");
});

it("a disk that fills up leaves the old output", () => {
  const cwd = folder({ "in.geojson": INPUT, ...OLD });
  const limited = ["-c", 'ulimit -f 500; exec "$@"', "sh", process.execPath, CLI, ...QUICKLY];
  const { status, stderr } = spawnSync("sh", limited, { cwd, encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: out\/a\.\w+: .*\n.*another disk/)]);
  expectOldOutput(cwd, "disk-full");
});

it.each([
  ["throws", 'throw new Error("out of luck")'],
  ["exits", "process.exit(9)"],
])("a worker that %s leaves the old output", (_name, fault) => {
  const crash = `
    const { isMainThread, MessagePort } = require("node:worker_threads");
    const { postMessage } = MessagePort.prototype;
    let replies = 0;
    if (!isMainThread) MessagePort.prototype.postMessage = function (message, ...rest) {
      if (message?.chunkId !== undefined && ++replies === 3) ${fault};
      return postMessage.call(this, message, ...rest);
    };`;
  const cwd = folder({ "in.geojson": INPUT, ...OLD, "crash.cjs": crash });
  const env = { ...process.env, NODE_OPTIONS: `--require ${join(cwd, "crash.cjs")}` };
  expect(datumflow([...QUICKLY, "--workers", "2"], { cwd, env }).status).toBe(1);
  expectOldOutput(cwd, "worker-crashed");
});

it("a second run on one output is refused, and the first goes on", async () => {
  const cwd = folder({ "in.geojson": INPUT, "small.geojson": parcels(1) });
  const { child, ended } = await midway(cwd);
  child.kill("SIGSTOP");
  const second = datumflow(["convert", "small.geojson", "out/a.shp", "--overwrite"], { cwd });
  child.kill("SIGCONT");
  expect([second.status, second.stderr]).toEqual([1, expect.stringContaining("Another run")]);
  expect((await ended).status).toBe(0);
  expect(readFileSync(join(cwd, "out/a.dbf")).readUInt32LE(4)).toBe(20_000);
});

describe("after kill -9", () => {
  async function killed() {
    const cwd = folder({ "in.geojson": INPUT, "bad.geojson": parcels(9, { bad: [9] }), ...OLD });
    const { child, ended } = await midway(cwd);
    child.kill("SIGKILL");
    await ended;
    expect(contents(cwd)).toMatchObject(OLD);
    return [
      cwd,
      join(
        cwd,
        tree(cwd).find((name) => name.endsWith("/new")),
        "..",
      ),
    ];
  }
  const failAgain = (cwd) =>
    datumflow(["convert", "bad.geojson", "out/a.shp", ...TO_UTM, "--overwrite"], { cwd }).status;

  it("the next run clears the litter, and the old index with the old output", async () => {
    const [cwd] = await killed();
    expect(datumflow(QUICKLY, { cwd }).status).toBe(0);
    expect(tree(join(cwd, "out"))).toEqual(PARTS);
  });

  it("while the old parts were moved away, the next run brings them back", async () => {
    const [cwd, staging] = await killed();
    mkdirSync(join(staging, "old"));
    renameSync(join(cwd, "out/a.shp"), join(staging, "old/a.shp"));
    expect([failAgain(cwd), tree(join(cwd, "out"))]).toEqual([1, ["a.dbf", "a.qix", "a.shp"]]);
    expect(contents(cwd)).toMatchObject(OLD);
  });

  it("while the new parts were moved in, the next run moves the rest", async () => {
    const [cwd, staging] = await killed();
    renameSync(join(cwd, "out"), join(cwd, "was"));
    mkdirSync(join(staging, "ready"), { recursive: true });
    writeFileSync(join(staging, "ready/a.shp"), "new shapes");
    writeFileSync(join(cwd, "out/a.dbf"), "new table");
    expect([failAgain(cwd), contents(join(cwd, "out"))]).toEqual([1, { "a.dbf": "new table", "a.shp": "new shapes" }]);
  });
});
