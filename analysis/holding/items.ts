// Sorts the files of a folder into items: a dataset with its parts, or a file by itself.
import { basename, join, sep } from "node:path";
import { extensionOf, formatOfPath, withoutGz } from "../../pipelines/files/format-choice.js";
import { descriptorOf, FORMATS } from "../../pipelines/formats.js";
import type { Problem } from "../../src/features/errors.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { COVERAGE, FILE_GEODATABASE, IMAGE_EXTENSIONS, RASTER } from "./foreign.js";
import { headOf } from "./head.js";
import { recognise, type Recognised } from "./recognise.js";
import type { Listing } from "./walk.js";

export type Nature = Recognised | { readonly kind: "unreachable"; readonly problem: Problem };

/** Paths are absolute. */
export interface Item {
  readonly path: string;
  readonly nature: Nature;
  /** The other files that hold its data. */
  readonly parts: readonly string[];
  /** Indexes and the like, which are stale once it changes. */
  readonly derived: readonly string[];
}

export function filesOf({ path, parts, derived }: Item): string[] {
  return [path, ...parts, ...derived];
}

const PART_EXTENSIONS = new Set(
  FORMATS.flatMap(({ sidecars }) => [...(sidecars?.parts ?? []), ...(sidecars?.derived ?? [])]),
);
/** SQLite's logs, whose content the reader takes in. */
const LOG_SUFFIXES = ["-wal", "-shm", "-journal"];

/** The files of a folder that no item has taken yet. */
class Unclaimed {
  readonly names: Set<string>;
  private readonly spellings = new Map<string, string[]>();
  /** Those of the form STEM.FIELD.EXTENSION, by "stem.*.extension". */
  private readonly numbered = new Map<string, string[]>();

  constructor(names: readonly string[]) {
    this.names = new Set(names);
    const add = (map: Map<string, string[]>, key: string, name: string): unknown =>
      map.set(key.toLowerCase(), [...(map.get(key.toLowerCase()) ?? []), name]);
    for (const name of names) {
      add(this.spellings, name, name);
      if (PART_EXTENSIONS.has(`*.${extensionOf(name)}`))
        add(this.numbered, `${stemOf(stemOf(name))}.*.${extensionOf(name)}`, name);
    }
  }

  /** `stem` + `ending` in any letter case. Where ROADS.shp lies beside roads.shp, each takes its own spelling. */
  take(main: string, stem: string, ending: string): string[] {
    const found = (ending.includes("*") ? this.numbered : this.spellings).get((stem + ending).toLowerCase()) ?? [];
    const hasTwin = (this.spellings.get(main.toLowerCase())?.length ?? 0) > 1;
    return found.filter((name) => (!hasTwin || name.startsWith(stem)) && this.names.delete(name));
  }
}

function wholeFolder({ folder, names }: Listing): Nature | undefined {
  const isGeodatabase = folder.split(sep).some((name) => /\.gdb$/i.test(name));
  if (isGeodatabase && (/\.gdb$/i.test(basename(folder)) || names.some((name) => /\.gdbtable$/i.test(name))))
    return { kind: "foreign", foreign: FILE_GEODATABASE };
  const isCoverage = names.some((name) => /^((hdr|arc|lab|tic|dblbnd|tnxy)\.adf|arc\.dir)$/i.test(name));
  return isCoverage ? { kind: "foreign", foreign: COVERAGE } : undefined;
}

/** Which of several files with one stem gets their .prj: the lowest wins. A Shapefile does, as it cannot use NAME.EXT.prj. */
function precedence(nature: Nature): number {
  if (nature.kind === "dataset")
    // roads.sh_ must not take the parts of roads.shp.
    return descriptorOf(nature.format).sidecars?.prj === "by-stem"
      ? nature.isDoubtful
        ? 0
        : -1
      : nature.isDoubtful
        ? 4
        : 3;
  return nature.kind !== "foreign" ? 5 : nature.placesImage ? 2 : 1;
}

function claim(name: string, nature: Nature, free: Unclaimed): { parts: string[]; derived: string[] } {
  const whole = withoutGz(name);
  const stem = stemOf(whole);
  const take = (from: string, extensions: readonly string[] = []): string[] =>
    extensions.flatMap((extension) => free.take(name, from, `.${extension}`));
  if (nature.kind === "foreign") {
    const { parts = [] } = nature.foreign;
    const own = [
      ...take(
        stem,
        parts.filter((part) => part !== "xml"),
      ),
      ...take(whole, parts),
    ];
    const images = nature.placesImage ? take(stem, IMAGE_EXTENSIONS) : [];
    return { parts: [...own, ...images, ...images.flatMap((image) => take(image, RASTER.parts))], derived: [] };
  }
  if (nature.kind !== "dataset") return { parts: [], derived: [] };
  const { parts = [], derived, prj } = descriptorOf(nature.format).sidecars ?? {};
  const part = (extension: string): string[] => {
    const byName = prj === "by-name-first" ? take(whole, [extension]) : [];
    return byName.length ? byName : take(stem, [extension]);
  };
  const logs = LOG_SUFFIXES.flatMap((suffix) => free.take(name, name, suffix));
  return { parts: parts.flatMap(part), derived: [...take(stem, derived), ...logs] };
}

/** GDAL keeps the position of a plain image in IMAGE.aux.xml. */
function isPlacedImage(path: string, names: ReadonlySet<string>): boolean {
  const isImage = IMAGE_EXTENSIONS.includes(extensionOf(path)) && names.has(`${basename(path)}.aux.xml`);
  return isImage && /<(GeoTransform|GCPList|SourceGCPs)\b/.test(headOf(`${path}.aux.xml`));
}

/** Each file is in exactly one of them. */
export function itemsOf(listing: Listing): Item[] {
  const { folder, names, obstacles } = listing;
  const free = new Unclaimed(names);
  const common = wholeFolder(listing);
  const natureOf = (name: string): Nature => {
    const [problem, path] = [obstacles.get(name), join(folder, name)];
    if (problem) return { kind: "unreachable", problem };
    // What macOS leaves on other disks, and Office's locks, are named like the real files.
    if (/^(\._|~\$)/.test(name)) return { kind: "other" };
    if (!common && PART_EXTENSIONS.has(extensionOf(name)) && !formatOfPath(name)) return { kind: "other" };
    return common ?? (isPlacedImage(path, free.names) ? { kind: "foreign", foreign: RASTER } : recognise(path));
  };
  const items: Item[] = [];
  const gather = (candidates: readonly string[]): void => {
    const known = candidates.map((name) => ({ name, nature: natureOf(name) }));
    for (const { name, nature } of known.sort((a, b) => precedence(a.nature) - precedence(b.nature))) {
      if (!free.names.delete(name)) continue;
      const { parts, derived } = claim(name, nature, free);
      // A reader would follow such a link by itself.
      const blocked = [...parts, ...derived].flatMap((part) => obstacles.get(part) ?? []).at(0);
      const problem = blocked && { ...blocked, reason: `One of its files cannot be used. ${blocked.reason}` };
      const within = (part: string): string => join(folder, part);
      items.push({
        path: within(name),
        nature: problem ? { kind: "unreachable", problem } : nature,
        parts: parts.map(within),
        derived: derived.map(within),
      });
    }
  };
  gather(names.filter((name) => !PART_EXTENSIONS.has(extensionOf(name))));
  // Parts without their main file, such as a .dbf that is a table by itself.
  gather([...free.names]);
  return items.sort((a, b) => (a.path < b.path ? -1 : 1));
}
