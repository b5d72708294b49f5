// Segments that are defined by lengths, angles or vectors (GML 3.2.1, section 10.4.7). Those do not hold in another
// system, so points that they define, the guides, are transformed, and they are computed anew from these.
import type { Crs } from "../../crs/model.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Parameter {
  readonly name: string;
  /** Easting first. */
  readonly numbers: readonly number[];
  readonly uom: string | undefined;
}

export type SegmentKind = "bulge" | "centre" | "circle" | "spline";

export interface Segment {
  readonly kind: SegmentKind;
  readonly points: readonly Point[];
  readonly parameters: readonly Parameter[];
}

export const PARAMETER_NAMES = /^(bulge|normal|radius|startAngle|endAngle|vectorAtStart|vectorAtEnd)$/;
export const ANGLES_ASSUMED = [
  "arc-angles-assumed",
  "The angles of arcs by centre point are taken to run anticlockwise from east, as GDAL reads them.",
] as const;

export const RADIUS_KEPT = [
  "radius-kept",
  "Circles that are given by centre and radius keep their radius as written.",
] as const;

/** In metres: how far an arc with exact ends may lie from the exact image of its middle. */
const TOLERANCE = 0.01;

export function segmentKind(name: string): SegmentKind | undefined {
  if (name.endsWith("ByBulge")) return "bulge";
  if (name.endsWith("ArcByCenterPoint")) return "centre";
  return name === "CircleByCenterPoint" ? "circle" : name === "CubicSpline" ? "spline" : undefined;
}

export function isMetric(crs: Crs | undefined): boolean {
  return crs?.kind === "projected" && crs.unit.factor === 1;
}

/** With the northing first, programs disagree about an arc's side and about where its angles start. */
export function suitsSystem(kind: SegmentKind, metric: boolean, isNorthFirst: boolean): boolean {
  return metric && (!isNorthFirst || kind === "circle" || kind === "spline");
}

export function parameterOf(name: string, text: string, uom: string | undefined, isNorthFirst: boolean): Parameter {
  const numbers = text.trim() === "" ? [] : text.trim().split(/\s+/).map(Number);
  return { name, uom, numbers: inOrder(numbers, isNorthFirst) };
}

/** From easting first to the file's order, and back. */
export function inOrder(numbers: readonly number[], isNorthFirst: boolean): readonly number[] {
  return isNorthFirst && numbers.length > 1 ? [numbers[1], numbers[0], ...numbers.slice(2)] : numbers;
}

