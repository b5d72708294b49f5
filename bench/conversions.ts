// Whole conversions from EPSG:31467, beside ogr2ogr.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { TEST_DATA } from "../tools/test-data-folder.js";
import { largestDifference } from "./compare.js";
import { parcelsAs, parcelsGeoJson, pointsCsv } from "./data.js";
import { drawingDxf } from "./drawing.js";
import { flushedCopy } from "./limit.js";
import {
  DATUMFLOW,
  memoryText,
  outputFolder,
  printHead,
  printRow,
  race,
  ratioText,
  RUNS,
  timeText,
  type Contender,
} from "./measure.js";
import { districtShapefile, stateGrid, statePipeline } from "./state-grid.js";

export interface Conversion {
  readonly title: string;
  readonly input: () => string;
  readonly output: string;
  readonly to?: "EPSG:4326";
  readonly ours?: readonly string[];
  readonly theirs?: readonly string[];
  readonly runs?: number;
}

const MUENSTER = join(TEST_DATA, "real/muenster_gk3/33 KommunalwahlbezirkeGK3.shp");
const CSV_OPTIONS = "-oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO -lco GEOMETRY=AS_XY";
const UTF8 = ["-lco", "ENCODING=UTF-8"];

export const CONVERSIONS: Readonly<Record<string, Conversion>> = {
  geojson: {
    title: "GeoJSON to GeoJSON",
    input: parcelsGeoJson,
    output: "out.geojson",
    ours: ["--precision", "3"],
    theirs: ["-lco", "COORDINATE_PRECISION=3"],
  },
  csv: {
    title: "CSV to CSV",
    input: pointsCsv,
    output: "out.csv",
    ours: ["--from", "EPSG:31467", "--precision", "3"],
    theirs: ["-s_srs", "EPSG:31467", ...CSV_OPTIONS.split(" ")],
  },
  shapefile: { title: "Shapefile to Shapefile", input: () => parcelsAs("shp"), output: "out.shp", theirs: UTF8 },
  "state-grid": {
    title: "Shapefile through a grid of 30 m cells",
    input: districtShapefile,
    output: "out.shp",
    get ours() {
      return ["--grid", stateGrid()];
    },
    get theirs() {
      return [...UTF8, "-ct", statePipeline()];
    },
  },
  web: {
    title: "Shapefile to WGS 84 GeoJSON",
    input: () => parcelsAs("shp"),
    output: "out.geojson",
    to: "EPSG:4326",
    ours: ["--precision", "8"],
    theirs: ["-lco", "COORDINATE_PRECISION=8"],
  },
  "geojson-shapefile": { title: "GeoJSON to Shapefile", input: parcelsGeoJson, output: "out.shp", theirs: UTF8 },
  geopackage: { title: "GeoPackage to GeoPackage", input: () => parcelsAs("gpkg"), output: "out.gpkg" },
  flatgeobuf: { title: "FlatGeobuf to FlatGeobuf", input: () => parcelsAs("fgb"), output: "out.fgb" },
  dxf: {
    title: "DXF to DXF",
    input: drawingDxf,
    output: "out.dxf",
    ours: ["--from", "EPSG:31467"],
    theirs: ["-s_srs", "EPSG:31467"],
  },
  small: {
    title: existsSync(MUENSTER) ? "33 districts of Münster, Shapefile" : "33 polygons, Shapefile",
    input: () => (existsSync(MUENSTER) ? MUENSTER : parcelsAs("shp", 33)),
    output: "out.shp",
    runs: 7 * RUNS,
  },
};

export function ourConversion({ input, output, to, ours = [] }: Conversion, ...more: string[]): Contender {
  const folder = outputFolder("datumflow");
  const job = ["convert", input(), join(folder, output), "--to", to ?? "EPSG:25832"];
  return { folder, command: [...DATUMFLOW, ...job, ...ours, ...more] };
}

export function ogrConversion({ input, output, to, theirs = [] }: Conversion): Contender {
  const folder = outputFolder("ogr2ogr");
  return { folder, command: ["ogr2ogr", "-t_srs", to ?? "EPSG:25832", ...theirs, join(folder, output), input()] };
}

/** As text, ogr2ogr shortens 48.75000006 to 48.75, which is 7 mm; a Shapefile has its result in full. */
function exactlyByOgr(conversion: Conversion): string {
  const contender = ogrConversion({ ...conversion, output: "exact.shp", theirs: UTF8 });
  race([contender], 1);
  return join(contender.folder, "exact.shp");
}

export async function benchConversions(names: readonly string[]): Promise<void> {
  printHead("Job", "ogr2ogr", "datumflow", "Ratio", "Limit", "Memory", "One worker", "Largest difference");
  for (const conversion of names.map((name) => CONVERSIONS[name])) {
    const contenders = [
      ogrConversion(conversion),
      ourConversion(conversion, "--workers", "1"),
      ourConversion(conversion),
      flushedCopy(conversion.input()),
    ];
    const [ogr, single, ours, limit] = race(contenders, conversion.runs);
    const [theirFile, , ourFile] = contenders.map(({ folder }) => join(folder, conversion.output));
    const difference = await largestDifference(ourFile, conversion.to ? exactlyByOgr(conversion) : theirFile);
    // Two roundings of nearly equal numbers may differ by one in the last decimal.
    if (difference > (conversion.to ? 1.01e-8 : 1.01e-3)) throw new Error(`${conversion.title}: off by ${difference}.`);
    printRow(
      conversion.title,
      timeText(ogr),
      timeText(ours),
      ratioText(ogr.seconds, ours.seconds),
      timeText(limit),
      memoryText(ours),
      `${timeText(single)}, ${ratioText(ogr.seconds, single.seconds)}`,
      conversion.to ? `${difference.toExponential(0)}°` : `${Number((1000 * difference).toPrecision(1))} mm`,
    );
  }
}
