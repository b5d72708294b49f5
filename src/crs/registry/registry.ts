// The systems of EPSG and ESRI, by code and by datum.
import { compoundCrs, identify } from "../identify.js";
import { type Crs, DEGREE_UNIT, type VerticalCrs } from "../model.js";
import { areaOfRow, crsOfRow, rowsOn, simpleCrsOfRow, type SystemRow, verticalOfRow } from "./systems.js";
import { SYSTEMS } from "./tables.js";

export { datumOfId, findDatum } from "./datums.js";
export { compoundCrs, horizontalCrsOf, identify } from "../identify.js";

/** The row of "EPSG:25832", "esri:102100" or "25832". ESRI's codes are often called EPSG's and the other way round. */
export function rowByCode(code: string): SystemRow | undefined {
  const match = /^(?:(EPSG|ESRI)[\s:]*)?(\d{1,9})$/i.exec(code.trim());
  if (!match) return undefined;
  const authorities = match.at(1)?.toUpperCase() === "ESRI" ? ["ESRI", "EPSG"] : ["EPSG", "ESRI"];
  const number = Number(match[2]);
  return SYSTEMS.get(`${authorities[0]}:${number}`) ?? SYSTEMS.get(`${authorities[1]}:${number}`);
}

export function verticalCrsByCode(code: string): VerticalCrs | undefined {
  const row = rowByCode(code);
  return row?.kind === "vertical" ? verticalOfRow(row) : undefined;
}

/** The system with a code such as "EPSG:25832" or "EPSG:25832+7837". A vertical system alone is no Crs. */
export function crsByCode(code: string): Crs | undefined {
  const [first, ...heights] = code.split("+");
  const row = rowByCode(first);
  if (!row || row.kind === "vertical" || heights.length > 1) return undefined;
  const crs = crsOfRow(row);
  if (heights.length === 0) return crs;
  const vertical = verticalCrsByCode(heights[0]);
  const isFlat = crs.kind !== "geocentric" && !crs.vertical && !crs.ellipsoidalHeight;
  return vertical && isFlat ? compoundCrs(crs, vertical) : undefined;
}

/** Longitude and latitude in degrees on the same datum, counted from its prime meridian. */
export function geographicCrsOf({ datum }: Pick<Crs, "datum">): Crs {
  const crs = identify({ kind: "geographic", name: datum.name, datum, unit: DEGREE_UNIT, axes: "east-north" });
  const sibling = datum.id === undefined ? undefined : rowsOn(datum.id, "geographic").at(0);
  return crs.area || !sibling ? crs : { ...crs, area: areaOfRow(sibling) };
}

/** The current projected systems on a datum. Of equal ones, the one in common use comes first. */
export function projectedCrsOn(datumId: string): Crs[] {
  return rowsOn(datumId, "projected")
    .filter((row) => !row.deprecated)
    .map((row) => simpleCrsOfRow(row));
}
