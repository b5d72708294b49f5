// The spellings of srsName, and the axis order that each implies (OGC 06-135r11; the AdV's GeoInfoDok, section 7.1).
import { sameCrs, sameVertical } from "../../crs/compare.js";
import { horizontalCrsOf, withEpsgCode } from "../../crs/identify.js";
import type { Crs } from "../../crs/model.js";
import { parseCrsText } from "../../crs/parse.js";
import { SYSTEMS } from "../../crs/registry/tables.js";
import { DatumflowError } from "../../features/errors.js";

/** How positions are written under one name. */
export interface Axes {
  readonly isNorthFirst: boolean;
  /** The zone number times a million, which an AdV name's eastings may have or lack. Otherwise 0. */
  readonly zonePrefix: number;
  /** Whether the system's own eastings have that prefix. */
  readonly hasPrefix: boolean;
}

const ADV = /^(urn:adv:crs:|adv:)([^*]+)(\*.*)?$/i;
const URN = /^(urn:(?:x-)?(?:ogc|opengis):def:crs:)(\w+)(:(?:[\d.]*:)?)\w+$/i;
const ADDRESS = /^(https?:\/\/(?:www\.)?opengis\.net\/def\/crs\/)(\w+)(\/[\d.]+\/)\w+\/?$/i;
const GML2_ADDRESS = /^https?:\/\/(?:www\.)?opengis\.net\/gml\/srs\/epsg\.xml#/i;
const LONGITUDE_FIRST = /CRS:?(84h?|83|27)$/i;
const ADV_DATUMS = ["ETRS89", "WGS84", "DE_DHDN", "DE_RD-83", "DE_PD-83", "DE_42-83", "ED50"];
const ADV_HEIGHTS = ["DE_DHHN2016_NH", "DE_DHHN92_NH", "DE_DHHN85_NOH", "DE_DHHN12_NOH", "DE_SNN76_NH"];

function understood(text: string): Crs | undefined {
  try {
    return parseCrsText(text);
  } catch (error) {
    if (error instanceof DatumflowError) return undefined;
    throw error;
  }
}

/** The text by which a name's system is known; undefined for a local or unknown system, and for heights alone. */
export function crsTextOf(srsName: string): string | undefined {
  const name = srsName
    .replace(/^urn:opengis:/i, "urn:ogc:")
    .replace(/^(urn:)?(EPSG):(geographicCRS|projectedCRS):/i, "$2:");
  // Unknown heights do not keep the position from moving.
  return [name, name.split("*")[0]].find((text) => (understood(text)?.kind ?? "engineering") !== "engineering");
}

/** Whether the spelling promises the authority's axis order. "EPSG:4326" and GML 2's address are easting first. */
export function hasAuthorityOrder(srsName: string): boolean {
  return /^(urn:|https?:|adv:)/i.test(srsName) && !GML2_ADDRESS.test(srsName) && !LONGITUDE_FIRST.test(srsName);
}

export function axesOf(srsName: string, crs: Crs | undefined): Axes {
  const zone = Number(/_(?:UTM|[36]GK)(\d\d?)(?![\dA-Z])/i.exec(ADV.exec(srsName)?.[2] ?? "")?.[1] ?? 0);
  const hasPrefix = (crs?.projection?.falseEasting ?? 0) > 1e6;
  // Where the user has named another system, its own eastings count.
  const fits = !hasPrefix || crs?.projection?.falseEasting === zone * 1e6 + 5e5;
  const zonePrefix = crs?.projection?.method === "transverse-mercator" && fits ? zone * 1e6 : 0;
  if (!crs || !hasAuthorityOrder(srsName)) return { isNorthFirst: false, zonePrefix, hasPrefix };
  const row = ADV.test(srsName) ? undefined : SYSTEMS.get(horizontalCrsOf(crs).id ?? "");
  return { isNorthFirst: row ? Boolean(row.northFirst) : crs.kind === "geographic", zonePrefix, hasPrefix };
}

