import { readFileSync } from "node:fs";
import { convert } from "./run.js";

/** The features that we read, by way of GeoJSON in `folder`. */
export async function featuresOf(input, folder) {
  const path = `${folder}/features.geojson`;
  await convert(input, { path, precision: 17 }, { overwrite: true });
  return JSON.parse(readFileSync(path, "utf8")).features;
}
