// Validity after RFC 7946 (structure) and OGC Simple Feature Access 1.2.1, sections 6.1.11 and 6.1.14 (polygons).
import { booleanPointInPolygon } from "@turf/boolean-point-in-polygon";
import type { Geometry, Position } from "geojson";
import type { Problem } from "../features/errors.js";
import { extentOf } from "../features/geometries.js";
import { EdgeIndex } from "./edge-index.js";
import { boxSearch, contactsOf, samePlace, type Ring } from "./ring-contacts.js";

const REPAIR = "Repair the geometry in a GIS (in QGIS, Fix Geometries), or with ogr2ogr -makevalid.";

function flaw(code: string, what: string, [x, y]: Position): Problem {
  const round = (value: number): number => Number(value.toPrecision(12));
  return { code, reason: `${what} at ${round(x)} ${round(y)}.`, remedy: REPAIR };
}

/** The first thing that is wrong with a geometry. An empty one is valid. `areRingsApart` if that is known. */
export function findFlaw(geometry: Geometry, checksTopology: boolean, areRingsApart = false): Problem | undefined {
  if (geometry.type === "GeometryCollection") {
    return geometry.geometries.map((member) => findFlaw(member, checksTopology)).find(Boolean);
  }
  if (geometry.coordinates.length === 0) return undefined;
  const polygons =
    geometry.type === "Polygon" ? [geometry.coordinates] : geometry.type === "MultiPolygon" ? geometry.coordinates : [];
  const lines =
    geometry.type === "LineString"
      ? [geometry.coordinates]
      : geometry.type === "MultiLineString"
        ? geometry.coordinates
        : [];
  const fault = structuralFault(geometry.type === "MultiPoint" ? geometry.coordinates : [], lines, polygons.flat());
  if (fault) return { code: "bad-structure", reason: `The ${geometry.type} is malformed: ${fault}.`, remedy: REPAIR };
  if (!checksTopology) return undefined;
  const collapsed = lines.find((line) => line.every((point) => samePlace(point, line[0])));
  if (collapsed) return flaw("too-few-points", "A line has no length", collapsed[0]);
  return polygons.length > 0 ? polygonFlaw(polygons, areRingsApart) : undefined;
}

/** RFC 7946, sections 3.1.1 to 3.1.6. The nesting and the numbers themselves are right in any batch. */
function structuralFault(points: Position[], lines: Position[][], rings: Position[][]): string | undefined {
  if (points.some((point) => point.length === 0)) return "a point has no position";
  if (lines.some((line) => line.length < 2)) return "a line must have at least two positions";
  if (rings.some((ring) => ring.length === 0)) return "a ring has no positions";
  if (rings.some((ring) => String(ring[0]) !== String(ring.at(-1))))
    return "the first and last positions of a ring must be the same";
  return rings.some((ring) => ring.length < 4) ? "a ring must have at least four positions" : undefined;
}

function polygonFlaw(polygons: readonly Position[][][], areRingsApart: boolean): Problem | undefined {
  const rings = polygons.flat().map((ring) => ring.filter((point, i) => i === 0 || !samePlace(point, ring[i - 1])));
  const collapsed = rings.find((ring) => ring.length < 4);
  if (collapsed) return flaw("too-few-points", "A ring has fewer than three distinct points", collapsed[0]);
  let next = 0;
  /** Per ring, the outer ring of its polygon. */
  const shells = polygons.flatMap(({ length }) => Array<number>(length).fill((next += length) - length));
  const contact = areRingsApart ? undefined : contactFlaw(rings, shells);
  return contact ?? (rings.length > 1 ? nestingFlaw(rings, shells) : undefined);
}

