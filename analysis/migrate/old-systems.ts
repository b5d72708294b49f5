// Finds what a file still holds of the old systems: their names, or coordinates in them.
import { join } from "node:path";
import { extensionOf } from "../../pipelines/files/format-choice.js";
import { listed } from "../../pipelines/report/html/text.js";
import { isWgs84Geographic } from "../../src/crs/compare.js";
import { toEsriWkt } from "../../src/crs/format.js";
import { crsLabel } from "../../src/crs/label.js";
import type { Batch } from "../../src/features/batch.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warning } from "../../src/features/ledger.js";
import { withUnpacked } from "../holding/archive.js";
import { HEAD_BYTES, headOf } from "../holding/head.js";
import { walk } from "../holding/walk.js";
import { largeNumbersIn, type FieldNumbers } from "./field-numbers.js";

const MOST_SEARCHED_BYTES = 16 << 20;
/** Projects and layer files that are not plain text. */
const BINARY_PROJECTS = ["mxd", "lyr", "sxd", "apr"];
const ZIPPED_PROJECTS = ["qgz", "aprx"];
const CLOSED_CONTAINERS = [
  "7z",
  "rar",
  "tar",
  "tgz",
  "bz2",
  "xz",
  "zst",
  "cab",
  "iso",
  "mdb",
  "accdb",
  "xls",
  "xlsb",
  "ods",
  "odb",
  "sqlite",
  "sqlite3",
  "db3",
];
const CODE = /(?:EPSG|srid|wkid|identCode)\W{1,4}(?:code="|0\/)?(\d{4,6})\b/gi;
/** In SQL a code is a bare argument, as in geometry(Point, 31467). */
const CODE_IN_SQL = new RegExp(`${CODE.source}|,\\s*(\\d{4,6})\\s*[,)]`, "gi");
/** In metres: how far from the transformed data a pair of numbers still passes for a position. */
const NEARBY = 20_000;
/** In metres: sampled vertices closer together than this count as one place. */
const CELL = 2000;
const MOST_FIELDS = 8;
const VERTICES_PER_BATCH = 16;

/** The text of a file. Empty for pictures and the like. */
async function searchableText(path: string): Promise<string> {
  const extension = extensionOf(path);
  if (ZIPPED_PROJECTS.includes(extension)) {
    return withUnpacked(path, async (top) => {
      const files = walk(top).flatMap(({ folder, names }) => names.map((name) => join(folder, name)));
      return files.reduce((all, file) => all + headOf(file, Math.max(2, MOST_SEARCHED_BYTES - all.length)), "");
    });
  }
  const head = headOf(path);
  const isText = !head.includes("\0");
  if (isText || BINARY_PROJECTS.includes(extension))
    return (head.length < HEAD_BYTES / 4 ? head : headOf(path, MOST_SEARCHED_BYTES)).replaceAll("\0", "");
  return "";
}

/** Whether one in four of the rows with large numbers has a position. */
function areEnough(hits: readonly (readonly unknown[])[]): boolean {
  const count = hits.filter(({ length }) => length > 0).length;
  return count > 0 && 4 * count >= hits.length;
}

/** What a layer in an old system tells of it. */
export interface OldLayer extends Pick<Layer, "crs" | "crsText"> {
  /** Some of its vertices, as x and y in turn. */
  readonly places?: readonly number[];
}

/** Of a layer's sample. Degrees are left out, since any small numbers would pass for them. */
export function placesIn(batches: readonly Batch[]): number[] {
  const places: number[] = [];
  for (const { xy } of batches.map(({ geometries }) => geometries)) {
    for (let i = 0; i < xy.length; i += 2 * Math.ceil(xy.length / 2 / VERTICES_PER_BATCH))
      if (Math.abs(xy[i]) > 360) places.push(xy[i], xy[i + 1]);
  }
  return places;
}

export class OldSystems {
  /** The label of each system, by its code and by each of its names. */
  private readonly codes = new Map<string, string>();
  private readonly names = new Map<string, string>();
  private readonly seen = new Set<string>();
  /** Where the old data lies: one vertex for each cell that has any, by column and row. */
  private readonly places = new Map<number, Map<number, readonly [x: number, y: number]>>();

  /** WGS 84 is left out, since every project names it. */
  add({ crs, crsText = "", places = [] }: OldLayer): void {
    for (let i = 0; i < places.length; i += 2) this.addPlace(places[i], places[i + 1]);
    if (!crs || this.seen.has(crs.name + crsText) || isWgs84Geographic(crs)) return;
    this.seen.add(crs.name + crsText);
    const label = crsLabel(crs);
    if (crs.id) this.codes.set(crs.id.replace(/^\w+:/, ""), label);
    const texts = [crsText, crs.id && crs.kind === "projected" && !crs.unsupportedMethod ? toEsriWkt(crs) : ""];
    const names = [crs.name, ...texts.map((text) => /^\w+\["([^"]+)"/.exec(text)?.[1] ?? "")];
    // A short name, such as "unnamed", is found anywhere.
    for (const name of names) if (name.length > 10) this.names.set(name, label);
  }

  /** Names the fields that hold positions near the old data. */
  warningAboutFields(layers: readonly FieldNumbers[]): Warning | undefined {
    const named = layers.flatMap(({ layer, rows }) => {
      const hits = rows.map(({ numbers, fields }) => this.positionsIn(numbers).map((i) => `"${fields[i]}"`));
      if (!areEnough(hits)) return [];
      return `${listed([...new Set(hits.flat())], MOST_FIELDS)}${layer === undefined ? "" : ` of "${layer}"`}`;
    });
    if (named.length === 0) return undefined;
    const message = `Fields that seem to hold old coordinates stay as they are: ${named.join("; ")}. Compute them anew from the geometry, or name a table's columns to \`datumflow convert\`.`;
    return { code: "coordinates-in-fields", message };
  }

  /** What a person should know of a file that is copied as it is. */
  async warningAbout(path: string): Promise<Warning | undefined> {
    if (CLOSED_CONTAINERS.includes(extensionOf(path.replace(/\.gz$/i, "")))) return NOT_OPENED;
    // A file that cannot be searched is copied all the same.
    const text = await searchableText(path).catch(() => "");
    const codes = text.matchAll(/\.(sql|dump|ddl)(\.gz)?$/i.test(path) ? CODE_IN_SQL : CODE);
    const byCode = Array.from(codes, (match) => this.codes.get(match.slice(1).join(""))).find(Boolean);
    const label = byCode ?? [...this.names].find(([name]) => text.includes(name))?.[1];
    if (label) {
      const message = `It is copied as it is, and still names ${label}. Set the new CRS in the program that it belongs to.`;
      return { code: "names-old-crs", message };
    }
    if (!this.holdsPositions(text.slice(0, HEAD_BYTES))) return undefined;
    const message =
      "It is copied as it is, but holds numbers that look like old coordinates. If they are, name their columns to `datumflow convert`.";
    return { code: "holds-old-coordinates", message };
  }

  private addPlace(x: number, y: number): void {
    const column = this.places.get(Math.floor(x / CELL)) ?? new Map<number, readonly [number, number]>();
    this.places.set(Math.floor(x / CELL), column.set(Math.floor(y / CELL), [x, y]));
  }

  private holdsPositions(text: string): boolean {
    const lines = text.split(/[\r\n]+/).map(largeNumbersIn);
    return areEnough(lines.filter(({ length }) => length > 0).map((numbers) => this.positionsIn(numbers)));
  }

  private isNear(x: number, y: number): boolean {
    for (let column = Math.floor((x - NEARBY) / CELL); column * CELL <= x + NEARBY; column++) {
      for (const [x0, y0] of this.places.get(column)?.values() ?? []) {
        if (Math.max(Math.abs(x - x0), Math.abs(y - y0)) < Math.min(NEARBY, Math.abs(x0) / 10)) return true;
      }
    }
    return false;
  }

  /** The indexes of the numbers that pair up to positions. Decimals after a comma may stand between the two. */
  private positionsIn(numbers: readonly number[]): number[] {
    const found: number[] = [];
    for (let i = 0; i < numbers.length; i++) {
      const isPartner = (j: number): boolean =>
        j < numbers.length && (this.isNear(numbers[i], numbers[j]) || this.isNear(numbers[j], numbers[i]));
      const partner = [i + 1, i + 2].find(isPartner);
      if (partner === undefined) continue;
      found.push(i, partner);
      i = partner;
    }
    return found;
  }
}

export const NOT_OPENED: Warning = {
  code: "not-opened",
  message: "It is copied as it is, since datumflow cannot look into it. If it holds geodata, that is in the old CRS.",
};
