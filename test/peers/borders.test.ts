import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { datumflow, folder } from "../support/cli.js";
import { askPython } from "../support/python.js";

const MEASURE = `
import json, sys, shapely
from osgeo import ogr
ogr.UseExceptions()
def load(path):
    source = ogr.Open(path)
    return [shapely.from_wkb(bytes(f.GetGeometryRef().ExportToWkb())) for f in source.GetLayer()]
before, after = map(load, sys.argv[1:])
union = shapely.union_all([shapely.make_valid(one) for one in after])
print(json.dumps({
    "features": len(after),
    "spoilt": sum(a.is_valid and not b.is_valid for a, b in zip(before, after)),
    "vertices": int(shapely.get_num_coordinates(after).sum()),
    "overlap": sum(one.area for one in after) - union.area,
    "gaps": sum(shapely.Polygon(ring).area for part in shapely.get_parts(union) for ring in part.interiors),
    "offset": max(shapely.distance(shapely.points(shapely.get_coordinates(a)), b.boundary).max() for a, b in zip(before, after)),
}))`;

// The bounds are what mapshaper leaves at the same tolerance, with 4,824 vertices.
test("GEOS finds Cologne's districts at 50 m no further apart than mapshaper leaves them", () => {
  const [source, output] = [join(TEST_DATA, "real/koeln_utm32/Stadtteil.shp"), join(folder(), "out.shp")];
  expect(datumflow(["convert", source, output, "--simplify", "50"]).status).toBe(0);
  const found = askPython(["-c", MEASURE, source, output]);
  expect(found).toMatchObject({ features: 86, spoilt: 0 });
  expect(found.overlap).toBeLessThanOrEqual(3556);
  expect(found.gaps).toBeLessThanOrEqual(33_133);
  expect(found.vertices).toBeLessThanOrEqual(5300);
  expect(found.offset).toBeLessThanOrEqual(50);
});
