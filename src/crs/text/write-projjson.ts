// Writes PROJJSON (proj.org/specifications/projjson.html) from the elements of our own WKT2, which say the same.
import type { Crs } from "../model.js";
import { childOf, childrenOf, nameOf, numberOf, parseWkt, requireChild, type WktNode } from "./wkt-syntax.js";
import { toWkt2 } from "./write-wkt2.js";

type Json = Readonly<Record<string, unknown>>;

const SCHEMA = "https://proj.org/schemas/v0.7/projjson.schema.json";
const TYPES: Readonly<Record<string, string>> = {
  GEOGCRS: "GeographicCRS",
  GEODCRS: "GeodeticCRS",
  PROJCRS: "ProjectedCRS",
  VERTCRS: "VerticalCRS",
  COMPOUNDCRS: "CompoundCRS",
  ENGCRS: "EngineeringCRS",
  LENGTHUNIT: "LinearUnit",
  ANGLEUNIT: "AngularUnit",
  SCALEUNIT: "ScaleUnit",
};

function id(node: WktNode): Json | undefined {
  const found = childOf(node, "ID");
  return found && { authority: nameOf(found), code: numberOf(found, 1) };
}

function unit(node: WktNode): Json | string | undefined {
  const found = childOf(node, "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT");
  if (!found) return undefined;
  const name = nameOf(found);
  if (["metre", "degree", "unity"].includes(name)) return name;
  return { type: TYPES[found.keyword], name, conversion_factor: numberOf(found, 1) };
}

function geodeticDatum(crs: WktNode): Json {
  const [datum, meridian] = [requireChild(crs, "DATUM"), requireChild(crs, "PRIMEM")];
  const ellipsoid = requireChild(datum, "ELLIPSOID");
  const [a, inverse] = [numberOf(ellipsoid, 1), numberOf(ellipsoid, 2)];
  const longitude = numberOf(meridian, 1);
  return {
    type: "GeodeticReferenceFrame",
    name: nameOf(datum),
    ellipsoid: {
      name: nameOf(ellipsoid),
      ...(inverse ? { semi_major_axis: a, inverse_flattening: inverse } : { radius: a }),
    },
    prime_meridian: longitude ? { name: nameOf(meridian), longitude } : undefined,
    id: id(datum),
  };
}

function datumOf(crs: WktNode): Json | undefined {
  if (childOf(crs, "DATUM")) return geodeticDatum(crs);
  const datum = childOf(crs, "VDATUM", "EDATUM");
  const type = datum?.keyword === "VDATUM" ? "VerticalReferenceFrame" : "EngineeringDatum";
  return datum && { type, name: nameOf(datum), id: id(datum) };
}

function coordinateSystem(crs: WktNode): Json | undefined {
  const axis = childrenOf(crs, "AXIS").map((one) => {
    const [, name, abbreviation] = /^(.*?) ?\((\w+)\)$/.exec(nameOf(one)) ?? ["", nameOf(one), ""];
    const full = name ? name[0].toUpperCase() + name.slice(1) : `Geocentric ${abbreviation}`;
    return { name: full, abbreviation, direction: one.values[1], unit: unit(one) };
  });
  return axis.length ? { subtype: nameOf(childOf(crs, "CS")), axis } : undefined;
}

/** WKT2 leaves out the axes of a projection's base, which PROJJSON demands. */
function baseOf(base: WktNode): Json {
  const axis = [
    { name: "Geodetic latitude", abbreviation: "Lat", direction: "north", unit: unit(base) },
    { name: "Geodetic longitude", abbreviation: "Lon", direction: "east", unit: unit(base) },
  ];
  return {
    name: nameOf(base),
    datum: datumOf(base),
    coordinate_system: { subtype: "ellipsoidal", axis },
    id: id(base),
  };
}

/** An abridged transformation implies its units, and gives the scale as a factor. By EPSG's code of the parameter. */
function abridgedValue(code: unknown, value: number): Json {
  if (code === 8611) {
    const ppm = Number(((value - 1) * 1e6).toFixed(8));
    return { value: ppm, unit: { type: "ScaleUnit", name: "parts per million", conversion_factor: 1e-6 } };
  }
  const arcSecond = { type: "AngularUnit", name: "arc-second", conversion_factor: Math.PI / 648_000 };
  return { value, unit: Number(code) >= 8608 ? arcSecond : "metre" };
}

function operation(node: WktNode): Json {
  const method = requireChild(node, "METHOD");
  const valueOf = (one: WktNode): Json => {
    if (one.keyword === "PARAMETERFILE") return { value: one.values[1] };
    return unit(one) ? { value: numberOf(one, 1), unit: unit(one) } : abridgedValue(id(one)?.code, numberOf(one, 1));
  };
  const parameters = childrenOf(node, "PARAMETER", "PARAMETERFILE").map((one) => ({
    name: nameOf(one),
    ...valueOf(one),
    id: id(one),
  }));
  return { name: nameOf(node), method: { name: nameOf(method), id: id(method) }, parameters };
}

function system(node: WktNode): Json {
  if (node.keyword === "BOUNDCRS") {
    const [source, target] = ["SOURCECRS", "TARGETCRS"].map((role) => system(requireChild(node, role).children[0]));
    const transformation = operation(requireChild(node, "ABRIDGEDTRANSFORMATION"));
    return { type: "BoundCRS", source_crs: source, target_crs: target, transformation };
  }
  const base = childOf(node, "BASEGEOGCRS");
  const components = node.children.filter(({ keyword }) => keyword !== "ID");
  return {
    type: TYPES[node.keyword],
    name: nameOf(node),
    components: node.keyword === "COMPOUNDCRS" ? components.map(system) : undefined,
    base_crs: base && baseOf(base),
    conversion: base && operation(requireChild(node, "CONVERSION")),
    datum: datumOf(node),
    coordinate_system: coordinateSystem(node),
    id: id(node),
  };
}

/** To be printed with JSON.stringify, which leaves out what is undefined. */
export function toProjJson(crs: Crs): Json {
  return { $schema: SCHEMA, ...system(parseWkt(toWkt2(crs))[0]) };
}
