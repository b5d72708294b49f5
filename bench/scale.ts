// Large and many inputs, and the features that have a speed of their own to keep.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { CONVERSIONS, ourConversion } from "./conversions.js";
import { gnssCsv, PARCELS, parcelsGeoJson, smallShapefiles, terrainCsv } from "./data.js";
import { drawingDxf, DRAWN_PARCELS } from "./drawing.js";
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
} from "./measure.js";

const SHEETS = 2000;
/** Takes 60 MB a second, a fraction of what the conversion gives. */
const SLOW_READER = `"${process.execPath}" -e '
  const bytes = Buffer.alloc(1 << 16), pause = new Int32Array(new SharedArrayBuffer(4)), start = Date.now();
  for (let total = 0, count; (count = fs.readSync(0, bytes)) > 0; ) {
    Atomics.wait(pause, 0, 0, start + (total += count) / 60000 - Date.now());
  }'`;

export function benchLarge(): void {
  const inputs = [parcelsGeoJson(), parcelsGeoJson(10 * PARCELS)];
  const toFile = (input: string): Contender => ourConversion({ ...CONVERSIONS.geojson, input: () => input });
  const toPipe = (input: string): Contender => {
    const { folder, command } = toFile(input);
    return { folder, command: command.map((word) => (word.startsWith(folder) ? "-" : word)), pipeTo: SLOW_READER };
  };
  printHead("GeoJSON to", "158 MB", "Ten times as much", "Time", "Memory");
  for (const [title, contender, runs] of [
    ["a file", toFile],
    ["a slow pipe", toPipe, 1],
  ] as const) {
    const [one, ten] = race(inputs.map(contender), runs);
    const both = [one, ten].map((measure) => `${timeText(measure)}, ${memoryText(measure)}`);
    printRow(title, ...both, ratioText(ten.seconds, one.seconds), ratioText(ten.memory, one.memory));
  }
}

export function benchLargeDxf(): void {
  const counts = [DRAWN_PARCELS, 10 * DRAWN_PARCELS];
  const [one, ten] = race(counts.map((count) => ourConversion({ ...CONVERSIONS.dxf, input: () => drawingDxf(count) })));
  const both = [one, ten].map((measure) => `${timeText(measure)}, ${memoryText(measure)}`);
  printHead("DXF to", "100 MB", "Ten times as much", "Time", "Memory");
  printRow("DXF", ...both, ratioText(ten.seconds, one.seconds), ratioText(ten.memory, one.memory));
}

export function benchMany(): void {
  const sheets = smallShapefiles(SHEETS);
  const loop = 'for file in "$1"/*.shp; do ogr2ogr -t_srs EPSG:25832 "$2/${file##*/}" "$file" || exit; done';
  // A folder for each run: ext4 is slow to create files just after thousands were deleted.
  const [theirs, ...folders] = Array.from({ length: 1 + 2 * RUNS }, (_, run) => outputFolder(`sheets-${run}`));
  const convert = (folder: string): Contender => ({
    folder,
    command: [...DATUMFLOW, "convert", join(sheets, "*.shp"), join(folder, "{name}.shp"), "--to", "EPSG:25832"],
  });
  const migrate = (folder: string): Contender => ({
    folder,
    command: [...DATUMFLOW, "migrate", sheets, folder, "--to", "EPSG:25832"],
  });
  const looped = { folder: theirs, command: ["bash", "-c", loop, "bash", sheets, theirs] };
  const [ogr, ...runs] = race([looped, ...folders.map((folder, run) => (run % 2 ? migrate : convert)(folder))], 1);
  // A difference makes the command fail, and the benchmark with it.
  execFileSync(DATUMFLOW[0], [...DATUMFLOW.slice(1), "diff", theirs, folders[1]]);
  printHead("Job", "ogr2ogr in a loop", "datumflow", "Ratio", "Memory");
  for (const [index, command] of ["convert", "migrate"].entries()) {
    const ours = summary(runs.filter((_, run) => run % 2 === index));
    const cells = [timeText(ogr), timeText(ours), ratioText(ogr.seconds, ours.seconds), memoryText(ours)];
    printRow(`${command}, ${SHEETS} Shapefiles of 50 polygons`, ...cells);
  }
}

export function benchEpochs(): void {
  const folder = outputFolder("epochs");
  const job = [
    ...DATUMFLOW,
    "convert",
    gnssCsv(),
    join(folder, "out.csv"),
    "--z",
    "h",
    "--from",
    "EPSG:7912",
    "--to",
    "EPSG:7931",
  ];
  const flags = [
    ["--epoch", "2020"],
    ["--epoch-field", "epoch"],
  ];
  const [one, each] = race(flags.map((epoch) => ({ folder, command: [...job, ...epoch] })));
  printHead("Job", "One epoch", "An epoch each", "Speed");
  printRow(
    "A million points, ITRF2014 to ETRF2000",
    timeText(one),
    timeText(each),
    ratioText(one.seconds, each.seconds),
  );
}

export function benchDesign(): void {
  const folder = outputFolder("design");
  const command = [...DATUMFLOW, "design-ldp", terrainCsv(), "--from", "EPSG:4937", "--z", "h", "--json"];
  printHead("Job", "datumflow");
  printRow("design-ldp on 10,000 points", timeText(race([{ folder, command }])[0]));
}
