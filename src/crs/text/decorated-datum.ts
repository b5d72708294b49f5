// Datum names as CAD programs and MapInfo write them. Only additions that cannot mean another datum are dropped:
// "DHDN/2" is DHDN by its second transformation, but "NAD83/HARN" and "Pulkovo42/58" are datums of their own.
import { findDatum } from "../registry/datums.js";
import { bareDatumName, datumKey } from "../names.js";
import { DATUMS, SYSTEMS } from "../registry/tables.js";

/** A name in the registry, and the keys of that datum's names in MapInfo (as GDAL writes them) and in CS-Map. */
const FOREIGN_NAMES: Readonly<Record<string, string>> = {
  DHDN: "dhdnpotsdamrauenberg potsdamrauenberg potsdamrauenbergdhdn rauenberg mif1000",
  ETRS89: "euref89 euref98 mif115",
  WGS84: "mif104",
  NAD27: "nad1927 mif62",
  NAD83: "nad1983 mif74",
  ED50: "erp50 europ50 mif28",
  OSGB36: "osgb mif79",
  AGD66: "australiangeodeticdatum66",
  AGD84: "australiangeodeticdatum84",
  NZGD49: "newzealandgd49",
  Amersfoort: "netherlandsbessel",
  BD72: "belgian1972 belge72",
  CH1903: "switzerlandch1903",
  "CH1903+": "ch1903plus",
  KKJ: "finnishkkj",
  TM65: "ireland1965",
  "Pulkovo 1942": "pulkovo42 russiask42",
  "Pulkovo 1995": "russiask95",
};

/** Endings that name a way of shifting: a variant's number or letter, a grid, or a count of parameters. */
const SHIFT_ENDING = /(\/[a-z]|[/_ -](\d|01|beta(2007)?|gsb|gc|grid|ntv2|ostn\d*|[37][_ ]?p(aram(eters?)?)?))$/i;
/** Real names have up to some eighty characters. */
const LONGEST_NAME = 200;

function plainDatumId(name: string): string | undefined {
  const key = datumKey(name);
  const listed = Object.entries(FOREIGN_NAMES).find(([, keys]) => keys.split(" ").includes(key));
  return findDatum(listed?.[0] ?? name)?.id;
}

/** Such as "Deutsches Hauptdreiecksnetz (DHDN)". */
function twiceNamedId(name: string): string | undefined {
  for (const { index } of name.matchAll(/[/_ (,-]+/g)) {
    const id = plainDatumId(name.slice(0, index));
    if (id !== undefined && id === plainDatumId(name.slice(index))) return id;
  }
  return undefined;
}

/** The code of the datum that a name amounts to, whatever its ellipsoid. */
export function decoratedDatumId(written: string): string | undefined {
  if (written.length > LONGEST_NAME) return undefined;
  const name = bareDatumName(written);
  const code = /EPSG[\s:_-]*(?:id[\s:_-]*)?(\d{4,5})(?!\d)/i.exec(name);
  if (!code) return plainDatumId(name) ?? plainDatumId(name.replace(SHIFT_ENDING, "")) ?? twiceNamedId(name);
  const id = `EPSG:${code[1]}`;
  const [datum, system] = [DATUMS.get(id)?.id, SYSTEMS.get(id)];
  const named = decoratedDatumId(name.replace(code[0], ""));
  // The code may be that of the datum or of a system on it. A name beside it must not contradict it.
  if (named !== undefined) return [datum, system?.datum].includes(named) ? named : undefined;
  return datum ?? system?.datum;
}
