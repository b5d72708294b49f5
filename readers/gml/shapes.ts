// GML's geometries as simple features: points, lines and polygons, whose edges may be arcs.
import { DatumflowError } from "../../src/features/errors.js";
import { LINE_STRING, POINT, POLYGON } from "../../src/features/geometries.js";
import { guidesOf, PARAMETER_NAMES, parameterOf, segmentKind, suitsSystem } from "../../src/formats/gml/segments.js";
import type { Axes } from "../../src/formats/gml/srs-name.js";
import { MAX_NESTING } from "../../src/formats/limits.js";
import { badPositions, type PositionReader } from "./positions.js";
import { descendants, type Element } from "./tree.js";

export interface Vertex {
  readonly x: number;
  readonly y: number;
  /** NaN where there is none. */
  readonly z: number;
  isArcMiddle: boolean;
  /** The end of an arc by centre point, which meets its neighbour only as well as its numbers are rounded. */
  readonly isComputed?: boolean;
}

export interface Part {
  readonly type: number;
  readonly rings: Vertex[][];
}

/** References can repeat a geometry without end. A real feature uses each a few times at most. */
const MOST_USES = 16;
/** In metres, between such an end and its neighbour. */
const MOST_GAP = 0.01;
const LINES = /^(LineString|LineStringSegment|LinearRing|Geodesic|GeodesicString)$/;
const ARCS = /^(Simple)?Arc(String)?$/;
const CURVES = /^(Curve|CompositeCurve|OrientableCurve|Ring)$/;
const POLYGONS = /^(Polygon|PolygonPatch|Triangle|Rectangle)$/;
const COLLECTIONS = /^(Multi|Geometr|Composite|Orientable)|Surface$|^(Tin|Shell|Solid)$/;
const BOUNDARIES = /^(exterior|interior|outerBoundaryIs|innerBoundaryIs)$/;
const PARTS = /Members?$|^(segments|patches|\w+Patches|baseCurve|baseSurface|exterior|interior|element)$/;

function refuse(reason: string): never {
  throw new DatumflowError(badPositions(reason));
}

function unsupported(name: string): never {
  const remedy = "Export arcs by three points, and other curves as lines.";
  throw new DatumflowError({
    code: "unsupported-geometry",
    reason: `A <${name}> is not read as a feature's geometry.`,
    remedy,
  });
}

function isSamePlace(a: Vertex, b: Vertex): boolean {
  return a.x === b.x && a.y === b.y;
}

/** Whether two ends are one vertex. */
function meet(a: Vertex, b: Vertex): boolean {
  if (!a.isComputed && !b.isComputed) return isSamePlace(a, b);
  if (Math.hypot(a.x - b.x, a.y - b.y) <= MOST_GAP) return true;
  return refuse("An arc by centre point does not meet its neighbour, if its angles run anticlockwise from east.");
}

/** The whole circle through three points: their arc, and a second one back to the first. */
function circleThrough([a, b, c]: readonly Vertex[]): Vertex[] {
  const [ux, uy, vx, vy] = [b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y];
  const cross = ux * vy - uy * vx;
  if (cross === 0)
    return isSamePlace(a, c) ? [a, { ...b, isArcMiddle: true }, c] : refuse("A circle's three points are in line.");
  const [uu, vv] = [ux * ux + uy * uy, vx * vx + vy * vy];
  const [cx, cy] = [(vy * uu - uy * vv) / (2 * cross), (ux * vv - vx * uu) / (2 * cross)];
  // The middle of the way back lies on the chord's bisector, on the other side than b.
  const scale = (Math.sign(cross) * Math.hypot(cx, cy)) / Math.sqrt(vv);
  const back = { x: a.x + cx - scale * vy, y: a.y + cy + scale * vx, z: a.z, isArcMiddle: true };
  return [a, { ...b, isArcMiddle: true }, c, back, { ...a }];
}

/** Reads the geometries of one feature. Throws DatumflowError for one that is damaged or of an unknown kind. */
export class ShapeReader {
  /** All geometries that were read, also through references. */
  readonly uses = new Map<Element, number>();
  private byId: Map<string, Element> | undefined;

