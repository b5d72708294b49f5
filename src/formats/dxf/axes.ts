// Object coordinate systems (OCS), in which flat entities give their points.
import { UP, type Entity, type Vector } from "./entity.js";

/** The unit vectors of x, y and z, in world coordinates. */
export type Axes = readonly [Vector, Vector, Vector];

export const WORLD_AXES: Axes = [[1, 0, 0], [0, 1, 0], UP];

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function times([x, y, z]: Vector, factor: number): Vector {
  return [x * factor, y * factor, z * factor];
}

export function plus(a: Vector, b: Vector): Vector {
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
}

export function minus(a: Vector, b: Vector): Vector {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

export function lengthOf(vector: Vector): number {
  return Math.sqrt(dot(vector, vector));
}

export function unit(vector: Vector): Vector {
  return times(vector, 1 / lengthOf(vector));
}

export function isZero([x, y, z]: Vector): boolean {
  return x === 0 && y === 0 && z === 0;
}

/** The arbitrary axis algorithm of the DXF Reference. CAD programs take a normal of no length for the default. */
export function axesOf(normal: Vector): Axes {
  if (normal[0] === 0 && normal[1] === 0 && normal[2] >= 0) return WORLD_AXES;
  const z = unit(normal);
  const isNearPole = Math.abs(z[0]) < 1 / 64 && Math.abs(z[1]) < 1 / 64;
  const x = unit(cross(isNearPole ? [0, 1, 0] : UP, z));
  return [x, cross(z, x), z];
}

export function axesOfEntity(entity: Entity): Axes {
  return axesOf(entity.vector(210, UP));
}

/** Whether the plane is level, seen from above or from below. */
export function isLevel([, , [x, y]]: Axes): boolean {
  return Math.abs(x) < 1e-14 && Math.abs(y) < 1e-14;
}

export function toWorld(axes: Axes, point: Vector): Vector {
  if (axes === WORLD_AXES) return point;
  return plus(plus(times(axes[0], point[0]), times(axes[1], point[1])), times(axes[2], point[2]));
}

export function fromWorld(axes: Axes, point: Vector): Vector {
  return axes === WORLD_AXES ? point : [dot(axes[0], point), dot(axes[1], point), dot(axes[2], point)];
}
