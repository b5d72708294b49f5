// Files that other programs keep beside a Shapefile, and that would misdescribe new data under its name.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Warn } from "../../src/features/ledger.js";

/** ArcGIS's metadata, and the ISO records that come with some deliveries. */
const METADATA = ["shp.xml", "SHP.xml", "SHP.XML", "dbf.xml", "shp.iso.xml", "shp.ea.iso.xml"];
/** Listing a larger folder anew for each Shapefile in it would take quadratic time. */
const LARGE_FOLDER = 1000;
const LISTING_LIFE_MS = 5000;

let listing: { readonly folder: string; readonly indexes: readonly string[]; readonly expires: number } | undefined;

function attributeIndexesIn(folder: string): readonly string[] {
  if (listing?.folder === folder && Date.now() < listing.expires) return listing.indexes;
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch {
    // The folder is yet to be made, or may only be written to.
    return [];
  }
  const indexes = names.filter((name) => /\.atx$/i.test(name));
  listing = names.length > LARGE_FOLDER ? { folder, indexes, expires: Date.now() + LISTING_LIFE_MS } : undefined;
  return indexes;
}

/** Quarto's documents end in .qmd too. */
function isQgisMetadata(path: string): boolean {
  return existsSync(path) && readFileSync(path, "latin1").startsWith("<!DOCTYPE qgis");
}

/** The names of the attribute indexes (STEM.FIELD.atx) and the metadata that `stem` has in `folder`. */
export function staleParts(folder: string, stem: string, warn: Warn): string[] {
  const metadata = METADATA.map((ending) => `${stem}.${ending}`).filter((name) => existsSync(join(folder, name)));
  if (isQgisMetadata(join(folder, `${stem}.qmd`))) metadata.push(`${stem}.qmd`);
  if (metadata.length) {
    warn("metadata-removed", `The metadata in ${metadata[0]} describes the old Shapefile, and is removed with it.`);
  }
  // On a disk that tells cases apart, ROADS.shp is another Shapefile than roads.shp.
  const isOwn = (name: string): boolean => {
    const owner = name.replace(/(\.[^.]+)?\.atx$/i, "");
    return owner.toLowerCase() === stem.toLowerCase() && existsSync(join(folder, stem + name.slice(owner.length)));
  };
  return [...metadata, ...attributeIndexesIn(folder).filter(isOwn)];
}
