// Zones of UTM and Gauss-Krüger, as tables state them and as a CRS has them.
import type { Crs } from "../../crs/model.js";
import { plainName } from "./coordinate-names.js";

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

const ZONE_NAME =
  /^(utm|mga|gk)? ?(grid )?(zone|zona|fuseau|huso|fuso|(meridian)?streifen|sone|gzd) ?(utm|mga|gk)? ?(n[or]|num|number|nummer|code|id)?$|^utm$/;

/** Which grid a text names, if any. */
export function gridInName(name: string): Zone["grid"] | undefined {
  const plain = plainName(name);
  return /utm|mga|fuseau|huso|gzd/.test(plain) ? "utm" : /\bgk|gk\b|gauss|streifen/.test(plain) ? "gk" : undefined;
}

export function isZoneName(name: string): boolean {
  return ZONE_NAME.test(plainName(name));
}

/** From "33", "33.0", "33U", "Zone 33 North" or "UTM33N". */
export function parseZone(text: string): StatedZone | undefined {
  const match = /^(?:utm|mga|gk)? ?(?:zone|z)? ?(\d\d?)(?:[.,]0+)? ?(north|south|nord|süd|[c-hj-np-x])?$/i.exec(text.slice(0, 30));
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
  const utm = Math.round(1e6 * (longitudeOfOrigin + datum.primeMeridian.longitude + 183) / 6) / 1e6;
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
