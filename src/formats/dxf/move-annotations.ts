// Moves texts, dimensions and leaders.
import { DEGREE } from "../../geodesy/operation.js";
import { axesOfEntity, fromWorld, isLevel, isZero, toWorld, WORLD_AXES } from "./axes.js";
import { NONE, ORIGIN, type Entity, type Vector } from "./entity.js";
import type { Frame } from "./frame.js";
import { lastOf, type Motion } from "./motion.js";
import { turnAll } from "./move-shapes.js";
import { Plane, turned } from "./plane.js";

/** The tag of the point that places a TEXT, ATTRIB or ATTDEF: the second one, unless it is aligned bottom left. */
export function textAnchor(text: Entity): number {
  const second = text.find(11);
  const isAligned = text.number(72) !== 0 || text.number(text.type === "TEXT" ? 73 : 74) !== 0;
  return isAligned && second !== NONE ? second : text.require(10);
}

const HEIGHT = [40];
const BEFORE_ROTATION = [20, 30, 40, 1];

export function moveText(entity: Entity, motion: Motion): void {
  const embedded = entity.find(101);
  const text = embedded === NONE ? entity : entity.part(entity.first, embedded);
  const anchor = textAnchor(text);
  const plane = Plane.of(text, motion, text.pointAt(anchor));
  const frame = plane.anchor(text, anchor);
  for (let code = 10; code <= 11; code++) {
    for (let tag = text.find(code); tag !== NONE; tag = text.find(code, tag + 1)) {
      if (tag !== anchor) plane.follow(text, tag, frame);
    }
  }
  motion.scale(text, HEIGHT, frame.scale, true);
  motion.put(text, 50, turned(text.number(50), frame.turn), 0, lastOf(text, BEFORE_ROTATION), true);
  if (embedded !== NONE && entity.find(10, embedded) !== NONE) moveParagraph(entity.part(embedded), motion);
}

/** Turns the direction of x under 11. Where the file leaves it to `fallback`, it is added. */
function turnDirection(entity: Entity, motion: Motion, frame: Frame, fallback: Vector, after: number): void {
  if (entity.find(11) !== NONE)
    return motion.setVector(entity, entity.find(11), frame.direction(entity.vector(11, ORIGIN)));
  if (frame.turn === 0) return;
  frame.direction(fallback).forEach((value, axis) => motion.edits?.addAfter(after, 11 + 10 * axis, value));
}

function moveParagraph(entity: Entity, motion: Motion): Frame {
  const [text, columns] = entity.splitAt(75);
  const frame = new Plane(motion).anchor(text, text.require(10));
  const axes = axesOfEntity(text);
  turnAll(text, motion, frame, "normal", [210]);
  motion.scale(text, [40, 41, 42, 43, 46], frame.scale);
  motion.scale(columns, [48, 49], frame.scale);
  const angle = text.find(50);
  if (angle === NONE || text.find(11) !== NONE)
    turnDirection(text, motion, frame, isLevel(axes) ? WORLD_AXES[0] : axes[0], lastOf(text, [20, 30, 1, 7, 230]));
  if (angle === NONE) return frame;
  const at = fromWorld(axes, frame.from);
  motion.set(text, angle, turned(text.at(angle), Plane.of(text, motion, at).frame(at).turn));
  return frame;
}

/** Since 2018 the columns are an embedded object, in which 10 is the direction and 11 the point. */
export function moveMultilineText(entity: Entity, motion: Motion): void {
  const [text, columns] = entity.subclass("AcDbMText").splitAt(101);
  const frame = moveParagraph(text, motion);
  turnAll(columns, motion, frame, "direction", [10]);
  new Plane(motion).follow(columns, columns.find(11), frame);
  motion.scale(columns, [40, 41, 42, 43, 44, 45, 46], frame.scale);
}

/** A TOLERANCE or a table, which has a point and a direction. Its sizes come from its style. */
export function moveFramed(entity: Entity, motion: Motion): void {
  const tag = entity.require(10);
  const frame = new Plane(motion).anchor(entity, tag);
  turnDirection(entity, motion, frame, axesOfEntity(entity)[0], Math.max(entity.yTag(tag), entity.zTag(tag)));
  turnAll(entity, motion, frame, "normal", [210]);
}

export function moveShape(entity: Entity, motion: Motion): void {
  const tag = entity.require(10);
  const frame = Plane.of(entity, motion, entity.pointAt(tag)).anchor(entity, tag);
  motion.scale(entity, [40], frame.scale);
  motion.put(entity, 50, turned(entity.number(50), frame.turn), 0, lastOf(entity, [20, 30, 40, 2]));
}

export function moveLeader(entity: Entity, motion: Motion): void {
  const world = new Plane(motion);
  const last = entity.all(10).at(-1);
  if (last === undefined) return;
  world.moveAll(entity, [10]);
  const frame = world.frame(entity.pointAt(last));
  turnAll(entity, motion, frame, "vector", [212, 213]);
  if (entity.find(211) !== NONE) turnAll(entity, motion, frame, "direction", [211]);
  else if (frame.turn !== 0) {
    const after = lastOf(entity, [20, 30, 77, 340, 230]);
    const direction = frame.direction(axesOfEntity(entity)[0]);
    direction.forEach((value, axis) => motion.edits?.addAfter(after, 211 + 10 * axis, value));
  }
  turnAll(entity, motion, frame, "normal", [210]);
  motion.scale(entity, [40, 41], frame.scale);
}

