// What EPSG, OGC's WKT1, ESRI and PROJ call each projection method and its parameters.
import type { ProjectionDefinition, ProjectionMethod } from "../geodesy/projections/definition.js";

export type ParameterKey = Exclude<keyof ProjectionDefinition, "method">;
export type Quantity = "angle" | "length" | "scale";

export const EPSG_PARAMETERS: Readonly<Record<number, readonly [ParameterKey, string]>> = {
  1036: ["azimuth", "Co-latitude of cone axis"],
  1038: ["scale", "Ellipsoid scaling factor"],
  1039: ["height", "Projection plane origin height"],
  8801: ["latitudeOfOrigin", "Latitude of natural origin"],
  8802: ["longitudeOfOrigin", "Longitude of natural origin"],
  8805: ["scale", "Scale factor at natural origin"],
  8806: ["falseEasting", "False easting"],
  8807: ["falseNorthing", "False northing"],
  8811: ["latitudeOfOrigin", "Latitude of projection centre"],
  8812: ["longitudeOfOrigin", "Longitude of projection centre"],
  8813: ["azimuth", "Azimuth of initial line"],
  8814: ["rectifiedGridAngle", "Angle from Rectified to Skew Grid"],
  8815: ["scale", "Scale factor on initial line"],
  8816: ["falseEasting", "Easting at projection centre"],
  8817: ["falseNorthing", "Northing at projection centre"],
  8818: ["standardParallel1", "Latitude of pseudo standard parallel"],
  8819: ["scale", "Scale factor on pseudo standard parallel"],
  8821: ["latitudeOfOrigin", "Latitude of false origin"],
  8822: ["longitudeOfOrigin", "Longitude of false origin"],
  8823: ["standardParallel1", "Latitude of 1st standard parallel"],
  8824: ["standardParallel2", "Latitude of 2nd standard parallel"],
  8826: ["falseEasting", "Easting at false origin"],
  8827: ["falseNorthing", "Northing at false origin"],
  8832: ["standardParallel1", "Latitude of standard parallel"],
  8833: ["longitudeOfOrigin", "Longitude of origin"],
};

export interface MethodNames {
  /** EPSG's name, or PROJ's where EPSG has none. A dialect without a name of its own borrows this one. */
  readonly name: string;
  /** EPSG parameter codes. */
  readonly parameters: readonly number[];
  readonly ogc?: string;
  readonly esri?: string;
  /** The name after "+proj=", and any flags. */
  readonly proj?: string;
}

const WORLD = [8802, 8806, 8807];
const ORIGIN = [8801, ...WORLD];
const SCALED = [8801, 8802, 8805, 8806, 8807];
const CYLINDER = [8823, ...WORLD];
const CONE = [8821, 8822, 8823, 8824, 8826, 8827];
const OBLIQUE = [8811, 8812, 8813, 8814, 8815];
const KROVAK = [8811, 8833, 1036, 8818, 8819, 8806, 8807];
const LAMBERT = "Lambert_Conformal_Conic";

function names(name: string, parameters: number[], proj?: string, ogc?: string, esri = ogc): MethodNames {
  return { name, parameters, proj, ogc, esri };
}

