// Makes polygons valid again after their vertices have moved to a grid, which pinches narrow parts and lets edges cross.
// Edges are divided where they meet, opposite ones cancel, and rings are traced from the rest. All tests are on integers.
import { cross, doubleArea, pack, snap, xOf, yOf, type Trail } from "./tile-space.js";

/** Up to this many edges, trying all pairs is quicker than sorting them. */
const FEW_EDGES = 40;
/** A crossing moves to a node, where its edges may cross others. That settles in a round or two. */
const MOST_ROUNDS = 8;
/** Finding the outline takes quadratic time. A larger polygon keeps its doubled edges, and is drawn the same. */
const MOST_OUTLINED_EDGES = 5000;

/** Without the points that lie in line with their neighbours, which covers the same area. Empty if none is left. */
export function straightened(ring: Trail): Trail {
  const kept: Trail = [];
  let end = 0;
  for (const point of ring) {
    while (end > 1 && cross(kept[end - 2], kept[end - 1], point) === 0) end--;
    if (end === 0 || kept[end - 1] !== point) kept[end++] = point;
  }
  let start = 0;
  while (end - start > 2) {
    if (cross(kept[end - 2], kept[end - 1], kept[start]) === 0) end--;
    else if (cross(kept[end - 1], kept[start], kept[start + 1]) === 0) start++;
    else return kept.slice(start, end);
  }
  return [];
}

/** Whether the ring runs once around the mean of its points and never turns back, as most do. Such a ring is valid. */
function isStarShaped(ring: Trail): boolean {
  const count = ring.length;
  let sumX = 0;
  let sumY = 0;
  for (const point of ring) {
    sumX += xOf(point);
    sumY += yOf(point);
  }
  let laps = 0;
  let lastX = count * xOf(ring[count - 1]) - sumX;
  let lastY = count * yOf(ring[count - 1]) - sumY;
  for (const point of ring) {
    const x = count * xOf(point) - sumX;
    const y = count * yOf(point) - sumY;
    if (lastX * y <= lastY * x) return false;
    if (lastY < 0 && y >= 0) laps++;
    lastX = x;
    lastY = y;
  }
  return laps === 1;
}

interface Edges {
  readonly from: number[];
  readonly to: number[];
}

/** Points in line are ordered as their packed values are. */
function isBetween(point: number, a: number, b: number): boolean {
  return a < b ? a < point && point < b : b < point && point < a;
}

/** The points at which to divide each edge; undefined if the rings do not even touch. */
function findContacts({ from, to }: Edges, cell: number): (number[] | undefined)[] | undefined {
  let cuts: (number[] | undefined)[] | undefined;
  const cut = (edge: number, point: number): void => {
    cuts ??= new Array<undefined>(from.length);
    if (point !== from[edge] && point !== to[edge]) (cuts[edge] ??= []).push(point);
  };
  const isSorted = from.length > FEW_EDGES;
  const order = from.map((_point, edge) => edge);
  if (isSorted) order.sort((i, j) => Math.min(from[i], to[i]) - Math.min(from[j], to[j]));
  for (let first = 0; first < order.length; first++) {
    const i = order[first];
    const a = from[i];
    const b = to[i];
    const west = Math.min(a, b);
    const east = Math.max(a, b);
    const north = Math.min(yOf(a), yOf(b));
    const south = Math.max(yOf(a), yOf(b));
    for (let second = first + 1; second < order.length; second++) {
      const j = order[second];
      const c = from[j];
      const d = to[j];
      if (c > east && d > east) {
        if (isSorted) break;
        continue;
      }
      if (c < west && d < west) continue;
      if ((yOf(c) < north && yOf(d) < north) || (yOf(c) > south && yOf(d) > south)) continue;
      const sideC = cross(a, b, c);
      const sideA = cross(c, d, a);
      if (a === c || (sideC === 0 && isBetween(c, a, b))) cut(i, c);
      if (sideA === 0 && isBetween(a, c, d)) cut(j, a);
      const sideD = cross(a, b, d);
      if (Math.sign(sideC) * Math.sign(sideD) >= 0 || Math.sign(sideA) * Math.sign(cross(c, d, b)) >= 0) continue;
      const share = sideC / (sideC - sideD);
      const along = (start: number, end: number): number =>
        Math.floor(start + share * (end - start) + (cell > 1 ? 0 : 0.5));
      const node = snap(pack(along(xOf(c), xOf(d)), along(yOf(c), yOf(d))), cell);
      cut(i, node);
      cut(j, node);
    }
  }
  return cuts;
}

