import { join } from "node:path";
import { expect, test } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { folder, ROOT } from "../support/cli.js";
import { askPython } from "../support/python.js";
import { convert } from "../support/run.js";

/** With the target, and the decimals that are written: NAS headers ask for 3. */
const FILES = [
  ["ALKIS_NeuwScharh_0004.xml.gz", 25833, 3],
  ["NBA-Mustermonzel_1von8.xml.gz", 4258, 9],
  ["NBA-Mustermonzel_6von8.xml.gz", 25832, 3],
  ["BP2070.gml", 25832, 4],
  ["CityGML_v2.gml", 25832, 4],
  ["Eidelstedt_4_V4-Blankenese.gml", 25833, 4],
  ["StErhVO_Hamm_60_httpRef.gml", 4258, 9],
  ["citygml_lod2_713_5322.xml", 25833, 4],
  ["inspire_cadastralparcel.xml", 3035, 4],
  ["osm-wfs-10.xml", 4326, 9],
  ["wfs11_mapserver_bielefeld.gml", 31467, 4],
  ["wfs_alkis_nrw.xml", 4258, 9],
  ["wfs_alkis_simple_sn.xml", 25833, 4],
] as const;

function peer(...args) {
  return askPython([join(ROOT, "test/peers/gml.py"), ...args]);
}

test.each(FILES)("%s to EPSG:%i changes only coordinates and names, as PROJ does", async (name, code, decimals) => {
  const [input, output] = [join(TEST_DATA, "gml", name), join(folder(), name)];
  await convert(input, output, { to: `EPSG:${code}` });
  const { isEqual, faults, moved, largest } = peer("compare", input, output, String(code));
  expect({ isEqual, faults }).toEqual({ isEqual: true, faults: [] });
  expect(moved).toBeGreaterThan(0);
  // Half the last decimal, and a hundredth of it for numbers next to a tie.
  expect(largest).toBeLessThan(0.51 * 10 ** -decimals);
});

/** GDAL 3.12 does not understand the srsName of the GML 2 file, and needs another driver for NAS. */
const READ_BY_GDAL = FILES.map(([name]) => name).filter((name) => !/^osm|\.gz$/.test(name));

test.each(READ_BY_GDAL)("%s has the features that GDAL finds", async (name) => {
  const [input, path] = [join(TEST_DATA, "gml", name), join(folder(), "out.gpkg")];
  await convert(input, { path, layer: "{layer}" });
  const [theirs, ours] = peer("features", input, path);
  const near = (value) => (typeof value === "number" ? expect.closeTo(value, 3) : value);
  expect(Object.keys(theirs).length).toBeGreaterThan(0);
  expect(ours).toEqual(
    Object.fromEntries(Object.entries(theirs).map(([id, values]) => [id, (values as unknown[]).map(near)])),
  );
});
