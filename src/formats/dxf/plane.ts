// Moves points, sizes and arcs in an entity's own coordinate system.
import { DEGREE } from "../../geodesy/operation.js";
import { axesOf, axesOfEntity, fromWorld, isLevel, isZero, toWorld, WORLD_AXES, type Axes } from "./axes.js";
import { EntityFault, NONE, type Entity, type Vector } from "./entity.js";
import { Frame } from "./frame.js";
import type { Motion } from "./motion.js";

/** A point within this many metres of its entity is transformed. One further off may lie off any grid. */
export const NEAR_METRES = 10_000;
/** An arc keeps its angle unless its middle would then be off by this many metres. */
const ARC_SLACK = 1e-4;
/** Web Mercator has 0.003, and degrees have 0.2 in Germany. */
const MOST_SKEW = 0.02;
/** A rotation or change of scale below this is the noise of differences over one metre. */
const FRAME_NOISE = 4e-9;

const NOT_SIMILAR = {
  code: "not-conformal",
  reason: "has a size or direction that cannot be kept, because the transformation mirrors or distorts shapes there",
  remedy: "Choose a conformal projection such as UTM, or write a format of features, such as .gpkg.",
};

export interface Arc {
  readonly centre: Vector;
  readonly radius: number;
  /** In radians; the sweep is positive when counter-clockwise. */
  readonly start: number;
  readonly sweep: number;
}

export function pointOn({ centre: [x, y, z], radius }: Arc, angle: number): Vector {
  return [x + radius * Math.cos(angle), y + radius * Math.sin(angle), z];
}

/** The middle of an arc whose bulge, the tangent of a quarter of its sweep, is given. */
export function middleOf([x0, y0, z]: Vector, [x1, y1]: Vector, bulge: number): Vector {
  return [(x0 + x1 + bulge * (y1 - y0)) / 2, (y0 + y1 - bulge * (x1 - x0)) / 2, z];
}

export function arcOf(from: Vector, to: Vector, bulge: number): Arc {
  const centre = middleOf(from, to, (bulge - 1 / bulge) / 2);
  const start = Math.atan2(from[1] - centre[1], from[0] - centre[0]);
  return { centre, radius: distance(from, centre), start, sweep: 4 * Math.atan(bulge) };
}

export function distance(a: Vector, b: Vector): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

/** `degrees` turned by `radians`, from 0 up to 360. */
export function turned(degrees: number, radians: number): number {
  if (radians === 0) return degrees;
  const sum = (degrees + radians / DEGREE) % 360;
  return sum < 0 ? sum + 360 : sum;
}

export class Plane {
  constructor(
    readonly motion: Motion,
    readonly axes: Axes = WORLD_AXES,
    readonly newAxes: Axes = axes,
    /** The scale along the normal: 1 for a level plane, since heights are not scaled. */
    readonly normalScale = 1,
  ) {}

  /** The plane of `entity`, whose extrusion and thickness it updates. `anchor` is a point of it, in its OCS. A tilted plane is laid through the farthest of `others` too. */
  static of(entity: Entity, motion: Motion, anchor: Vector, others: readonly { point: Vector }[] = []): Plane {
    const axes = axesOfEntity(entity);
    if (isLevel(axes)) return new Plane(motion, axes);
    const world = new Plane(motion);
    let frame = world.frame(toWorld(axes, anchor));
    const points = others.map(({ point }) => toWorld(axes, point));
    const far = points.reduce((a, b) => (frame.distanceTo(b) > frame.distanceTo(a) ? b : a), frame.from);
    if (frame.distanceTo(far) > motion.drawing.metre)
      frame = Frame.through(frame.from, frame.to, far, world.point(far));
    const tag = entity.require(210);
    const normal = frame.normal(entity.vectorAt(tag));
    const normalScale = Math.hypot(...frame.vector(axes[2]));
    motion.setVector(entity, tag, normal);
    motion.scale(entity, [39], normalScale);
    return new Plane(motion, axes, axesOf(normal), normalScale);
  }

  point(point: Vector, isProbe = false): Vector {
    const { motion } = this;
    const world = toWorld(this.axes, point);
    if (isProbe) motion.point(world[0], world[1], world[2], true);
    else motion.vertex(world[0], world[1], world[2]);
    return fromWorld(this.newAxes, [motion.x, motion.y, motion.z]);
  }

  /** From differences over one metre. `to` is the image of `at`, if that is known. A view takes any skew. */
  frame(at: Vector, to = this.point(at), isForView = false): Frame {
    const step = this.motion.drawing.metre;
    const east = this.point([at[0] + step, at[1], at[2]], true);
    const north = this.point([at[0], at[1] + step, at[2]], true);
    const xx = east[0] - to[0];
    const xy = east[1] - to[1];
    const yx = north[0] - to[0];
    const yy = north[1] - to[1];
    const a = (xx + yy) / (2 * step);
    const b = (xy - yx) / (2 * step);
    const skew = Math.sqrt(((xx - yy) ** 2 + (xy + yx) ** 2) / (a * a + b * b)) / (2 * step);
    if (this.motion.edits && !isForView && !(skew <= MOST_SKEW)) throw new EntityFault(NOT_SIMILAR);
    const isMirrored = !(skew < 1);
    const isShift = !this.motion.edits || isMirrored || (Math.abs(a - 1) < FRAME_NOISE && Math.abs(b) < FRAME_NOISE);
    return isShift ? new Frame(at, to, 1, 0) : new Frame(at, to, a, b, skew);
  }

