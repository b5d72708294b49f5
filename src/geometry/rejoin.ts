// Closes the chains of a cut polygon along the border of the box (after Weiler and Atherton 1977). The polygon lies on
// the left of every chain, so from where one leaves the box the border is followed counter-clockwise to the next.
import type { Extent } from "../features/geometries.js";
import { EdgeIndex } from "./edge-index.js";
import { between, closed, ringArea, samePlace, type Path, type Shape, type Vertex } from "./shapes.js";

interface Crossing {
  readonly chain: number;
  readonly isEntry: boolean;
  /** Bottom, right, top or left, each with the corner at which it starts. */
  readonly side: number;
  readonly along: number;
  /** Orders chains that meet in one place as if the box were a little smaller. */
  readonly angle: number;
}

interface Link {
  readonly next: number;
  readonly firstCorner: number;
  readonly corners: number;
}

/** The corners at which the four sides start. */
export function cornersOf([minX, minY, maxX, maxY]: Extent): [number, number][] {
  return [
    [minX, minY],
    [maxX, minY],
    [maxX, maxY],
    [minX, maxY],
  ];
}

function crossingOf(chains: readonly Path[], chain: number, isEntry: boolean, box: Extent): Crossing {
  const path = chains[chain];
  const [[x, y], inner] = isEntry ? path : [path[path.length - 1], path[path.length - 2]];
  const side = y <= box[1] && x < box[2] ? 0 : x >= box[2] && y < box[3] ? 1 : y >= box[3] && x > box[0] ? 2 : 3;
  const [dx, dy] = [inner[0] - x, inner[1] - y];
  const turned = [dx, dy, -dx, -dy];
  return { chain, isEntry, side, along: [x, y, -x, -y][side], angle: Math.atan2(turned[(side + 1) % 4], turned[side]) };
}

/** Pairs each exit with an entry. In a valid polygon they alternate; in any other the pairs still form rings. */
function linksOf(chains: readonly Path[], box: Extent): Link[] {
  const crossings = chains
    .flatMap((_, chain) => [crossingOf(chains, chain, false, box), crossingOf(chains, chain, true, box)])
    .sort((a, b) => a.side - b.side || a.along - b.along || b.angle - a.angle || +a.isEntry - +b.isEntry);
  const links: Link[] = [];
  const exits: Crossing[] = [];
  const earlyEntries: Crossing[] = [];
  const link = (entry: Crossing, laps: number): boolean => {
    const exit = exits.pop();
    if (exit)
      links[exit.chain] = { next: entry.chain, firstCorner: exit.side + 1, corners: entry.side - exit.side + 4 * laps };
    return exit !== undefined;
  };
  for (const crossing of crossings) {
    if (!crossing.isEntry) exits.push(crossing);
    else if (!link(crossing, 0)) earlyEntries.push(crossing);
  }
  for (const entry of earlyEntries) link(entry, 1);
  return links;
}

function ringsOf(chains: readonly Path[], box: Extent): Path[] {
  const links = linksOf(chains, box);
  const corners = cornersOf(box);
  const isUsed = chains.map(() => false);
  const rings: Path[] = [];
  for (let first = 0; first < chains.length; first++) {
    const ring: Path = [];
    const append = (vertex: Vertex): void => {
      if (ring.length === 0 || !samePlace(ring[ring.length - 1], vertex)) ring.push(vertex);
    };
    for (let chain = first; !isUsed[chain]; chain = links[chain].next) {
      isUsed[chain] = true;
      chains[chain].forEach(append);
      const { next, firstCorner, corners: count } = links[chain];
      const exit = ring[ring.length - 1];
      for (let i = 0; i < count; i++) {
        const [, , z, m] = between(exit, chains[next][0], (i + 1) / (count + 1));
        append([...corners[(firstCorner + i) % 4], z, m]);
      }
    }
    if (ring.length > 2) rings.push(closed(ring));
  }
  return rings.filter((ring) => ringArea(ring) !== 0);
}

/** Whether the chains of a ring are that ring, whole. */
export function isWhole(chains: readonly Path[]): boolean {
  return chains.length === 1 && samePlace(chains[0][0], chains[0][chains[0].length - 1]);
}

/** The polygons that one polygon leaves in the box, from the chains of each of its rings, the outer ring first. */
export function rejoin(ringChains: readonly Path[][], box: Extent): Shape[] {
  const outers = ringsOf(ringChains.filter((chains) => !isWhole(chains)).flat(), box);
  if (isWhole(ringChains[0])) outers.push(ringChains[0][0]);
  const polygons = outers.map((ring) => [ring]);
  const holes = ringChains.slice(1).filter(isWhole).flat();
  if (polygons.length === 0 || holes.length === 0) return polygons;
  const index = polygons.length > 1 ? new EdgeIndex(polygons) : undefined;
  for (const hole of holes) {
    const [x, y] = between(hole[0], hole[1], 0.5);
    polygons[Math.max(0, index?.ownerAt(x, y) ?? 0)].push(hole);
  }
  return polygons;
}
