import { statSync } from "node:fs";
import { resolve } from "node:path";
import { DatumflowError } from "../features/errors.js";
import { GridFile, latin1Of } from "./grid-file.js";
import type { AnyGrid } from "./grid.js";
import { heldGrid } from "./held.js";
import { createGrid, type GridContent } from "./kinds.js";
import { readNtv2 } from "./ntv2.js";
import { readCtable2, readGtx } from "./plain-formats.js";

const opened = new Map<string, { state: string; grid: AnyGrid }>();
const openedHeld = new WeakMap<Uint8Array, AnyGrid>();

/** Reads a grid's header, once per thread for as long as the file stays the same. Its nodes are read on demand. */
export async function openGrid(path: string): Promise<AnyGrid> {
  const bytes = heldGrid(path);
  if (bytes) {
    const grid = openedHeld.get(bytes) ?? (await readGrid(new GridFile(path, bytes.length, bytes)));
    openedHeld.set(bytes, grid);
    return grid;
  }
  path = resolve(path);
  try {
    const { size, ctimeMs, ino } = statSync(path);
    const state = JSON.stringify([path, size, ctimeMs, ino]);
    const known = opened.get(path);
    if (known?.state === state) return known.grid;
    const grid = await readGrid(new GridFile(path, size));
    opened.set(path, { state, grid });
    return grid;
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error && "code" in error)) throw error;
    const reason = error.code === "ENOENT" ? "There is no such grid." : `The grid cannot be read (${error.message}).`;
    const remedy = "Check the grid's path, and that you may read it.";
    throw new DatumflowError({ code: "missing-grid", file: path, reason, remedy }, { cause: error });
  }
}

/** Tells the file that a grid was read from, as it was then. Undefined if it has changed since, or there is none. */
export function fileStateOf(grid: AnyGrid): string | undefined {
  const known = opened.get(grid.path);
  return known?.grid === grid ? known.state : undefined;
}

async function readGrid(file: GridFile): Promise<AnyGrid> {
  const start = latin1Of(file.read(0, Math.min(file.size, 16)));
  const isJson = /\.json$/i.test(file.path) || /^\s*\{\s*"/.test(start);
  return isJson
    ? (await import("./json-grids.js")).readJsonGrid(file)
    : createGrid(file.path, await readContent(file, start));
}

async function readContent(file: GridFile, start: string): Promise<GridContent> {
  if (/^NUM_OREC/i.test(start)) return readNtv2(file);
  if (/^(II[*+]\0|MM\0[*+])/.test(start)) return (await import("./geotiff.js")).readGeoTiff(file);
  if (start.startsWith("CTABLE V2")) return readCtable2(file);
  // GTX has no signature.
  if (/\.gtx$/i.test(file.path)) return readGtx(file);
  throw file.unsupported("its format is not known");
}
