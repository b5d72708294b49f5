// Moves lines, arcs and curves. The group codes are those of the DXF Reference, section ENTITIES.
import { DEGREE } from "../../geodesy/operation.js";
import { axesOfEntity, fromWorld, toWorld, WORLD_AXES } from "./axes.js";
import { NONE, type Entity, type Vector } from "./entity.js";
import type { Frame } from "./frame.js";
import { lastOf, type Motion } from "./motion.js";
import { distance, Plane, pointOn, sweepOf, turned, type Arc } from "./plane.js";

/** Turns all vectors that have one of `codes`: as lengths in space, as mere directions, or as normals. */
export function turnAll(
  entity: Entity,
  motion: Motion,
  frame: Frame,
  kind: "vector" | "direction" | "normal",
  codes: readonly number[],
): void {
  for (const tag of codes.flatMap((code) => entity.all(code))) {
    motion.setVector(entity, tag, frame[kind](entity.vectorAt(tag)));
  }
}

/** For an entity in world coordinates: its plane, through the point at `tag`. */
function planeThrough(entity: Entity, motion: Motion, tag: number): Plane {
  return Plane.of(entity, motion, fromWorld(axesOfEntity(entity), entity.pointAt(tag)));
}

export function moveLine(entity: Entity, motion: Motion): void {
  const world = new Plane(motion);
  world.move(entity, entity.require(10));
  world.move(entity, entity.require(11));
  if (entity.find(210) !== NONE) planeThrough(entity, motion, entity.require(10));
}

export function movePoint(entity: Entity, motion: Motion): void {
  const tag = entity.require(10);
  new Plane(motion).move(entity, tag);
  const angle = entity.find(50);
  if (angle === NONE && entity.find(210) === NONE) return;
  const plane = planeThrough(entity, motion, tag);
  if (entity.at(angle) === 0) return;
  const { turn } = plane.frame(fromWorld(plane.axes, entity.pointAt(tag)));
  motion.set(entity, angle, turned(entity.at(angle), turn));
}

const CORNERS = [10, 11, 12, 13];

export function moveFace(entity: Entity, motion: Motion): void {
  new Plane(motion).moveAll(entity, CORNERS);
}

export function moveSolid(entity: Entity, motion: Motion): void {
  Plane.of(entity, motion, entity.pointAt(entity.require(10))).moveAll(entity, CORNERS);
}

export function moveCircle(entity: Entity, motion: Motion): void {
  const tag = entity.require(10);
  const centre = entity.pointAt(tag);
  const plane = Plane.of(entity, motion, centre);
  const frame = plane.circle(centre, entity.number(40));
  plane.place(entity, tag, frame.to);
  motion.scale(entity, [40], frame.scale);
}

export function arcOfEntity(entity: Entity): Arc {
  const start = entity.number(50) * DEGREE;
  const sweep = sweepOf(start, entity.number(51, 360) * DEGREE);
  return { centre: entity.pointAt(entity.require(10)), radius: entity.number(40), start, sweep };
}

export function moveArc(entity: Entity, motion: Motion): void {
  const arc = arcOfEntity(entity);
  if (arc.sweep === 2 * Math.PI) return moveCircle(entity, motion);
  const plane = Plane.of(entity, motion, pointOn(arc, arc.start));
  const moved = plane.arc(arc);
  const turn = moved.start - arc.start;
  const last = lastOf(entity, [40, 50, 100]);
  plane.place(entity, entity.require(10), moved.centre);
  motion.set(entity, entity.require(40), moved.radius);
  motion.put(entity, 50, turned(entity.number(50), turn), 0, last);
  motion.put(entity, 51, turned(entity.number(51, 360), turn + (moved.sweep - arc.sweep)), 360, last);
}

export function moveEllipse(entity: Entity, motion: Motion): void {
  const [centreTag, majorTag] = [entity.require(10), entity.require(11)];
  const plane = planeThrough(entity, motion, centreTag);
  const [centre, major] = [entity.pointAt(centreTag), entity.vectorAt(majorTag)].map((one) =>
    fromWorld(plane.axes, one),
  );
  const frame = plane.ellipse(centre, major, entity.number(40, 1), entity.number(41), entity.number(42, 2 * Math.PI));
  plane.place(entity, centreTag, toWorld(plane.newAxes, frame.point(centre)));
  motion.setVector(entity, majorTag, toWorld(plane.newAxes, frame.vector(major)));
}

