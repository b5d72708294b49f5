// Rotations of any size. Angles are in radians, with the sign of the position-vector convention.
import { cross, diagonal, dot, multiply, transpose, vector3, type Matrix, type Vector3 } from "./matrix.js";

/** Position-vector rotations turn the point; coordinate-frame rotations turn the axes, and so have the other sign. */
export type RotationConvention = "position-vector" | "coordinate-frame";

/** Rz Ry Rx of coordinate-frame angles (Bretterbauer & Weber 2003, eq. 2.5); for position-vector, its transpose. */
export function rotationMatrix(angles: Vector3, convention: RotationConvention | undefined): Matrix {
  const turnsAxes = convention === "coordinate-frame";
  const [aboutX, aboutY, aboutZ] = angles.map((angle, axis) => {
    const matrix = diagonal([1, 1, 1]);
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    matrix[next][next] = matrix[last][last] = Math.cos(angle);
    matrix[next][last] = Math.sin(turnsAxes ? -angle : angle);
    matrix[last][next] = -matrix[next][last];
    return matrix;
  });
  const matrix = multiply(aboutZ, multiply(aboutY, aboutX));
  return turnsAxes ? matrix : transpose(matrix);
}

/** The inverse of `rotationMatrix`. */
export function anglesOf(matrix: Matrix, convention: RotationConvention): Vector3 {
  const turnsAxes = convention === "coordinate-frame";
  const m = turnsAxes ? matrix : transpose(matrix);
  const x = Math.atan2(-m[2][1], m[2][2]);
  const y = Math.atan2(m[2][0], Math.hypot(m[2][1], m[2][2]));
  // From the first angle, so that the three still fit together where the second is a right angle.
  const [sin, cos] = [Math.sin(x), Math.cos(x)];
  const z = Math.atan2(cos * m[0][1] + sin * m[0][2], cos * m[1][1] + sin * m[1][2]);
  return turnsAxes ? [-x, -y, -z] : [x, y, z];
}

/** A first guess at the rotation between two sets of offsets from their centroids, from two well-spread points. */
export function roughRotation(from: Matrix, to: Matrix): Matrix {
  const at = (offsets: Matrix, k: number): Vector3 => vector3((axis) => offsets[k][axis]);
  const longest = (vectors: Matrix): number =>
    vectors.reduce((best, vector, k) => (dot(vector, vector) > dot(vectors[best], vectors[best]) ? k : best), 0);
  const first = longest(from);
  const second = longest(from.map((_, k) => cross(at(from, first), at(from, k))));
  const axesOf = (offsets: Matrix): Matrix => {
    const normal = cross(at(offsets, first), at(offsets, second));
    const axes = [at(offsets, first), normal, cross(at(offsets, first), normal)];
    return axes.map((axis) => axis.map((entry) => entry / Math.hypot(...axis)));
  };
  return multiply(transpose(axesOf(to)), axesOf(from));
}
