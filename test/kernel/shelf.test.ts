// The patches that threads leave for each other.
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { Engine } from "../../src/crs/operations/engine.js";
import { parseCrs } from "../../src/crs/parse.js";
import { sharePatches, Shelf } from "../../src/kernel/shelf.js";
import { folder } from "../support/cli.js";
import { ntv2 } from "../support/grids.js";

it("one thread takes what another has left, by its name and index", () => {
  const one = new Shelf();
  const other = new Shelf(one.memory);
  const [first, second] = ["first", "second"].map((name) => one.firstGroupOf(name));
  expect(["second", "first"].map((name) => other.firstGroupOf(name))).toEqual([second, first]);
  const places = [first, first + 4, second].flatMap((group) => [0, 1, 4096, 1 << 14].map((index) => [group, index]));
  for (const place of places) one.take(...place, () => Float64Array.from(place));
  const make = vi.fn();
  expect(places.map((place) => [...other.take(...place, make)])).toEqual(places);
  expect(make).not.toHaveBeenCalled();
});

it("two names with one hash do not share their patches", () => {
  const shelf = new Shelf();
  expect([shelf.firstGroupOf("Aa"), shelf.firstGroupOf("BB")]).toEqual([expect.any(Number), undefined]);
});

it.each([0, 40])("a shelf that is full of patches of %i values still gives each its own", (length) => {
  const shelf = new Shelf();
  const group = shelf.firstGroupOf("name");
  let made = 0;
  const take = (index) => shelf.take(group, index, () => (made++, new Float64Array(length + 1).fill(index)));
  const indexes = Array.from({ length: 40_000 }, (_, index) => index);
  expect([...indexes, ...indexes].filter((index) => take(index)[length] !== index)).toEqual([]);
  expect(made).toBeGreaterThan(45_000);
  expect(made).toBeLessThan(70_000);
});

it("the patches of a grid do not serve for the file that has replaced it", async () => {
  sharePatches();
  const path = join(folder({}), "grid.gsb");
  const [source, target] = [31467, 25832].map((code) => parseCrs(`EPSG:${code}`));
  const steps = [{ kind: "grid", names: [path], path }];
  const northingBy = async (seconds) => {
    writeFileSync(
      `${path}.new`,
      ntv2([{ west: 8, south: 49, step: 0.1, columns: 21, rows: 21, at: () => [1, seconds] }]),
    );
    renameSync(`${path}.new`, path);
    const engine = await Engine.start({ source, target, steps, bounds: [], areaCheck: true });
    const xy = Float64Array.of(3503000, 5503000);
    engine.run({ xy, z: null, epoch: NaN }, { report: () => expect.unreachable() });
    return xy[1];
  };
  // A second of latitude is 30.9 m.
  expect((await northingBy(2)) - (await northingBy(1))).toBeCloseTo(30.9, 1);
});
