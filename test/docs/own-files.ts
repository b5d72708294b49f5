// Made-up stand-ins for the files that the docs' examples expect a reader to have.
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { run } from "../../index.js";
import { ROOT } from "../support/cli.js";
import { geoTiff, ntv2 } from "../support/grids.js";
import { parcel } from "../support/jobs.js";
import { blocksOf } from "./pages.js";

const collection = (crs, ...geometries) =>
  JSON.stringify({
    type: "FeatureCollection",
    crs: { type: "name", properties: { name: crs } },
    features: geometries.map((geometry) => ({ type: "Feature", properties: { hoehe: 300, taped: 100 }, geometry })),
  });
const square = (x, y, side, ...z) => ({
  type: "Polygon",
  coordinates: [
    [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
      [0, 0],
    ].map(([i, j]) => [x + i * side, y + j * side, ...z]),
  ],
});
const point = (...coordinates) => ({ type: "Point", coordinates });

const GERMANY = { west: 5, south: 47, step: 1, columns: 11, rows: 9 };
const STATE_GRID = ntv2([{ ...GERMANY, at: () => [-4, -4] }], { from: "DHDN90", to: "ETRS89" });
const GK_POINTS = "x,y,nr,hoehe,gepflanzt,species,height,status\n3530000,6070000,1,12,2001-04-03,oak,12,fine\n";

const GML = `<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:gml="http://www.opengis.net/gml/3.2">
<wfs:member><AX_Flurstueck gml:id="a"><position><gml:Point srsName="urn:adv:crs:ETRS89_UTM32">
<gml:pos>734000 5684000</gml:pos></gml:Point></position></AX_Flurstueck></wfs:member></wfs:FeatureCollection>`;

const WKB_POINT = Buffer.from("0101000000" + "0000000000002240" + "0000000000804940", "hex");
const WKB_COLUMN = { encoding: "WKB", geometry_types: ["Point"] };
const GEO = { version: "1.1.0", primary_column: "geometry", columns: { geometry: WKB_COLUMN, entrance: WKB_COLUMN } };
const BUILDINGS = parquetWriteBuffer({
  columnData: Object.keys(GEO.columns).map((name) => ({ name, data: [WKB_POINT], type: "BYTE_ARRAY" })),
  kvMetadata: [{ key: "geo", value: JSON.stringify(GEO) }],
});

const FILES = {
  "buildings.parquet": Buffer.from(BUILDINGS),
  "plan.gml": GML,
  "alkis.xml": GML,
  "alkis.xml.gz": gzipSync(GML),
  "plan.dxf": "0\nSECTION\n2\nENTITIES\n0\nPOINT\n8\n0\n10\n3530000\n20\n6070000\n0\nENDSEC\n0\nEOF\n",
  "species.csv": "code,name\noak,Quercus robur\n",
  "label.mjs": "export default (feature) => feature;",
  "parcels.geojson": collection("EPSG:31467", square(3_534_100, 5_686_200, 50), square(3_534_150, 5_686_200, 50)),
  "mixed.geojson": collection("EPSG:31467", parcel(1).geometry, point(3_500_000, 5_500_000)),
  "district.geojson": collection("EPSG:25832", square(534_000, 5_684_000, 1000)),
  "map-sheets.geojson": collection("EPSG:4258", square(9, 51, 0.1)),
  "survey.geojson": collection("EPSG:4258", point(14, 47.5)),
  "hall-3.geojson": collection('LOCAL_CS["Hall",UNIT["metre",1]]', square(0, 0, 80)),
  "made/site.geojson": collection("EPSG:25832", square(821_000, 5_433_000, 800, 1103)),
  "made/gb.geojson": collection("EPSG:27700", point(400_000, 300_000)),
  "made/gk4.geojson": collection("EPSG:31468", square(4_400_000, 5_500_000, 50)),
  "made/county.geojson": collection("EPSG:6318", square(-121.3, 44.1, 0.01)),
  "trees.csv": GK_POINTS,
  "points.csv": GK_POINTS,
  "gk.csv": GK_POINTS,
  "parcels.csv": 'WKT\n"POLYGON((0 0,1 0,1 1,0 0))"\n',
  "survey.csv": "x,y,z\n534000,5684000,300\n",
  "survey.txt": "P1 5684000.1 534000.2 300.3\n",
  "points.txt": "9 51 300\n",
  "stations.csv": "lon,lat,z,observed\n9,51,300,2024.5\n",
  "towns.csv":
    "lon,lat,z,h\n-121.3,44.06,1091,1091\n-121.17,44.27,892,892\n-121.55,44.29,950,950\n-121.13,44.63,662,662\n",
  "control.csv": blocksOf("docs/commands/fit.md", /text/)[0]
    .code.split(/^\$ .*\n/m)[1]
    .trim(),
  "pipeline.yaml": '{ input: "${INBOX:-gk}/*.shp", output: "utm/{name}.gpkg" }',
  "BWTA2017.gsb": STATE_GRID,
  "grids/SeTa2016.gsb": STATE_GRID,
  "grids/HeTa2010.gsb": STATE_GRID,
  "grids/de_bkg_gcg2016.tif": geoTiff({ ...GERMANY, bands: ["geoid_undulation"], at: () => [47] }),
};

const CONVERTED = {
  "parcels.geojson": ["parcels", "in", "gk", "gk/a", "today/a", "roads", "districts", "hydrants", "buildings"].map(
    (name) => `${name}.shp`,
  ),
  "made/site.geojson": ["site.shp", "traverse.shp"],
  "made/gb.geojson": ["gb.shp"],
};

export async function makeOwnFiles(dir) {
  for (const [name, content] of Object.entries(FILES)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  for (const [input, output] of Object.entries(CONVERTED)) await run({ input, output }, { baseDir: dir });
  await run({ input: "parcels.geojson", output: { path: "download.zip", layer: "roads" } }, { baseDir: dir });
  const layers = { input: ["parcels.shp", "buildings.shp"], output: { path: "delivery.gpkg", layer: "{name}" } };
  await run(layers, { baseDir: dir });
}

/** What differs for one page: the examples that it walks through, or another file under the same name. */
export async function adaptTo(page, dir) {
  const examples = {
    "docs/guides/nightly-job.md": ["nightly"],
    "docs/guides/web-map.md": ["web-map"],
    "docs/guides/building-site.md": ["building-site"],
    "docs/guides/gnss-survey.md": ["gnss-survey", "itrf-to-nad83"],
  };
  const filter = (path) => !path.endsWith("/out");
  for (const name of examples[page] ?? []) cpSync(join(ROOT, "examples", name), dir, { recursive: true, filter });
  const parcels = {
    "docs/stages/project.md": "made/gk4.geojson",
    "docs/commands/design-ldp.md": "made/county.geojson",
  };
  if (parcels[page]) await run({ input: parcels[page], output: "parcels.shp", overwrite: true }, { baseDir: dir });
}