// prettier-ignore
export const METHOD_NAMES: Readonly<Record<ProjectionMethod, MethodNames>> = {
  "transverse-mercator": names("Transverse Mercator", SCALED, "tmerc", "Transverse_Mercator"),
  "transverse-mercator-south": names("Transverse Mercator (South Orientated)", SCALED, "tmerc", "Transverse_Mercator_South_Orientated"),
  "transverse-mercator-3d": names("Transverse Mercator 3D", SCALED),
  "gauss-schreiber": names("Gauss Schreiber Transverse Mercator", SCALED, "gstmerc", "Gauss_Schreiber_Transverse_Mercator"),
  "lambert-conic-1sp": names("Lambert Conic Conformal (1SP)", SCALED, "lcc", `${LAMBERT}_1SP`, LAMBERT),
  "lambert-conic-1sp-b": names("Lambert Conic Conformal (1SP variant B)", [8801, 8805, 8821, 8822, 8826, 8827], "lcc"),
  "lambert-conic-2sp": names("Lambert Conic Conformal (2SP)", CONE, "lcc", `${LAMBERT}_2SP`, LAMBERT),
  "lambert-conic-belgium": names("Lambert Conic Conformal (2SP Belgium)", CONE, undefined, `${LAMBERT}_2SP_Belgium`),
  "lambert-conic-michigan": names("Lambert Conic Conformal (2SP Michigan)", [...CONE, 1038], "lcc", undefined, LAMBERT),
  "lambert-conic-west": names("Lambert Conic Conformal (West Orientated)", SCALED),
  "hotine-a": names("Hotine Oblique Mercator (variant A)", [...OBLIQUE, 8806, 8807], "omerc +no_uoff", "Hotine_Oblique_Mercator", "Hotine_Oblique_Mercator_Azimuth_Natural_Origin"),
  "hotine-b": names("Hotine Oblique Mercator (variant B)", [...OBLIQUE, 8816, 8817], "omerc", "Hotine_Oblique_Mercator_Azimuth_Center"),
  swiss: names("Swiss Oblique Cylindrical", SCALED, "somerc"),
  laborde: names("Laborde Oblique Mercator", [8811, 8812, 8813, 8815, 8806, 8807], "labrd", "Laborde_Oblique_Mercator"),
  "polar-stereographic-a": names("Polar Stereographic (variant A)", SCALED, "stere", "Polar_Stereographic", "Polar_Stereographic_Variant_A"),
  "polar-stereographic-b": names("Polar Stereographic (variant B)", [8832, 8833, 8806, 8807], "stere", "Polar_Stereographic", "Stereographic_North_Pole"),
  "polar-stereographic-c": names("Polar Stereographic (variant C)", [8832, 8833, 8826, 8827]),
  "oblique-stereographic": names("Oblique Stereographic", SCALED, "sterea", "Oblique_Stereographic", "Double_Stereographic"),
  stereographic: names("Stereographic", SCALED, "stere", "Stereographic"),
  "mercator-a": names("Mercator (variant A)", SCALED, "merc", "Mercator_1SP"),
  "mercator-b": names("Mercator (variant B)", CYLINDER, "merc", "Mercator_2SP", "Mercator"),
  "web-mercator": names("Popular Visualisation Pseudo Mercator", ORIGIN, "webmerc", undefined, "Mercator_Auxiliary_Sphere"),
  cassini: names("Cassini-Soldner", ORIGIN, "cass", "Cassini_Soldner", "Cassini"),
  "cassini-hyperbolic": names("Hyperbolic Cassini-Soldner", ORIGIN, "cass +hyperbolic"),
  albers: names("Albers Equal Area", CONE, "aea", "Albers_Conic_Equal_Area", "Albers"),
  "lambert-azimuthal": names("Lambert Azimuthal Equal Area", ORIGIN, "laea", "Lambert_Azimuthal_Equal_Area"),
  "lambert-azimuthal-spherical": names("Lambert Azimuthal Equal Area (Spherical)", ORIGIN, "laea +R_A"),
  "lambert-cylindrical": names("Lambert Cylindrical Equal Area", CYLINDER, "cea", "Cylindrical_Equal_Area"),
  "lambert-cylindrical-spherical": names("Lambert Cylindrical Equal Area (Spherical)", CYLINDER, "cea +R_A"),
  "azimuthal-equidistant": names("Azimuthal Equidistant", ORIGIN, "aeqd", "Azimuthal_Equidistant"),
  "azimuthal-equidistant-modified": names("Modified Azimuthal Equidistant", ORIGIN, "aeqd"),
  "equidistant-cylindrical": names("Equidistant Cylindrical", CYLINDER, "eqc", "Equirectangular", "Equidistant_Cylindrical"),
  "equidistant-cylindrical-spherical": names("Equidistant Cylindrical (Spherical)", CYLINDER, "eqc", undefined, "Equidistant_Cylindrical"),
  "equidistant-conic": names("Equidistant Conic", CONE, "eqdc", "Equidistant_Conic"),
  guam: names("Guam Projection", ORIGIN, "aeqd +guam"),
  polyconic: names("American Polyconic", ORIGIN, "poly", "Polyconic"),
  krovak: names("Krovak", KROVAK, "krovak", "Krovak"),
  "krovak-north": names("Krovak (North Orientated)", KROVAK, "krovak", "Krovak"),
  "krovak-modified": names("Krovak Modified", KROVAK, "mod_krovak"),
  "krovak-modified-north": names("Krovak Modified (North Orientated)", KROVAK, "mod_krovak"),
  "colombia-urban": names("Colombia Urban", [...ORIGIN, 1039], "col_urban", undefined, "IGAC_Plano_Cartesiano"),
  "equal-earth": names("Equal Earth", WORLD, "eqearth", undefined, "Equal_Earth"),
  "new-zealand-map-grid": names("New Zealand Map Grid", ORIGIN, "nzmg", "New_Zealand_Map_Grid"),
  mollweide: names("Mollweide", WORLD, "moll", "Mollweide"),
  robinson: names("Robinson", WORLD, "robin", "Robinson"),
  sinusoidal: names("Sinusoidal", WORLD, "sinu", "Sinusoidal"),
  "winkel-tripel": names("Winkel Tripel", CYLINDER, "wintri", "Winkel_Tripel"),
  "natural-earth": names("Natural Earth", WORLD, "natearth", "Natural_Earth"),
  orthographic: names("Orthographic", ORIGIN, "ortho", "Orthographic", "Local"),
  "orthographic-local": names("Local Orthographic", [8811, 8812, 8813, 8815, 8816, 8817], "ortho", undefined, "Local"),
  "orthographic-spherical": names("Orthographic (Spherical)", ORIGIN, "ortho +f=0", undefined, "Orthographic"),
};

