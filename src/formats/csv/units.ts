// The units that a table states for its coordinates, in their names or in a row of units.
import type { Crs } from "../../crs/model.js";
import { plainName } from "./coordinate-names.js";

/** Each in metres or radians. "Grad" is left out, since in German it is the degree. */
const LENGTHS = [
  [/\b(km|kilomet(er|re)s?)\b/, 1000],
  [/\b(cm|[cz]entimet(er|re)s?)\b(?! \d)/, 0.01],
  [/\b(mm|millimet(er|re)s?)\b/, 0.001],
  [/\b((us|i)?ft(us)?|feet|foot)\b/, 0.3048],
  [/\b(m|met(er|re)s?)\b(?! \d)/, 1],
] as const;
const ANGLES = [
  [/\b(rad|radians?|bogenmass)\b/, 1],
  [/\b(gon|neugrad)\b/, Math.PI / 200],
] as const;
/** The kinds of foot differ by less, and a name seldom tells them apart. */
const SAME_UNIT = 1e-4;

/** The word in `label` for a unit that the horizontal coordinates of `crs` do not have. */
export function otherUnitIn(label: string, crs: Crs): string | undefined {
  const plain = plainName(label);
  for (const [pattern, factor] of crs.kind === "geographic" ? ANGLES : LENGTHS) {
    const word = pattern.exec(plain)?.[0];
    if (word) return Math.abs(factor / crs.unit.factor - 1) < SAME_UNIT ? undefined : word;
  }
  return undefined;
}

/** Whether a unit such as "degrees_west" or "°S" counts towards the negative side. */
export function countsBackwards(unit: string): boolean {
  return /^[[(]?(°|(dec(imal|\.)?[ _]?)?deg(rees?)?|grad)[ _]?(west|south|süd|W|S)[\])]?$/i.test(unit);
}
