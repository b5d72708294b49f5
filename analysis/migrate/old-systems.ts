// Finds what a copied file still holds of the old systems: their names, or coordinates in them.
import { join } from "node:path";
import { extensionOf } from "../../pipelines/files/format-choice.js";
import { withInput } from "../../pipelines/input/input.js";
import type { InputReport } from "../../pipelines/report/model.js";
import { isWgs84Geographic } from "../../src/crs/compare.js";
import { toEsriWkt } from "../../src/crs/format.js";
import { crsLabel } from "../../src/crs/label.js";
import { propertiesOf } from "../../src/features/batch.js";
import { joinExtents, type Extent } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warning } from "../../src/features/ledger.js";
import { IGNORED_NOTES } from "../../src/features/notes.js";
import { valueText } from "../../src/features/values.js";
import { withUnpacked } from "../holding/archive.js";
import { HEAD_BYTES, headOf } from "../holding/head.js";
import type { Item } from "../holding/items.js";
import { walk } from "../holding/walk.js";

const MOST_SEARCHED_BYTES = 16 << 20;
/** Projects and layer files that are not plain text. */
const BINARY_PROJECTS = ["mxd", "lyr", "sxd", "apr"];
const ZIPPED_PROJECTS = ["qgz", "aprx"];
const CLOSED_CONTAINERS = ["7z", "rar", "tar", "tgz", "bz2", "xz", "mdb", "accdb", "xls", "ods"];
const CODE = /(?:EPSG|srid|wkid|identCode)\W{1,4}(?:code="|0\/)?(\d{4,6})\b/gi;
const LARGE_NUMBER = /(?<![\d.])\d{5,8}(?!\d)/g;
/** In metres: how far from the transformed data a pair of numbers still passes for a position. */
const NEARBY = 20_000;

/** The text of a file, or of a table's first rows. Empty for pictures and the like. */
async function searchableText(path: string, { nature, path: main }: Item): Promise<string> {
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
  if (nature.kind !== "dataset" || path !== main) return "";
  return withInput({ path, format: nature.format }, IGNORED_NOTES, async (input) => {
    const rows = (await input.sample()).flatMap((batch) => Array.from(batch.rows, (_, row) => propertiesOf(batch, row)));
    return rows.map((row) => [...row.values()].map(valueText).join(";")).join("\n");
  });
}

export class OldSystems {
  /** The label of each system, by its code and by each of its names. */
  private readonly codes = new Map<string, string>();
  private readonly names = new Map<string, string>();
  private readonly seen = new Set<string>();
  private readonly extents = new Map<string, Extent>();

  /** WGS 84 is left out, since every project names it. */
  add({ crs, crsText = "" }: Pick<Layer, "crs" | "crsText">): void {
    if (!crs || this.seen.has(crs.name + crsText) || isWgs84Geographic(crs)) return;
    this.seen.add(crs.name + crsText);
    const label = crsLabel(crs);
    if (crs.id) this.codes.set(crs.id.replace(/^\w+:/, ""), label);
    const texts = [crsText, crs.id && crs.kind === "projected" && !crs.unsupportedMethod ? toEsriWkt(crs) : ""];
    const names = [crs.name, ...texts.map((text) => /^\w+\["([^"]+)"/.exec(text)?.[1] ?? "")];
    // A short name, such as "unnamed", is found anywhere.
    for (const name of names) if (name.length > 10) this.names.set(name, label);
  }

  addExtents(inputs: readonly InputReport[]): void {
    for (const { crs, extent } of inputs) {
      if (!crs || !extent || Math.abs(extent[2]) <= 360) continue;
      this.extents.set(crs.name, joinExtents(this.extents.get(crs.name) ?? null, extent) ?? extent);
    }
  }

  /** What a person should know of a file of `item` that is copied as it is. */
  async warningAbout(path: string, item: Item): Promise<Warning | undefined> {
    if (CLOSED_CONTAINERS.includes(extensionOf(path.replace(/\.gz$/i, "")))) return NOT_OPENED;
    // A file that cannot be searched is copied all the same.
    const text = await searchableText(path, item).catch(() => "");
    const byCode = [...text.matchAll(CODE)].map(([, code]) => this.codes.get(code)).find(Boolean);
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

  /** Whether one in four of the lines with large numbers has two in a row that lie near the transformed data. */
  private holdsPositions(text: string): boolean {
    const extents = [...this.extents.values()];
    const isNear = (x: number, y: number): boolean =>
      extents.some(([x0, y0, x1, y1]) => Math.max(x0 - x, x - x1, y0 - y, y - y1) < Math.min(NEARBY, Math.abs(x0) / 10));
    const lines = text.split(/[\r\n]+/).flatMap((line) => {
      const numbers = line.match(LARGE_NUMBER);
      return numbers ? [numbers.map(Number)] : [];
    });
    // Decimals after a comma may stand between the two.
    const hits = lines.filter((numbers) =>
      numbers.some((a, i) => numbers.slice(i + 1, i + 3).some((b) => isNear(a, b) || isNear(b, a))),
    );
    return hits.length > 0 && 4 * hits.length >= lines.length;
  }
}

export const NOT_OPENED: Warning = {
  code: "not-opened",
  message: "It is copied as it is, since datumflow cannot look into it. If it holds geodata, that is in the old CRS.",
};