export const METHODS = Object.keys(METHOD_NAMES) as readonly ProjectionMethod[];

export function parameterKey(method: ProjectionMethod, code: number): ParameterKey {
  return method === "lambert-conic-1sp-b" && code === 8801 ? "standardParallel1" : EPSG_PARAMETERS[code][0];
}

export function quantityOf(key: ParameterKey): Quantity {
  if (key === "scale") return "scale";
  return key === "falseEasting" || key === "falseNorthing" || key === "height" ? "length" : "angle";
}

/** For the parameters of a method that we lack. */
export function quantityByName(name: string): Quantity {
  if (/scale|factor/i.test(name)) return "scale";
  if (/latitude|longitude|meridian|parallel|azimuth|angle|rotation|zone width/i.test(name)) return "angle";
  return /easting|northing|height/i.test(name) ? "length" : "scale";
}

/** A parameter's value, or the default that stands for it. */
export function parameterValue(definition: ProjectionDefinition, key: ParameterKey): number {
  if (key === "rectifiedGridAngle") return definition.rectifiedGridAngle ?? definition.azimuth ?? 0;
  return definition[key] ?? (key === "scale" ? 1 : 0);
}

export interface Parameter {
  readonly code: number;
  readonly key: ParameterKey;
  /** EPSG's name. */
  readonly name: string;
  readonly value: number;
}

/** Every parameter of the method, in EPSG's order. */
export function epsgParametersOf(definition: ProjectionDefinition): Parameter[] {
  return METHOD_NAMES[definition.method].parameters.map((code) => {
    const key = parameterKey(definition.method, code);
    return { code, key, name: EPSG_PARAMETERS[code][1], value: parameterValue(definition, key) };
  });
}
