// The parcels as vector tiles of zooms 6 to 14. ogr2ogr takes minutes, so it runs only once.
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { PARCELS, parcelsAs } from "./data.js";
import { DATUMFLOW, memoryText, outputFolder, printHead, printRow, race, ratioText, timeText } from "./measure.js";

const [MIN_ZOOM, MAX_ZOOM] = ["6", "14"];

/** How many different parcels GDAL finds at the highest zoom. */
function parcelsIn(archive: string): number {
  const flags = ["-f", "CSV", "-oo", "CLIP=NO", "-select", "id", "/vsistdout/", archive];
  const rows = execFileSync("ogr2ogr", flags, { encoding: "utf8", maxBuffer: Infinity }).trimEnd().split("\n");
  return new Set(rows.slice(1)).size;
}

/** BENCH_PARCELS gives a smaller job. */
export function benchTiles(): void {
  const count = Number(process.env.BENCH_PARCELS ?? PARCELS);
  const input = parcelsAs("shp", count);
  const folders = ["tiles-gdal", "tiles"].map(outputFolder);
  const outputs = folders.map((folder) => join(folder, "out.pmtiles"));
  const gdal = ["ogr2ogr", "-dsco", `MINZOOM=${MIN_ZOOM}`, "-dsco", `MAXZOOM=${MAX_ZOOM}`, outputs[0], input];
  const command = [...DATUMFLOW, "convert", input, outputs[1], "--min-zoom", MIN_ZOOM, "--max-zoom", MAX_ZOOM];
  const measures = [...race([{ folder: folders[0], command: gdal }], 1), ...race([{ folder: folders[1], command }])];
  const found = outputs.map(parcelsIn);
  if (found[1] !== count) throw new Error(`Our highest zoom holds ${found[1]} of ${count} parcels.`);
  printHead(`${count} parcels to PMTiles`, "Time", "Ratio", "Memory", "Size", `Parcels at zoom ${MAX_ZOOM}`);
  for (const [index, title] of ["ogr2ogr, once", "datumflow"].entries()) {
    const one = measures[index];
    const size = `${(statSync(outputs[index]).size / 1e6).toFixed(1)} MB`;
    printRow(
      title,
      timeText(one),
      ratioText(measures[0].seconds, one.seconds),
      memoryText(one),
      size,
      `${found[index]}`,
    );
  }
}