function dot(a: number, b: number, c: number): number {
  return (xOf(b) - xOf(a)) * (xOf(c) - xOf(a)) + (yOf(b) - yOf(a)) * (yOf(c) - yOf(a));
}

/** Divides the edges in place. Gives whether any has changed its course, and so may meet others. */
function divide({ from, to }: Edges, cuts: readonly (number[] | undefined)[]): boolean {
  let isBent = false;
  for (let edge = 0; edge < cuts.length; edge++) {
    const points = cuts[edge];
    if (!points) continue;
    const [start, end] = [from[edge], to[edge]];
    if (points.length > 1) points.sort((p, q) => dot(start, end, p) - dot(start, end, q) || p - q);
    let last = edge;
    for (const point of points) {
      if (point === from[last]) continue;
      isBent ||= cross(start, end, point) !== 0;
      to[last] = point;
      last = from.push(point) - 1;
      to.push(end);
    }
  }
  return isBent;
}

/** For each point, where its edges lead. An edge and its opposite cancel. */
function exitsOf({ from, to }: Edges): Map<number, number[]> {
  const exits = new Map<number, number[]>();
  for (let edge = 0; edge < from.length; edge++) {
    const back = exits.get(to[edge]);
    const opposite = back ? back.indexOf(from[edge]) : -1;
    if (opposite >= 0) back?.splice(opposite, 1);
    else if (!exits.get(from[edge])?.push(to[edge])) exits.set(from[edge], [to[edge]]);
  }
  return exits;
}

/**
 * Where edges of one direction lie on top of each other, loops would share them. Then only the edges are kept that have
 * the outside on just one hand. Packed values serve as a sheared x, along which no edge is upright.
 */
function outlineOf(exits: Map<number, number[]>, { from, to }: Edges): Map<number, number[]> {
  let isDoubled = false;
  for (const ends of exits.values()) isDoubled ||= ends.length > 1 && new Set(ends).size < ends.length;
  if (!isDoubled || from.length > MOST_OUTLINED_EDGES) return exits;
  const outline: Edges = { from: [], to: [] };
  for (const [start, ends] of exits) {
    for (const end of new Set(ends)) {
      const [a, b] = start < end ? [start, end] : [end, start];
      let [winding, step] = [0, 0];
      for (let edge = 0; edge < from.length; edge++) {
        const c = from[edge];
        const d = to[edge];
        if (2 * c < a + b === 2 * d < a + b) continue;
        const side = cross(c, d, a) + cross(c, d, b);
        if (side === 0) step += Math.sign(d - c);
        else if (side > 0 === c < d) winding += Math.sign(d - c);
      }
      if ((winding === 0) === (winding + step === 0)) continue;
      outline.from.push(winding === 0 ? a : b);
      outline.to.push(winding === 0 ? b : a);
    }
  }
  return exitsOf(outline);
}

/** Takes the exit that turns most towards the inside, so that parts which only touch stay apart. */
function takeExit(exits: number[], previous: number, point: number): number {
  if (exits.length > 1) {
    const turn = (next: number): number => Math.atan2(cross(previous, point, next), -dot(point, previous, next));
    exits.sort((a, b) => turn(a) - turn(b));
  }
  return exits.pop() as number;
}

