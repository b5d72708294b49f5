// The lines and rings of flat entities, in their own coordinate systems.
import { Ledger } from "../../src/features/ledger.js";
import { plus } from "../../src/formats/dxf/axes.js";
import { malformed, type Entity, type Vector } from "../../src/formats/dxf/entity.js";
import {
  ARC_EDGE,
  arcOfEdge,
  ELLIPSE_EDGE,
  flatPoint,
  hatchOf,
  LINE_EDGE,
  parametersOfEdge,
  senseOf,
} from "../../src/formats/dxf/hatch.js";
import { listedVertices, type Vertex } from "../../src/formats/dxf/move-shapes.js";
import { arcOf, distance, pointOn, type Arc } from "../../src/formats/dxf/plane.js";
import { nestRings } from "../shapefile/ring-nesting.js";
import { ellipseChords, splineChords } from "./curves.js";

/** Each point with the bulge of the edge that starts there. */
export type Path = { readonly point: Vector; readonly bulge: number }[];

const CHORDS_PER_ARC = 64;

export function straight(points: readonly Vector[]): Path {
  return points.map((point) => ({ point, bulge: 0 }));
}

/** Ends that differ by rounding alone are made one. */
export function closed(path: Path): Path {
  if (path.length < 2) return path;
  const [first, last] = [path[0].point, path[path.length - 1].point];
  const isSame = distance(first, last) < 1e-8 && first[2] === last[2];
  return [...(isSame ? path.slice(0, -1) : path), { point: first, bulge: 0 }];
}

export function pathOf(vertices: readonly Vertex[]): Path {
  return vertices.map(({ entity, point, bulgeTag }) => ({ point, bulge: entity.at(bulgeTag) }));
}

/** A full circle is two halves. */
export function arcPath(arc: Arc): Path {
  const { start, sweep } = arc;
  const isFull = Math.abs(sweep) > 2 * Math.PI - 1e-9;
  const bulge = Math.tan(sweep / (isFull ? 8 : 4));
  const angles = isFull ? [start, start + sweep / 2, start] : [start, start + sweep];
  return angles.map((angle, index) => ({ point: pointOn(arc, angle), bulge: index < angles.length - 1 ? bulge : 0 }));
}

export function chordsOf(path: Path): Vector[] {
  return path.flatMap(({ point, bulge }, index) => {
    if (bulge === 0 || index === path.length - 1) return [point];
    const arc = arcOf(point, path[index + 1].point, bulge);
    return Array.from({ length: CHORDS_PER_ARC }, (_, i) =>
      i ? pointOn(arc, arc.start + (arc.sweep * i) / CHORDS_PER_ARC) : point,
    );
  });
}

function edgePath(edge: Entity, z: number): Path {
  const type = edge.at(edge.first);
  if (type === LINE_EDGE) return straight([10, 11].map((code) => flatPoint(edge, edge.require(code), z)));
  if (type === ARC_EDGE) return arcPath(arcOfEdge(edge, z));
  if (type === ELLIPSE_EDGE) {
    const [centre, major] = [10, 11].map((code) => flatPoint(edge, edge.require(code), z));
    const points = ellipseChords(centre, major, edge.number(40, 1), ...parametersOfEdge(edge));
    return straight(senseOf(edge) > 0 ? points : points.reverse());
  }
  const points = splineChords(edge, 94, 42) ?? edge.all(11).map((tag) => edge.vectorAt(tag));
  return straight(points.map(([x, y]) => [x, y, z]));
}

function reversed(path: Path): Path {
  return path.map(({ point }, index) => ({ point, bulge: index ? -path[index - 1].bulge : 0 })).reverse();
}

/** Edges follow one another, but some programs let them point either way. */
function joined(edges: readonly Path[]): Path {
  const gap = (point: Vector, edge: Path): number =>
    Math.min(distance(point, edge[0].point), distance(point, edge[edge.length - 1].point));
  const path: Path = [];
  edges.forEach((edge, index) => {
    const [start, end] = [edge[0].point, edge[edge.length - 1].point];
    const last = path.at(-1)?.point;
    const isBackwards = last
      ? distance(last, end) < distance(last, start) - 1e-6
      : edges.length > 1 && gap(start, edges[index + 1]) < gap(end, edges[index + 1]) - 1e-6;
    const next = isBackwards ? reversed(edge) : edge;
    if (last && distance(last, next[0].point) < 1e-6) path.pop();
    for (const one of next) path.push(one);
  });
  return path;
}

/** Each an outer ring with its holes. A ring inside a hole is filled again. */
export function hatchPolygons(entity: Entity): Path[][] {
  const { paths, elevationTag, offset } = hatchOf(entity);
  const z = entity.at(elevationTag);
  const rings = paths
    .map((path) => {
      if ("polyline" in path) return pathOf(listedVertices(path.polyline, z));
      return joined(path.edges.map((edge) => edgePath(edge, z)).filter((edge) => edge.length > 0));
    })
    .map((ring) => closed(ring.map(({ point, bulge }) => ({ point: plus(point, offset), bulge }))))
    .filter((ring) => ring.length > 3 || (ring.length === 3 && ring.some(({ bulge }) => bulge !== 0)));
  if (rings.length < 2) return rings.map((ring) => [ring]);
  const chords = rings.map(chordsOf);
  const starts = [0];
  for (const ring of chords) starts.push(starts[starts.length - 1] + ring.length);
  const xy = Float64Array.from(chords.flat().flatMap(([x, y]) => [x, y]));
  // A hatch's rings may run either way, so the warning about their direction is not passed on.
  const polygons = nestRings(xy, starts, false, new Ledger());
  if (!polygons) throw malformed("has too many boundaries to tell which are holes");
  return polygons.map((polygon) => polygon.map((index) => rings[index]));
}