  constructor(
    private readonly feature: Element,
    private readonly positions: PositionReader,
    private readonly axesByName: ReadonlyMap<string, Axes>,
    private readonly isMetric: boolean,
  ) {}

  parts(element: Element, depth = 0): Part[] {
    const { name } = element;
    if (LINES.test(name) || ARCS.test(name) || CURVES.test(name) || /Circle|Arc.*By/.test(name)) {
      const line = this.line(element, depth);
      if (line.length === 1) refuse("A line has only one position.");
      return line.length > 0 ? [{ type: LINE_STRING, rings: [line] }] : [];
    }
    this.use(element, depth);
    if (name === "Point" || name === "SimpleMultiPoint") {
      const vertices = this.vertices(element, depth);
      if (name === "Point" && vertices.length > 1) refuse("A point has several positions.");
      return vertices.map((vertex) => ({ type: POINT, rings: [[vertex]] }));
    }
    if (/^Simple(Polygon|Rectangle|Triangle)$/.test(name)) return this.polygon([this.vertices(element, depth)]);
    if (POLYGONS.test(name))
      return this.polygon(this.members(element, BOUNDARIES).map((ring) => this.line(ring, depth + 1)));
    if (!COLLECTIONS.test(name)) unsupported(name);
    const parts = this.members(element, PARTS).flatMap((member) => this.parts(member, depth + 1));
    if (element.attributes.get("orientation") === "-")
      for (const { rings } of parts) for (const ring of rings) ring.reverse();
    return parts;
  }

  /** The bare positions of geometries that cannot be read, such as splines, as points. */
  standIn(elements: readonly Element[]): Part[] | undefined {
    try {
      return elements
        .flatMap((element) => [...descendants(element)])
        .flatMap((element) => (element.numbers ? this.positionsOf(element) : []))
        .map((vertex) => ({ type: POINT, rings: [[vertex]] }));
    } catch (error) {
      // Positions that cannot be read have none.
      if (error instanceof DatumflowError) return undefined;
      throw error;
    }
  }

  private use(element: Element, depth: number): void {
    const uses = (this.uses.get(element) ?? 0) + 1;
    if (uses > MOST_USES || depth > MAX_NESTING) refuse("A geometry refers to itself, or to another too often.");
    this.uses.set(element, uses);
  }

  private polygon(all: Vertex[][]): Part[] {
    const rings = all.filter((ring) => ring.length > 0);
    for (const ring of rings) {
      const last = ring.length - 1;
      if (!meet(ring[0], ring[last])) ring.push({ ...ring[0] });
      else if (ring[last].isComputed) ring[last] = { ...ring[0] };
      else if (ring[0].isComputed) ring[0] = { ...ring[last] };
      if (ring.length < 4 && !ring.at(1)?.isArcMiddle) refuse("A ring has fewer than three corners.");
    }
    return rings.length > 0 ? [{ type: POLYGON, rings }] : [];
  }

  private line(element: Element, depth: number): Vertex[] {
    const { name } = element;
    this.use(element, depth);
    if (CURVES.test(name)) {
      const line: Vertex[] = [];
      for (const member of this.members(element, PARTS)) {
        this.line(member, depth + 1).forEach((vertex, index) => {
          if (index > 0 || line.length === 0 || !meet(vertex, line[line.length - 1])) line.push(vertex);
          else if (line[line.length - 1].isComputed) line[line.length - 1] = vertex;
        });
      }
      return element.attributes.get("orientation") === "-" ? line.reverse() : line;
    }
    const vertices = this.vertices(element, depth);
    if (LINES.test(name)) return vertices;
    if (name === "CircleByCenterPoint" && vertices.length === 1) return this.circleAround(vertices[0], element);
    if (/^(Simple)?Circle$/.test(name) && vertices.length === 3) return circleThrough(vertices);
    if (!ARCS.test(name)) return this.shapedArcs(vertices, element);
    if (vertices.length < 3 || vertices.length % 2 === 0) refuse(`An arc has ${vertices.length} positions.`);
    for (let index = 1; index < vertices.length; index += 2) vertices[index].isArcMiddle = true;
    return vertices;
  }

