// Coordinate reference systems as plain data, so that they can be sent to worker threads and written to reports.
import type { Ellipsoid } from "../geodesy/ellipsoid.js";
import type { ProjectionDefinition } from "../geodesy/projections/definition.js";

/** West, south, east, north in degrees from Greenwich; west > east where it spans the antimeridian. */
export type Area = readonly [number, number, number, number];

export interface Unit {
  readonly name: string;
  /** Metres, or for an angle radians, per unit. */
  readonly factor: number;
}

export interface GeodeticDatum {
  /** Such as "EPSG:6314"; absent when the datum was not recognised. */
  readonly id?: string;
  readonly name: string;
  readonly ellipsoid: Ellipsoid & { readonly name: string };
  /** Longitude in degrees east of Greenwich. */
  readonly primeMeridian: { readonly name: string; readonly longitude: number };
  /** A text's TOWGS84: metres, position-vector arcseconds and ppm. Present only on an unrecognised datum. */
  readonly toWgs84?: readonly number[];
  /** A PROJ string's `+nadgrids`. Present only on an unrecognised datum. */
  readonly gridToWgs84?: string;
}

export interface VerticalCrs {
  readonly id?: string;
  readonly name: string;
  readonly datum: { readonly id?: string; readonly name: string };
  readonly unit: Unit;
  readonly direction: "up" | "down";
}

export interface Crs {
  /** An engineering system is a site or CAD system that is tied to no place; its datum means nothing. */
  readonly kind: "geographic" | "projected" | "geocentric" | "engineering";
  /** Such as "EPSG:25832" or "EPSG:25832+7837"; absent for a custom system. */
  readonly id?: string;
  readonly name: string;
  readonly datum: GeodeticDatum;
  /** Present when projected, unless the method is one that we lack. */
  readonly projection?: ProjectionDefinition;
  /** The name of a projection method that we lack, for the refusal. */
  readonly unsupportedMethod?: string;
  /** That method's parameters by name, in degrees and the system's unit, so that an output can state them again. */
  readonly unsupportedParameters?: readonly (readonly [name: string, value: number])[];
  /** Of x and y. */
  readonly unit: Unit;
  /** Where x and y point in files, in GDAL's traditional GIS order. */
  readonly axes: "east-north" | "west-south" | "south-west" | "west-north" | "north-west";
  /** The unit of Z in a 3D geographic or projected system, where Z is the ellipsoidal height. */
  readonly ellipsoidalHeight?: Unit;
  /** The height part of a compound system. */
  readonly vertical?: VerticalCrs;
  /** Area of use. */
  readonly area?: Area;
  /** The coordinates' epoch in decimal years, where the text states one ("EPSG:9000@2021.5"). */
  readonly epoch?: number;
}

export const METRE: Unit = { name: "metre", factor: 1 };
export const DEGREE_UNIT: Unit = { name: "degree", factor: Math.PI / 180 };

/** PROJ's `+nadgrids=@null`: longitudes and latitudes are those of WGS 84, whatever the ellipsoid. */
export function hasNullGrid({ gridToWgs84 }: Pick<GeodeticDatum, "gridToWgs84">): boolean {
  return gridToWgs84 === "@null" || gridToWgs84 === "null";
}