/** A vertex of a flat polyline, in its OCS. */
export interface Vertex {
  readonly entity: Entity;
  readonly tag: number;
  readonly point: Vector;
  readonly bulgeTag: number;
}

/** The vertices that stand as 10, 20 and 42 in one record. */
export function listedVertices(entity: Entity, elevation: number): Vertex[] {
  return entity.all(10).map((tag) => {
    const point: Vector = [entity.at(tag), entity.at(entity.yTag(tag)), elevation];
    return { entity, tag, point, bulgeTag: entity.companion(tag, 42) };
  });
}

/** Moves the vertices and the arcs between them, and gives their images. */
export function moveVertices(plane: Plane, vertices: readonly Vertex[], isClosed: boolean): Vector[] {
  const { motion } = plane;
  const moved = vertices.map(({ point }) => plane.point(point));
  let frame: Frame | undefined;
  vertices.forEach(({ entity, tag, point, bulgeTag }, index) => {
    plane.placeFlat(entity, tag, moved[index]);
    motion.strays(Math.abs(moved[index][2] - moved[0][2] - (point[2] - vertices[0].point[2])));
    const bulge = entity.at(bulgeTag);
    const next = (index + 1) % vertices.length;
    if (bulge === 0 || (next === 0 && !isClosed)) return;
    const to = vertices[next].point;
    frame ??= plane.frame(point, moved[index]);
    motion.strays((Math.abs(bulge) * distance(moved[index], moved[next]) * frame.skew) / 2);
    motion.set(entity, bulgeTag, plane.bulge(point, to, bulge, moved[index], moved[next]));
  });
  return moved;
}

function hasAny(entity: Entity, codes: readonly number[]): boolean {
  for (const code of codes) {
    for (let tag = entity.find(code); tag !== NONE; tag = entity.find(code, tag + 1))
      if (entity.at(tag) !== 0) return true;
  }
  return false;
}

export const CLOSED = 1;
const WIDTHS = [40, 41, 43];
const SHAPING = [...WIDTHS, 42];

/** The commonest entity by far: straight edges in the world's plane. Gives the new elevation. */
function moveStraightVertices(entity: Entity, motion: Motion, first: number): number {
  const elevation = entity.number(38);
  let moved = elevation;
  for (let tag = first; tag !== NONE; tag = entity.find(10, tag + 1)) {
    const yTag = entity.yTag(tag);
    motion.vertex(entity.at(tag), entity.at(yTag), elevation);
    motion.setPosition(entity, tag, motion.x);
    motion.setPosition(entity, yTag, motion.y);
    if (tag === first) moved = motion.z;
    else if (motion.z !== moved) motion.strays(Math.abs(motion.z - moved));
  }
  return moved;
}

function moveShapedVertices(entity: Entity, motion: Motion): number {
  const vertices = listedVertices(entity, entity.number(38));
  const plane = Plane.of(entity, motion, vertices[0].point, vertices);
  const [first] = moveVertices(plane, vertices, !!(entity.number(70) & CLOSED));
  if (hasAny(entity, WIDTHS)) motion.scale(entity, WIDTHS, plane.frame(vertices[0].point, first).scale);
  return first[2];
}

export function moveLightPolyline(entity: Entity, motion: Motion): void {
  const first = entity.find(10);
  if (first === NONE) return;
  const isPlain = axesOfEntity(entity) === WORLD_AXES && !hasAny(entity, SHAPING);
  const elevation = isPlain ? moveStraightVertices(entity, motion, first) : moveShapedVertices(entity, motion);
  const tag = entity.find(38);
  if (tag === NONE) motion.put(entity, 38, elevation, 0, first - 1, true);
  else motion.setPosition(entity, tag, elevation);
}

/** The flags of a POLYLINE that is a 3D line, a mesh or a polyface mesh: those are in world coordinates. */
export const [LINE_3D, MESH, POLYFACE] = [8, 16, 64];

/** Whether a VERTEX only lists the corners of a face. */
export function isFaceRecord(vertex: Entity): boolean {
  return (vertex.number(70) & (128 | 64)) === 128;
}

/** The elevation of a flat POLYLINE belongs in its own point, but many programs give it to the vertices. */
export function flatVertices(polyline: Entity, members: readonly Entity[]): Vertex[] {
  const elevation = polyline.number(30) || polyline.number(38);
  return members.map((entity) => {
    const tag = entity.require(10);
    const [x, y, z] = entity.pointAt(tag);
    return { entity, tag, point: [x, y, elevation || z], bulgeTag: entity.find(42) };
  });
}

