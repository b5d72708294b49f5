// Chooses a feature's geometry, of the several that it may have.
import { ARC_MIDDLE, GEOMETRY_COLLECTION, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import * as Role from "./roles.js";
import type { Part, ShapeReader } from "./shapes.js";
import { descendants, isGeometry, type Element } from "./tree.js";

/** From a single type's number to that of its multi type. */
const TO_MULTI = 3;

interface Candidate {
  readonly element: Element;
  /** The property that holds it. */
  readonly property: string;
  readonly isNested: boolean;
  /** Undefined if it has no positions of its own. */
  readonly srsName: string | undefined;
}

function systemOf(geometry: Element): string | undefined {
  for (const { numbers, scope } of descendants(geometry)) if (numbers) return scope.srsName;
  return undefined;
}

/** The outermost geometries, in order. */
export function geometriesIn(parent: Element, depth = 0, found: Candidate[] = []): Candidate[] {
  for (const element of depth === 0 && isGeometry(parent) ? [parent] : parent.children) {
    if (element.scope.isRelative || element.role === Role.ENVELOPE) continue;
    if (isGeometry(element))
      found.push({ element, property: parent.name, isNested: depth > 1, srsName: systemOf(element) });
    else geometriesIn(element, depth + 1, found);
  }
  return found;
}

function rankOf({ element: { name }, property }: Candidate): number {
  const dimension = /Solid|Surface|Polygon|Tin|Shell|Geometry/.test(name) ? 2 : name.includes("Point") ? 0 : 1;
  const levelOfDetail = Number(/^lod(\d)/.exec(property)?.[1] ?? 0);
  return 10 * dimension + levelOfDetail;
}

/**
 * Surfaces come before lines and points, and a higher level of detail before a lower. Among equals, the feature's first
 * own geometry is taken. One that has none, like a CityGML building of walls and roofs, takes all that are nested in it.
 */
export function chosenGeometries(candidates: readonly Candidate[], srsNames: ReadonlyMap<string, unknown>): Element[] {
  const usable = candidates.filter(({ srsName }) => srsName === undefined || srsNames.has(srsName));
  const best = usable.reduce((most, one) => Math.max(most, rankOf(one)), 0);
  const equals = usable.filter((one) => rankOf(one) === best);
  // A building's parts have solids of their own.
  const own = equals.find(({ isNested }) => !isNested);
  const chosen = own ? equals.filter((one) => one === own || (one.isNested && one.property.startsWith("lod"))) : equals;
  return chosen.map(({ element }) => element);
}

export function addGeometry(builder: GeometryBuilder, shapes: ShapeReader, elements: readonly Element[]): void {
  // Solids come first, since they refer to the surfaces that follow or precede them, which are then not added twice.
  const [solids, others] = [true, false].map((isSolid) =>
    elements.filter(({ name }) => name.includes("Solid") === isSolid),
  );
  const isUsed = (element: Element): boolean =>
    shapes.uses.size > 0 && [...descendants(element)].some((one) => shapes.uses.has(one));
  const parts: Part[] = [...solids, ...others].flatMap((element) => (isUsed(element) ? [] : shapes.parts(element)));
  addParts(builder, parts, elements.at(0)?.name ?? "");
}

/** `name` is that of the GML geometry that the parts make up. */
export function addParts(builder: GeometryBuilder, parts: readonly Part[], name: string): void {
  for (const { type, rings } of parts) {
    for (const ring of rings) {
      for (const { x, y, z, isArcMiddle } of ring) {
        builder.vertex(x, y);
        if (!Number.isNaN(z)) builder.setZ(builder.vertexCount - 1, z);
        if (isArcMiddle && type !== POINT) builder.mark(builder.vertexCount - 1, ARC_MIDDLE);
      }
      builder.endRing();
    }
    builder.endPart(type);
  }
  if (parts.length === 0) return builder.endFeature(NULL_GEOMETRY);
  const [{ type }] = parts;
  if (/^(MultiGeometry|GeometryCollection)$/.test(name) || parts.some((part) => part.type !== type))
    return builder.endFeature(
      GEOMETRY_COLLECTION,
      parts.map((part) => ({ type: part.type, parts: 1 })),
    );
  const isMulti = parts.length > 1 || /Multi|Solid|CompositeSurface/.test(name);
  builder.endFeature(isMulti ? type + TO_MULTI : type);
}
