// GeoParquet to GeoParquet beside ogr2ogr, and at ten times the size.
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { largestDifference } from "./compare.js";
import { ogrConversion, ourConversion, type Conversion } from "./conversions.js";
import { PARCELS, parcelsAs } from "./data.js";
import { memoryText, printHead, printRow, race, ratioText, timeText } from "./measure.js";

const COUNT = Number(process.env.BENCH_PARCELS ?? PARCELS);

/** The parcels ten times over, as GDAL writes them. */
function tenfold(): string {
  const source = parcelsAs("parquet", COUNT);
  const [path, union] = ["-tenfold.parquet", "-tenfold.vrt"].map((ending) => source.replace(/\.parquet$/, ending));
  if (existsSync(path)) return path;
  const layer = `<OGRVRTLayer name="parcels"><SrcDataSource>${source}</SrcDataSource>
    <SrcLayer>${basename(source, ".parquet")}</SrcLayer></OGRVRTLayer>`;
  const layers = `<OGRVRTUnionLayer name="parcels">${layer.repeat(10)}</OGRVRTUnionLayer>`;
  writeFileSync(union, `<OGRVRTDataSource>${layers}</OGRVRTDataSource>`);
  execFileSync("ogr2ogr", [path, union]);
  return path;
}

export async function benchGeoParquet(): Promise<void> {
  const input = (): string => parcelsAs("parquet", COUNT);
  const job: Conversion = { title: "GeoParquet to GeoParquet", input, output: "out.parquet" };
  const contenders = [ogrConversion(job), ourConversion(job)];
  const [ogr, ours] = race(contenders);
  const [theirFile, ourFile] = contenders.map(({ folder }) => join(folder, job.output));
  const difference = await largestDifference(ourFile, theirFile);
  if (difference > 1e-4) throw new Error(`${job.title}: off by ${difference}.`);
  const [large] = race([ourConversion({ ...job, input: tenfold })], 1);
  printHead("The parcels", "ogr2ogr", "datumflow", "Ratio", "Memory", "Ten times as much", "Largest difference");
  printRow(
    job.title,
    `${timeText(ogr)}, ${memoryText(ogr)}`,
    timeText(ours),
    ratioText(ogr.seconds, ours.seconds),
    memoryText(ours),
    `${timeText(large)}, ${memoryText(large)}`,
    `${(1000 * difference).toPrecision(1)} mm`,
  );
}
