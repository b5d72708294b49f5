import { expect, it } from "vitest";
import { datumflow, folder } from "../support/cli.js";
import { parcels, TO_UTM } from "../support/jobs.js";

it("names each system of several inputs once, each above its own operation", () => {
  const zone4 = parcels(2).replace("EPSG:31467", "EPSG:31468").replaceAll("[34", "[44");
  const cwd = folder({ "a.geojson": parcels(2), "b.geojson": zone4, "c.geojson": parcels(2) });
  const { stderr } = datumflow(["convert", "*.geojson", "out/{name}.csv", ...TO_UTM], { cwd });
  expect(stderr.match(/(from|operation:) EPSG:\d+/g)).toEqual([
    "from EPSG:31467",
    "operation: EPSG:15948",
    "from EPSG:31468",
    "operation: EPSG:15948",
  ]);
});