export function movePolyline(polyline: Entity, motion: Motion): void {
  const members = polyline.members();
  const flags = polyline.number(70);
  if (flags & (LINE_3D | MESH | POLYFACE)) {
    const world = new Plane(motion);
    for (const vertex of members)
      if (!(flags & POLYFACE && isFaceRecord(vertex))) world.move(vertex, vertex.require(10));
    return;
  }
  const vertices = flatVertices(polyline, members);
  if (vertices.length === 0) return;
  const plane = Plane.of(polyline, motion, vertices[0].point, vertices);
  const moved = moveVertices(plane, vertices, !!(flags & CLOSED));
  const isAtVertices = polyline.number(30) === 0 && members.some((vertex) => vertex.number(30) !== 0);
  vertices.forEach(({ entity, tag }, index) => {
    const zTag = entity.zTag(tag);
    if (entity.at(zTag) !== 0 || (isAtVertices && zTag !== NONE)) {
      motion.setPosition(entity, zTag, entity.at(zTag) + moved[index][2] - vertices[index].point[2]);
    }
  });
  if (!isAtVertices) placeElevation(polyline, motion, moved[0][2]);
  const sized = [polyline, ...members].filter((one) => hasAny(one, [40, 41, 50]));
  if (sized.length === 0) return;
  const { scale, turn } = plane.frame(vertices[0].point, moved[0]);
  for (const one of sized) {
    motion.scale(one, [40, 41], scale);
    for (const tag of one.all(50)) motion.set(one, tag, turned(one.at(tag), turn));
  }
}

function placeElevation(polyline: Entity, motion: Motion, elevation: number): void {
  const tag = polyline.find(polyline.number(38) === 0 ? 30 : 38);
  if (tag !== NONE) return motion.setPosition(polyline, tag, elevation);
  if (Math.abs(elevation) < 1e-9) return;
  const last = lastOf(polyline, [8, 66, 100, 10, 20]);
  for (const code of [10, 20]) if (polyline.find(code) === NONE) motion.edits?.addAfter(last, code, 0);
  motion.edits?.addAfter(last, 30, elevation);
}

/** A HELIX is a spline, followed by its axis and radius. */
export function moveSpline(entity: Entity, motion: Motion): void {
  const world = new Plane(motion);
  const helix = entity.type === "HELIX" ? entity.subclass("AcDbHelix") : entity;
  const spline = helix === entity ? entity : entity.part(entity.first, helix.first);
  world.moveAll(entity, [10, 11]);
  if (helix === entity && !hasAny(entity, [12, 22, 13, 23, 210, 220])) return;
  const frame = world.frame(entity.pointAt(entity.require(entity.find(10) === NONE ? 11 : 10)));
  turnAll(entity, motion, frame, "direction", [12, 13]);
  turnAll(spline, motion, frame, "normal", [210]);
  if (helix !== entity) motion.scale(helix, [40], frame.scale);
}

export function moveRay(entity: Entity, motion: Motion): void {
  turnAll(entity, motion, new Plane(motion).anchor(entity, entity.require(10)), "direction", [11]);
}

export function moveMultiline(entity: Entity, motion: Motion): void {
  const world = new Plane(motion);
  const start = world.anchor(entity, entity.require(10));
  motion.scale(entity, [40], start.scale);
  turnAll(entity, motion, start, "normal", [210]);
  for (const vertex of entity.partsBy(11)) {
    const frame = world.anchor(vertex, vertex.first);
    turnAll(vertex, motion, frame, "direction", [12, 13]);
    motion.scale(vertex, [41, 42], frame.scale);
  }
}

/** The corner is transformed, and the sides are taken between the images of their ends. */
export function moveImage(entity: Entity, motion: Motion): void {
  const world = new Plane(motion);
  const { from, to } = world.anchor(entity, entity.require(10));
  const pixels = entity.vector(13, [1, 1, 0]);
  for (const side of [0, 1]) {
    const tag = entity.require(11 + side);
    const [count, [x, y, z]] = [pixels[side] || 1, entity.vectorAt(tag)];
    const end = world.point([from[0] + count * x, from[1] + count * y, from[2] + count * z]);
    motion.setVector(entity, tag, [(end[0] - to[0]) / count, (end[1] - to[1]) / count, z]);
  }
}
