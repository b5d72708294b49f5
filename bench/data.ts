// The benchmark's inputs, made once from a fixed seed and kept in bench/data/.
import { execFileSync } from "node:child_process";
import { closeSync, copyFileSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from "node:fs";
import { join } from "node:path";
import type { Feature, Polygon } from "geojson";
import { packagePath } from "../src/package-root.js";

export const DATA = process.env.BENCH_DATA ?? packagePath("bench/data");
export const PARCELS = 200_000;
/** Some 100 MB. */
export const GML_PARCELS = 107_000;
export const POINTS = 2_000_000;

export const USES = ["Wohnbaufläche", "Grünland", "Straßenverkehr", "Wald", "Gewässer", "Ackerland"];
const CRS = '"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::31467"}}';

/** Uniform in [0, 1), by the linear congruential generator of Numerical Recipes. */
export function seededRandom(): () => number {
  let state = 1;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Anywhere in 160 by 600 km of Gauss-Krüger zone 3. */
export function somewhere(random: () => number): [number, number] {
  return [3_420_000 + random() * 160_000, 5_300_000 + random() * 600_000];
}

type Row = (index: number, random: () => number) => string;

export function textFile(name: string, head: string, count: number, row: Row, tail = ""): string {
  const path = join(DATA, name);
  if (existsSync(path)) return path;
  mkdirSync(DATA, { recursive: true });
  const file = openSync(`${path}.part`, "w");
  const random = seededRandom();
  let text = head;
  for (let index = 0; index < count; index++) {
    text += row(index, random);
    if (text.length < 1 << 20) continue;
    writeSync(file, text);
    text = "";
  }
  writeSync(file, text + tail);
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}

function parcel(id: number, random: () => number, place = somewhere): string {
  const [x, y] = place(random);
  const corners = 4 + Math.floor(random() * 40);
  const ring = Array.from({ length: corners }, (_, corner) => {
    const [angle, radius] = [(2 * Math.PI * corner) / corners, 20 + random() * 30];
    return `[${(x + radius * Math.cos(angle)).toFixed(3)},${(y + radius * Math.sin(angle)).toFixed(3)}]`;
  });
  const key = String(Math.floor(random() * 1e8)).padStart(10, "0");
  const properties = {
    id,
    key,
    nutzung: USES[Math.floor(random() * USES.length)],
    flaeche: Math.round(random() * 5e5) / 100,
  };
  const geometry = `{"type":"Polygon","coordinates":[[${ring.join()},${ring[0]}]]}`;
  return `${id ? ",\n" : ""}{"type":"Feature","properties":${JSON.stringify(properties)},"geometry":${geometry}}`;
}

/** Polygons of 5 to 44 vertices. */
export function parcelsGeoJson(
  count = PARCELS,
  name = count === PARCELS ? "parcels.geojson" : `parcels-${count}.geojson`,
  place = somewhere,
): string {
  const row: Row = (id, random) => parcel(id, random, place);
  return textFile(name, `{"type":"FeatureCollection",${CRS},"features":[\n`, count, row, "\n]}\n");
}

/** The same polygons as GDAL writes them. */
export function parcelsAs(extension: "shp" | "gpkg" | "fgb" | "parquet", count = PARCELS): string {
  const source = parcelsGeoJson(count);
  const path = source.replace(/geojson$/, extension);
  // GDAL would make "id" the key of a GeoPackage's table, and no longer a field.
  const options = { shp: ["-lco", "ENCODING=UTF-8"], gpkg: ["-lco", "FID=fid", "-unsetFid"], fgb: [], parquet: [] }[
    extension
  ];
  if (!existsSync(path)) execFileSync("ogr2ogr", [...options, path, source]);
  return path;
}

export function pointsCsv(): string {
  return textFile("points.csv", "id,x,y,hoehe,nutzung\n", POINTS, (id, random) => {
    const [x, y] = somewhere(random);
    return `${id},${x.toFixed(3)},${y.toFixed(3)},${(random() * 900).toFixed(2)},${USES[Math.floor(random() * USES.length)]}\n`;
  });
}

/** A million positions in central Europe, each with its own epoch. */
export function gnssCsv(): string {
  return textFile("gnss.csv", "id,lon,lat,h,epoch\n", 1_000_000, (id, random) => {
    const [longitude, latitude, height, epoch] = [
      6 + 6 * random(),
      47 + 7 * random(),
      900 * random(),
      2000 + 25 * random(),
    ];
    return `${id},${longitude.toFixed(9)},${latitude.toFixed(9)},${height.toFixed(3)},${epoch.toFixed(3)}\n`;
  });
}

/** 10,000 points on a hilly slope of about 60 by 55 km. */
export function terrainCsv(): string {
  return textFile("terrain.csv", "id,lon,lat,h\n", 10_000, (id, random) => {
    const [east, north] = [random(), random()];
    const height = 600 + 300 * east - 200 * north + 60 * random();
    return `${id},${(11 + 0.8 * east).toFixed(7)},${(47.6 + 0.5 * north).toFixed(7)},${height.toFixed(1)}\n`;
  });
}

/** A folder of `count` Shapefiles with 50 polygons each. */
export function smallShapefiles(count: number): string {
  const [folder, stem] = [join(DATA, `sheets-${count}`), parcelsAs("shp", 50).slice(0, -"shp".length)];
  if (existsSync(folder)) return folder;
  mkdirSync(folder);
  for (let sheet = 0; sheet < count; sheet++) {
    for (const part of ["shp", "shx", "dbf", "prj", "cpg"]) copyFileSync(stem + part, join(folder, `${sheet}.${part}`));
  }
  return folder;
}

/** The same parcels as a WFS 2.0 answer. */
export function parcelsGml(count = GML_PARCELS): string {
  const namespaces =
    'xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns="urn:parcels"';
  const member: Row = (id, random) => {
    const { properties, geometry } = JSON.parse(parcel(id, random).replace(/^[,\s]+|[,\s]+$/g, "")) as Feature<
      Polygon,
      object
    >;
    const fields = Object.entries(properties).map(([name, value]) => `    <${name}>${String(value)}</${name}>\n`);
    const ring = `<gml:LinearRing><gml:posList>${geometry.coordinates[0].flat().join(" ")}</gml:posList></gml:LinearRing>`;
    const polygon = `<gml:Polygon gml:id="g${id}" srsName="EPSG:31467"><gml:exterior>${ring}</gml:exterior></gml:Polygon>`;
    return `<wfs:member>\n  <Parcel gml:id="p${id}">\n${fields.join("")}    <shape>${polygon}</shape>\n  </Parcel>\n</wfs:member>\n`;
  };
  const head = `<?xml version="1.0" encoding="UTF-8"?>\n<wfs:FeatureCollection ${namespaces}>\n`;
  return textFile(`parcels-${count}.gml`, head, count, member, "</wfs:FeatureCollection>\n");
}
