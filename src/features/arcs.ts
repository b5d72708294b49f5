// Circular arcs, each given by three consecutive vertices as in SQL/MM (ISO 13249-3).
import { ARC_MIDDLE, extentOf, type Extent, type Geometries } from "./geometries.js";

/** An arc from one vertex to the next. `sweep` is in radians, positive when counter-clockwise, and 0 if it is straight. */
export interface Bow {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
  readonly sweep: number;
}

/**
 * The two halves of the arc whose middle is vertex `middle`. By the inscribed angle theorem, each sweeps twice the angle
 * under which the third vertex sees it. No centre is computed, as that of a flat arc is far off and ill-conditioned.
 * A full circle has no direction of its own, and is taken counter-clockwise.
 */
export function bowsOf(xy: Float64Array, middle: number): [Bow, Bow] {
  const at = 2 * middle;
  const [ax, ay, mx, my, bx, by] = [xy[at - 2], xy[at - 1], xy[at], xy[at + 1], xy[at + 2], xy[at + 3]];
  const isCircle = ax === bx && ay === by;
  const first = isCircle ? Math.PI : doubleAngle(ax - bx, ay - by, mx - bx, my - by);
  const second = isCircle ? Math.PI : doubleAngle(mx - ax, my - ay, bx - ax, by - ay);
  return [
    { x0: ax, y0: ay, x1: mx, y1: my, sweep: first },
    { x0: mx, y0: my, x1: bx, y1: by, sweep: second },
  ];
}

/** Three vertices whose angle has a smaller sine are in line. */
const IN_LINE = 1e-9;

function doubleAngle(ux: number, uy: number, vx: number, vy: number): number {
  const [cross, dot] = [ux * vy - uy * vx, ux * vx + uy * vy];
  return Math.abs(cross) > IN_LINE * Math.abs(dot) ? 2 * Math.atan2(cross, dot) : 0;
}

export function reversed({ x0, y0, x1, y1, sweep }: Bow): Bow {
  return { x0: x1, y0: y1, x1: x0, y1: y0, sweep: -sweep };
}

/** Infinite if the bow is straight. */
export function radiusOf({ x0, y0, x1, y1, sweep }: Bow): number {
  return sweep ? Math.hypot(x1 - x0, y1 - y0) / Math.abs(2 * Math.sin(sweep / 2)) : Infinity;
}

/** The point at `share` (0 to 1) of the bow's length: its chord, shortened and turned about the start. */
export function pointOn({ x0, y0, x1, y1, sweep }: Bow, share: number): [number, number] {
  const scale = sweep ? Math.sin((share * sweep) / 2) / Math.sin(sweep / 2) : share;
  const turn = ((share - 1) * sweep) / 2;
  const [cos, sin] = [scale * Math.cos(turn), scale * Math.sin(turn)];
  return [x0 + ((x1 - x0) * cos - (y1 - y0) * sin), y0 + ((x1 - x0) * sin + (y1 - y0) * cos)];
}

/** How far a point near the bow's circle lies from it: (d² − r²) / 2r, arranged to hold for a straight bow too. */
export function offsetFrom({ x0, y0, x1, y1, sweep }: Bow, x: number, y: number): number {
  const curvature = sweep && (2 * Math.sin(sweep / 2)) / Math.hypot(x1 - x0, y1 - y0);
  const tangent = Math.atan2(y1 - y0, x1 - x0) - sweep / 2;
  const [dx, dy] = [x - x0, y - y0];
  return Math.abs((curvature * (dx * dx + dy * dy)) / 2 - (dy * Math.cos(tangent) - dx * Math.sin(tangent)));
}

/** The extent of the vertices from `start` up to `end` and of the arcs between them; null when there are none. */
export function boundsOf({ xy, curves }: Geometries, start = 0, end = xy.length / 2): Extent | null {
  const extent = extentOf(xy, start, end);
  if (!curves || !extent) return extent;
  for (let vertex = start; vertex < end; vertex++) {
    if (curves[vertex] & ARC_MIDDLE) for (const bow of bowsOf(xy, vertex)) addBulge(extent, bow);
  }
  return extent;
}

/** A bow reaches farthest where its tangent is parallel to an axis. */
function addBulge(extent: Extent, bow: Bow): void {
  const { x0, y0, x1, y1, sweep } = bow;
  if (!sweep) return;
  const quarter = Math.PI / 2;
  const tangent = Math.atan2(y1 - y0, x1 - x0) - sweep / 2;
  const [least, most] = [Math.min(tangent, tangent + sweep), Math.max(tangent, tangent + sweep)];
  for (let turns = Math.ceil(least / quarter); turns * quarter < most; turns++) {
    const [x, y] = pointOn(bow, (turns * quarter - tangent) / sweep);
    extent[0] = Math.min(extent[0], x);
    extent[1] = Math.min(extent[1], y);
    extent[2] = Math.max(extent[2], x);
    extent[3] = Math.max(extent[3], y);
  }
}
