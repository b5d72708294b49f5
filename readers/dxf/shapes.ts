// The geometry of an entity that is read as a feature.
import {
  ARC_MIDDLE,
  LINE_STRING,
  MULTI_POINT,
  MULTI_POLYGON,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
} from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import {
  axesOfEntity,
  fromWorld,
  isLevel,
  plus,
  times,
  toWorld,
  WORLD_AXES,
  type Axes,
} from "../../src/formats/dxf/axes.js";
import type { Drawing } from "../../src/formats/dxf/drawing.js";
import { malformed, NONE, ORIGIN, type Entity, type Vector } from "../../src/formats/dxf/entity.js";
import { contextOf, dimensionAnchor, multileaderAnchor, textAnchor } from "../../src/formats/dxf/move-annotations.js";
import { DIMENSIONS } from "../../src/formats/dxf/move-entity.js";
import { anchorOfBlock, placementOf } from "../../src/formats/dxf/move-insert.js";
import {
  arcOfEntity,
  CLOSED,
  flatVertices,
  isFaceRecord,
  LINE_3D,
  listedVertices,
  MESH,
  POLYFACE,
} from "../../src/formats/dxf/move-shapes.js";
import { distance, middleOf } from "../../src/formats/dxf/plane.js";
import type { Row } from "../../src/formats/dxf/records.js";
import { ellipseChords, splineChords } from "./curves.js";
import { arcPath, chordsOf, closed, hatchPolygons, pathOf, straight, type Path } from "./outlines.js";

/** The flag of a VERTEX that only steers a smoothed polyline. */
const FRAME_VERTEX = 16;
const MESH_CLOSED_IN_N = 32;
const IN_WORLD = ["POINT", "VERTEX", "MTEXT", "TOLERANCE", "ACAD_TABLE", "LIGHT", "RAY", "XLINE"];
const IN_PLANE = ["SHAPE", "PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"];

function pointsOf(entity: Entity, ...codes: number[]): Vector[] {
  return codes.flatMap((code) => entity.all(code)).map((tag) => entity.pointAt(tag));
}

/** A triangle repeats its last corner. */
function face(corners: readonly Vector[]): Path[] {
  const distinct = corners.filter((one, i) => i === 0 || one.some((value, axis) => value !== corners[i - 1][axis]));
  return [closed(straight(distinct.length < 3 ? corners : distinct))];
}

function indexed(points: readonly Vector[], indexes: readonly number[]): Path[] {
  if (!indexes.every((index) => index in points)) throw malformed("has a face with a corner that it lacks");
  return face(indexes.map((index) => points[index]));
}

function polyfaces(members: readonly Entity[]): Path[][] {
  const points = members.filter((one) => !isFaceRecord(one)).flatMap((one) => pointsOf(one, 10));
  // A negative number hides an edge, and zero is no corner.
  const cornersOf = (one: Entity): number[] =>
    [71, 72, 73, 74].map((code) => Math.abs(one.number(code)) - 1).filter((i) => i >= 0);
  return members.filter(isFaceRecord).map((one) => indexed(points, cornersOf(one)));
}

function gridFaces(polyline: Entity, members: readonly Entity[]): Path[][] {
  const points = members.flatMap((one) => pointsOf(one, 10));
  const isSmoothed = polyline.number(71) * polyline.number(72) !== points.length;
  const [rows, columns] = (isSmoothed ? [73, 74] : [71, 72]).map((code) => polyline.number(code));
  if (rows * columns !== points.length || rows < 1) throw malformed("has another number of vertices than it states");
  const flags = polyline.number(70);
  const faces: Path[][] = [];
  for (let m = 0; m < rows - (flags & CLOSED ? 0 : 1); m++) {
    for (let n = 0; n < columns - (flags & MESH_CLOSED_IN_N ? 0 : 1); n++) {
      const [row, nextRow, next] = [m * columns, ((m + 1) % rows) * columns, (n + 1) % columns];
      faces.push(indexed(points, [row + n, nextRow + n, nextRow + next, row + next]));
    }
  }
  return faces;
}

