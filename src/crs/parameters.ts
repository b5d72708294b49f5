// The parameters of projection methods, as EPSG codes and names them.
import type { ProjectionDefinition } from "../geodesy/projections/definition.js";

export type ParameterKey = Exclude<keyof ProjectionDefinition, "method">;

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
