// Zones of UTM and Gauss-Krüger, as tables state them and as a CRS has them.
import type { Crs } from "../../crs/model.js";
import { parseCoordinateName, plainName } from "./coordinate-names.js";

export interface Zone {
  readonly grid: "utm" | "gk";
  readonly number: number;
  readonly isSouth: boolean;
}

export interface StatedZone {
  readonly number: number;
  /** A latitude band or hemisphere, in upper case; empty if there is none. */
  readonly letter: string;
}

const ZONE_WORD = "zonen?|zona|fuseau|huso|fuso|streifen|sone|gzd";
/** What may stand beside the word for a zone, also in one word with it, and leave it a zone of the grid. */
const GRID_WORD =
  "utm|mgrs|mga|gk|gauss|krue?ger|grid|gitter|meridian|etrs|wgs|nad|gda|dhdn|sirgas|ed|c?oord(?:inates?)?|koord(?:inaten)?|proj(?:ection|ektions)?|map|n[or]|num(?:ber|mer|ero)?|code|id|kennz(?:ahl|iffer)|designat(?:or|ion)|de|\\d";
const ZONE_NAME = new RegExp(`^(?:${GRID_WORD})*(?:${ZONE_WORD})(?:${GRID_WORD})*$|^utm$`);
const MENTIONS_ZONE = new RegExp(ZONE_WORD);
const ZONE_IN_TEXT =
  /\b(?:(utm|mga|gk|gauss krue?ger)(?: \d{4})? ?(?:zone|zona|streifen|z)?|zone|zona|fuseau|huso|(?:meridian)?streifen) (?:n[or] )?(\d\d?)\b(?: (north|south|nord|sued|s)\b)?/g;

/** Which grid a text names, if any. */
export function gridInName(name: string): Zone["grid"] | undefined {
  const plain = plainName(name);
  return /utm|mgrs|mga|fuseau|huso|gzd/.test(plain) ? "utm" : /\bgk|gk\b|gauss|streifen/.test(plain) ? "gk" : undefined;
}

export function isZoneName(name: string): boolean {
  if (ZONE_NAME.test(plainName(name).replaceAll(" ", "").slice(0, 60))) return true;
  return mentionsZone(name) && /utm|mgrs|\b(mga|gk)/.test(plainName(name)) && !parseCoordinateName(name);
}

/** True also of a "Tarifzone", so that only the values can tell. */
export function mentionsZone(name: string): boolean {
  return MENTIONS_ZONE.test(plainName(name));
}

/** The zones in a line such as "ETRS89 / UTM zone 33N". Without a grid, a zone may be one of a plan or a tariff. */
export function zonesInText(line: string): (StatedZone & { readonly grid: Zone["grid"] | undefined })[] {
  return [...plainName(line).matchAll(ZONE_IN_TEXT)].flatMap(([, ownGrid, number, side = ""]) => {
    const stated = parseZone(number + side.replace("ue", "ü"));
    const grid = gridInName(ownGrid ?? line);
    // "GK25" names a meridian, and "UTM 6" the width of the zones.
    return !stated || (grid === "gk" ? stated.number > 9 : stated.number <= 6 && grid) ? [] : { ...stated, grid };
  });
}

/** The EPSG codes in a name or a line of text. */
export function codesInText(text: string): string[] {
  return [...plainName(text).matchAll(/\b(?:epsg|srid)(?: code)? (\d{4,5})\b/g)].map(([, code]) => code);
}

/** From "33", "33.0", "33U", "Zone 33 North" or "UTM33N". */
export function parseZone(text: string): StatedZone | undefined {
  const match = /^(?:utm|mga|gk)? ?(?:zone|z)? ?(\d\d?)(?:[.,]0+)? ?(north|south|nord|süd|[c-hj-np-x])?$/i.exec(
    text.slice(0, 30),
  );
  const number = Number(match?.[1]);
  if (!match || number < 1 || number > 60) return undefined;
  const letter = match[2] ?? "";
  // Band M is southern, whereas the letter S is also a northern band.
  return { number, letter: /^s./i.test(letter) ? "M" : letter.charAt(0).toUpperCase() };
}

/** The zone in the name of a coordinate column, such as "UTM33_East" or "Easting (zone 55S)". */
export function zoneInName(name: string): StatedZone | undefined {
  // In "UTM32_N" and "UTM32_E" the letter names the axis.
  const match = /\b(?:[xyen]?utm|mga|[xy]?gk|zone)(?: \d{4})?(?: zone| z)? (\d\d?)\b/.exec(plainName(name));
  const letter = /\d\d?([NS])(?![a-z])/.exec(name)?.[1] ?? "";
  return match ? parseZone(match[1] + (letter === "S" ? letter : "")) : undefined;
}

export function zoneOfCrs({ projection, datum }: Crs): Zone | undefined {
  if (projection?.method !== "transverse-mercator" || projection.latitudeOfOrigin) return undefined;
  const { scale = 1, falseEasting = 0, falseNorthing = 0, longitudeOfOrigin = 0 } = projection;
  const isSouth = falseNorthing > 5e6;
  const utm = Math.round((1e6 * (longitudeOfOrigin + datum.primeMeridian.longitude + 183)) / 6) / 1e6;
  if (scale === 0.9996 && Number.isInteger(utm)) return { grid: "utm", number: utm, isSouth };
  const prefix = (falseEasting - 500_000) / 1e6;
  return scale === 1 && Number.isInteger(prefix) && prefix > 0 ? { grid: "gk", number: prefix, isSouth } : undefined;
}

/** Whether a point at `northing` (NaN if unknown) in `zone` can be in the stated one. */
export function isInZone({ number, letter }: StatedZone, zone: Zone, northing = NaN): boolean {
  if (number !== zone.number) return false;
  // S means south, or the band from 32°N to 40°N.
  if (letter === "S") return zone.isSouth || !(northing < 3.5e6 || northing > 4.5e6);
  return letter === "" || letter < "N" === zone.isSouth;
}