function contactFlaw(rings: readonly Ring[], shells: readonly number[]): Problem | undefined {
  const links = new Links();
  let cut: Position | undefined;
  for (const {
    kind,
    rings: [a, b],
    at,
  } of contactsOf(rings)) {
    if (a === b) return flaw("self-intersection", `A ring ${kind === "crossing" ? "crosses" : "touches"} itself`, at);
    if (kind !== "touch")
      return flaw("self-intersection", `Two rings ${kind === "crossing" ? "cross" : "share an edge"}`, at);
    if (shells[a] !== shells[b]) continue;
    const place = `${shells[a]} ${at[0]} ${at[1]}`;
    if (links.closesLoop(a, place) || links.closesLoop(b, place)) cut ??= at;
  }
  return cut && flaw("disconnected-interior", "Touching rings cut the polygon in two", cut);
}

/** Rings and the places where they touch, as a graph: a loop in it encloses a piece of the interior. */
class Links {
  private readonly known = new Set<string>();
  private readonly parents = new Map<string, string>();

  closesLoop(ring: number, place: string): boolean {
    const link = `${ring}:${place}`;
    if (this.known.has(link)) return false;
    this.known.add(link);
    const [a, b] = [this.rootOf(String(ring)), this.rootOf(place)];
    if (a !== b) this.parents.set(b, a);
    return a === b;
  }

  private rootOf(node: string): string {
    let root = node;
    for (let parent; (parent = this.parents.get(root));) root = parent;
    if (root !== node) this.parents.set(node, root);
    return root;
  }
}

/** No rings cross, so each lies wholly inside or outside of any other. */
function nestingFlaw(rings: readonly Ring[], shells: readonly number[]): Problem | undefined {
  const boxes = rings.map((ring) => extentOf(Float64Array.from(ring.flatMap(([x, y]) => [x, y]))) ?? [0, 0, 0, 0]);
  const near = boxSearch(rings.length, (ring) => boxes[ring]);
  const covers = (outer: readonly number[], inner: readonly number[]): boolean =>
    outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
  const locators = rings.map(locatorOf);
  for (const [ring, points] of rings.entries()) {
    const around = near(boxes[ring]).filter(
      (other) => other !== ring && covers(boxes[other], boxes[ring]) && liesInside(points, locators[other]),
    );
    const own = around.filter((other) => shells[other] === shells[ring]);
    if (ring !== shells[ring]) {
      if (!own.includes(shells[ring])) return flaw("hole-outside", "A hole lies outside its polygon", points[0]);
      if (own.length > 1) return flaw("nested-holes", "A hole lies inside another", points[0]);
    } else if (
      around.some(
        (shell) => shells[shell] === shell && !around.some((hole) => hole !== shell && shells[hole] === shell),
      )
    ) {
      return flaw("nested-polygons", "A polygon lies inside another", points[0]);
    }
  }
  return undefined;
}

type Locator = (point: Position) => "inside" | "border" | "outside";

/** Up to this many vertices, walking round a ring is quicker than indexing it. */
const SHORT_RING = 64;

/** A long ring is indexed when it is first asked, so that each of many holes does not cost a walk round it. */
function locatorOf(ring: Ring): Locator {
  if (ring.length <= SHORT_RING) {
    const polygon = { type: "Polygon" as const, coordinates: [ring as Position[]] };
    return (point) => {
      if (booleanPointInPolygon(point, polygon, { ignoreBoundary: true })) return "inside";
      return booleanPointInPolygon(point, polygon) ? "border" : "outside";
    };
  }
  let index: EdgeIndex | undefined;
  return (point) => {
    index ??= new EdgeIndex([[ring.map(([x, y]) => [x, y, NaN, NaN])]]);
    const { owner, isOnBorder } = index.locate(point[0], point[1]);
    return isOnBorder ? "border" : owner < 0 ? "outside" : "inside";
  };
}

/** Decided by the first vertex, or else the first middle of an edge, that is not on the outer ring. */
function liesInside(inner: Ring, locateInOuter: Locator): boolean {
  const edges = inner.length - 1;
  for (let i = 0; i < 2 * edges; i++) {
    const [from, to] = [inner[i % edges], inner[(i % edges) + 1]];
    const place = locateInOuter(i < edges ? from : [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
    if (place !== "border") return place === "inside";
  }
  return false;
}
