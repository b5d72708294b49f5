// Small dense matrices as arrays of rows. For planning, fitting and covariances, not for loops over vertices.

export type Vector3 = readonly [number, number, number];
export type Matrix = readonly (readonly number[])[];

export function tabulate(rows: number, columns: number, entry: (row: number, column: number) => number): number[][] {
  const matrix: number[][] = [];
  for (let i = 0; i < rows; i++) {
    const row: number[] = [];
    for (let j = 0; j < columns; j++) row.push(entry(i, j));
    matrix.push(row);
  }
  return matrix;
}

export function diagonal(entries: readonly number[]): number[][] {
  return tabulate(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));
}

export function transpose(matrix: Matrix): number[][] {
  return tabulate(matrix[0].length, matrix.length, (i, j) => matrix[j][i]);
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

export function multiply(a: Matrix, b: Matrix): number[][] {
  const columns = transpose(b);
  return tabulate(a.length, columns.length, (i, j) => dot(a[i], columns[j]));
}

/** J C Jᵀ: the covariance of J x, where x has the covariance C. */
export function propagate(jacobian: Matrix, covariance: Matrix): number[][] {
  const half = multiply(jacobian, covariance);
  return tabulate(jacobian.length, jacobian.length, (i, j) => dot(half[i], jacobian[j]));
}

export function vector3(entry: (axis: number) => number): Vector3 {
  return [entry(0), entry(1), entry(2)];
}

export function transformVector(matrix: Matrix, vector: Vector3): Vector3 {
  return vector3((axis) => dot(matrix[axis], vector));
}

export function cross([ax, ay, az]: Vector3, [bx, by, bz]: Vector3): Vector3 {
  return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
}

/** The inverse of a 3 x 3 matrix, by cofactors. */
export function invert3(m: Matrix): number[][] {
  const cofactor = (i: number, j: number): number =>
    m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
    m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
  const determinant = m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
  return tabulate(3, 3, (i, j) => cofactor(j, i) / determinant);
}
