import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, it, onTestFinished } from "vitest";
import { CLI, datumflow, folder } from "../support/cli.js";
import { parcels, TO_UTM } from "../support/jobs.js";

const FILES = { "good.json": parcels(2), "bad.json": parcels(2, { bad: [2] }), "bad.yaml": "inptu: good.json" };

it.each([
  [0, "done", "convert good.json out.geojson --to EPSG:25832"],
  [1, "a feature fails", "convert bad.json out.geojson --to EPSG:25832"],
  [2, "an unknown flag", "convert good.json out.geojson --no-such-flag"],
  [2, "a wrong config", "run bad.yaml"],
  [2, "an output exists", "convert good.json bad.json --to EPSG:25832"],
  [3, "done with rejects", "convert bad.json out.geojson --to EPSG:25832 --on-error skip"],
  [4, "diff finds differences", "diff good.json bad.json"],
])("exits with %i: %s", (code, _meaning, line) => {
  expect(datumflow(line.split(" "), { cwd: folder(FILES) }).status).toBe(code);
});

it.skipIf(process.platform === "win32").each([
  [129, "SIGHUP"],
  [130, "SIGINT"],
  [143, "SIGTERM"],
])("exits with %i on %s", async (code, signal) => {
  const args = [CLI, "convert", "-", "out.geojson", "--input-format", "geojson", ...TO_UTM];
  const child = spawn(process.execPath, args, { cwd: folder(), stdio: ["pipe", "ignore", "ignore"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = once(child, "exit");
  // More than a pipe holds, so the run has begun once it is taken. The input never ends.
  await new Promise((taken) => child.stdin.write(parcels(5000).slice(0, -4), taken));
  child.kill(signal);
  expect(await ended).toEqual([code, null]);
});
