// Finds systems by the words of their names and places, or by a point.
import { folded } from "../names.js";
import { areaOfRow, type SystemRow } from "./systems.js";
import { PLACES, SYSTEMS } from "./tables.js";
import type { Area } from "../model.js";

export interface Listing {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly place?: string;
  readonly area?: Area;
  readonly deprecated: boolean;
  readonly replacedBy?: string;
}

export function listingOf(row: SystemRow): Listing {
  return {
    id: row.id,
    name: row.name,
    kind: row.kind === "geographic" && row.heightUnit ? "geographic 3D" : row.kind,
    place: PLACES.get(row.place)?.name,
    area: areaOfRow(row),
    deprecated: row.deprecated !== "",
    replacedBy: row.deprecated.includes(":") ? row.deprecated : undefined,
  };
}

/** Runs of letters and of digits, each between blanks. Krüger, Krueger and Kruger are one word, as is 3-degree. */
function wordsOf(text: string): string {
  const words =
    folded(text)
      .replace(/([aou])e/g, "$1")
      .replaceAll("ß", "ss")
      .match(/\p{L}+|\d+/gu) ?? [];
  return ` ${words.join(" ")} `.replace(" gauss kruger ", " gauss kruger gk ").replace(/ (\d) degree /, " $1degree ");
}

function sizeOf(row: SystemRow): number {
  const [west, south, east, north] = areaOfRow(row) ?? [-180, -90, 180, 90];
  return (east - west + (east < west ? 360 : 0)) * (north - south);
}

function holds(row: SystemRow, longitude: number, latitude: number): boolean {
  const area = areaOfRow(row);
  if (!area || latitude < area[1] || latitude > area[3]) return false;
  return area[0] <= area[2]
    ? longitude >= area[0] && longitude <= area[2]
    : longitude >= area[0] || longitude <= area[2];
}

/** Lower is better: the whole name, then words of the name, of the place's name, of its description. */
function scorer(query: string): (row: SystemRow) => number {
  const whole = wordsOf(query);
  // Numbers and short words must match whole, or zone 3 would find zone 32; and the numbers in places do not count.
  const needles = whole
    .trim()
    .split(" ")
    .map((word) => (/^\p{L}{4}/u.test(word) ? ` ${word}` : ` ${word} `));
  const places = new Map(PLACES.all().map(({ id, name, description }) => [id, [wordsOf(name), wordsOf(description)]]));
  return (row) => {
    const name = wordsOf(row.name);
    if (name === whole) return -1;
    const texts = [wordsOf(row.id) + name, ...(places.get(row.place) ?? []), wordsOf(row.esriName)];
    const ranks = needles.map((needle) =>
      texts.findIndex((text, i) => text.includes(needle) && (i === 0 || !/\d/.test(needle))),
    );
    return ranks.includes(-1) ? Infinity : Math.max(...ranks);
  };
}

/** The best first. "7.6,51.9" finds the systems in use at that longitude and latitude, the most local first. */
export function searchSystems(query: string): SystemRow[] {
  const point = /^(-?\d+\.?\d*)(?:, ?| )(-?\d+\.?\d*)$/.exec(query.trim());
  const score = point
    ? (row: SystemRow): number => (holds(row, Number(point[1]), Number(point[2])) ? sizeOf(row) : Infinity)
    : scorer(query);
  const standing = (row: SystemRow): number =>
    (row.deprecated ? 4 : 0) + (row.id.startsWith("EPSG") ? 0 : 2) + (row.kind === "compound" ? 1 : 0);
  return SYSTEMS.all()
    .map((row) => ({ row, score: score(row) }))
    .filter((hit) => hit.score < Infinity)
    .sort((one, other) => standing(one.row) - standing(other.row) || one.score - other.score)
    .map((hit) => hit.row);
}
