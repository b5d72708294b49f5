// A state's shift grid of 30 m cells, as cadastral offices publish them, and the parcels of one district in it.
import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DATA, parcelsGeoJson } from "./data.js";

/** In arcseconds: 123 by 116 km in cells of 31 by 29 m, and 256 MB. */
const GRID = { south: 48 * 3600, west: 8.2 * 3600, latitudeStep: 1, longitudeStep: 1.4, nodes: 4000 };

function records(entries: Readonly<Record<string, string | number>>): Buffer {
  const bytes = Buffer.alloc(16 * Object.keys(entries).length);
  Object.entries(entries).forEach(([key, value], index) => {
    bytes.write(key.padEnd(8), 16 * index, "latin1");
    if (typeof value === "string") bytes.write(value.padEnd(8), 16 * index + 8, "latin1");
    else if (/^NUM_|COUNT$/.test(key)) bytes.writeInt32LE(value, 16 * index + 8);
    else bytes.writeDoubleLE(value, 16 * index + 8);
  });
  return bytes;
}

/** NTv2, with shifts like those of DHDN and waves of some centimetres on them. */
export function stateGrid(): string {
  const path = join(DATA, "state.gsb");
  if (existsSync(path)) return path;
  const { south, west, latitudeStep, longitudeStep, nodes } = GRID;
  const [north, east] = [south + (nodes - 1) * latitudeStep, west + (nodes - 1) * longitudeStep];
  const head = records({
    ...{ NUM_OREC: 11, NUM_SREC: 11, NUM_FILE: 1, GS_TYPE: "SECONDS", VERSION: "NTv2.0" },
    ...{ SYSTEM_F: "DHDN90", SYSTEM_T: "ETRS89" },
    ...{ MAJOR_F: 6377397.155, MINOR_F: 6356078.963, MAJOR_T: 6378137, MINOR_T: 6356752.314 },
    ...{ SUB_NAME: "STATE", PARENT: "NONE", CREATED: "", UPDATED: "" },
    ...{ S_LAT: south, N_LAT: north, E_LONG: -east, W_LONG: -west, LAT_INC: latitudeStep, LONG_INC: longitudeStep },
    GS_COUNT: nodes ** 2,
  });
  mkdirSync(DATA, { recursive: true });
  writeFileSync(`${path}.part`, head);
  const values = new Float32Array(4 * nodes);
  for (let row = 0; row < nodes; row++) {
    for (let column = 0; column < nodes; column++) {
      values[4 * column] = -3.4 - row * 1e-4 + 0.001 * Math.sin(column / 7 + row / 11);
      values[4 * column + 1] = 3.9 - column * 2e-4 + 0.001 * Math.cos(column / 13 - row / 5);
    }
    appendFileSync(`${path}.part`, new Uint8Array(values.buffer));
  }
  appendFileSync(`${path}.part`, records({ END: 0 }));
  renameSync(`${path}.part`, path);
  return path;
}

/** The usual number of parcels, in no order, within 25 by 25 km. */
export function districtShapefile(): string {
  const path = join(DATA, "district.shp");
  if (existsSync(path)) return path;
  const source = parcelsGeoJson(undefined, "district.geojson", (random) => [
    3_490_000 + 25_000 * random(),
    5_360_000 + 25_000 * random(),
  ]);
  execFileSync("ogr2ogr", ["-lco", "ENCODING=UTF-8", path, source]);
  return path;
}

/** The same operation for ogr2ogr, whose pipelines take the axes in EPSG's order. */
export function statePipeline(): string {
  const steps = [
    "+proj=axisswap +order=2,1",
    "+inv +proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel",
    `+proj=hgridshift +grids="${stateGrid()}"`,
    "+proj=utm +zone=32 +ellps=GRS80",
  ];
  return ["+proj=pipeline", ...steps].join(" +step ");
}
