import { DEGREE } from "../../geodesy/operation.js";
import { axesOfEntity, isZero, plus, toWorld } from "./axes.js";
import { malformed, NONE, type Entity, type Vector } from "./entity.js";
import type { Frame } from "./frame.js";
import {
  ARC_EDGE,
  arcOfEdge,
  ELLIPSE_EDGE,
  flatPoint,
  hatchOf,
  LINE_EDGE,
  parametersOfEdge,
  senseOf,
  SPLINE_EDGE,
  type Hatch,
} from "./hatch.js";
import { lastOf, type Motion } from "./motion.js";
import { listedVertices, moveVertices, turnAll } from "./move-shapes.js";
import { Plane, pointOn, turned } from "./plane.js";

function moveArcEdge(edge: Entity, plane: Plane, z: number): void {
  const { motion } = plane;
  const arc = arcOfEdge(edge, z);
  const moved = plane.arc(arc);
  plane.placeFlat(edge, edge.require(10), moved.centre);
  motion.set(edge, edge.require(40), moved.radius);
  if (Math.abs(arc.sweep) === 2 * Math.PI || moved.start === arc.start) return;
  const start = turned(edge.number(50), senseOf(edge) * (moved.start - arc.start));
  motion.set(edge, edge.require(50), start);
  motion.set(edge, edge.require(51), start + Math.abs(moved.sweep) / DEGREE);
}

function moveEdge(edge: Entity, plane: Plane, z: number): void {
  const type = edge.at(edge.first);
  if (type === ARC_EDGE) return moveArcEdge(edge, plane, z);
  if (type === ELLIPSE_EDGE) {
    const centre = flatPoint(edge, edge.require(10), z);
    const major = edge.vectorAt(edge.require(11));
    const frame = plane.ellipse(centre, major, edge.number(40, 1), ...parametersOfEdge(edge));
    plane.placeFlat(edge, edge.require(10), frame.point(centre));
    return turnAll(edge, plane.motion, frame, "vector", [11]);
  }
  if (type !== LINE_EDGE && type !== SPLINE_EDGE) throw malformed(`has an edge of the unknown type ${type}`);
  const points = [...edge.all(10), ...edge.all(11)];
  for (const tag of points) plane.placeFlat(edge, tag, plane.point(flatPoint(edge, tag, z)));
  if (edge.find(12) === NONE || points.length === 0) return;
  turnAll(edge, plane.motion, plane.frame(flatPoint(edge, points[0], z)), "direction", [12, 13]);
}

/** A point on the boundary. */
function anchorOf({ paths }: Hatch, z: number): Vector | undefined {
  for (const path of paths) {
    const part = "polyline" in path ? path.polyline : path.edges.at(0);
    if (!part || part.find(10) === NONE) continue;
    if ("polyline" in path || part.at(part.first) !== ARC_EDGE) return flatPoint(part, part.find(10), z);
    const arc = arcOfEdge(part, z);
    return pointOn(arc, arc.start);
  }
  return undefined;
}

/** A pattern's base point is often the origin, far away. It follows the frame, so that the lines stay where they were. */
function movePattern(pattern: Entity, plane: Plane, frame: Frame): void {
  const { motion } = plane;
  const z = frame.from[2];
  for (const tag of [...pattern.all(52), ...pattern.all(53)]) {
    motion.set(pattern, tag, turned(pattern.at(tag), frame.turn));
  }
  motion.scale(pattern, [41, 49], frame.scale);
  for (const line of pattern.partsBy(53)) {
    const base = frame.point([line.number(43), line.number(44), z]);
    const offset = frame.vector([line.number(45), line.number(46), 0]);
    [base[0], base[1], offset[0], offset[1]].forEach((value, index) => {
      motion.put(line, 43 + index, value, 0, lastOf(line, [53, 43, 44, 45].slice(0, index + 1)));
    });
  }
  for (const tag of pattern.all(10)) {
    const seed = flatPoint(pattern, tag, z);
    if (seed[0] !== 0 || seed[1] !== 0) plane.placeFlat(pattern, tag, plane.follower(seed, frame));
  }
  const gradient = pattern.find(460);
  if (pattern.number(450) === 1 && gradient !== NONE) motion.set(pattern, gradient, pattern.at(gradient) + frame.turn);
}

export function moveHatch(entity: Entity, motion: Motion): void {
  const hatch = hatchOf(entity);
  const z = entity.at(hatch.elevationTag);
  const anchor = anchorOf(hatch, z);
  if (!anchor) return;
  const { offset } = motion;
  if (!isZero(hatch.offset)) motion.offset = plus(offset, toWorld(axesOfEntity(entity), hatch.offset));
  const plane = Plane.of(entity, motion, anchor);
  const to = plane.point(anchor);
  if (hatch.elevationTag !== NONE) motion.setPosition(entity, hatch.elevationTag, to[2]);
  for (const path of hatch.paths) {
    if ("polyline" in path) moveVertices(plane, listedVertices(path.polyline, z), true);
    else for (const edge of path.edges) moveEdge(edge, plane, z);
  }
  const [pattern] = hatch.pattern.splitAt(1001);
  const isPlain = pattern.find(53) === NONE && pattern.number(450) !== 1 && pattern.find(10) === NONE;
  if (!isPlain) movePattern(pattern, plane, plane.frame(anchor, to));
  motion.offset = offset;
}
