// Grid references in the lines of `point`.
import { REFERENCE_EXAMPLES, referencePlacer } from "../src/crs/grid-reference.js";
import type { Crs } from "../src/crs/model.js";
import type { Problem } from "../src/features/errors.js";
import type { Warn } from "../src/features/ledger.js";
import { toMgrs, toNationalGrid, toUtm } from "../src/geodesy/grid-references.js";
import { parseGridReference } from "../src/geodesy/read-grid-references.js";
import { parsePoint, type PointLine } from "./point-lines.js";

interface Notation {
  readonly crs: string;
  /** Null where the grid does not reach. `precision` counts digits per ordinate, or for UTM decimals. */
  readonly spell: (x: number, y: number, precision: number | undefined) => string | null;
}

function spellUtm(longitude: number, latitude: number, decimals = 4): string | null {
  const utm = toUtm(longitude, latitude);
  return utm && `${utm.zone}${utm.band} ${utm.easting.toFixed(decimals)} ${utm.northing.toFixed(decimals)}`;
}

const NOTATIONS = new Map<string, Notation>([
  ["mgrs", { crs: "EPSG:4326", spell: (x, y, digits = 5) => toMgrs(x, y, Math.min(5, digits)) }],
  ["utm-band", { crs: "EPSG:4326", spell: spellUtm }],
  ["national-grid", { crs: "EPSG:27700", spell: (x, y, digits = 5) => toNationalGrid(x, y, Math.min(5, digits)) }],
]);

export const NOTATION_NAMES = [...NOTATIONS.keys()];
/** As in "32 U LC 95054 58234" and "32 U 395054 mE 5758234 mN". */
const MOST_CELLS = 6;

export function notationOf(name: string): Notation | undefined {
  return NOTATIONS.get(name.toLowerCase());
}

/** As a source, "utm" can only mean points that bring their zone. */
export function sourceNotationOf(name: string): Notation | undefined {
  return notationOf(name.toLowerCase() === "utm" ? "utm-band" : name);
}

/** Reads a line that starts with a grid reference or, unless there are `onlyReferences`, with two coordinates. */
export function lineParser(
  crs: Crs,
  onlyReferences: boolean,
  warn: Warn,
): (cells: readonly string[]) => PointLine | Problem {
  const place = referencePlacer(crs);
  return (cells) => {
    const plain = parsePoint(cells, crs);
    if ("point" in plain && (!onlyReferences || plain.point.length === 0)) return plain;
    for (let count = Math.min(MOST_CELLS, cells.length); count > 0; count--) {
      const reference = parseGridReference(cells.slice(0, count).join(" "));
      const rest = cells.slice(count);
      // "TG 5140 131" is a mistake, and not the square TG 51 40 with a height.
      if (
        !reference ||
        (reference.size > 0 && /^\d+$/.test(rest[0] ?? "") && isOneRun(cells[count - 1], reference.size))
      )
        continue;
      const point = place(reference, warn);
      // What follows is read as after any x and y.
      return "reason" in point ? point : parsePoint([...point.map(String), ...rest], crs);
    }
    if (!onlyReferences) return plain;
    const reason = `"${cells.join(" ").slice(0, 80)}" is not a grid reference.`;
    return { code: "bad-coordinate", reason, remedy: `Give one such as ${REFERENCE_EXAMPLES}.` };
  };
}

/** Whether the cell holds all of a reference's digits, and so few that they might be its easting alone. */
function isOneRun(lastCell: string, size: number): boolean {
  const digits = /\d*$/.exec(lastCell)?.[0].length ?? 0;
  return digits <= 5 && digits === 2 * (5 - Math.round(Math.log10(size)));
}
