import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { CLI } from "./cli.js";

export const TO_UTM = ["--to", "EPSG:25832"];
export const REPROJECT = [{ reproject: { to: "EPSG:25832" } }];

/** A square parcel in Gauss-Krüger zone 3; an `offGrid` one lies in the Mediterranean, beyond BeTA2007. */
export function parcel(id, { offGrid = false } = {}) {
  const [x, y] = [3_450_000.125 + ((id * 7919) % 100_000), (offGrid ? 4_700_000 : 5_400_000) + ((id * 3571) % 99_000)];
  const ring = [
    [x, y],
    [x + 20, y],
    [x + 20, y + 20],
    [x, y + 20],
    [x, y],
  ];
  return {
    type: "Feature",
    properties: { id, name: `Flurstück ${id}` },
    geometry: { type: "Polygon", coordinates: [ring] },
  };
}

/** GeoJSON in EPSG:31467 with one feature per line, from line 2. The parcels numbered in `bad` are off the grid. */
export function parcels(count, { bad = [], first = 1 } = {}) {
  const features = Array.from({ length: count }, (_, i) => parcel(first + i, { offGrid: bad.includes(first + i) }));
  const crs = '"crs":{"type":"name","properties":{"name":"EPSG:31467"}}';
  return `{"type":"FeatureCollection",${crs},"features":[\n${features.map((one) => JSON.stringify(one)).join(",\n")}\n]}\n`;
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
export const readLines = (...path) =>
  readFileSync(join(...path), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Every file and folder below `dir`, hidden ones too. */
export const tree = (dir) => readdirSync(dir, { recursive: true }).sort();

/** Each file below `dir` with its content. */
export function contents(dir) {
  const files = tree(dir).filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(dir, name), "latin1")]));
}

/** Starts the command; `ended` gives its status and stderr. */
export function start(args, options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], options);
  onTestFinished(() => void child.kill("SIGKILL"));
  const started = { child, stderr: "" };
  child.stderr.on("data", (text) => (started.stderr += text));
  started.ended = once(child, "close").then(([status]) => ({ status, stderr: started.stderr }));
  return started;
}

export async function until(holds) {
  while (!holds()) await sleep(2);
}

/** Whether a run has begun to write below `dir`. */
export function isWriting(dir) {
  try {
    return tree(dir).some((name) => /\.datumflow\/.*\/new\/./.test(name));
  } catch {
    // A folder went while it was listed.
    return false;
  }
}
