import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toEastNorthUp } from "../../../src/geodesy/datums/index.js";
import { datumflow, folder, ROOT } from "../../support/cli.js";
import { gtx } from "../../support/grids.js";
import { distance, inRadians } from "../../support/points.js";
import { reference } from "./definitions.js";

/** Runs a copy of the example, and gives the rows of its output by their first cell. */
function runExample(name, output) {
  const cwd = folder();
  cpSync(join(ROOT, "examples", name), cwd, { recursive: true });
  const { status, stderr } = datumflow(["run", "pipeline.yaml"], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.not.stringContaining("warning") });
  const [header, ...rows] = readFileSync(join(cwd, "out", output), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return Object.fromEntries(
    rows.map((cells) => [cells[0], Object.fromEntries(header.map((key, k) => [key, +cells[k]]))]),
  );
}

const dennis = (id) => reference.dennis.find((one) => one.id === id);

test("station REDM goes from IGS08 at 2005.0 to its published NAD83(2011) position and velocity at 2010.0", () => {
  const { x, y, z, v_east, v_north, v_up } = runExample("itrf-to-nad83", "stations-nad83.csv").REDM;
  const { expected, tolerance } = dennis("dennis-epoch-then-helmert");
  expect(distance([x, y, z], expected.xyz)).toBeLessThan(tolerance.xyz);
  const velocity = dennis("dennis-velocity-transform");
  const published = toEastNorthUp(velocity.expected.velocity_xyz_m_per_yr, ...inRadians([-121.14788, 44.25977]));
  expect(distance([v_east, v_north, v_up], published)).toBeLessThan(velocity.tolerance.velocity_xyz_m_per_yr);
});

test("the GNSS survey agrees with PROJ, and a mark that was observed four years apart stays put", () => {
  const points = runExample("gnss-survey", "survey-utm.csv");
  const [first, again] = [points.TP01, points["TP01-again"]].map(({ x, y, height }) => [x, y, height]);
  // cct in PROJ 9.1.1, with the parameters of EPSG:10586 at 2021.2767, the example's geoid and UTM zone 32.
  expect(distance(first, [564880.17014, 5709610.25934, 151.02771])).toBeLessThan(1e-4);
  expect(distance(first, again)).toBeLessThan(0.01);
  expect(points.TP01).toMatchObject({ sigma_e: 0.008, sigma_n: 0.011, vert_95: expect.closeTo(1.96 * 0.021, 5) });
});

test("the made-up geoid is the plane that the example's README states", () => {
  const at = (longitude, latitude) => 46 - 2 * (latitude - 51) + (longitude - 9.5);
  const plane = gtx({ west: 9.5, south: 51, step: 0.25, columns: 5, rows: 5, at });
  expect(readFileSync(join(ROOT, "examples/gnss-survey/made-up-geoid.gtx"))).toEqual(plane);
});
