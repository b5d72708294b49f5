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

test.each(["gpkg", "parquet"])("a .%s is refused there for that reason, and not as damaged", (extension) => {
  const cwd = folder({ "in.csv": "name,lon,lat\nKassel,9.5,51.3\n" });
  const convert = (flags, ...paths) =>
    spawnSync(process.execPath, [...flags, CLI, "convert", ...paths, "--from", "4326"], { cwd, encoding: "utf8" });
  expect(convert([], "in.csv", `a.${extension}`).status).toBe(0);
  const refusal = { status: 1, stderr: expect.stringMatching(/needs WebAssembly[^]*without --jitless/) };
  expect(convert(["--jitless"], `a.${extension}`, "out.csv")).toMatchObject(refusal);
  expect(convert(["--jitless"], "in.csv", `b.${extension}`)).toMatchObject(refusal);
});
