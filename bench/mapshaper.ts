// mapshaper is no dependency: this part installs it beside the benchmark's data.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { largestDifference } from "./compare.js";
import { CONVERSIONS, ourConversion } from "./conversions.js";
import { DATA } from "./data.js";
import { memoryText, outputFolder, printHead, printRow, race, ratioText, timeText } from "./measure.js";

export async function benchMapshaper(): Promise<void> {
  const prefix = join(DATA, "peers");
  const mapshaper = join(prefix, "node_modules/.bin/mapshaper");
  if (!existsSync(mapshaper)) execFileSync("npm", ["install", "--prefix", prefix, "--ignore-scripts", "mapshaper"]);
  const version = execFileSync(mapshaper, ["--version"], { stdio: "pipe" }).toString().trim();
  printHead("Job", `mapshaper ${version}`, "datumflow", "Ratio", "Largest difference");
  for (const conversion of [CONVERSIONS.geojson, CONVERSIONS.shapefile]) {
    const folder = outputFolder("mapshaper");
    const output = join(folder, conversion.output);
    const precision = conversion.ours ? ["precision=0.001"] : [];
    const command = [
      mapshaper,
      conversion.input(),
      "-proj",
      "from=EPSG:31467",
      "EPSG:25832",
      "-o",
      output,
      ...precision,
    ];
    const contenders = [{ folder, command }, ourConversion(conversion)];
    const [theirs, ours] = race(contenders);
    const difference = await largestDifference(join(contenders[1].folder, conversion.output), output);
    const both = [theirs, ours].map((measure) => `${timeText(measure)}, ${memoryText(measure)}`);
    printRow(conversion.title, ...both, ratioText(theirs.seconds, ours.seconds), `${difference.toFixed(2)} m`);
  }
}
