// GEODATA ties a point of the drawing (10) to a point of a CRS (11), which it defines in XML.
import { NONE, ORIGIN, type Entity } from "./entity.js";
import { distance } from "./plane.js";

const GEOGRAPHIC = 3;
const DEFINITION_CODES = [303, 301];

export function definitionTags(geodata: Entity): number[] {
  return DEFINITION_CODES.flatMap((code) => geodata.all(code)).sort((a, b) => a - b);
}

/** Whether the drawing's coordinates are those of the CRS, rather than local ones. 2009's layout is not read. */
export function isOnGrid(geodata: Entity): boolean {
  if (geodata.number(90) < 2 || geodata.number(70) === GEOGRAPHIC || geodata.find(301) === NONE) return false;
  const isSamePoint = distance(geodata.vector(10, ORIGIN), geodata.vector(11, ORIGIN)) < 1e-6;
  return isSamePoint && (geodata.number(70) !== 1 || Math.abs(geodata.number(12)) < 1e-12);
}

/** The EPSG code that the definition names, or the definition itself where it is WKT. */
export function crsTextOf(geodata: Entity): string | undefined {
  const { bytes, valueStarts, starts, syntax } = geodata.tags;
  // A line of the definition may end in a blank that counts.
  const lines = definitionTags(geodata).map((tag) => bytes.toString("latin1", valueStarts[tag], starts[tag + 1]));
  const definition = lines
    .map((line) => (syntax.kind === "text" ? line.replace(/\r?\n?$/, "") : line.slice(0, -1)))
    .join("");
  if (/^\w+\[/.test(definition)) return definition;
  const aliases = definition.split("<Alias ").filter((alias) => /^[^>]*type="CoordinateSystem"/.test(alias));
  const code = aliases
    .map((alias) => (alias.includes(">EPSG Code<") ? /id="(\d+)"/.exec(alias)?.[1] : undefined))
    .find(Boolean);
  return code && `EPSG:${code}`;
}

/** A definition that names a projected system by its EPSG code. */
export function definitionOf(code: string): string {
  const axes = ["East", "North"].map(
    (name, index) =>
      `<CoordinateSystemAxis><AxisOrder>${index + 1}</AxisOrder><AxisName>${name}ing</AxisName><AxisAbbreviation>${name[0]}</AxisAbbreviation><AxisDirection>${name.toLowerCase()}</AxisDirection></CoordinateSystemAxis>`,
  );
  return [
    '<?xml version="1.0" encoding="UTF-16" standalone="no" ?>',
    '<Dictionary version="1.0" xmlns="http://www.osgeo.org/mapguide/coordinatesystem">',
    `<ProjectedCoordinateSystem id="EPSG:${code}"><Name>EPSG:${code}</Name><Axis>${axes.join("")}</Axis></ProjectedCoordinateSystem>`,
    `<Alias id="${code}" type="CoordinateSystem"><ObjectId>EPSG:${code}</ObjectId><Namespace>EPSG Code</Namespace></Alias>`,
    "</Dictionary>",
  ].join("");
}
