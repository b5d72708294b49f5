import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, folder } from "../support/cli.js";

test("the command gives the same file where Node has no WebAssembly", () => {
  const dir = folder({ "in.csv": "name,x,y\nStuttgart,3513000.123,5405000.5\nKassel,3535000,5686000.25\n" });
  const [fast, general] = [[], ["--jitless"]].map((flags, k) => {
    const job = ["convert", "in.csv", `${k}.geojson`, "--from", "EPSG:31467", "--to", "EPSG:25832"];
    expect(spawnSync(process.execPath, [...flags, CLI, ...job], { cwd: dir }).status).toBe(0);
    return JSON.parse(readFileSync(join(dir, `${k}.geojson`), "utf8")).features;
  });
  expect(fast).toHaveLength(2);
  expect(general).toEqual(fast);
});
