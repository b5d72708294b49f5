import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { convert } from "../../support/run.js";
import { feature, GEOMETRIES, grid, read, sql, written } from "../typed-table/support.js";

const packaged = (features) => written(features, "gpkg", { index: false, layer: "t" });

/** The CSV header of the layer as it is, without its first row, and without any. */
async function headers(features, options) {
  const { dir, path } = await packaged(features);
  const found = [];
  for (const deleted of ["0", "fid = 1", "1"]) {
    sql(path, `DELETE FROM t WHERE ${deleted}`);
    await convert(path, { path: join(dir, "t.csv"), overwrite: true, ...options });
    found.push(readFileSync(join(dir, "t.csv"), "utf8").split("\n")[0]);
  }
  return found;
}

it.each([
  [undefined, ["X,Y,n", "X,Y,n,id", "X,Y,n"]],
  [true, ["X,Y,n,id", "X,Y,n,id", "X,Y,n,id"]],
  [false, ["X,Y,n", "X,Y,n", "X,Y,n"]],
])("with ids: %s, deleting rows gives the columns %j", async (ids, expected) => {
  expect(await headers(grid(3), { ids })).toEqual(expected);
});

it("an emptied layer of mixed geometries keeps its column for them", async () => {
  const features = GEOMETRIES.slice(0, 3).map((geometry) => feature(geometry, { n: 1 }));
  expect(await headers(features, { ids: false })).toEqual(["WKT,n", "WKT,n", "WKT,n"]);
});

it.each(["SELECT * FROM gone", "SELECT fid, gone FROM t"])(
  "the broken view %s leaves the other layers readable",
  async (query) => {
    const { path } = await packaged(grid(2));
    sql(path, `CREATE VIEW v AS ${query}`);
    sql(path, "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')");
    await expect(read(path, { layer: "v" })).rejects.toMatchObject({
      fault: { code: "broken-view", remedy: expect.stringContaining("--layer") },
    });
    expect((await read(path, { layer: "t" })).features).toHaveLength(2);
    // A program that drops the view may leave its name in the list of layers.
    sql(path, "DROP VIEW v");
    await expect(read(path, { layer: "v" })).rejects.toThrow("--layer");
  },
);
