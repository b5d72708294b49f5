import { posix } from "node:path";
import type { Entry, ZipFile } from "yauzl";
import { DatumflowError } from "../../src/features/errors.js";
import { unclearLayer } from "../../src/formats/layer-choice.js";
import type { ListedLayer, ReadContext } from "../../src/formats/reader.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { checkExpansion, checkReadable, extractEntry, nameOf, withArchive } from "../../src/io/unzip.js";
import { PART_EXTENSIONS, type Parts } from "./part-paths.js";

/** What macOS adds to an archive: a folder of resource forks, named like the real files. */
const LITTER = /(^|\/)(__MACOSX\/|\._)/;

/** Unpacks the parts of one Shapefile to scratch files. The names in the archive are never used as paths. */
export function unpackLayer(context: ReadContext): Promise<Parts> {
  return withArchive(context.path, (zip) => unpackFrom(zip, context));
}

export async function listLayers({ path, options }: ReadContext): Promise<ListedLayer[]> {
  const { layers } = await withArchive(path, contentsOf);
  const candidates = candidatesAmong(layers, options.layer);
  return layers.map((name) => ({ name, isCandidate: candidates.includes(name) }));
}

/** The entries by their names in lower case, and the paths of the Shapefiles less ".shp". */
async function contentsOf(zip: ZipFile): Promise<{ entries: Map<string, Entry>; layers: string[] }> {
  const entries = new Map<string, Entry>();
  const layers: string[] = [];
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    if (LITTER.test(name)) continue;
    if (/\.shp$/i.test(name)) layers.push(stemOf(name));
    entries.set(name.toLowerCase(), entry);
  }
  return { entries, layers };
}

async function unpackFrom(zip: ZipFile, context: ReadContext): Promise<Parts> {
  const { entries, layers } = await contentsOf(zip);
  const layer = chooseLayer(layers, context.options.layer);
  const parts = PART_EXTENSIONS.flatMap((extension) => {
    const entry = entries.get(`${layer.toLowerCase()}.${extension}`);
    return entry ? [{ extension, entry }] : [];
  });
  for (const { entry } of parts) checkReadable(entry);
  // Unpacking fails as soon as an entry gives more bytes than it declares, so the declared sizes are a true bound.
  checkExpansion(
    parts.reduce((sum, { entry }) => sum + entry.uncompressedSize, 0),
    zip.fileSize,
  );
  const paths: Parts["paths"] = {};
  for (const { extension, entry } of parts) {
    await extractEntry(zip, entry, context.path, (paths[extension] = context.scratchPath()));
  }
  return { paths, sidecars: [], name: posix.basename(layer), layers };
}

/** The layers that `wanted` may mean: by their whole path, or else by their name. */
function candidatesAmong(layers: readonly string[], wanted: string | undefined): string[] {
  const key = wanted
    ?.normalize()
    .toLowerCase()
    .replace(/\.shp$/, "");
  const byPath = layers.filter((layer) => key === undefined || layer.toLowerCase() === key);
  return byPath.length ? byPath : layers.filter((layer) => posix.basename(layer).toLowerCase() === key);
}

function chooseLayer(layers: readonly string[], wanted: string | undefined): string {
  if (layers.length === 0) {
    const remedy = "Only Shapefiles are read from zip archives: unpack it and give the file inside.";
    throw new DatumflowError({ code: "no-layer", reason: "The zip archive holds no .shp.", remedy });
  }
  const found = candidatesAmong(layers, wanted);
  if (found.length === 1) return found[0];
  throw unclearLayer(found.length, layers, {
    several: "The zip archive holds several Shapefiles.",
    unknown: `The zip archive has no layer "${wanted}".`,
    placeholderIn: "the output's path",
  });
}
