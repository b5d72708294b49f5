import { kinks } from "@turf/kinks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stage as simplify } from "../../transforms/simplify.js";
import { runStage } from "../support/stage.js";
import { area, boxRing, distanceToPath, geometriesAfter, line, polygon, ring, star } from "../geometry/support.js";

describe("simplify", () => {
  const simplified = async (tolerance, geometry, crs?) =>
    (await geometriesAfter(simplify, { tolerance }, [geometry], crs))[0];

  // At 60 degrees north a degree of longitude is 55,800 m, and a metre of Web Mercator half a metre.
  test.each([
    ["EPSG:25832", [500000, 6650000], 10, 1000],
    ["EPSG:2263", [1000000, 200000], 32.808, 1000],
    ["EPSG:4326", [9, 60], 10 / 55800, 0.01],
    ["EPSG:3857", [0, 8399738], 19.95, 1000],
  ])("takes the tolerance in metres in %s", async (crs, [x, y], tenMetres, length) => {
    const bent = line([x, y - length], [x + tenMetres, y], [x, y + length]);
    expect((await simplified(9.9, bent, crs)).coordinates).toHaveLength(3);
    expect((await simplified(10.1, bent, crs)).coordinates).toHaveLength(2);
  });

  test("keeps Z and M", async () => {
    const result = await simplified(1, line([0, 0, 1, 2], [5, 0, 9, 9], [10, 0, 3, 4], [10, 10, 5, 6]));
    expect(result).toEqual(line([0, 0, 1, 2], [10, 0, 3, 4], [10, 10, 5, 6]));
  });

  test("leaves a triangle of a ring that is smaller than the tolerance", async () => {
    expect(area(await simplified(100, polygon(boxRing(0, 0, 2, 2))))).toBe(2);
  });

  test("keeps the bulge that holds a hole", async () => {
    const outer = ring([0, 0], [50, -8], [100, 0], [100, 100], [0, 100]);
    expect((await simplified(10, polygon(outer))).coordinates[0]).toHaveLength(5);
    expect((await simplified(10, polygon(outer, boxRing(49, -4, 51, -2)))).coordinates[0]).toEqual(outer);
  });

  test("keeps the bulge without which the shell would run along a hole", async () => {
    const rings = [ring([0, 0], [50, -8], [100, 0], [100, 100], [0, 100]), ring([40, 0], [50, 30], [60, 0])];
    expect((await simplified(10, polygon(...rings))).coordinates).toEqual(rings);
  });

  test("no rings cross, and no vertex is further away than the tolerance", async () => {
    let dropped = 0;
    const property = async (outer, hole, tolerance) => {
      const shift = (positions) => positions.map(([x, y]) => [x + 500000, y + 5500000]);
      const rings = [shift(outer), shift(hole)];
      const result = await simplified(tolerance, polygon(...rings));
      dropped += rings.flat().length - result.coordinates.flat().length;
      expect(kinks(result).features).toEqual([]);
      expect(area(result)).toBeGreaterThan(0);
      const gaps = rings.flatMap((positions, i) =>
        positions.map((position) => distanceToPath(position, result.coordinates[i])),
      );
      expect(Math.max(...gaps)).toBeLessThanOrEqual(tolerance + 1e-9);
    };
    await fc.assert(
      fc.asyncProperty(star(520, 1000, 40), star(100, 500, 40), fc.integer({ min: 1, max: 900 }), property),
    );
    expect(dropped).toBeGreaterThan(0);
  });

  test("needs a CRS", () => expect(runStage(simplify, { tolerance: 1 }, [])).rejects.toThrow(/input\.crs/));
});
