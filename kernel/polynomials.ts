// Polynomials in u and v by Horner's rule, for x and y at once. Their terms lie at `at` by rising power of v and then of
// u, each as two doubles. Both lanes of `u` hold u, and likewise `v`.

function step(constant: v128, variable: v128, higher: v128): v128 {
  return f64x2.add(constant, f64x2.mul(variable, higher));
}

// Polynomials in u alone, named by their number of terms.

function two(at: usize, u: v128): v128 {
  return step(v128.load(at), u, v128.load(at, 16));
}

function three(at: usize, u: v128): v128 {
  return step(v128.load(at), u, two(at + 16, u));
}

function four(at: usize, u: v128): v128 {
  return step(v128.load(at), u, three(at + 16, u));
}

function five(at: usize, u: v128): v128 {
  return step(v128.load(at), u, four(at + 16, u));
}

function six(at: usize, u: v128): v128 {
  return step(v128.load(at), u, five(at + 16, u));
}

function seven(at: usize, u: v128): v128 {
  return step(v128.load(at), u, six(at + 16, u));
}

export function quadratic(at: usize, u: v128, v: v128): v128 {
  return step(three(at, u), v, step(two(at + 16 * 3, u), v, v128.load(at, 16 * 5)));
}

export function quartic(at: usize, u: v128, v: v128): v128 {
  return step(five(at, u), v, step(four(at + 16 * 5, u), v, quadratic(at + 16 * 9, u, v)));
}

export function sextic(at: usize, u: v128, v: v128): v128 {
  return step(seven(at, u), v, step(six(at + 16 * 7, u), v, quartic(at + 16 * 13, u, v)));
}
