// Marks, in the box of each operation that is made for one country, the land of other countries. Run it after tools/registry.
// Usage: npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz && npx tsx tools/make-abroad.ts package/countries-50m.json proj.db
import { readFileSync } from "node:fs";
import type { Area } from "../src/crs/model.js";
import { ABROAD, cellOf, CELLS_PER_DEGREE } from "../src/crs/operations/abroad.js";
import { overlapOf, wrapLongitudeDegrees, type Position } from "../src/crs/operations/areas.js";
import { OPERATIONS } from "../src/crs/operations/catalogue.js";
import { openProjDatabase, writeTable } from "./registry/database.js";

/** TopoJSON: an arc is a run of steps on a grid, and a ring names its arcs by index, or by ~index when reversed. */
interface Topology {
  readonly transform: { readonly scale: number[]; readonly translate: number[] };
  readonly arcs: number[][][];
  readonly objects: { readonly countries: { readonly geometries: readonly Country[] } };
}

interface Country {
  readonly arcs: number[][][];
  readonly properties: { readonly name: string };
}

/** What EPSG calls the country, or counts it with, where Natural Earth has another name. */
const EPSG_NAMES: Readonly<Record<string, string>> = {
  "United States of America": "USA",
  "United Kingdom": "UK",
  "United Arab Emirates": "UAE",
  "Bosnia and Herz.": "Bosnia and Herzegovina",
  Macedonia: "North Macedonia",
  "Dem. Rep. Congo": "Congo DR (Zaire)",
  "Eq. Guinea": "Equatorial Guinea",
  "S. Sudan": "South Sudan",
  "W. Sahara": "Western Sahara",
  "N. Cyprus": "Cyprus",
  Somaliland: "Somalia",
  Åland: "Finland",
  "Isle of Man": "UK",
  "Hong Kong": "China",
  Macao: "China",
};

const COLUMNS = 360 * CELLS_PER_DEGREE;
const { transform, arcs, objects } = JSON.parse(readFileSync(process.argv[2], "utf8")) as Topology;

const lines = arcs.map((arc) => {
  const at = [0, 0];
  const degrees = (step: number[], i: number): number =>
    (at[i] += step[i]) * transform.scale[i] + transform.translate[i];
  return arc.map((step): Position => [degrees(step, 0), degrees(step, 1)]);
});

/** Longitudes run on across the antimeridian. */
function ringOf(indexes: readonly number[]): Position[] {
  const points = indexes.flatMap((index) => (index < 0 ? [...lines[~index]].reverse() : lines[index]));
  let east = points[0][0];
  return points.map(([longitude, latitude]) => [(east += wrapLongitudeDegrees(longitude - east)), latitude]);
}

function keyOf(column: number, row: number): number {
  return row * COLUMNS + ((column + 2 * COLUMNS) % COLUMNS);
}

/** The cells whose middle lies in a ring, and those of its vertices, so that no island is lost. Enclaves count too. */
function cellsOf(rings: readonly Position[][]): number[] {
  const cells = rings.flat().map((position) => keyOf(...cellOf(position)));
  for (const ring of rings) {
    const crossings = new Map<number, number[]>();
    const points = ring.map(([x, y]) => [(x + 180) * CELLS_PER_DEGREE - 0.5, (y + 90) * CELLS_PER_DEGREE - 0.5]);
    points.slice(1).forEach(([x, y], i) => {
      const [lastX, lastY] = points[i];
      for (let row = Math.ceil(Math.min(y, lastY)); row < Math.max(y, lastY); row++) {
        crossings.set(row, [...(crossings.get(row) ?? []), lastX + ((x - lastX) * (row - lastY)) / (y - lastY)]);
      }
    });
    for (const [row, xs] of crossings) {
      xs.sort((one, other) => one - other);
      for (let i = 0; i + 1 < xs.length; i += 2) {
        for (let column = Math.ceil(xs[i]); column < xs[i + 1]; column++) cells.push(keyOf(column, row));
      }
    }
  }
  return cells;
}

const countries = objects.countries.geometries
  .filter(({ properties }) => properties.name !== "Antarctica")
  .map(({ arcs: parts, properties: { name } }) => {
    const rings = parts.flatMap((part) => (Array.isArray(part[0]) ? part : [part.flat()]));
    return { name: EPSG_NAMES[name] ?? name, cells: cellsOf(rings.map(ringOf)) };
  });

/** One cell wider all round, since the outlines are some kilometres off. */
function landOf(some: typeof countries): Uint8Array {
  const land = new Uint8Array((COLUMNS * COLUMNS) / 2);
  for (const cell of some.flatMap(({ cells }) => cells)) {
    const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
    for (let k = 0; k < 9; k++) land[keyOf(column + (k % 3) - 1, row + Math.floor(k / 3) - 1)] = 1;
  }
  return land;
}

const allLand = landOf(countries);

function cellsText(area: Area, home: Uint8Array): string {
  const [[west, south], [east, north]] = [cellOf([area[0], area[1]]), cellOf([area[2], area[3]])];
  const rows = Array.from({ length: north - south + 1 }, (_, row) => {
    const runs = [0];
    for (let column = 0; column <= (east - west + COLUMNS) % COLUMNS; column++) {
      const key = keyOf(west + column, south + row);
      if (Boolean(allLand[key] && !home[key]) !== (runs.length % 2 === 0)) runs.push(0);
      runs[runs.length - 1]++;
    }
    return runs.slice(0, runs.length - (runs.length % 2)).join();
  });
  return rows.join(";").replace(/;+$/, "");
}

const shifts = OPERATIONS.all()
  .filter(({ role, area }) => role === "" && area)
  .map((row) => ({ ...row, box: row.area.split(",").map(Number) as unknown as Area }));
// Without a second operation there is nothing to advise.
const contested = shifts.filter((one) =>
  shifts.some(
    (other) =>
      other.area !== one.area &&
      [other.source, other.target].includes(one.source) &&
      overlapOf([one.box, other.box]) !== undefined,
  ),
);

const database = openProjDatabase(process.argv[3]);
const extents = database.all<{ name: string; description: string; box: string }>(
  `select distinct e.name, e.description, json_array(west_lon, south_lat, east_lon, north_lat) box
   from usage u join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
   where u.object_table_name like '%transformation' or u.object_table_name = 'concatenated_operation' order by e.name`,
);
database.close();

/** New Mexico and the Gulf of Mexico are not Mexico, and Nigeria is not Niger. */
function mentions(description: string, country: string): boolean {
  return new RegExp(`(?<!New |Gulf of )${country.replace(/[.()]/g, "\\$&")}(?![a-z])`).test(description);
}

const rows = [...new Map(contested.map(({ box }) => [box.join(), box]))].flatMap(([area, box]) => {
  const alike = extents.filter((extent) => String(JSON.parse(extent.box)) === area);
  const [country, ...others] = new Set(alike.map(({ name }) => name.split(" - ")[0]));
  if (others.length > 0 || !countries.some(({ name }) => name === country)) return [];
  const home = countries.filter(({ name }) => name === country || alike.some((one) => mentions(one.description, name)));
  const cells = cellsText(box, landOf(home));
  return cells ? [{ area, country, cells }] : [];
});
writeTable(ABROAD, rows);
