import { readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import type { ReadContext } from "../../src/formats/reader.js";
import { findSidecar, stemOf } from "../../src/formats/sidecar.js";
import { PartFile } from "./part-file.js";
import { PART_EXTENSIONS, type Parts } from "./part-paths.js";

export function isArchive({ path, origin }: ReadContext): boolean {
  const extension = extname(origin ?? "").toLowerCase();
  return extension === ".zip" || (extension !== ".shp" && extension !== ".dbf" && startsLikeZip(path));
}

export async function locateParts(context: ReadContext): Promise<Parts> {
  if (isArchive(context)) return (await import("./archive.js")).unpackLayer(context);
  const { path, origin } = context;
  if (origin === null) return { paths: { shp: path }, sidecars: [] };
  const extension = extname(origin).toLowerCase();
  const beside = (wanted: string) => findSidecar(origin, wanted);
  const cpg = beside("cpg");
  const paths = {
    shp: extension === ".dbf" ? beside("shp") : path,
    shx: beside("shx"),
    dbf: extension === ".dbf" ? path : beside("dbf"),
    prj: beside("prj"),
    cpg,
    cst: cpg ? undefined : beside("cst"),
  };
  if (!paths.dbf) findInAnyCase(origin, paths);
  return { paths, sidecars: Object.values(paths).filter((part): part is string => !!part && part !== path) };
}

/** Parts that came from Windows may differ in the case of their whole names. Only a listing finds those. */
function findInAnyCase(origin: string, paths: Parts["paths"]): void {
  const stem = stemOf(basename(origin));
  const names = readdirSync(dirname(origin)).filter((name) => stemOf(name).toLowerCase() === stem.toLowerCase());
  // Beside a second .shp of that name, they would be its parts.
  if (names.filter((name) => /\.shp$/i.test(name)).length > 1) return;
  for (const extension of PART_EXTENSIONS) {
    const name = names.find((candidate) => candidate.toLowerCase().endsWith(`.${extension}`));
    if (name) paths[extension] ??= join(dirname(origin), name);
  }
}

function startsLikeZip(path: string): boolean {
  return readPart(path, "input", 2).toString("latin1") === "PK";
}

/** The start of a part that is short if it is what its name says. */
export function readPart(path: string, label: string, most = 1 << 20): Buffer {
  const file = new PartFile(path, label);
  try {
    return file.read(0, most);
  } finally {
    file.close();
  }
}
