import type { Area } from "../crs/model.js";
import type { DeformationComponent, DeformationModel } from "../geodesy/datums/deformation.js";
import type { Field } from "../geodesy/datums/fields.js";
import type { Operation } from "../geodesy/operation.js";
import type { Lattice } from "./lattice.js";

interface Header {
  readonly path: string;
  /** The systems that the header names, as written ("DHDN90", "EPSG:4314"). */
  readonly source?: string;
  readonly target?: string;
}

/** Longitudes and latitudes are in radians from Greenwich. Values are read on demand, through a bounded cache. */
interface GridFile extends Header {
  readonly area: Area;
  /** Whether the point has a value: it is inside the grid, and not in a cell without data. */
  readonly covers: (longitude: number, latitude: number) => boolean;
}

/** Shifts geodetic points; one that is off the grid becomes NaN. */
export interface HorizontalGrid extends GridFile, Operation {
  readonly kind: "horizontal";
  /** The outermost lattices, where the shift is just their bilinear interpolation. */
  readonly plainLattices?: readonly Lattice[];
  /** Where it only corrects positions on their own ellipsoid, ahead of a shift: the name of the system it leads to. */
  readonly correctsTo?: string;
}

export interface VerticalGrid extends GridFile {
  readonly kind: "vertical";
  /** Where the header says it. */
  readonly holds?: "geoid" | "offsets" | "ellipsoid-offsets";
  /** The vertical system from which offsets lead; `source` is that of the positions. */
  readonly sourceHeights?: string;
  /** The geoid height or vertical offset in metres; NaN off the grid. */
  heightAt(longitude: number, latitude: number): number;
}

export interface VelocityGrid extends GridFile {
  readonly kind: "velocity";
  /** Writes east, north and up in metres a year to `velocity`; NaN off the grid. */
  velocityAt(longitude: number, latitude: number, velocity: Float64Array): void;
}

/** Geocentric X, Y and Z in metres. `source` is the system in which they are looked up. */
export interface TranslationGrid extends GridFile {
  readonly kind: "translation";
  readonly translationAt: Field;
}

/** A part of a deformation model: east and north, up, or all three. */
export interface DisplacementGrid extends GridFile {
  readonly kind: "displacement";
  readonly displaces: "horizontal" | "vertical" | "3d";
  /** Of east and north, where the header states it. */
  readonly unit?: string;
  /** Zero beyond the grid, and NaN in a cell without data. */
  readonly displacementAt: Field;
}

export type Grid = HorizontalGrid | VerticalGrid | VelocityGrid | TranslationGrid | DisplacementGrid;

/** Shifts eastings and northings in metres. */
export interface ProjectedGrid extends Header, Operation {
  readonly kind: "projected";
}

/** Shifts x and y, Z or both, in the units of the header's systems. */
export interface TriangulationGrid extends Header, Operation {
  readonly kind: "triangulation";
  readonly shiftsPosition: boolean;
  readonly shiftsHeight: boolean;
  /** The shift of Z alone, looked up at the source positions. */
  ofHeights(): Operation;
}

export interface DeformationFile extends Header, Omit<DeformationModel, "components"> {
  readonly kind: "deformation-model";
  readonly components: readonly (Omit<DeformationComponent, "displacementAt"> & {
    readonly displaces: DisplacementGrid["displaces"];
    readonly file: string;
  })[];
}

/** All that counts as a grid file, also where it has no nodes in longitude and latitude. */
export type AnyGrid = Grid | ProjectedGrid | TriangulationGrid | DeformationFile;
