// The routes from one datum to another: at most two operations, joined by any links that change no coordinate.
// A "hub" is the datum between the two operations.
import { GRS80 } from "../../geodesy/ellipsoid.js";
import { datumOfId, WGS84_DATUM } from "../registry/datums.js";
import { Recent } from "../recent.js";
import { edgesAt, isGlobalFrame, linkEdges, sameEllipsoid, type DatumEdge } from "./catalogue.js";
import type { Leg } from "./model.js";

interface Hop {
  readonly edge: DatumEdge;
  readonly inverse: boolean;
  readonly from: string;
  readonly to: string;
}

type Path = readonly Hop[];

export interface PathQuery {
  readonly source: string;
  readonly target: string;
  /** Operations that the registry lacks or that stand in for its own: the user's grid, a text's TOWGS84. */
  readonly extra: readonly DatumEdge[];
}

function hopsFrom(datum: string, edges: readonly DatumEdge[]): Hop[] {
  const hops: Hop[] = [];
  for (const edge of edges) {
    if (edge.source === datum) hops.push({ edge, inverse: false, from: datum, to: edge.target });
    else if (edge.target === datum) hops.push({ edge, inverse: true, from: datum, to: edge.source });
  }
  return hops;
}

function reversed({ edge, inverse, from, to }: Hop): Hop {
  return { edge, inverse: !inverse, from: to, to: from };
}

/** Between two global frames a plate-fixed hub only adds error; to plain WGS 84 it would add the plate's motion. */
function staysGlobal(path: Path, source: string, target: string): boolean {
  const isGlobal = (datum: string): boolean => datum === WGS84_DATUM || isGlobalFrame(datum);
  if (!isGlobal(source) || !isGlobal(target)) return true;
  if (source === WGS84_DATUM || target === WGS84_DATUM) return path.length === 1;
  return path.every(({ to }) => isGlobal(to));
}

/** Ranked by stated accuracy alone, the route from WGS 84 to ETRS89 could lead through a 19th-century datum. */
function isDetour(path: Path, source: string): boolean {
  if (path.length < 2) return false;
  const isModern = (id: string): boolean => id.includes(":") && sameEllipsoid(datumOfId(id).ellipsoid, GRS80);
  const modern = [source, ...path.map(({ to }) => to)].map(isModern);
  return modern.includes(true) && modern.slice(modern.indexOf(true), modern.lastIndexOf(true)).includes(false);
}

function search({ source, target, extra }: PathQuery): Leg[][] {
  const isEnd = (datum: string): boolean => datum === source || datum === target;
  const links = [...linkEdges(), ...extra].filter(
    (edge) => edge.role === "link" || (edge.role === "member" && isEnd(edge.source)),
  );
  const operationsFrom = (datum: string): Hop[] =>
    hopsFrom(datum, [...edgesAt(datum), ...extra]).filter(({ edge }) => edge.role === "" || edge.role === "frame");
  const endOf = (path: Path, start: string): string => path.at(-1)?.to ?? start;
  /** The path itself, and all its continuations by links. */
  const linked = (path: Path, start: string): Path[] => [
    path,
    ...hopsFrom(endOf(path, start), links)
      .filter(({ to }) => to !== start && path.every((hop) => hop.to !== to))
      .flatMap((hop) => linked([...path, hop], start)),
  ];

  // From both ends at once, so that the operations of the hubs themselves are never read.
  const tails = new Map<string, Path[]>([[target, [[]]]]);
  for (const back of linked([], target)) {
    for (const hop of operationsFrom(endOf(back, target))) {
      const known = tails.get(hop.to) ?? [];
      known.push([...back, hop].map(reversed).reverse());
      tails.set(hop.to, known);
    }
  }
  const starts = linked([], source);
  const heads = starts.flatMap((start) =>
    operationsFrom(endOf(start, source)).flatMap((hop) => linked([...start, hop], source)),
  );
  return [
    ...starts.filter((path) => endOf(path, source) === target),
    ...heads.flatMap((head) => (tails.get(endOf(head, source)) ?? []).map((tail) => [...head, ...tail])),
  ]
    .filter((path) => new Set([source, ...path.map(({ to }) => to)]).size === path.length + 1)
    .filter((path) => path.some(({ edge }) => extra.includes(edge)) || staysGlobal(path, source, target))
    .filter((path) => !isDetour(path, source))
    .map((path) => path.map(({ edge, inverse }) => ({ operation: edge.resolve(), inverse })));
}

/** The shortest way that changes no coordinate, if there is one. */
export function linkPaths(source: string, target: string, extra: readonly DatumEdge[]): Leg[][] {
  const links = [...linkEdges(), ...extra];
  const reached = new Map<string, Leg[]>([[source, []]]);
  for (const [datum, legs] of reached) {
    if (datum === target) return [legs];
    for (const { edge, inverse, to } of hopsFrom(datum, links)) {
      if (!reached.has(to)) reached.set(to, [...legs, { operation: edge.resolve(), inverse }]);
    }
  }
  return [];
}

const recentPaths = new Recent<Leg[][]>();

export function findPaths(query: PathQuery): readonly Leg[][] {
  return query.extra.length > 0
    ? search(query)
    : recentPaths.get(`${query.source} ${query.target}`, () => search(query));
}
