import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, datumflow, folder } from "../../support/cli.js";
import { distance } from "../../support/ground.js";

const TOWNS = ["towns.csv", "--from", "EPSG:6318", "--ellipsoidal-height", "ellipsoid_m", "--crs", "EPSG:6560"];

/** Runs commands in a copy of an example, and reads the files there. */
function example(name) {
  const cwd = folder();
  cpSync(join(ROOT, "examples", name), cwd, { recursive: true, filter: (path) => !/[\\/]out$/.test(path) });
  const text = (file) => readFileSync(join(cwd, file), "utf8");
  return { cwd, text, json: (file) => JSON.parse(text(file)), run: (...args) => datumflow(args, { cwd }) };
}

test("the building site goes to the ground and back", () => {
  const { run, json } = example("building-site");
  expect(run("distortion", "site.geojson", "--orthometric-height", "nhn").stdout).toContain("One factor will do.");
  const there = run("run", "pipeline.yaml");
  expect(there.status, there.stderr).toBe(0);
  expect(there.stderr).not.toContain("warning");
  expect(JSON.stringify(json("out/report.json"))).toMatch(/"origin":\[821400,5433400\].*"worstDistortionPpm":0\./);
  expect(run("run", "back.yaml").status).toBe(0);

  const [before, after] = [json("site.geojson").features, json("out/site-utm.geojson").features];
  expect(after[1].properties.length).toBeCloseTo(280, 2);
  before.forEach(({ geometry }, i) => {
    const returned = after[i].geometry.coordinates.flat();
    for (const vertex of geometry.coordinates.flat()) {
      expect(Math.min(...returned.map((other) => distance(vertex, other)))).toBeLessThan(0.0001);
    }
  });
});

test("the Oregon design is written as a .prj that has the promised distortion, and is not overwritten", () => {
  const { run, text, json } = example("oregon-ldp");
  const designed = run("design-ldp", ...TOWNS, "--json", "--output", "out/ldp.prj", "--report", "out/report.json");
  expect(designed.status, designed.stderr).toBe(0);
  const { statistics, proj, wkt, statement } = JSON.parse(designed.stdout);
  expect(statistics.worstPpm).toBeLessThanOrEqual(10);
  expect(proj).toContain("+proj=");
  expect(wkt).toContain("NAD83");
  expect(text("out/ldp.txt")).toBe(statement);
  expect(json("out/report.json").map.layers).toHaveLength(5);

  const checked = JSON.parse(run("distortion", ...TOWNS, "--crs", "out/ldp.prj", "--json").stdout);
  expect(checked.statistics.worstPpm).toBeCloseTo(statistics.worstPpm, 2);
  expect(run("design-ldp", ...TOWNS, "--output", "out/ldp.prj")).toMatchObject({ status: 2, stdout: "" });
  expect(run("design-ldp", ...TOWNS).stdout).toMatch(/\(chosen\)[^]*Madras[^]*BASIS OF COORDINATES/);
});

test.each([
  [["towns.csv", "--from", "EPSG:6318"], "--orthometric-height"],
  [[...TOWNS, "--weight", "people"], 'no field "people"'],
  [[...TOWNS, "--output", "towns.prj", "--overwrite"], "states its CRS"],
])("design-ldp %j is a usage error", (args, message) => {
  const { run, cwd } = example("oregon-ldp");
  expect(run("design-ldp", ...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(existsSync(join(cwd, "towns.prj"))).toBe(false);
});
