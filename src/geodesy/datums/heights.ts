// Heights and gravity: Dennis 2016, section 4. Metres, m/s² and m²/s² throughout (1 mGal is 1e-5 m/s²).

/** GRS 80 normal gravity at 45 degrees of latitude. */
const NORMAL_GRAVITY_45 = 9.806199;
/** In s²: mean gravity along the plumb line is surface gravity plus H / K, for Helmert's standard crust. */
const K = 2358000;

/** h = H + N. With a quasigeoid's height anomaly for N, H is a normal height. */
export function ellipsoidalHeight(orthometricHeight: number, geoidHeight: number): number {
  return orthometricHeight + geoidHeight;
}

export function orthometricHeight(ellipsoidalHeight: number, geoidHeight: number): number {
  return ellipsoidalHeight - geoidHeight;
}

/** From a Helmert orthometric height and the gravity measured at the surface (eq. 4.2). */
export function geopotentialNumber(orthometricHeight: number, gravity: number): number {
  return orthometricHeight * (gravity + orthometricHeight / K);
}

/** The Helmert orthometric height: the inverse of `geopotentialNumber`. */
export function heightFromGeopotential(geopotential: number, gravity: number): number {
  return (2 * geopotential) / (gravity + Math.sqrt(gravity * gravity + (4 * geopotential) / K));
}

/** Points of equal dynamic height lie on one level surface (eq. 4.3). */
export function dynamicHeight(geopotential: number): number {
  return geopotential / NORMAL_GRAVITY_45;
}

export interface LevelledSection {
  /** The orthometric height at the start. */
  readonly startHeight: number;
  readonly startGravity: number;
  readonly endGravity: number;
  /** The sum of the levelled differences, end minus start. */
  readonly difference: number;
}

export interface LevellingCorrections {
  /** What to add to the levelled difference to get the difference of orthometric heights, and of dynamic heights. */
  readonly orthometric: number;
  readonly dynamic: number;
  readonly geopotentialDifference: number;
}

/** Eq. 4.4 to 4.6, for a section short enough that the mean of its two gravity values stands for all of it. */
export function levellingCorrections(section: LevelledSection): LevellingCorrections {
  const { startHeight, startGravity, endGravity, difference } = section;
  const meanGravity = (startGravity + endGravity) / 2;
  return {
    orthometric:
      ((K * (startGravity - endGravity) - 2 * difference) * (2 * startHeight + difference)) /
      (2 * (K * endGravity + startHeight + difference)),
    dynamic: (meanGravity / NORMAL_GRAVITY_45 - 1) * difference,
    geopotentialDifference: meanGravity * difference,
  };
}