/** Each face of a MESH is a count and that many indexes. */
function meshFaces(mesh: Entity): Path[][] {
  const points = pointsOf(mesh, 10);
  const list = mesh.splitAt(93)[1].splitAt(94)[0];
  const numbers = list.all(90).map((tag) => list.at(tag));
  const faces: Path[][] = [];
  for (let at = 0; at < numbers.length; at += 1 + Math.max(0, numbers[at])) {
    faces.push(indexed(points, numbers.slice(at + 1, at + 1 + numbers[at])));
  }
  return faces;
}

function imageOutline(image: Entity): Path[] {
  const corner = image.pointAt(image.require(10));
  const pixels = image.vector(13, [1, 1, 0]);
  const [u, v] = [0, 1].map((side) => times(image.vectorAt(image.require(11 + side)), pixels[side]));
  return face([corner, plus(corner, u), plus(corner, plus(u, v)), plus(corner, v)]);
}

export class Shapes {
  private offset = ORIGIN;
  private readonly heights: number[] = [];

  constructor(
    private readonly drawing: Drawing,
    private readonly builder: GeometryBuilder,
  ) {}

  /** Adds the parts of the row's geometry, and gives its type. It has Z unless all its heights are zero. */
  add({ entity, offset }: Row, ledger: Ledger): number {
    const { builder, heights } = this;
    this.offset = offset;
    heights.length = 0;
    const type = this.shape(entity, ledger);
    const first = builder.vertexCount - heights.length;
    if (heights.some((z) => z !== 0)) heights.forEach((z, index) => builder.setZ(first + index, z));
    return type;
  }

  private shape(entity: Entity, ledger: Ledger): number {
    const axes = axesOfEntity(entity);
    switch (entity.type) {
      case "LINE":
      case "3DLINE":
        return this.line(straight([10, 11].map((code) => entity.pointAt(entity.require(code)))));
      case "LWPOLYLINE":
        return this.line(pathOf(listedVertices(entity, entity.number(38))), axes, entity.number(70) & CLOSED);
      case "POLYLINE":
        return this.polyline(entity, axes);
      case "CIRCLE":
        return this.line(arcPath({ ...arcOfEntity(entity), start: 0, sweep: 2 * Math.PI }), axes);
      case "ARC":
        return this.line(arcPath(arcOfEntity(entity)), axes);
      case "ELLIPSE": {
        const [centre, major] = [10, 11].map((code) => fromWorld(axes, entity.vectorAt(entity.require(code))));
        const points = ellipseChords(centre, major, entity.number(40, 1), entity.number(41), entity.number(42));
        return this.line(straight(points), axes);
      }
      case "SPLINE":
      case "HELIX":
        return this.spline(entity, ledger);
      case "LEADER":
        return this.line(straight(pointsOf(entity, 10)));
      case "MLINE":
        return this.line(straight(pointsOf(entity, 11)), WORLD_AXES, entity.number(71) & 2);
      case "3DFACE":
        return this.polygons([face(pointsOf(entity, 10, 11, 12, 13))]);
      case "SOLID":
      case "TRACE":
        return this.polygons([face(pointsOf(entity, 10, 11, 13, 12))], axes);
      case "HATCH":
      case "MPOLYGON":
        return this.polygons(hatchPolygons(entity), axes);
      case "MESH":
        return this.polygons(meshFaces(entity));
      case "IMAGE":
      case "WIPEOUT":
        return this.polygons([imageOutline(entity)]);
      default:
        return this.points(this.position(entity, axes, ledger));
    }
  }