  /** Moves the point whose x is at `tag`. */
  move(entity: Entity, tag: number): void {
    if (this.axes !== WORLD_AXES) return this.place(entity, tag, this.point(entity.pointAt(tag)));
    const { motion } = this;
    const zTag = entity.zTag(tag);
    motion.vertex(entity.at(tag), entity.at(entity.yTag(tag)), zTag === NONE ? entity.number(38) : entity.at(zTag));
    motion.setPoint(entity, tag, motion.x, motion.y, motion.z);
  }

  /** Moves all points that have one of `codes`. */
  moveAll(entity: Entity, codes: readonly number[]): void {
    for (let tag = entity.first; tag < entity.end; tag++) {
      if (codes.includes(entity.tags.codes[tag])) this.move(entity, tag);
    }
  }

  /** Moves the point at `tag`, and gives the frame there. */
  anchor(entity: Entity, tag: number): Frame {
    const frame = this.frame(entity.pointAt(tag));
    this.place(entity, tag, frame.to);
    return frame;
  }

  /** The image of a point that may lie far from its entity, such as the centre of a flat arc. */
  follower(point: Vector, frame: Frame): Vector {
    const isNear = frame.distanceTo(point) <= NEAR_METRES * this.motion.drawing.metre;
    return isNear ? this.point(point, true) : frame.point(point);
  }

  /** Moves such a point, if there is one. Programs write zeros for a point that is not in use, and those stay. */
  follow(entity: Entity, tag: number, frame: Frame): void {
    if (tag === NONE) return;
    const point = entity.pointAt(tag);
    if (!isZero(point)) this.place(entity, tag, this.follower(point, frame));
  }

  place(entity: Entity, tag: number, point: Vector): void {
    this.motion.setPoint(entity, tag, point[0], point[1], point[2]);
  }

  /** Sets x and y of a point that has its height from its entity. */
  placeFlat(entity: Entity, tag: number, point: Vector): void {
    this.motion.setPosition(entity, tag, point[0]);
    this.motion.setPosition(entity, entity.yTag(tag), point[1]);
  }

  /** The bulge between the images of an arc's ends that takes it through the image of its middle. */
  bulge(from: Vector, to: Vector, bulge: number, newFrom: Vector, newTo: Vector): number {
    const [x, y] = this.point(middleOf(from, to, bulge));
    const [ax, ay, bx, by] = [x - newFrom[0], y - newFrom[1], newTo[0] - x, newTo[1] - y];
    const fitted = Math.tan(Math.atan2(ax * by - ay * bx, ax * bx + ay * by) / 2);
    const miss = (Math.abs(fitted - bulge) * distance(newFrom, newTo)) / 2;
    if (!(miss > ARC_SLACK * this.motion.target.metre)) return bulge;
    if (fitted * bulge > 0) return fitted;
    this.motion.strays(miss);
    return bulge;
  }

  circle(centre: Vector, radius: number): Frame {
    const frame = this.frame(centre);
    this.motion.strays(Math.abs(radius) * frame.scale * frame.skew);
    return frame;
  }

  /** The ends are transformed exactly, and the centre follows from them: it may lie anywhere. */
  arc(arc: Arc): Arc {
    const { centre, radius, start, sweep } = arc;
    const [from, to] = [pointOn(arc, start), pointOn(arc, start + sweep)];
    const isWide = Math.abs(sweep) > Math.PI;
    if (distance(from, to) <= (isWide ? 1e-4 * Math.abs(radius) : 1e-6 * this.motion.drawing.metre) || radius < 0) {
      const frame = isWide ? this.circle(centre, radius) : this.frame(from);
      return { centre: frame.point(centre), radius: radius * frame.scale, start: start + frame.turn, sweep };
    }
    const frame = this.frame(from);
    const newTo = this.point(to);
    const bulge = Math.tan(sweep / 4);
    const newBulge = this.bulge(from, to, bulge, frame.to, newTo);
    this.motion.strays(radius * (1 - Math.cos(sweep / 2)) * frame.scale * frame.skew);
    this.motion.strays(Math.abs(newTo[2] - frame.to[2]));
    const isShifted = frame.scale === 1 && frame.turn === 0 && distance(frame.point(to), newTo) < 1e-8;
    return isShifted ? { ...arc, centre: frame.point(centre) } : arcOf(frame.to, newTo, newBulge);
  }

  /** The frame for an ellipse, from its parameter `start` to `end`. A part of one keeps its ends. */
  ellipse(centre: Vector, major: Vector, ratio: number, start: number, end: number): Frame {
    const [from, to] = [start, end].map((parameter) => ellipsePoint(centre, major, ratio, parameter));
    const [size, chord] = [Math.hypot(major[0], major[1]), distance(from, to)];
    const sweep = sweepOf(start, end);
    if (sweep > Math.PI && chord <= size / 10) return this.circle(centre, size);
    const local = this.frame(from);
    if (chord <= 1e-3 * this.motion.drawing.metre) return local;
    const frame = Frame.through(from, local.to, to, this.point(to));
    const middle = ellipsePoint(centre, major, ratio, start + sweep / 2);
    this.motion.strays(distance(frame.point(middle), this.point(middle)));
    return frame;
  }
}

export function ellipsePoint([x, y, z]: Vector, major: Vector, ratio: number, parameter: number): Vector {
  const [cos, sin] = [Math.cos(parameter), ratio * Math.sin(parameter)];
  return [x + cos * major[0] - sin * major[1], y + cos * major[1] + sin * major[0], z];
}

/** The angle from `start` counter-clockwise to `end`, in radians. Ends that are whole turns apart make a full turn. */
export function sweepOf(start: number, end: number): number {
  const full = 2 * Math.PI;
  const sweep = (((end - start) % full) + full) % full;
  return sweep < 1e-12 && Math.abs(end - start) > 1 ? full : sweep;
}
