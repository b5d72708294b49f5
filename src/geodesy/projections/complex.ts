// Complex numbers for the paths that are seldom taken: each result is a new object.

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const ONE = complex(1);

export const plus = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const minus = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const scaled = (a: Complex, factor: number): Complex => complex(a.re * factor, a.im * factor);
export const times = (a: Complex, b: Complex): Complex => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const modulus = ({ re, im }: Complex): number => Math.sqrt(re * re + im * im);
export const argument = ({ re, im }: Complex): number => Math.atan2(im, re);

export function over(a: Complex, b: Complex): Complex {
  return scaled(times(a, complex(b.re, -b.im)), 1 / (b.re * b.re + b.im * b.im));
}

export function sin({ re, im }: Complex): Complex {
  return complex(Math.sin(re) * Math.cosh(im), Math.cos(re) * Math.sinh(im));
}

export function cos({ re, im }: Complex): Complex {
  return complex(Math.cos(re) * Math.cosh(im), -Math.sin(re) * Math.sinh(im));
}

export function power(a: Complex, exponent: number): Complex {
  const angle = exponent * argument(a);
  return scaled(complex(Math.cos(angle), Math.sin(angle)), modulus(a) ** exponent);
}

export function atanh(a: Complex): Complex {
  const ratio = over(plus(ONE, a), minus(ONE, a));
  return complex(Math.log(modulus(ratio)) / 2, argument(ratio) / 2);
}