/** Loops that visit no point twice. Where two touch, both have a vertex, so that rounding cannot make them cross. */
function traceLoops(exits: Map<number, number[]>): Trail[] {
  const loops: Trail[] = [];
  const forks = new Map<number, number>();
  for (const [start, first] of exits) {
    while (first.length > 0) {
      const walk = [start];
      forks.set(start, 0);
      for (let previous = start, point = first.pop() as number; ;) {
        const onward = exits.get(point) as number[];
        const seen = forks.get(point);
        if (seen !== undefined && walk[seen] === point) loops.push(walk.splice(seen));
        if (walk.length === 0) break;
        if (onward.length > 1) forks.set(point, walk.length);
        walk.push(point);
        const next = takeExit(onward, previous, point);
        previous = point;
        point = next;
      }
    }
  }
  return loops;
}

interface Loop {
  readonly ring: Trail;
  readonly area: number;
  readonly west: number;
  readonly east: number;
  /** How often the rings wind around what is just inside it. */
  winding: number;
  /** The outer ring and holes of the polygon that it bounds or lies in. */
  polygon: Trail[];
}

/** Tests the middle of the inner loop's first edge. Loops do not cross, so that decides. */
function encloses({ ring, west, east }: Loop, inner: Loop): boolean {
  if (inner.west < west || inner.east > east) return false;
  const [p, q] = inner.ring;
  const y = (yOf(p) + yOf(q)) / 2;
  let isInside = false;
  for (let i = 0, a = ring[ring.length - 1]; i < ring.length; a = ring[i++]) {
    const b = ring[i];
    if (yOf(a) > y !== yOf(b) > y && cross(a, b, p) + cross(a, b, q) > 0 === yOf(b) > y) isInside = !isInside;
  }
  return isInside;
}

/** Whatever the loops wind around is inside, so neither half of a bow tie is lost. */
function nested(rings: readonly Trail[]): Trail[] {
  const loops = rings.map((ring): Loop => {
    const [west, east] = [ring.reduce((a, b) => Math.min(a, b)), ring.reduce((a, b) => Math.max(a, b))];
    return { ring, area: doubleArea(ring), west, east, winding: 0, polygon: [] };
  });
  loops.sort((a, b) => Math.abs(b.area) - Math.abs(a.area));
  const polygons: Trail[][] = [];
  for (const [index, loop] of loops.entries()) {
    let parent = index - 1;
    while (parent >= 0 && !encloses(loops[parent], loop)) parent--;
    const outside = parent < 0 ? 0 : loops[parent].winding;
    loop.winding = outside + Math.sign(loop.area);
    if (outside !== 0) loop.polygon = loops[parent].polygon;
    else if (loop.area !== 0) polygons.push(loop.polygon);
    if (outside !== 0 && loop.winding !== 0) continue;
    loop.polygon.push(loop.area > 0 === (outside === 0) ? loop.ring : loop.ring.reverse());
  }
  return polygons.flat();
}

/**
 * The `straightened` rings of one feature as valid polygons: each outer ring, then its holes. `isAsMeant` says that
 * none has been turned inside out, or has lost its outer ring.
 */
export function validRings(rings: Trail[], isAsMeant: boolean, cell: number): Trail[] {
  if (rings.length === 0 || (isAsMeant && rings.length === 1 && isStarShaped(rings[0]))) return rings;
  const edges: Edges = { from: [], to: [] };
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i++) {
      edges.from.push(ring[i]);
      edges.to.push(ring[i + 1 < ring.length ? i + 1 : 0]);
    }
  }
  const cuts = findContacts(edges, cell);
  if (!cuts) return isAsMeant ? rings : nested(rings);
  let isSettled = !divide(edges, cuts);
  for (let round = 1; !isSettled && round < MOST_ROUNDS; round++)
    isSettled = !divide(edges, findContacts(edges, cell) ?? []);
  const loops = traceLoops(isSettled ? outlineOf(exitsOf(edges), edges) : exitsOf(edges));
  return loops.length === 1 && doubleArea(loops[0]) > 0 ? loops : nested(loops);
}