  private position(entity: Entity, axes: Axes, ledger: Ledger): Vector[] {
    const { type } = entity;
    if (IN_WORLD.includes(type)) return [entity.pointAt(entity.require(10))];
    if (IN_PLANE.includes(type)) return [toWorld(axes, entity.pointAt(entity.require(10)))];
    if (DIMENSIONS.includes(type)) return [dimensionAnchor(entity)];
    if (type === "TEXT" || type === "ATTRIB" || type === "ATTDEF") {
      const [text] = entity.splitAt(101);
      return [toWorld(axesOfEntity(text), text.pointAt(textAnchor(text)))];
    }
    if (type === "MULTILEADER" || type === "MLEADER") return [entity.pointAt(multileaderAnchor(contextOf(entity)))];
    const { blocks, worldBlocks, metre } = this.drawing;
    const block = type === "INSERT" ? blocks.get(entity.name(2)) : undefined;
    if (type === "INSERT" && !block?.isExternal) {
      return worldBlocks.has(entity.name(2))
        ? []
        : [toWorld(axes, anchorOfBlock(placementOf(entity), block?.box, metre))];
    }
    const kind = block ? "External references" : `Entities of the type ${type.slice(0, 40)}`;
    ledger.warn("no-geometry", `${kind} have no shape that can be read, so their features have no geometry.`);
    return [];
  }

  private spline(entity: Entity, ledger: Ledger): number {
    const helix = entity.subclass("AcDbHelix");
    const spline = helix === entity ? entity : entity.part(entity.first, helix.first);
    const chords = splineChords(spline, 71, 41);
    if (chords) return this.line(straight(chords));
    ledger.warn(
      "spline-fit-points",
      "Splines without control points were read as straight lines through their fit points.",
    );
    return this.line(straight(pointsOf(spline, 11)), WORLD_AXES, spline.number(70) & CLOSED);
  }

  private polyline(polyline: Entity, axes: Axes): number {
    const flags = polyline.number(70);
    if (flags & POLYFACE) return this.polygons(polyfaces(polyline.members()));
    const members = polyline.members().filter((one) => one.find(70) === NONE || !(one.number(70) & FRAME_VERTEX));
    if (flags & MESH) return this.polygons(gridFaces(polyline, members));
    if (flags & LINE_3D)
      return this.line(straight(members.flatMap((one) => pointsOf(one, 10))), WORLD_AXES, flags & CLOSED);
    return this.line(pathOf(flatVertices(polyline, members)), axes, flags & CLOSED);
  }

  private vertex(point: Vector): void {
    const [x, y, z] = times(plus(point, this.offset), this.drawing.scale);
    if (!Number.isFinite(x + y + z)) throw malformed("has a point that is out of range");
    // Adding zero takes the sign from a negative zero.
    this.builder.vertex(x + 0, y + 0);
    this.heights.push(z + 0);
  }

  /** An arc in a tilted plane is no arc from above, so it becomes chords. */
  private ring(path: Path, axes: Axes): void {
    const drawn = isLevel(axes) ? path : straight(chordsOf(path));
    drawn.forEach(({ point, bulge }, index) => {
      this.vertex(toWorld(axes, point));
      const next = drawn.at(index + 1)?.point;
      if (bulge === 0 || !next || distance(point, next) === 0) return;
      this.vertex(toWorld(axes, middleOf(point, next, bulge)));
      this.builder.mark(this.builder.vertexCount - 1, ARC_MIDDLE);
    });
    this.builder.endRing();
  }

  private points(points: readonly Vector[]): number {
    for (const point of points) {
      this.vertex(point);
      this.builder.endPoint();
    }
    return [NULL_GEOMETRY, POINT].at(points.length) ?? MULTI_POINT;
  }

  private line(path: Path, axes = WORLD_AXES, isClosed = 0): number {
    if (path.length < 2) return this.points(path.map(({ point }) => toWorld(axes, point)));
    this.ring(isClosed && closed(path).length > 2 ? closed(path) : path, axes);
    this.builder.endPart(LINE_STRING);
    return LINE_STRING;
  }

  private polygons(all: readonly Path[][], axes = WORLD_AXES): number {
    const polygons = all.filter(([outer]) => outer.length > 3 || outer.some(({ bulge }) => bulge !== 0));
    for (const rings of polygons) {
      for (const ring of rings) this.ring(ring, axes);
      this.builder.endPart(POLYGON);
    }
    return [NULL_GEOMETRY, POLYGON].at(polygons.length) ?? MULTI_POLYGON;
  }
}
