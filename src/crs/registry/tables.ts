// The layout of the registry of systems, shared by its generator (tools/registry) and its readers.
import { IN_PARTS, Table } from "./table.js";

/**
 * `kind` is a Crs kind, "vertical" or "compound". `parts` is a projected system's base, or the two halves of a compound.
 * `axes` is empty for east-north. `northFirst` records the authority's own axis order. `method` starts with "?" if we
 * lack it, and `parameters` is then JSON. `deprecated` is the replacement's code, or "yes".
 */
export const SYSTEMS = new Table(
  "data/registry/systems.tsv",
  [
    "id",
    "datum",
    "kind",
    "name",
    "esriName",
    "unit",
    "parts",
    "method",
    "parameters",
    "place",
    "area",
    "northFirst",
    "deprecated",
    "axes",
    "heightUnit",
  ],
  IN_PARTS,
);

/** The order of a projection's values in the `parameters` cell. */
export const PARAMETER_ORDER = [
  "longitudeOfOrigin",
  "latitudeOfOrigin",
  "falseEasting",
  "falseNorthing",
  "scale",
  "standardParallel1",
  "standardParallel2",
  "azimuth",
  "rectifiedGridAngle",
  "height",
] as const;

/**
 * Geodetic datums, and vertical ones, which have no ellipsoid. `names` holds the official name and its aliases, `keys`
 * their normal forms and `weakKeys` those of the datum's geographic systems, each between bars.
 */
export const DATUMS = new Table(
  "data/registry/datums.tsv",
  ["id", "names", "esriName", "keys", "weakKeys", "ellipsoid", "meridian", "meridianLongitude", "deprecated"],
  IN_PARTS,
);

export const ELLIPSOIDS = new Table("data/registry/ellipsoids.tsv", ["id", "name", "esriName", "a", "rf"]);

export const UNITS = new Table("data/registry/units.tsv", ["id", "type", "name", "esriName", "projName", "factor"]);

export const PLACES = new Table("data/registry/places.tsv", ["id", "name", "description"]);

export const SOURCES = new Table("data/registry/sources.tsv", ["authority", "version", "date"]);
