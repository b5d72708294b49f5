// Small holdings for the tests of migrate, info and validate.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { ZipFile } from "yazl";
import { migrate } from "../../index.js";
import { folder, ROOT } from "./cli.js";

const TOWN = join(ROOT, "examples/holding/town");
export const ZONES = ["EPSG:31467", "EPSG:31468"];
/** The point of the DHDN guide, as PROJ 9.8 transforms it by BeTA2007. */
export const [IN_GK3, IN_UTM] = [
  [3534100.12, 5686200.48],
  [534012.649, 5684365.731],
];

export const sha256 = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

/** The example's parcels under another name. */
export function shapefile(stem, parts = ["shp", "shx", "dbf", "prj", "cpg"]) {
  const bytes = (part) => readFileSync(join(TOWN, `cadastre/parcels.${part.toLowerCase()}`));
  return Object.fromEntries(parts.map((part) => [`${stem}.${part}`, bytes(part)]));
}

export function pointFile(coordinates, code) {
  const crs = code && { type: "name", properties: { name: `EPSG:${code}` } };
  const features = [{ type: "Feature", properties: { id: "007" }, geometry: { type: "Point", coordinates } }];
  return JSON.stringify({ type: "FeatureCollection", crs, features });
}

export function zipOf(files) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

/** A folder with `files` below old/. */
export function holding(files) {
  return folder(Object.fromEntries(Object.entries(files).map(([name, content]) => [`old/${name}`, content])));
}

export function migrateIn(baseDir, options = {}) {
  return migrate("old", "new", { to: 25832, workers: 0, baseDir, ...options });
}

export const actionsOf = ({ files }) => Object.fromEntries(files.map(({ path, action }) => [path, action]));

/** The checksum of each file by its path, without those that `skipUnchanged` keeps for itself. */
export function checksumsBelow(top, above = "") {
  const entries = readdirSync(join(top, above), { withFileTypes: true }).flatMap((entry) => {
    const path = above + entry.name;
    if (entry.isDirectory()) return Object.entries(checksumsBelow(top, `${path}/`));
    return path.endsWith(".datumflow.json") ? [] : [[path, sha256(join(top, path))]];
  });
  return Object.fromEntries(entries);
}
