import { STRIDE, type Operation } from "../operation.js";
import { spatialAffine } from "./helmert.js";
import { tabulate, vector3, type Matrix, type Vector3 } from "./matrix.js";

/** With d = X - origin: X' = translation + matrix d + (d·d) conformal - 2 (conformal·d) d. */
export interface AffineParameters {
  /** 2 x 2, which leaves z alone, or 3 x 3. It must not be singular. */
  readonly matrix: Matrix;
  readonly translation?: readonly number[];
  readonly origin?: readonly number[];
  /** The three terms that the 10-parameter conformal model adds to a similarity (Bretterbauer & Weber 2003, eq. 2.2a). */
  readonly conformal?: Vector3;
}

/** The plane similarity's matrix. `rotation` turns points counter-clockwise, in radians; `mirror` first swaps x and y. */
export function similarityMatrix(scale: number, rotation: number, mirror = false): number[][] {
  const [cos, sin] = [scale * Math.cos(rotation), scale * Math.sin(rotation)];
  const matrix = [
    [cos, -sin],
    [sin, cos],
  ];
  return mirror ? matrix.map((row) => row.toReversed()) : matrix;
}

/** A plane or spatial affine map of Cartesian coordinates, with its exact inverse. */
export function affine({ matrix, translation = [], origin = [], conformal }: AffineParameters): Operation {
  const full = tabulate(3, 3, (i, j) => matrix[i]?.[j] ?? (i === j ? 1 : 0));
  const linear = spatialAffine(full, [0, 0, 0]);
  const core = conformal ? withConformalTerms(linear, conformal) : linear;
  const [from, to] = [origin, translation].map((point) => vector3((axis) => point[axis] ?? 0));
  return {
    forward(xyzt) {
      move(xyzt, from, -1);
      core.forward(xyzt);
      move(xyzt, to, 1);
    },
    inverse(xyzt) {
      move(xyzt, to, -1);
      core.inverse(xyzt);
      move(xyzt, from, 1);
    },
  };
}

function move(xyzt: Float64Array, [x, y, z]: Vector3, sign: number): void {
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    xyzt[i] += sign * x;
    xyzt[i + 1] += sign * y;
    xyzt[i + 2] += sign * z;
  }
}

/** The terms are small, so the inverse is found by fixed-point iteration; where that fails it is NaN. */
function withConformalTerms(linear: Operation, [bx, by, bz]: Vector3): Operation {
  const addTerms = (sum: Float64Array, at: Float64Array, sign: number): void => {
    for (let i = 0; i < at.length; i += STRIDE) {
      const square = sign * (at[i] ** 2 + at[i + 1] ** 2 + at[i + 2] ** 2);
      const along = 2 * sign * (bx * at[i] + by * at[i + 1] + bz * at[i + 2]);
      sum[i] += square * bx - along * at[i];
      sum[i + 1] += square * by - along * at[i + 1];
      sum[i + 2] += square * bz - along * at[i + 2];
    }
  };
  return {
    forward(xyzt) {
      const given = xyzt.slice();
      linear.forward(xyzt);
      addTerms(xyzt, given, 1);
    },
    inverse(xyzt) {
      const given = xyzt.slice();
      const last = new Float64Array(xyzt.length);
      for (let pass = 0; pass < 16; pass++) {
        if (pass > 0) last.set(xyzt);
        xyzt.set(given);
        addTerms(xyzt, last, -1);
        linear.inverse(xyzt);
      }
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        const step =
          Math.abs(xyzt[i] - last[i]) + Math.abs(xyzt[i + 1] - last[i + 1]) + Math.abs(xyzt[i + 2] - last[i + 2]);
        if (!(step < 1e-6)) xyzt[i] = xyzt[i + 1] = NaN;
      }
    },
  };
}
