// A proof in one pass that a ring is simple, which holds for most parcels and buildings.

/** The least angle, in radians, that an edge must take up as seen from the centre. Far above what rounding can do. */
const LEAST_ANGLE = 1e-9;

/**
 * Whether the closed ring of the vertices `first` to `last` goes round their mean once, and always the same way. Each
 * edge then has a wedge to itself, and meets only its neighbours, at their corners. With `isKept`, the ring of the
 * kept vertices must do so too: each shortcut then shares its wedge with nothing but the stretch that it replaces.
 */
export function isStarShaped(xy: Float64Array, first: number, last: number, isKept?: Uint8Array): boolean {
  if (last - first < 3 || xy[2 * first] !== xy[2 * last] || xy[2 * first + 1] !== xy[2 * last + 1]) return false;
  let centreX = 0;
  let centreY = 0;
  for (let i = 2 * first; i < 2 * last; i += 2) {
    centreX += xy[i];
    centreY += xy[i + 1];
  }
  centreX /= last - first;
  centreY /= last - first;
  let fromX = xy[2 * first] - centreX;
  let fromY = xy[2 * first + 1] - centreY;
  let keptX = fromX;
  let keptY = fromY;
  const sense = fromX * (xy[2 * first + 3] - centreY) > fromY * (xy[2 * first + 2] - centreX) ? 1 : -1;
  let rounds = 0;
  for (let vertex = first + 1; vertex <= last; vertex++) {
    const x = xy[2 * vertex] - centreX;
    const y = xy[2 * vertex + 1] - centreY;
    const least = LEAST_ANGLE * (x * x + y * y);
    if (!(sense * (fromX * y - fromY * x) > least)) return false;
    if (fromY < 0 && y >= 0) rounds++;
    fromX = x;
    fromY = y;
    if (isKept === undefined || isKept[vertex] === 0) continue;
    if (!(sense * (keptX * y - keptY * x) > least)) return false;
    keptX = x;
    keptY = y;
  }
  return rounds === 1;
}
