import { describe, expect, it } from "vitest";
import { doubles, ints, nullShape, point, read, saved, shape, shapefile, square } from "./fixtures.js";

const readShapes = (type, ...shapes) => read(saved(shapefile(type, shapes)));
const polygonsOf = async (...rings) => (await readShapes(5, shape(5, rings))).geometries[0].coordinates;
const hole = (x, y, side) => square(x, y, side).reverse();
const line = (...extra) => [[1, 2, ...extra], [3, 4, ...extra]]; // prettier-ignore
const raised = (ring, ...extra) => ring.map((vertex) => [...vertex, ...extra]);
const ring = square(0, 0, 1);

describe("shape types", () => {
  // prettier-ignore
  it.each([
    ["Point", 1, point(1, 2), "Point", [1, 2]],
    ["PointZ", 11, Buffer.concat([ints(11), doubles([1, 2, 3])]), "Point", [1, 2, 3]],
    ["PointZ with M", 11, Buffer.concat([ints(11), doubles([1, 2, 3, 4])]), "Point", [1, 2, 3, 4]],
    ["PointZ with no-data M", 11, Buffer.concat([ints(11), doubles([1, 2, 3, -1e39])]), "Point", [1, 2, 3]],
    ["PointM", 21, Buffer.concat([ints(21), doubles([1, 2, 4])]), "Point", [1, 2, NaN, 4]],
    ["MultiPoint", 8, shape(8, [line()]), "MultiPoint", line()],
    ["MultiPointZ", 18, shape(18, [line(5, 6)]), "MultiPoint", line(5, 6)],
    ["MultiPointM", 28, shape(28, [line(6)]), "MultiPoint", line(NaN, 6)],
    ["PolyLine", 3, shape(3, [line()]), "LineString", line()],
    ["PolyLine with an empty part", 3, shape(3, [line(), [], line()]), "MultiLineString", [line(), line()]],
    ["PolyLineZ", 13, shape(13, [line(5), line(7)]), "MultiLineString", [line(5), line(7)]],
    ["PolyLineM", 23, shape(23, [line(6)]), "LineString", line(NaN, 6)],
    ["PolyLineM without its measures", 23, shape(23, [line()]), "LineString", line()],
    ["Polygon", 5, shape(5, [ring]), "Polygon", [ring]],
    ["PolygonZ", 15, shape(15, [raised(ring, 5, 6)]), "Polygon", [raised(ring, 5, 6)]],
    ["PolygonM", 25, shape(25, [raised(ring, 6)]), "Polygon", [raised(ring, NaN, 6)]],
  ])("reads %s", async (_name, shapeType, record, type, coordinates) => {
    const { geometries } = await readShapes(shapeType, record, nullShape, record);
    expect(geometries).toEqual([{ type, coordinates }, null, { type, coordinates }]);
  });

  it("reads shapes without points as null", async () => {
    expect((await readShapes(1, point(NaN, NaN), Buffer.alloc(0))).geometries).toEqual([null, null]);
    expect((await readShapes(15, shape(15, []))).geometries).toEqual([null]);
  });

  it("turns the strips, fans and rings of a MultiPatch into polygons", async () => {
    const [a, b, c, d] = raised(ring, 9);
    const [outer, inner] = [raised(square(0, 0, 5), 1), raised(square(1, 1, 1), 1)];
    const parts = [[a, b, c, d], [a, b, c, d], outer, inner, outer, inner, inner, outer, inner, inner];
    const { geometries } = await readShapes(31, shape(31, parts, [0, 1, 2, 3, 4, 5, 5, 2, 5, 5]));
    const triangles = [[[a, b, c, a]], [[b, c, d, b]], [[a, b, c, a]], [[a, c, d, a]]];
    const rings = [[outer, inner], [outer, inner, inner], [outer], [inner], [inner]];
    expect(geometries).toEqual([{ type: "MultiPolygon", coordinates: [...triangles, ...rings] }]);
  });

  it.each([
    ["more points than it holds", Buffer.concat([ints(3), Buffer.alloc(32), ints(1, 2 ** 31 - 1, 0)]), /too short/],
    ["parts out of order", Buffer.concat([ints(3), Buffer.alloc(32), ints(2, 1, 0, 5), doubles([1, 2])]), /in order/],
    ["an infinite coordinate", shape(3, [[[0, Infinity], [1, 1]]]), /finite/], // prettier-ignore
    ["another type than its file", point(1, 2), /Point, in a file of type PolyLine/],
  ])("rejects only the record that has %s", async (_name, bad, reason) => {
    const { rejected, features } = await readShapes(3, shape(3, [line()]), bad, shape(3, [line()]));
    expect(rejected).toMatchObject([{ code: "bad-shape", feature: 2, reason: expect.stringMatching(reason) }]);
    expect(features.map(({ properties, geometry }) => [properties.n, geometry.coordinates])).toEqual([
      [1, line()],
      [3, line()],
    ]);
  });
});

