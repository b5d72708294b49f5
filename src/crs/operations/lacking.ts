// EPSG's operations that cannot be run here, so that a user hears of a better one. tools/registry writes the table.
import type { Footprint } from "../checks/footprint.js";
import { Table, type RowOf } from "../registry/table.js";

export const LACKING = new Table("data/registry/lacking.tsv", [
  "code",
  "source",
  "target",
  "name",
  "accuracy",
  "area",
  "lacks",
]);

export function lackingText({ code, name, accuracy, lacks }: RowOf<typeof LACKING>): string {
  return `${code} ${name}${accuracy ? `, accuracy ${accuracy} m,` : ""} needs ${lacks}, which datumflow lacks`;
}

/** In words, the best that joins the datums, covers most of the data and is stated to be better than `accuracy` metres. */
export function betterButLacking(
  ends: readonly string[],
  footprint: Footprint,
  accuracy: number | null,
): string | undefined {
  const covers = (area: string): boolean => {
    const [west, south, east, north] = area.split(",").map(Number);
    return footprint.countIn([west, south, east, north]) > footprint.positions.length / 2;
  };
  const best = LACKING.containing(`\t${ends[0]}\t`)
    .filter(({ source, target, area }) => ends.includes(source) && ends.includes(target) && covers(area))
    .filter((row) => accuracy === null || (row.accuracy !== "" && Number(row.accuracy) < accuracy))
    .sort((one, other) => Number(one.accuracy || 1e9) - Number(other.accuracy || 1e9))
    .at(0);
  return best && lackingText(best);
}
