// Comparing two Shapefiles, beside converting one into the other.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { parcelsAs } from "./data.js";
import { DATUMFLOW, memoryText, outputFolder, printHead, printRow, race, ratioText, timeText } from "./measure.js";

/** B is ogr2ogr's result. A difference makes the command fail, and the benchmark with it. */
export function benchDiff(): void {
  const [input, folder, peer] = [parcelsAs("shp"), outputFolder("diff"), outputFolder("diff-peer")];
  const [same, reversed] = ["same.shp", "reversed.shp"].map((name) => join(peer, name));
  mkdirSync(peer, { recursive: true });
  const flags = ["-overwrite", "-lco", "ENCODING=UTF-8"];
  execFileSync("ogr2ogr", [...flags, "-t_srs", "EPSG:25832", same, input]);
  execFileSync("ogr2ogr", [...flags, "-sql", "SELECT * FROM same ORDER BY id DESC", reversed, same]);
  const jobs = [
    ["convert", input, join(folder, "out.shp"), "--to", "EPSG:25832"],
    ["diff", input, same],
    ["diff", input, reversed, "--key", "id"],
  ];
  const [conversion, ...diffs] = race(jobs.map((job) => ({ folder, command: [...DATUMFLOW, ...job] })));
  printHead("diff of two Shapefiles of 130 MB", "Conversion", "diff", "Ratio", "Memory");
  for (const [index, title] of ["in the same order", "reversed, by key"].entries()) {
    const one = diffs[index];
    printRow(title, timeText(conversion), timeText(one), ratioText(one.seconds, conversion.seconds), memoryText(one));
  }
}