function advHorizontal(crs: Crs): string | undefined {
  const meridian = crs.projection?.longitudeOfOrigin ?? 0;
  const zones = [`UTM${(meridian + 183) / 6}`, `3GK${meridian / 3}`, `6GK${(meridian + 3) / 6}`];
  const shapes = crs.projection ? zones : ["Lat-Lon", "Lat-Lon-h", "X-Y-Z"];
  const names = [...ADV_DATUMS.flatMap((datum) => shapes.map((shape) => `${datum}_${shape}`)), "DE_Soldner-Berlin"];
  return names.find((name) => {
    const named = understood(name);
    return named && sameCrs(named, crs);
  });
}

function advName([, prefix, , oldHeights = ""]: RegExpExecArray, crs: Crs, keepsHeights: boolean): string | undefined {
  const horizontal = advHorizontal(crs.vertical ? horizontalCrsOf(crs) : crs);
  if (!horizontal) return undefined;
  if (keepsHeights) return prefix + horizontal + oldHeights;
  if (!crs.vertical) return prefix + horizontal;
  const heights = ADV_HEIGHTS.find((name) => sameVertical(understood(`ETRS89_UTM32*${name}`)?.vertical, crs.vertical));
  return heights && `${prefix}${horizontal}*${heights}`;
}

/** `ids` are one code, or those of a horizontal and a vertical system. */
function codedName(old: string, ids: readonly string[]): string {
  const codes = ids.map((id) => id.split(":"));
  const [[authority, code]] = codes;
  const isAddress = /^https?:/i.test(old);
  if (!/^(urn:|https?:|adv:)/i.test(old) || (ids.length > 1 && GML2_ADDRESS.test(old)))
    return [ids[0], ...codes.slice(1).map(([own, part]) => (own === authority ? part : `${own}:${part}`))].join("+");
  if (ids.length > 1) {
    const addresses = codes.map(([own, part], i) => `${i + 1}=http://www.opengis.net/def/crs/${own}/0/${part}`);
    if (isAddress) return `http://www.opengis.net/def/crs-compound?${addresses.join("&")}`;
    return `urn:ogc:def:crs,${codes.map(([own, part]) => `crs:${own}::${part}`).join(",")}`;
  }
  const gml2 = GML2_ADDRESS.exec(old);
  if (gml2) return authority === "EPSG" ? gml2[0] + code : ids[0];
  const parts = URN.exec(old) ?? ADDRESS.exec(old);
  if (parts?.[2].toUpperCase() === authority) return `${parts[1]}${parts[2]}${parts[3]}${code}`;
  return isAddress ? `http://www.opengis.net/def/crs/${authority}/0/${code}` : `urn:ogc:def:crs:${authority}::${code}`;
}

/**
 * The name of `target` in the spelling of `old`, or as an OGC URN where that spelling has none; undefined if the system
 * has no code. Unless `changesHeights`, the heights that `old` names are named again.
 */
export function respelled(old: string, target: Crs, changesHeights: boolean): string | undefined {
  const stated = understood(crsTextOf(old) ?? "");
  const namesHeights = !!target.vertical || !!target.ellipsoidalHeight || target.kind === "geocentric";
  const keepsHeights =
    !changesHeights && (!namesHeights || (!!target.vertical && sameVertical(target.vertical, stated?.vertical)));
  const adv = ADV.exec(old);
  // Codes of one system may differ in their axis order, so another code is written even if the system is the same.
  const isTarget = (crs: Crs): boolean => sameCrs(crs, target) && (adv !== null || crs.id === target.id);
  if (stated && (isTarget(stated) || (keepsHeights && isTarget(horizontalCrsOf(stated))))) return old;
  const advSpelling = adv && advName(adv, target, keepsHeights);
  if (advSpelling) return advSpelling;
  const vertical = keepsHeights ? stated?.vertical : target.vertical;
  const flat = withEpsgCode(target.vertical || target.id === undefined ? horizontalCrsOf(target) : target);
  if (flat.id === undefined || (vertical && vertical.id === undefined)) return undefined;
  if (!vertical?.id) return codedName(old, [flat.id]);
  const parts = `${flat.id}+${vertical.id}`;
  const single = /[+,&]/.test(old) ? undefined : SYSTEMS.containing(`\t${parts}\t`).find((row) => !row.deprecated);
  return codedName(old, single ? [single.id] : [flat.id, vertical.id]);
}
