// The command is made to hang, by a script that is loaded before it.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folder } from "../support/cli.js";
import { start, tree, until } from "../support/jobs.js";

it("a signal ends the run in order while a huge feature is worked on", async () => {
  // Writing the feature's reject never ends.
  const hang = `const { stringify } = JSON;
    JSON.stringify = (value, ...rest) => {
      if (value?.type !== "LineString") return stringify(value, ...rest);
      require("node:fs").writeSync(2, "hanging");
      for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    };`;
  const line = `"LINESTRING (${"9.00000000000001 50.0000000000001,".repeat(100_000)}9 99)"`;
  const cwd = folder({ "in.csv": `id,wkt\n1,${line}\n`, "hang.cjs": hang });
  const env = { ...process.env, NODE_OPTIONS: `--require ${join(cwd, "hang.cjs")}` };
  const flags = ["--from", "EPSG:4326", "--to", "EPSG:3857", "--on-error", "skip", "--workers", "1"];
  const running = start(["convert", "in.csv", "out.csv", ...flags], { cwd, env });
  await until(() => running.stderr);
  running.child.kill("SIGTERM");
  expect([(await running.ended).status, tree(cwd)]).toEqual([143, ["hang.cjs", "in.csv"]]);
});

it("a second signal ends a run whose threads are stuck", async () => {
  const hang = `const fs = require("node:fs");
    fs.fdatasync = () => {
      process.once("SIGINT", () => fs.writeSync(2, "heard"));
      fs.open("pipe", "r", () => {});
      fs.writeSync(2, "hanging");
    };`;
  const cwd = folder({ "in.csv": "id,lon,lat\n1,9,50\n", "hang.cjs": hang });
  spawnSync("mkfifo", ["pipe"], { cwd });
  const env = { ...process.env, NODE_OPTIONS: `--require ${join(cwd, "hang.cjs")}` };
  const running = start(["convert", "in.csv", "out.ndjson", "--from", "EPSG:4326"], { cwd, env });
  for (const word of ["hanging", "heard"]) {
    await until(() => running.stderr.includes(word));
    running.child.kill("SIGINT");
  }
  await running.ended;
  expect([running.child.signalCode, tree(cwd)]).toEqual(["SIGINT", ["hang.cjs", "in.csv", "pipe"]]);
});
