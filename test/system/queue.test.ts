import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { datumflow, folder } from "../support/cli.js";
import { contents, isWriting, parcels, readJson, REPROJECT, start, tree, until } from "../support/jobs.js";
import { freePort, startRedis, startWorker } from "./queue-support.js";

it("two workers share a job, one is killed midway, and the outputs equal a local run's", async () => {
  const inputs = Object.fromEntries(
    [1, 2, 3, 4, 5, 6].map((n) => [`in/${n}.geojson`, parcels(6000, { first: n, bad: [6003] })]),
  );
  const config = {
    input: "in/*.geojson",
    stages: REPROJECT,
    output: "${OUT}/{name}.shp",
    onError: "skip",
    chunkSize: 400,
    report: "${OUT}.json",
  };
  const cwd = folder({ ...inputs, "job.json": JSON.stringify(config) });
  const { url } = await startRedis();
  const [doomed, survivor] = await Promise.all([startWorker(url, "--root", cwd), startWorker(url, "--root", cwd)]);
  const running = start(["run", "job.json", "--var", "OUT=queued", "--queue", url], { cwd });
  await until(() => isWriting(cwd) && tree(cwd).some((name) => name.includes(`.${doomed.child.pid}.`)));
  doomed.child.kill("SIGKILL");
  expect((await running.ended).status).toBe(3);
  expect(survivor.stderr).toContain(/(\S+): started\n$/.exec(doomed.stderr)[1]);

  expect(datumflow(["run", "job.json", "--var", "OUT=local"], { cwd }).status).toBe(3);
  const outputs = (name) =>
    Object.entries(contents(join(cwd, name))).map(([file, text]) => [file, text.replaceAll(`${cwd}/`, "")]);
  expect(outputs("queued")).toEqual(outputs("local"));
  expect(tree(join(cwd, "queued"))).toEqual(tree(join(cwd, "local")));
  expect(readJson(cwd, "queued.json").counts).toEqual({ read: 36_000, written: 35_997, rejected: 3, filtered: 0 });
  survivor.child.kill("SIGTERM");
  expect((await survivor.ended).status).toBe(0);
});

it("the map of an HTML report comes back from the worker", async () => {
  const config = { input: "in.geojson", stages: REPROJECT, output: "out.geojson", onError: "skip", overwrite: true };
  const cwd = folder({ "in.geojson": parcels(20, { bad: [3] }), "job.json": JSON.stringify(config) });
  const { url } = await startRedis();
  await startWorker(url, "--root", cwd);
  await start(["run", "job.json", "--report", "queued.html", "--queue", url], { cwd }).ended;
  datumflow(["run", "job.json", "--report", "local.html"], { cwd });
  const figuresOf = (page) => page.replaceAll(`${cwd}/`, "").match(/<figure>.*?<\/figure>/gs);
  const [queued, local] = ["queued.html", "local.html"].map((name) => figuresOf(contents(cwd)[name]));
  expect(local).toHaveLength(2);
  expect(queued).toEqual(local);
});

it("--root keeps a worker from files outside it", async () => {
  const dir = folder({
    "root/in.geojson": parcels(1),
    "root/in.csv": "x,y\n9,50\n",
    "outside/in.geojson": parcels(1),
    "outside/a.prj": "EPSG:4258",
  });
  const cwd = join(dir, "root");
  symlinkSync("../outside", join(cwd, "link"));
  symlinkSync("../outside/a.prj", join(cwd, "in.prj"));
  const { url } = await startRedis();
  await startWorker(url, "--root", cwd);
  const strays = [
    { input: "../outside/in.geojson" },
    { input: "in.csv" },
    { output: "link/out.csv" },
    { onError: "skip", rejects: "../outside/rejects.ndjson" },
    { stages: [{ reproject: { to: "../outside/a.prj" } }] },
  ];
  for (const stray of strays) {
    writeFileSync(join(cwd, "job.json"), JSON.stringify({ input: "in.geojson", output: "out.ndjson", ...stray }));
    const { status, stderr } = await start(["run", "job.json", "--queue", url], { cwd }).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("to which the worker is confined")]);
  }
  expect(tree(join(dir, "outside"))).toEqual(["a.prj", "in.geojson"]);
});

it("fails at once where Redis does not answer, and keeps the password to itself", async () => {
  const cwd = folder({ "in.geojson": parcels(1), "job.yaml": "{ input: in.geojson, output: out.csv }" });
  const { status, stderr } = datumflow(
    ["run", "job.yaml", "--queue", `redis://:secret@127.0.0.1:${await freePort()}`],
    { cwd },
  );
  expect([status, stderr]).toEqual([1, expect.stringContaining("cannot be reached")]);
  expect(stderr).not.toContain("secret");
});
