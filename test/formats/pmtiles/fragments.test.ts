import { join } from "node:path";
import { expect, test } from "vitest";
import { MOST_RUNS } from "../../../writers/pmtiles/fragments.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { pointFeature } from "../../support/stage.js";
import { inTile, mercatorCollection, openArchive } from "../../support/tiles.js";

test("more runs than one merge takes lose no fragment", async () => {
  // Each layer is cut by itself, into a run of its own.
  const numbers = Array.from({ length: MOST_RUNS + 3 }, (_, n) => n);
  const file = (n) => mercatorCollection([0, 1].map((x) => pointFeature(inTile(1, x, 0)([99, 99]), { n })));
  const dir = folder(Object.fromEntries(numbers.map((n) => [`l${1000 + n}.geojson`, file(n)])));
  const path = join(dir, "out.pmtiles");
  await convert(join(dir, "*.geojson"), { path, layer: "{name}", minZoom: 1, maxZoom: 1 });
  const { tile } = await openArchive(path);
  for (const x of [0, 1]) {
    const features = Object.values((await tile(1, x, 0)).layers).flat();
    expect(features.map(({ properties }) => properties.n)).toEqual(numbers);
  }
});
