// GML to GML beside ogr2ogr, and at ten times the size.
import { join } from "node:path";
import { largestDifference } from "./compare.js";
import { ogrConversion, ourConversion, type Conversion } from "./conversions.js";
import { GML_PARCELS, parcelsGml } from "./data.js";
import { memoryText, printHead, printRow, race, ratioText, timeText } from "./measure.js";

export async function benchGml(): Promise<void> {
  const job: Conversion = { title: "GML to GML", input: parcelsGml, output: "out.gml", theirs: ["-f", "GML"] };
  const contenders = [ogrConversion(job), ourConversion(job)];
  const [ogr, ours] = race(contenders);
  const [theirFile, ourFile] = contenders.map(({ folder }) => join(folder, job.output));
  const difference = await largestDifference(ourFile, theirFile);
  if (difference > 1e-4) throw new Error(`${job.title}: off by ${difference}.`);
  const [large] = race([ourConversion({ ...job, input: () => parcelsGml(10 * GML_PARCELS) })], 1);
  printHead("100 MB", "ogr2ogr", "datumflow", "Ratio", "Memory", "Ten times as much", "Largest difference");
  printRow(
    job.title,
    timeText(ogr),
    timeText(ours),
    ratioText(ogr.seconds, ours.seconds),
    memoryText(ours),
    `${timeText(large)}, ${memoryText(large)}`,
    `${(1000 * difference).toPrecision(1)} mm`,
  );
}