describe("holes", () => {
  it("gives each to the smallest ring around it, in whatever order they come", async () => {
    const [land, lake, island, pond] = [square(0, 0, 20), hole(1, 1, 10), square(2, 2, 5), hole(3, 3, 1)];
    expect(await polygonsOf(pond, land, island, lake)).toEqual([
      [land, lake],
      [island, pond],
    ]);
  });

  it("finds them however the rings are wound, and says so", async () => {
    const rings = [hole(0, 0, 10), square(1, 1, 2), hole(20, 0, 3)];
    const { geometries, warnings } = await readShapes(5, shape(5, rings));
    expect(geometries[0].coordinates).toEqual([[rings[0], rings[1]], [rings[2]]]);
    expect(warnings).toHaveProperty("ring-winding");
  });

  it("tells a hole that touches the outer ring from an island in a bay", async () => {
    // prettier-ignore
    const [bay, touching] = [
      [[0, 0], [0, 10], [4, 10], [4, 2], [8, 2], [8, 10], [10, 10], [10, 0], [0, 0]],
      [[0, 5], [2, 4], [2, 6], [0, 5]],
    ];
    expect(await polygonsOf(bay, touching, square(4, 2, 2))).toEqual([[bay, touching], [square(4, 2, 2)]]);
  });

  it("does not take the roof of a solid for a hole in its floor", async () => {
    const wall = [[0, 0, 0], [0, 0, 3], [0, 9, 3], [0, 9, 0], [0, 0, 0]]; // prettier-ignore
    const faces = [raised(square(0, 0, 9), 0), wall, raised(square(1, 1, 5), 3)];
    expect((await readShapes(15, shape(15, faces))).geometries[0].coordinates).toEqual(faces.map((face) => [face]));
  });

  it("closes an open ring, and says so", async () => {
    const { geometries, warnings } = await readShapes(5, shape(5, [ring.slice(0, -1)]));
    expect(geometries[0].coordinates).toEqual([ring]);
    expect(warnings).toHaveProperty("ring-closed");
  });

  // Were any of these quadratic, it would pass the limit on ring tests and be rejected.
  it.each([
    ["one ring", (i) => (i ? hole(3 * i, 1, 1) : square(0, 0, 2e5)), 1],
    ["as many islands", (i) => (i % 2 ? hole(3 * i - 2, 1, 1) : square(3 * i, 0, 3)), 25_000],
    ["one another", (i) => square(-i - 1, -i - 1, 2 * i + 2), 25_000],
  ])("sorts 50,000 rings that lie in %s", async (_name, ringAt, polygons) => {
    const rings = Array.from({ length: 50_000 }, (_, i) => ringAt(i));
    const [{ type, coordinates }] = (await readShapes(5, shape(5, rings))).geometries;
    const sizes = (type === "Polygon" ? [coordinates] : coordinates).map(({ length }) => length);
    expect([sizes.length, ...new Set(sizes)]).toEqual([polygons, 50_000 / polygons]);
  });
});
