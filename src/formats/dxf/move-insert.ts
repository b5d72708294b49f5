// Moves block references. Their blocks stay, so each takes one shift, rotation and scale.
import { DEGREE } from "../../geodesy/operation.js";
import { isLevel, plus, times } from "./axes.js";
import type { Box, Drawing } from "./drawing.js";
import { EntityFault, type Entity, type Vector } from "./entity.js";
import { lastOf, type Motion } from "./motion.js";
import { distance, Plane, turned } from "./plane.js";

/** A block whose middle lies further than this from its insertion point is placed by its middle. */
const FAR_METRES = 100;
/** The corners of a block that is wider than this are checked. */
const WIDE_METRES = 20;

export interface Placement {
  readonly point: Vector;
  readonly scales: Vector;
  /** In degrees. */
  readonly rotation: number;
}

export function placementOf(insert: Entity): Placement {
  const scales: Vector = [insert.number(41, 1), insert.number(42, 1), insert.number(43, 1)];
  return { point: insert.pointAt(insert.require(10)), scales, rotation: insert.number(50) };
}

/** Where a point of the block, counted from its base point, lies in the reference's OCS. */
export function placed({ point, scales, rotation }: Placement, [x, y, z]: Vector): Vector {
  const [cos, sin] = [Math.cos(rotation * DEGREE), Math.sin(rotation * DEGREE)];
  const [u, v] = [x * scales[0], y * scales[1]];
  return [point[0] + cos * u - sin * v, point[1] + sin * u + cos * v, point[2] + z * scales[2]];
}

export function cornersOf([low, high]: Box): Vector[] {
  return [low, [high[0], low[1], low[2]], high, [low[0], high[1], high[2]]];
}

/** The insertion point, unless the block is drawn far from it: that point may then lie anywhere. */
export function anchorOfBlock(placement: Placement, box: Box | null | undefined, metre: number): Vector {
  if (!box) return placement.point;
  const middle = placed(placement, times(plus(box[0], box[1]), 0.5));
  return distance(middle, placement.point) > FAR_METRES * metre ? middle : placement.point;
}

export function cannotMove(what: string, remedy: string): EntityFault {
  const skip = "With --on-error skip it stays where it is, and is listed.";
  return new EntityFault({
    code: "unmovable-entity",
    reason: `${what}, so it cannot be moved`,
    remedy: `${remedy} ${skip}`,
  });
}

export function checkNotExternal(name: string, { blocks }: Drawing): void {
  if (!blocks.get(name)?.isExternal) return;
  throw cannotMove("shows another file (an external reference)", "Bind or detach it in a CAD program.");
}

/** An INSERT without its attributes, or an underlay, which has the same codes. */
export function movePlaced(insert: Entity, motion: Motion, box?: Box | null): void {
  const { metre } = motion.drawing;
  const placement = placementOf(insert);
  const anchor = anchorOfBlock(placement, box, metre);
  const plane = Plane.of(insert, motion, anchor);
  const frame = plane.frame(anchor);
  const { scales } = placement;
  const depth = box ? Math.max(-box[0][2], box[1][2]) * Math.abs(scales[2]) : 0;
  // Heights are not scaled. A flat block has none, so its Z scale follows X and Y, and the three stay equal.
  const isFlat = depth * Math.abs(frame.scale - 1) < 1e-4 * motion.target.metre;
  const zScale = isFlat ? frame.scale : plane.normalScale;
  const codes = [20, 30];
  [frame.scale, frame.scale, zScale].forEach((factor, axis) => {
    motion.put(insert, 41 + axis, scales[axis] * factor, 1, lastOf(insert, codes));
    codes.push(41 + axis);
  });
  motion.put(insert, 50, turned(placement.rotation, frame.turn), 0, lastOf(insert, codes));
  motion.scale(insert, [44, 45], frame.scale);
  const [x, y, z] = frame.point(placement.point);
  const lift = (anchor[2] - placement.point[2]) * (isLevel(plane.axes) ? 0 : 1 - zScale);
  plane.place(insert, insert.require(10), [x, y, z + lift]);
  if (!box) return;
  const corners = cornersOf(box).map((corner) => placed(placement, corner));
  const width = distance(corners[0], corners[2]);
  if (width <= WIDE_METRES * metre) return motion.strays((width / 2) * frame.scale * frame.skew);
  for (const [u, v] of corners) {
    const corner: Vector = [u, v, anchor[2]];
    motion.strays(distance(frame.point(corner), plane.follower(corner, frame)));
  }
}
