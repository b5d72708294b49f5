import type { Operation } from "../operation.js";

/** The EPSG code of each projection method that has a name here; null where EPSG has none. */
export const PROJECTION_METHODS = {
  "transverse-mercator": 9807,
  "transverse-mercator-south": 9808,
  "transverse-mercator-3d": 1111,
  "gauss-schreiber": null,
  "lambert-conic-1sp": 9801,
  "lambert-conic-1sp-b": 1102,
  "lambert-conic-2sp": 9802,
  "lambert-conic-belgium": 9803,
  "lambert-conic-michigan": 1051,
  "lambert-conic-west": 9826,
  "hotine-a": 9812,
  "hotine-b": 9815,
  swiss: null,
  laborde: 9813,
  "polar-stereographic-a": 9810,
  "polar-stereographic-b": 9829,
  "polar-stereographic-c": 9830,
  "oblique-stereographic": 9809,
  stereographic: null,
  "mercator-a": 9804,
  "mercator-b": 9805,
  "web-mercator": 1024,
  cassini: 9806,
  "cassini-hyperbolic": 9833,
  albers: 9822,
  "lambert-azimuthal": 9820,
  "lambert-azimuthal-spherical": 1027,
  "lambert-cylindrical": 9835,
  "lambert-cylindrical-spherical": 9834,
  "azimuthal-equidistant": 1125,
  "azimuthal-equidistant-modified": 9832,
  "equidistant-cylindrical": 1028,
  "equidistant-cylindrical-spherical": 1029,
  "equidistant-conic": 1119,
  guam: 9831,
  polyconic: 9818,
  krovak: 9819,
  "krovak-north": 1041,
  "krovak-modified": 1042,
  "krovak-modified-north": 1043,
  "colombia-urban": 1052,
  "equal-earth": 1078,
  "new-zealand-map-grid": 9811,
  mollweide: null,
  robinson: null,
  sinusoidal: null,
  "winkel-tripel": null,
  "natural-earth": null,
  orthographic: 9840,
  "orthographic-local": 1130,
  "orthographic-spherical": null,
} as const;

export type ProjectionMethod = keyof typeof PROJECTION_METHODS;

/**
 * A projection's method and parameters: angles in degrees, longitudes counted from the datum's prime meridian, lengths
 * in metres. Numbers in brackets are EPSG parameter codes. An absent `scale` is 1, and any other absent value 0.
 */
export interface ProjectionDefinition {
  readonly method: ProjectionMethod;
  /** Of the natural origin [8801], false origin [8821] or projection centre [8811]. */
  readonly latitudeOfOrigin?: number;
  /** [8802, 8822, 8812, 8833] */
  readonly longitudeOfOrigin?: number;
  /** [8823, 8832]; Krovak's pseudo standard parallel [8818]; the natural origin [8801] of "lambert-conic-1sp-b". */
  readonly standardParallel1?: number;
  /** [8824] */
  readonly standardParallel2?: number;
  /** [8805, 8815, 8819, 1038] */
  readonly scale?: number;
  /** Of the initial line [8813]; Krovak's co-latitude of the cone axis [1036]. */
  readonly azimuth?: number;
  /** From the rectified to the skew grid [8814]; the azimuth when absent. */
  readonly rectifiedGridAngle?: number;
  /** Of the projection plane [1039]. */
  readonly height?: number;
  /** [8806, 8826, 8816] */
  readonly falseEasting?: number;
  /** [8807, 8827, 8817] */
  readonly falseNorthing?: number;
}

export interface PointFactors {
  /** Grid length over ellipsoid length; where that depends on the direction, the square root of the area scale. */
  readonly scale: number;
  /** Radians from true north to grid north, clockwise: true azimuth = grid bearing + convergence. */
  readonly convergence: number;
}

/** `forward` takes geodetic points to the plane, in metres and along the method's own axes; z and t are kept. */
export interface Projection extends Operation {
  readonly conformal: boolean;
  /** Longitude and latitude in radians. */
  factors(longitude: number, latitude: number): PointFactors;
}