  /** Arcs by bulge or by centre point, as three points each. */
  private shapedArcs(points: readonly Vertex[], { name, children }: Element): Vertex[] {
    const kind = segmentKind(name);
    const isNorthFirst = [...this.axesByName.values()].some((axes) => axes.isNorthFirst);
    if ((kind !== "bulge" && kind !== "centre") || !suitsSystem(kind, this.isMetric, isNorthFirst)) unsupported(name);
    const parameters = children
      .filter((child) => PARAMETER_NAMES.test(child.name))
      .map((child) => parameterOf(child.name, child.text, child.attributes.get("uom"), false));
    const guides = guidesOf({ kind, points, parameters }) ?? unsupported(name);
    if (kind === "centre")
      return guides.map((guide, i) => ({ ...guide, z: points[0].z, isArcMiddle: i === 1, isComputed: i !== 1 }));
    return points.flatMap((point, i) =>
      i === 0 ? point : [{ ...guides[i - 1], z: (points[i - 1].z + point.z) / 2, isArcMiddle: true }, point],
    );
  }

  private circleAround({ x, y, z }: Vertex, { name, children }: Element): Vertex[] {
    const radius = children.find((child) => child.name === "radius");
    // Only a radius in metres, around a centre that cannot be in degrees, is in the coordinates' unit.
    const isInMetres = /(^|:)(m|metre|meter|9001)$/.test(radius?.attributes.get("uom") ?? "m");
    const length = Number(radius?.text);
    if (!isInMetres || !(length > 0 && length < Infinity) || Math.max(Math.abs(x), Math.abs(y)) <= 360)
      unsupported(name);
    const steps = [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
      [1, 0],
    ];
    return steps.map(([dx, dy], index) => ({
      x: x + dx * length,
      y: y + dy * length,
      z,
      isArcMiddle: index % 2 === 1,
    }));
  }

  private vertices(element: Element, depth: number): Vertex[] {
    const vertices: Vertex[] = [];
    for (const child of element.children) {
      if (/^point(Property|Rep)$/.test(child.name))
        for (const point of this.held(child))
          for (const { rings } of this.parts(point, depth + 1)) vertices.push(rings[0][0]);
      this.positionsOf(child, vertices);
    }
    return vertices;
  }

  private positionsOf({ numbers, scope }: Element, vertices: Vertex[] = []): Vertex[] {
    const { positions } = this;
    if (!numbers) return vertices;
    if ("reason" in numbers) throw new DatumflowError(numbers);
    const axes = this.axesByName.get(scope.srsName) ?? refuse("The parts of a geometry are in different systems.");
    for (let index = numbers.first; index < numbers.first + numbers.count; index += numbers.dimension) {
      const z = numbers.dimension > 2 ? positions.values[index + 2] : NaN;
      vertices.push({ x: positions.x(index, axes), y: positions.y(index, axes), z, isArcMiddle: false });
    }
    return vertices;
  }

  private members({ children }: Element, properties: RegExp): Element[] {
    return children.flatMap((child) => (properties.test(child.name) ? this.held(child) : []));
  }

  /** What a property holds, or refers to within the feature. */
  private held({ children, attributes }: Element): Element[] {
    const reference = attributes.get("href");
    if (children.length > 0 || reference === undefined) return children;
    this.byId ??= new Map([...descendants(this.feature)].map((one) => [`#${one.attributes.get("id") ?? ""}`, one]));
    const target = this.byId.get(reference.startsWith("#") ? reference : `#${reference}`);
    if (target) return [target];
    throw new DatumflowError({
      code: "unresolved-geometry",
      reason: "A part of the geometry is a reference to something outside the feature.",
      remedy: "Export the file with its references resolved, or write GML, which keeps them.",
    });
  }
}
