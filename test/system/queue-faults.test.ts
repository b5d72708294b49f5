import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "node:tls";
import sqlite from "node-sqlite3-wasm";
import { expect, it, onTestFinished } from "vitest";
import { datumflow, folder } from "../support/cli.js";
import { parcels, readJson, start, until } from "../support/jobs.js";
import { startRedis, startWorker } from "./queue-support.js";

function project(keys = {}) {
  const config = { input: "in.geojson", output: "out.geojson", report: "report.json", ...keys };
  return folder({ "in.geojson": parcels(4), "job.json": JSON.stringify(config) });
}

/** Starts the run, and waits until its job is on the queue. */
async function submit(redis, cwd) {
  const waiting = () => Number(redis.ask("LLEN", "bull:datumflow:wait"));
  const before = waiting();
  const run = start(["run", "job.json", "--queue", redis.url], { cwd });
  await expect.poll(waiting, { interval: 100, timeout: 60_000 }).toBeGreaterThan(before);
  return run;
}

it("a retry after a busy output leaves what the other run has published", async () => {
  const [cwd, redis] = [project(), await startRedis()];
  const lock = join(cwd, ".out.geojson.datumflow");
  mkdirSync(join(lock, "another-machine.1.0.a", "new"), { recursive: true });
  const run = await submit(redis, cwd);
  const worker = await startWorker(redis.url);
  await until(() => worker.stderr.includes("Another run is writing"));
  writeFileSync(join(cwd, "out.geojson"), parcels(9));
  rmSync(lock, { recursive: true });
  await run.ended;
  expect(readJson(cwd, "report.json").error.code).toBe("output-exists");
  expect(readFileSync(join(cwd, "out.geojson"), "utf8")).toBe(parcels(9));
});

it("a job that Redis lost after it had published ends well, in every format", async () => {
  const output = ["geojson", "shp", "gpkg", "fgb", "zip", "csv.gz"].map((ending, n) => `out${n}.${ending}`);
  const [cwd, redis] = [project({ output }), await startRedis()];
  const run = await submit(redis, cwd);
  expect(datumflow(["run", "job.json"], { cwd }).status).toBe(0);
  redis.ask("FLUSHALL");
  await until(() => run.stderr.includes("Submitting them again"));
  await startWorker(redis.url);
  expect((await run.ended).status).toBe(0);
  expect(readJson(cwd, "report.json").warnings.map(({ code }) => code)).toContain("queue-resubmitted");
});

it("after a restart of Redis, each run gets its own result", async () => {
  const [first, second, redis] = [project(), project(), await startRedis()];
  writeFileSync(join(second, "in.geojson"), parcels(7));
  const run = await submit(redis, first);
  await redis.crash();
  await until(() => run.stderr.includes("is lost"));
  run.child.kill("SIGSTOP");
  const other = await submit(await startRedis(redis.port), second);
  run.child.kill("SIGCONT");
  await startWorker(redis.url);
  expect([(await run.ended).status, (await other.ended).status]).toEqual([0, 0]);
  expect([first, second].map((cwd) => readJson(cwd, "report.json").counts.written)).toEqual([4, 7]);
});

it("a worker says once that Redis is lost, and works again when it is back", async () => {
  const [cwd, redis] = [project(), await startRedis()];
  const worker = await startWorker(redis.url);
  await redis.crash();
  await until(() => worker.stderr.includes("is lost"));
  const restarted = await startRedis(redis.port);
  expect((await start(["run", "job.json", "--queue", redis.url], { cwd }).ended).status).toBe(0);
  expect(worker.stderr.match(/is lost/g)).toHaveLength(1);
  await restarted.crash();
  await until(() => worker.stderr.match(/is lost/g).length === 2);
  worker.child.kill("SIGTERM");
  expect((await worker.ended).status).toBe(0);
});

it("a Redis that stays away, or is frozen, fails the run with a report", async () => {
  const faults = { "is lost": "SIGKILL", "does not answer": "SIGSTOP" };
  const tries = Object.entries(faults).map(async ([warning, signal]) => {
    const [cwd, redis] = [project(), await startRedis()];
    const run = await submit(redis, cwd);
    redis.server.kill(signal);
    expect(await run.ended).toEqual({ status: 1, stderr: expect.stringContaining(warning) });
    expect(readJson(cwd, "report.json").error.code).toBe("queue-unreachable");
  });
  await Promise.all(tries);
});

it("a stopped run takes its job back", async () => {
  const redis = await startRedis();
  const run = await submit(redis, project());
  run.child.kill("SIGINT");
  expect((await run.ended).status).toBe(130);
  expect(redis.ask("LLEN", "bull:datumflow:wait")).toBe("0");
});

it("a worker keeps its lock while a view blocks its main thread", async () => {
  const [cwd, redis] = [project({ input: { path: "in.gpkg", layer: "slow" } }), await startRedis()];
  datumflow(["convert", "in.geojson", "in.gpkg"], { cwd });
  const database = new sqlite.Database(join(cwd, "in.gpkg"));
  database.exec(`
    CREATE VIEW slow AS SELECT * FROM "in"
      WHERE fid <= (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n);
    PRAGMA foreign_keys = OFF;
    UPDATE gpkg_contents SET table_name = 'slow';
    UPDATE gpkg_geometry_columns SET table_name = 'slow'`);
  database.close();
  await submit(redis, cwd);
  const worker = await startWorker(redis.url);
  await until(() => worker.stderr.includes("started"));
  // The view never ends, so only another thread can set the lock's expiry anew.
  const lock = redis.ask("KEYS", "bull:datumflow:*:lock");
  for (let renewal = 0; renewal < 3; renewal++) {
    redis.ask("PEXPIRE", lock, "5000");
    const left = () => Number(redis.ask("PTTL", lock));
    await expect.poll(left, { timeout: 6000 }).toBeGreaterThan(5000);
  }
  expect(worker.stderr).toMatch(/started\n$/);
});

it("a database that does not exist fails, and one that does is used", async () => {
  const [cwd, redis] = [project(), await startRedis()];
  const ending = (database) => start(["worker", "--queue", `${redis.url}/${database}`]).ended;
  expect(await ending("99")).toEqual({ status: 1, stderr: expect.stringContaining("no database of that number") });
  expect(await ending("jobs")).toEqual({ status: 2, stderr: expect.stringContaining("not a number") });
  await startWorker(`${redis.url}/3`);
  expect((await start(["run", "job.json", "--queue", `${redis.url}/3`], { cwd }).ended).status).toBe(0);
  expect(redis.ask("DBSIZE")).toBe("0");
});

it("TLS sends the server's name, but no address", async () => {
  const names = [];
  const server = createServer({ SNICallback: (name, done) => (names.push(name), done(new Error("no certificate"))) });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  for (const host of ["localhost", "127.0.0.1"]) {
    const { status } = await start(["worker", "--queue", `rediss://${host}:${server.address().port}`]).ended;
    expect(status).toBe(1);
  }
  expect(names).toEqual(["localhost"]);
});
