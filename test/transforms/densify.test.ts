import geodesic from "geographiclib-geodesic";
import { describe, expect, test } from "vitest";
import { stage as densify } from "../../transforms/densify.js";
import { geometriesAfter, line } from "../geometry/support.js";

describe("densify", () => {
  test("divides edges evenly, with Z and M", async () => {
    const [result] = await geometriesAfter(densify, { maxLength: 100 }, [
      line([500000, 0, 0, 8], [500200, 0, 4, 0], [500200, 30, 4, 0]),
    ]);
    expect(result).toEqual(line([500000, 0, 0, 8], [500100, 0, 2, 4], [500200, 0, 4, 0], [500200, 30, 4, 0]));
  });

  test("leaves no edge in degrees longer than asked on the ellipsoid", async () => {
    const [{ coordinates }] = await geometriesAfter(
      densify,
      { maxLength: 50000 },
      [line([0, -20], [80, 60])],
      "EPSG:4326",
    );
    const lengths = coordinates
      .slice(1)
      .map(([x, y], i) => geodesic.Geodesic.WGS84.Inverse(coordinates[i][1], coordinates[i][0], y, x).s12);
    expect(Math.max(...lengths)).toBeLessThanOrEqual(50000);
    expect(Math.max(...lengths)).toBeGreaterThan(49000);
  });

  test("refuses a length that would exhaust the memory", () =>
    expect(geometriesAfter(densify, { maxLength: 1e-6 }, [line([500000, 0], [500000, 1000])])).rejects.toThrow(
      /Raise maxLength/,
    ));
});
