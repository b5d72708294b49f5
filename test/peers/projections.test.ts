import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { toMgrs } from "../../src/geodesy/grid-references.js";
import { WGS84 } from "../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../src/geodesy/projections/index.js";
import { SAMPLES, conversion, groundGap, inDegrees, lattice, planeGap } from "../geodesy/projections/support.js";

function filter(command, args, rows) {
  const input = rows.map((row) => row.map((value) => value.toFixed(12)).join(" ") + "\n").join("");
  return execFileSync(command, args, { input, encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
}

describe("each method agrees with PROJ to 1 mm both ways, far beyond its usual area", () => {
  test.each(SAMPLES)("%s", async (text, box) => {
    const points = lattice(box, 23);
    const projected = filter("cct", ["-d", "7", "-z", "0", "-t", "0", ...text.split(" ")], points).map((row) =>
      row.map(Number),
    );
    const { forward, inverse } = await conversion(text);
    points.forEach((point, i) => {
      expect(planeGap(forward(...point), projected[i]), `from ${point}`).toBeLessThan(0.001);
      expect(groundGap(point, inverse(...projected[i])), `back to ${point}`).toBeLessThan(0.001);
    });
  });
});

test("the transverse Mercator is GeographicLib's exact one to 2 µm, to 80° from the meridian and over the poles", () => {
  const points = [...lattice([-80, -90, 80, 90], 61), ...lattice([-180, 10, 180, 90], 31)];
  const exact = filter("TransverseMercatorProj", ["-k", "1", "-p", "9", "-w"], points).map((row) => row.map(Number));
  const { forward, inverse, factors } = inDegrees(createProjection({ method: "transverse-mercator" }, WGS84));
  points.forEach((point, i) => {
    const [x, y, convergence, scale] = exact[i];
    expect(planeGap(forward(...point), [x, y]), `from ${point}`).toBeLessThan(2e-6);
    expect(groundGap(point, inverse(x, y)), `back to ${point}`).toBeLessThan(2e-6);
    expect(factors(...point).scale, `scale at ${point}`).toBeCloseTo(scale, 10);
    expect(groundGap([factors(...point).convergence, 0], [convergence, 0]), `convergence at ${point}`).toBeLessThan(
      1e-4,
    );
  });
});

test("MGRS references are GeoConvert's, in Norway, Svalbard and the polar grids too", () => {
  const boxes = [
    [-179.9, -89.9, 179.9, 89.9],
    [-1, 55, 43, 85],
    [-180, -90, 174, 90],
  ];
  const points = boxes.flatMap((box) => lattice(box, 60)).filter(([, latitude]) => latitude !== 84);
  const expected = filter("GeoConvert", ["-m", "-w"], points).flat();
  expect(points.map((point) => toMgrs(...point))).toEqual(expected);
});
