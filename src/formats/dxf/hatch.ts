// The parts of a HATCH or MPOLYGON, in which the same group codes mean different things.
import { DEGREE } from "../../geodesy/operation.js";
import { NONE, type Entity, type Vector } from "./entity.js";
import { sweepOf, type Arc } from "./plane.js";

export const [LINE_EDGE, ARC_EDGE, ELLIPSE_EDGE, SPLINE_EDGE] = [1, 2, 3, 4];
const POLYLINE_PATH = 2;
/** One of these follows the last boundary path. */
const AFTER_PATHS = [75, 76, 78, 98, 450, 1001];

export interface Hatch {
  /** The tag of the elevation, if there is one. */
  readonly elevationTag: number;
  /** Each path is one polyline, or edges that start with their type. */
  readonly paths: readonly ({ readonly polyline: Entity } | { readonly edges: readonly Entity[] })[];
  readonly pattern: Entity;
  /** By which an MPOLYGON's paths are shifted when it is shown. */
  readonly offset: Vector;
}

export function hatchOf(entity: Entity): Hatch {
  const [head, rest] = entity.splitAt(91);
  const ends = AFTER_PATHS.map((code) => rest.find(code)).filter((tag) => tag !== NONE);
  const pattern = rest.part(Math.min(rest.end, ...ends));
  const paths = rest
    .part(rest.first, pattern.first)
    .partsBy(92)
    .map((path) => (path.at(path.first) & POLYLINE_PATH ? { polyline: path } : { edges: path.partsBy(72) }));
  return { elevationTag: head.find(30), paths, pattern, offset: pattern.vector(11, [0, 0, 0]) };
}

export function flatPoint(entity: Entity, tag: number, z: number): Vector {
  return [entity.at(tag), entity.at(entity.yTag(tag)), z];
}

/** A clockwise edge gives its angles clockwise too. */
export function senseOf(edge: Entity): 1 | -1 {
  return edge.number(73, 1) === 0 ? -1 : 1;
}

export function arcOfEdge(edge: Entity, z: number): Arc {
  const [start, end, sense] = [edge.number(50) * DEGREE, edge.number(51, 360) * DEGREE, senseOf(edge)];
  const centre = flatPoint(edge, edge.require(10), z);
  return { centre, radius: edge.number(40), start: sense * start, sweep: sense * sweepOf(start, end) };
}

/** The parameters between which an elliptic edge runs counter-clockwise. The file gives true angles. */
export function parametersOfEdge(edge: Entity): [start: number, end: number] {
  const { start, sweep } = arcOfEdge(edge, 0);
  const parameterOf = (angle: number): number => Math.atan2(Math.sin(angle), edge.number(40, 1) * Math.cos(angle));
  const first = parameterOf(Math.min(start, start + sweep));
  return [
    first,
    Math.abs(sweep) > 2 * Math.PI - 1e-9 ? first + 2 * Math.PI : parameterOf(Math.max(start, start + sweep)),
  ];
}
