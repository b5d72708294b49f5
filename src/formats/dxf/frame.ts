import { lengthOf, times } from "./axes.js";
import type { Vector } from "./entity.js";

/** What the transformation does near one point: a shift, a rotation and one scale in the plane. */
export class Frame {
  readonly scale: number;
  /** In radians, counter-clockwise. */
  readonly turn: number;

  /** It takes (1, 0) to (a, b). `skew` is what it leaves out: the share by which a circle becomes oval. */
  constructor(
    readonly from: Vector,
    readonly to: Vector,
    private readonly a: number,
    private readonly b: number,
    readonly skew = 0,
  ) {
    this.scale = Math.sqrt(a * a + b * b);
    this.turn = Math.atan2(b, a);
  }

  /** The one that takes two points to their images. */
  static through(from: Vector, to: Vector, otherFrom: Vector, otherTo: Vector): Frame {
    const [x, y] = [otherFrom[0] - from[0], otherFrom[1] - from[1]];
    const [u, v] = [otherTo[0] - to[0], otherTo[1] - to[1]];
    const square = x * x + y * y;
    return new Frame(from, to, (u * x + v * y) / square, (v * x - u * y) / square);
  }

  /** Heights are not scaled with the plane. */
  vector([x, y, z]: Vector): Vector {
    return [this.a * x - this.b * y, this.b * x + this.a * y, z];
  }

  /** A vector that keeps its length. */
  direction(vector: Vector): Vector {
    if (vector[0] === 0 && vector[1] === 0) return vector;
    const turned = this.vector(vector);
    return times(turned, lengthOf(vector) / lengthOf(turned));
  }

  /** The normal of a plane, which tilts the other way when the slope changes. */
  normal([x, y, z]: Vector): Vector {
    if (x === 0 && y === 0) return [x, y, z];
    const turned = this.vector([x, y, z * this.scale ** 2]);
    return times(turned, lengthOf([x, y, z]) / lengthOf(turned));
  }

  point(point: Vector): Vector {
    const { from, to } = this;
    const [x, y, z] = this.vector([point[0] - from[0], point[1] - from[1], point[2] - from[2]]);
    return [to[0] + x, to[1] + y, to[2] + z];
  }

  distanceTo([x, y]: Vector): number {
    return Math.hypot(x - this.from[0], y - this.from[1]);
  }
}