function radiansPer(uom = "deg"): number {
  // "grad" is left out: it is the degree in German and the gon in English.
  if (/(^|[:/#])(deg|degrees?|9102|9122)$/i.test(uom)) return Math.PI / 180;
  if (/(^|[:/#])(gon|9105)$/i.test(uom)) return Math.PI / 200;
  return /(^|[:/#])(rad|radians?|9101)$/i.test(uom) ? 1 : NaN;
}

/** In metres or radians; NaN for an unknown unit. */
function valuesOf({ parameters }: Segment, wanted: string): number[] {
  return parameters
    .filter(({ name }) => name === wanted)
    .map(({ numbers, uom }) => {
      if (numbers.length !== 1) return NaN;
      if (wanted.endsWith("Angle")) return numbers[0] * radiansPer(uom);
      return /(^|[:/#])(m|metre|meter|9001)$/.test(uom ?? "m") ? numbers[0] : NaN;
    });
}

const distance = (a: Point, b: Point): number => Math.hypot(b.x - a.x, b.y - a.y);
const direction = (a: Point, b: Point): number => Math.atan2(b.y - a.y, b.x - a.x);
const middle = (a: Point, b: Point): Point => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
const polar = ({ x, y }: Point, length: number, angle: number): Point => ({
  x: x + length * Math.cos(angle),
  y: y + length * Math.sin(angle),
});

/** A bulge is the length from the chord's middle to the arc's, to the left if the normal is 1. */
function middlesOfArcs(segment: Segment): Point[] | undefined {
  const { points } = segment;
  const [bulges, normals] = [valuesOf(segment, "bulge"), valuesOf(segment, "normal")];
  const arcs = points.length - 1;
  if (bulges.length !== arcs || normals.length !== arcs || normals.some((one) => Math.abs(one) !== 1)) return undefined;
  if (bulges.some((_, i) => distance(points[i], points[i + 1]) === 0)) return undefined;
  return bulges.map((bulge, i) =>
    polar(middle(points[i], points[i + 1]), bulge * normals[i], direction(points[i], points[i + 1]) + Math.PI / 2),
  );
}

function startMiddleEnd(segment: Segment): Point[] | undefined {
  const [radius] = valuesOf(segment, "radius");
  const [start, end] =
    segment.kind === "circle" ? [0, Math.PI] : [valuesOf(segment, "startAngle")[0], valuesOf(segment, "endAngle")[0]];
  if (segment.points.length !== 1 || !(radius > 0)) return undefined;
  return [start, (start + end) / 2, end].map((angle) => polar(segment.points[0], radius, angle));
}

function endOf({ points }: Segment, { name }: Parameter): Point {
  return points[name === "vectorAtStart" ? 0 : points.length - 1];
}

function tipsOfVectors(segment: Segment): Point[] | undefined {
  if (!segment.parameters.every(({ name }) => name.startsWith("vector"))) return undefined;
  return segment.parameters.map((one) => polar(endOf(segment, one), 1, Math.atan2(one.numbers[1], one.numbers[0])));
}

/** Undefined for a segment that lacks a parameter, or has one in an unknown form or unit. */
export function guidesOf(segment: Segment): Point[] | undefined {
  const { kind, points, parameters } = segment;
  if (points.length === 0 || !parameters.every(({ numbers }) => numbers.every(Number.isFinite))) return undefined;
  const guides = (kind === "bulge" ? middlesOfArcs : kind === "spline" ? tipsOfVectors : startMiddleEnd)(segment);
  return guides?.every(({ x, y }) => Number.isFinite(x + y)) ? guides : undefined;
}

/** Moves a centre onto the bisector of its arc's ends, unless these are too close to give one. */
function centreBetween(centre: Point, start: Point, end: Point): Point {
  if (distance(start, end) < TOLERANCE) return centre;
  const [half, along] = [middle(start, end), direction(start, end)];
  return polar(centre, (half.x - centre.x) * Math.cos(along) + (half.y - centre.y) * Math.sin(along), along);
}

/** The segment through the transformed points and guides; undefined if they have lost its shape. */
export function movedSegment(old: Segment, moved: readonly Point[], guides: readonly Point[]): Segment | undefined {
  const { kind } = old;
  const points = kind === "centre" ? [centreBetween(moved[0], guides[0], guides[2])] : moved;
  let arc = 0;
  const numbersOf = (parameter: Parameter, index: number): readonly number[] => {
    const { name, numbers, uom } = parameter;
    if (kind === "spline") {
      const angle = direction(endOf({ ...old, points }, parameter), guides[index]);
      const { x, y } = polar({ x: 0, y: 0 }, Math.hypot(numbers[0], numbers[1]), angle);
      return [x, y, ...numbers.slice(2)];
    }
    if (kind === "bulge") {
      if (name !== "bulge") return numbers;
      return [Math.sign(numbers[0]) * distance(middle(points[arc], points[arc + 1]), guides[arc++])];
    }
    if (name === "radius") return [distance(points[0], guides[0])];
    if (kind === "circle" || !name.endsWith("Angle")) return numbers;
    // By the smallest turn, so that the arc keeps its sense and its sweep.
    const turn = direction(points[0], guides[name === "startAngle" ? 0 : 2]) - numbers[0] * radiansPer(uom);
    return [numbers[0] + Math.atan2(Math.sin(turn), Math.cos(turn)) / radiansPer(uom)];
  };
  const parameters = old.parameters.map((one, index) => {
    const numbers = numbersOf(one, index);
    return numbers === one.numbers ? one : { ...one, numbers };
  });
  const segment = { kind, points, parameters };
  const fits = (guide: Point, i: number): boolean => distance(guide, guides[i]) <= TOLERANCE;
  const isRound = (guide: Point): boolean =>
    Math.abs(distance(points[0], guide) - distance(points[0], guides[0])) <= TOLERANCE;
  return (kind === "circle" ? guides.every(isRound) : guidesOf(segment)?.every(fits)) ? segment : undefined;
}