const [ROTATED, ORDINATE] = [0, 6];
/** By the type of a dimension: the points that it uses, even if they are zero. */
const DEFINING_POINTS = [
  [10, 13, 14],
  [10, 13, 14],
  [10, 13, 14, 15, 16],
  [10, 15],
  [10, 15],
  [10, 13, 14, 15],
  [10, 13, 14],
];

/** In world coordinates. The centre of a radius and the origin of an ordinate may lie far away, so they come last. */
export function dimensionAnchor(entity: Entity): Vector {
  const text = entity.vector(11, ORIGIN);
  if (!isZero(text)) return toWorld(axesOfEntity(entity), text);
  return [13, 15, 14, 10].map((code) => entity.vector(code, ORIGIN)).find((point) => !isZero(point)) ?? ORIGIN;
}

/** Its block moves by itself, as a block in world coordinates. The measurement and the text stay. */
export function moveDimension(entity: Entity, motion: Motion): void {
  const anchor = dimensionAnchor(entity);
  const world = new Plane(motion);
  const worldFrame = world.frame(anchor);
  const at = fromWorld(axesOfEntity(entity), anchor);
  const plane = Plane.of(entity, motion, at);
  const frame = plane.frame(at);
  const type = entity.type === "DIMENSION" ? entity.number(70) & 7 : 5;
  const isArc = entity.type === "ARC_DIMENSION";
  for (const code of [10, 11, 13, 14, 15, 16, 17]) {
    const tag = entity.find(code);
    const [space, near] = code === 11 || (code === 16 && !isArc) ? [plane, frame] : [world, worldFrame];
    if (tag === NONE || !DEFINING_POINTS.at(type)?.includes(code)) space.follow(entity, tag, near);
    else space.place(entity, tag, space.follower(entity.pointAt(tag), near));
  }
  if (isArc) {
    for (const tag of [...entity.all(40), ...entity.all(41)].filter((one) => one > entity.find(13))) {
      motion.set(entity, tag, turned(entity.at(tag) / DEGREE, frame.turn) * DEGREE);
    }
  } else motion.scale(entity, [40], frame.scale);
  // The direction that counts as horizontal, given clockwise.
  if (type === ORDINATE || entity.find(51) !== NONE) {
    motion.put(entity, 51, turned(entity.number(51), -frame.turn), 0, lastOf(entity, [21, 31, 70, 71, 42]));
  }
  if (type === ROTATED) motion.put(entity, 50, turned(entity.number(50), frame.turn), 0, lastOf(entity, [24, 34]));
}

/** The codes of one level of a MULTILEADER, by what they hold. */
interface Level {
  readonly points: readonly number[];
  readonly directions: readonly number[];
  readonly lengths: readonly number[];
}

const CONTEXT: Level = {
  points: [10, 12, 15, 110],
  directions: [13, 111, 112],
  lengths: [41, 43, 44, 140, 142, 143, 144, 145],
};
const LEADER: Level = { points: [10, 12, 13], directions: [11], lengths: [40] };
const LEADER_LINE: Level = { points: [10, 11, 12], directions: [], lengths: [] };

/** The context data, which holds all its positions. */
export function contextOf(entity: Entity): Entity {
  return entity.splitAt(300)[1].splitAt(301)[0];
}

/** The tag of its text, its block or its landing. */
export function multileaderAnchor(context: Entity): number {
  const [head] = context.splitAt(302);
  const tags = [head.find(12), head.find(15), ...context.all(10)];
  return tags.find((tag) => tag !== NONE && !isZero(context.pointAt(tag))) ?? context.require(10);
}

export function moveMultileader(entity: Entity, motion: Motion): void {
  const context = contextOf(entity);
  const world = new Plane(motion);
  const frame = world.frame(context.pointAt(multileaderAnchor(context)));
  let level = CONTEXT;
  for (let tag = context.first; tag < context.end; tag++) {
    const code = context.tags.codes[tag];
    if (code === 302 || code === 305) level = LEADER;
    else if (code === 303) level = CONTEXT;
    else if (code === 304 && level === LEADER) level = LEADER_LINE;
    else if (level === LEADER_LINE && code === 10) world.move(context, tag);
    else if (level.points.includes(code)) world.follow(context, tag, frame);
    else if (level.directions.includes(code)) motion.setVector(context, tag, frame.direction(context.vectorAt(tag)));
    else if (level.lengths.includes(code)) motion.set(context, tag, context.at(tag) * frame.scale);
  }
  const [head] = context.splitAt(302);
  turnAll(head, motion, frame, "normal", [11, 14]);
  motion.scale(head, [16, 26, 36], frame.scale);
  // The rotations of its text and its block, in radians, about the normal of each.
  for (const [code, normal] of [
    [42, 31],
    [46, 34],
  ]) {
    for (const tag of head.all(code))
      motion.set(head, tag, head.at(tag) + Math.sign(head.number(normal, 1)) * frame.turn);
  }
  moveMatrix(head, motion, frame);
}

/** The matrix that places a multileader's block: four rows of four numbers. */
function moveMatrix(head: Entity, motion: Motion, frame: Frame): void {
  const cells = head.all(47);
  if (cells.length !== 16) return;
  for (let column = 0; column < 4; column++) {
    const old: Vector = [head.at(cells[column]), head.at(cells[column + 4]), head.at(cells[column + 8])];
    const moved = column === 3 ? frame.point(old) : frame.vector(old);
    moved.forEach((value, row) => motion.set(head, cells[column + 4 * row], value));
  }
}
