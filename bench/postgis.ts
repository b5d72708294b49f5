// The parcels into PostGIS and out of it, beside ogr2ogr, on a server with its default settings.
import { join } from "node:path";
import { startPostgres, type Postgres } from "../test/support/postgres.js";
import { largestDifference } from "./compare.js";
import { PARCELS, parcelsAs } from "./data.js";
import {
  DATUMFLOW,
  memoryText,
  outputFolder,
  printHead,
  printRow,
  race,
  ratioText,
  RUNS,
  summary,
  timeText,
  type Contender,
  type Measure,
} from "./measure.js";

const COUNT = Number(process.env.BENCH_PARCELS ?? PARCELS);
const TARGET = "EPSG:25832";
/** In metres. */
const MOST_DIFFERENCE = 1.01e-3;

function ours(...args: string[]): Contender {
  return { folder: outputFolder("datumflow"), command: [...DATUMFLOW, "convert", ...args] };
}

function theirs(...args: string[]): Contender {
  return { folder: outputFolder("ogr2ogr"), command: ["ogr2ogr", ...args] };
}

function print(title: string, ogr: Measure | undefined, own: Measure): void {
  printRow(
    title,
    ogr ? timeText(ogr) : "",
    timeText(own),
    ogr ? ratioText(ogr.seconds, own.seconds) : "",
    memoryText(own),
  );
}

function benchIn(server: Postgres, database: string): void {
  const [url, input] = [server.url(database), parcelsAs("shp", COUNT)];
  const load = ours(input, url, "--output-layer", "ours", "--to", TARGET, "--overwrite");
  const options = ["-nln", "theirs", "-nlt", "PROMOTE_TO_MULTI", "-lco", "PRECISION=NO", "-t_srs", TARGET];
  const rounds = Array.from({ length: RUNS }, () =>
    Object.entries({ theirs: theirs(...options, `PG:${url}`, input), ours: load }).map(([table, contender]) => {
      server.sql(database, `DROP TABLE IF EXISTS ${table}; CHECKPOINT`);
      return race([contender], 1)[0];
    }),
  );
  const alike = `SELECT count(*) FROM ours a JOIN theirs b ON a.fid = b.ogc_fid
    WHERE a.nutzung = b.nutzung AND ST_HausdorffDistance(a.geom, b.wkb_geometry) < ${MOST_DIFFERENCE}`;
  if (Number(server.sql(database, alike)) !== COUNT) throw new Error("The two tables differ.");
  const built = (table: string): string =>
    server.sql(
      database,
      `SELECT string_agg(amname || indisprimary, ' ' ORDER BY amname) FROM pg_index
       JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam WHERE indrelid = '${table}'::regclass`,
    );
  if (built("ours") !== built("theirs")) throw new Error("The two tables differ in their key or index.");
  print("Shapefile into a new table", summary(rounds.map(([ogr]) => ogr)), summary(rounds.map(([, own]) => own)));
  print("The same, replacing the rows", undefined, race([load], 1)[0]);
}

async function benchOut(url: string): Promise<void> {
  const [theirFile, ourFile] = ["ogr2ogr", "datumflow"].map((name) => join(outputFolder(name), "out.geojson"));
  const [ogr, own] = race([
    theirs("-t_srs", "EPSG:31467", "-lco", "COORDINATE_PRECISION=3", theirFile, `PG:${url}`, "theirs"),
    ours(url, ourFile, "--layer", "theirs", "--to", "EPSG:31467", "--precision", "3"),
  ]);
  const difference = await largestDifference(ourFile, theirFile);
  if (difference > MOST_DIFFERENCE) throw new Error(`Out of PostGIS: off by ${difference}.`);
  print("A table to GeoJSON", ogr, own);
}

function benchTenfold(server: Postgres, database: string): void {
  const url = server.url(database);
  const load = (times: number, table: string): Measure => {
    const query = `SELECT theirs.* FROM theirs, generate_series(1, ${times})`;
    return race([ours(url, url, "--sql", query, "--output-layer", table)], 1)[0];
  };
  print("A query into a new table", undefined, load(1, "onefold"));
  print("Ten times the rows, into a new table", undefined, load(10, "tenfold"));
  const out = { ...ours(url, "-", "--layer", "tenfold", "--to", "EPSG:31467"), pipeTo: "wc -l" };
  print("Ten times the rows, to GeoJSON", undefined, race([out], 1)[0]);
}

export async function benchPostgis(): Promise<void> {
  const server = await startPostgres();
  try {
    const database = server.createDatabase();
    printHead("PostGIS", "ogr2ogr", "datumflow", "Ratio", "Memory");
    benchIn(server, database);
    await benchOut(server.url(database));
    benchTenfold(server, database);
  } finally {
    server.remove();
  }
}
