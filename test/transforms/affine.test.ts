import { expect, test } from "vitest";
import { stage } from "../../transforms/affine.js";
import { distance } from "../support/points.js";
import { feature, pointFeature, runStage } from "../support/stage.js";

async function moved(options, point, context) {
  const { features } = await runStage(stage, options, [pointFeature(point)], context);
  return features[0].geometry.coordinates;
}

test.each([
  [{ translation: [100, 200], rotation: 90, scale: 2 }, [3, 1, 7], [98, 206, 7]],
  [{ translation: [100, 200], mirror: true }, [3, 1], [101, 203]],
  [{ origin: [10, 10], translation: [500, 600, 40], rotation: 180 }, [11, 12, 1], [499, 598, 41]],
  [{ scale: 0.001, zScale: 0.001 }, [1000, 2000, 3000], [1, 2, 3]],
  [
    {
      matrix: [
        [1, 2],
        [3, 4],
      ],
      translation: [5, 6],
    },
    [1, 1],
    [8, 13],
  ],
  [
    {
      matrix: [
        [1, 0, 0],
        [0, 0, -1],
        [0, 1, 0],
      ],
    },
    [1, 2, 3],
    [1, -3, 2],
  ],
])("%j maps a point and its inverse maps it back", async (options, source, target) => {
  const [there, back] = [await moved(options, source), await moved({ ...options, inverse: true }, target)];
  expect([there.length, back.length]).toEqual([target.length, source.length]);
  expect(distance(there, target) + distance(back, source)).toBeLessThan(1e-9);
});

test("the result is in the CRS that is named, or else in a local one, never in the input's", async () => {
  const crsOf = async (options) =>
    (await runStage(stage, { scale: 2, ...options }, [], { crs: "EPSG:2263" })).layer.crs;
  expect(await crsOf({ to: "EPSG:25832" })).toMatchObject({ id: "EPSG:25832" });
  expect(await crsOf({})).toMatchObject({ kind: "engineering", unit: { factor: expect.closeTo(1200 / 3937, 12) } });
  expect(await crsOf({ name: "Hall 3", unit: "metre" })).toMatchObject({ name: "Hall 3", unit: { factor: 1 } });
});

test("a spatial model rejects a feature without Z, and passes one without geometry", async () => {
  const features = [pointFeature([1, 2]), feature(null), pointFeature([1, 2, 3])];
  const result = await runStage(
    stage,
    {
      matrix: [
        [1, 0, 1],
        [0, 1, 0],
        [0, 0, 1],
      ],
    },
    features,
  );
  expect(result.rejected).toMatchObject([{ row: 0, code: "missing-z" }]);
  expect(result.features.map(({ geometry }) => geometry?.coordinates)).toEqual([undefined, [4, 2, 3]]);
});

test.each([
  [{}, /no parameters/],
  [
    {
      matrix: [
        [1, 2],
        [2, 4],
      ],
    },
    /singular/,
  ],
  [
    {
      matrix: [
        [1, 0, 5],
        [0, 1, 6],
      ],
    },
    /neither 2 x 2 nor 3 x 3/,
  ],
  [
    {
      matrix: [
        [1, 0],
        [0, 1],
      ],
      rotation: 3,
    },
    /already holds/,
  ],
  [{ scale: 2, to: "EPSG:25832", unit: "foot" }, /local system/],
])("%j is refused", (options, reason) => expect(runStage(stage, options, [])).rejects.toThrow(reason));
