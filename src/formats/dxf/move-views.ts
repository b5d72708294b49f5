// What follows the model without being part of it: extents, limits, views, coordinate systems and GEODATA.
// These often hold defaults that lie nowhere near the model. Such values are left unchanged.
import { DEGREE } from "../../geodesy/operation.js";
import { axesOf, dot, fromWorld, isLevel, isZero, minus, plus, times, toWorld, type Axes } from "./axes.js";
import { UNITS } from "./drawing.js";
import { NONE, ORIGIN, PAPER, UP, type Entity, type Vector } from "./entity.js";
import type { Frame } from "./frame.js";
import { definitionTags, isOnGrid } from "./geodata.js";
import type { Motion } from "./motion.js";
import type { Move } from "./move-entity.js";
import { distance, NEAR_METRES, Plane, turned } from "./plane.js";

function nearestLandmark({ drawing }: Motion, point: Vector): Vector | undefined {
  let nearest: Vector | undefined;
  for (const one of drawing.landmarks) if (!nearest || distance(one, point) < distance(nearest, point)) nearest = one;
  return nearest;
}

/** The frame at `point` if that is near the model, else at the model if that is within `reach`. */
function frameFor(motion: Motion, point: Vector, reach = 0): Frame | undefined {
  const landmark = nearestLandmark(motion, point);
  if (!landmark) return undefined;
  const gap = distance(landmark, point);
  const isNear = gap <= NEAR_METRES * motion.drawing.metre;
  return isNear || gap <= reach ? new Plane(motion).frame(isNear ? point : landmark, undefined, true) : undefined;
}

/** Two corners, each as the tags of its ordinates. They become the box around the moved box. */
function followBox(entity: Entity, motion: Motion, low: readonly number[], high: readonly number[]): void {
  if ([...low.slice(0, 2), ...high.slice(0, 2)].includes(NONE)) return;
  const [[x0, y0, z0 = 0], [x1, y1, z1 = 0]] = [low, high].map((tags) => tags.map((tag) => entity.at(tag)));
  const margin = NEAR_METRES * motion.drawing.metre;
  const isInside = ([x, y]: Vector): boolean =>
    x > x0 - margin && x < x1 + margin && y > y0 - margin && y < y1 + margin;
  const isUnset = x0 > x1 || y0 > y1 || x1 - x0 > 1e19 || (isZero([x0, y0, 0]) && isZero([x1, y1, 0]));
  if (isUnset || !motion.drawing.landmarks.some(isInside)) return;
  const corners: Vector[] = [
    [x0, y0, z0],
    [x1, y0, z0],
    [x1, y1, z1],
    [x0, y1, z1],
  ];
  const moved = corners.map((corner) => frameFor(motion, corner, Infinity)?.point(corner) ?? corner);
  for (const [tags, pick] of [
    [low, Math.min],
    [high, Math.max],
  ] as const) {
    tags.forEach((tag, axis) => {
      if (tag !== NONE) motion.setPosition(entity, tag, pick(...moved.map((corner) => corner[axis])));
    });
  }
}

function ordinateTags(entity: Entity, tag: number): number[] {
  return tag === NONE ? [NONE, NONE] : [tag, entity.yTag(tag), entity.zTag(tag)];
}

/** A point and the directions that start there. At the origin it is the world's own system, and stays. */
function followPoint(entity: Entity, motion: Motion, tag: number, directions: readonly number[] = []): void {
  if (tag === NONE) return;
  const point = entity.vectorAt(tag);
  const frame = isZero([point[0], point[1], 0]) ? undefined : frameFor(motion, point);
  if (!frame) return;
  ordinateTags(entity, tag).forEach((one, axis) => one !== NONE && motion.setPosition(entity, one, frame.to[axis]));
  for (const one of directions) if (one !== NONE) motion.setVector(entity, one, frame.direction(entity.vectorAt(one)));
}

function followSystem(origin: number, x: number, y: number): Move {
  return (entity, motion) => followPoint(entity, motion, entity.find(origin), [entity.find(x), entity.find(y)]);
}

/** The tags of a view. Its centre is counted from the target, along the axes of the screen. */
interface View {
  readonly centre: readonly [number, number];
  readonly target: number;
  readonly direction: number;
  readonly twist: number;
  readonly sizes: readonly number[];
  /** A sheet turns with the model, so that it shows what it did. On screen, north stays up. */
  readonly isOnSheet: boolean;
}

function screenAxes(direction: Vector, twist: number): Axes {
  const axes = axesOf(direction);
  const [cos, sin] = [Math.cos(twist * DEGREE), Math.sin(twist * DEGREE)];
  return [toWorld(axes, [cos, -sin, 0]), toWorld(axes, [sin, cos, 0]), axes[2]];
}

function followView(entity: Entity, motion: Motion, view: View): void {
  const { landmarks } = motion.drawing;
  if (view.centre.includes(NONE) || landmarks.length === 0) return;
  const target = view.target === NONE ? ORIGIN : entity.vectorAt(view.target);
  const direction = view.direction === NONE ? UP : entity.vectorAt(view.direction);
  const twist = entity.at(view.twist);
  const axes = screenAxes(direction, twist);
  const onScreen = plus(target, toWorld(axes, [entity.at(view.centre[0]), entity.at(view.centre[1]), 0]));
  // Where the line of sight through the centre passes the model.
  const middle = plus(onScreen, times(axes[2], dot(axes[2], minus(landmarks[landmarks.length >> 1], onScreen))));
  const frame = frameFor(motion, middle, 2 * entity.at(view.sizes[0]));
  if (!frame) return;
  const isPlan = isLevel(axes);
  const newTarget = isZero(target) ? target : frame.point(target);
  const newDirection = frame.direction(direction);
  const newTwist = isPlan && view.isOnSheet ? turned(twist, -axes[2][2] * frame.turn) : twist;
  const centre = fromWorld(screenAxes(newDirection, newTwist), minus(frame.point(middle), newTarget));
  view.centre.forEach((tag, axis) => motion.setPosition(entity, tag, centre[axis]));
  if (view.target !== NONE) new Plane(motion).place(entity, view.target, newTarget);
  if (view.direction !== NONE) motion.setVector(entity, view.direction, newDirection);
  if (view.twist !== NONE) motion.set(entity, view.twist, newTwist);
  else if (newTwist !== 0) motion.edits?.addAfter(Math.max(view.centre[1], ...view.sizes), 51, newTwist);
  for (const tag of view.sizes) if (tag !== NONE) motion.set(entity, tag, entity.at(tag) * frame.scale);
}

function viewBy(codes: Record<"centre" | "target" | "direction" | "twist", number>, sizes: readonly number[]): Move {
  return (entity, motion) =>
    followView(entity, motion, {
      centre: [entity.find(codes.centre), entity.find(codes.centre + 10)],
      target: entity.find(codes.target),
      direction: entity.find(codes.direction),
      twist: entity.find(codes.twist),
      sizes: sizes.map((code) => entity.find(code)),
      isOnSheet: entity.type === "VIEWPORT",
    });
}

const WINDOW = { centre: 12, target: 17, direction: 16, twist: 51 };

/** Up to R12 a viewport has its view in extended data. */
function followViewport(entity: Entity, motion: Motion): void {
  if (entity.find(12) !== NONE) return viewBy(WINDOW, [45])(entity, motion);
  const start = entity.all(1000).find((tag) => entity.tags.text(tag) === "MVIEW");
  const data = entity.part(start ?? entity.end);
  const [points, reals] = [data.all(1010), data.all(1040)];
  if (points.length < 2 || reals.length < 4) return;
  const [[target, direction], [twist, height, x, y]] = [points, reals];
  followView(data, motion, { centre: [x, y], target, direction, twist, sizes: [height], isOnSheet: true });
}

/** The first viewport of a layout shows the sheet itself. Only the active layout numbers its viewports. */
function showsSheet(viewport: Entity): boolean {
  const isOwnCentre = viewport.find(12) !== NONE && distance(viewport.vector(10, UP), viewport.vector(12, UP)) < 1e-6;
  return viewport.number(69) === 1 || (isOwnCentre && isZero(viewport.vector(17, ORIGIN)) && viewport.number(69) < 2);
}

/** The tag of a header variable's first value. */
export function variable(header: Entity, name: string): number {
  const tag = header.all(9).find((one) => header.tags.text(one) === name);
  return tag === undefined || tag + 1 === header.end ? NONE : tag + 1;
}

function headerBox(low: string, high: string): Move {
  return (header, motion) =>
    followBox(
      header,
      motion,
      ordinateTags(header, variable(header, low)),
      ordinateTags(header, variable(header, high)),
    );
}

function headerPoint(name: string, ...directions: string[]): Move {
  return (header, motion) => {
    const others = directions.map((one) => variable(header, one));
    followPoint(header, motion, variable(header, name), others);
  };
}

function restateUnit(header: Entity, motion: Motion): void {
  const [tag, { unitCode }] = [variable(header, "$INSUNITS"), motion.target];
  if (tag !== NONE && unitCode !== undefined && header.tags.codes[tag] === 70) motion.set(header, tag, unitCode);
}

function layoutBox(low: number, high: number): Move {
  return (layout, motion) =>
    followBox(layout, motion, ordinateTags(layout, layout.find(low)), ordinateTags(layout, layout.find(high)));
}

function followPlotWindow(layout: Entity, motion: Motion): void {
  followBox(layout, motion, [layout.find(48), layout.find(49)], [layout.find(140), layout.find(141)]);
}

/** A dimension's block marks its defining points, of which an origin or a centre may lie off any grid. */
export function followMark(mark: Entity, motion: Motion): void {
  const tag = mark.require(10);
  const point = mark.pointAt(tag);
  const frame = frameFor(motion, point, Infinity);
  if (frame) new Plane(motion).place(mark, tag, frame.point(point));
}

/**
 * An annotative text, block or dimension has its place once more for each scale. Its layout is not published, and its owner
 * may lie in a block or on a sheet. So it moves only by points that lie near the model and far from the origin.
 */
function followScaleContext(context: Entity, motion: Motion): void {
  const tags = [10, 11, 12, 13, 14, 15, 110].flatMap((code) => context.all(code));
  const isFar = (tag: number): boolean =>
    distance(context.vectorAt(tag), ORIGIN) > 2 * NEAR_METRES * motion.drawing.metre;
  const points = tags.filter(isFar);
  const frame = points.length > 0 ? frameFor(motion, context.vectorAt(points[0])) : undefined;
  if (!frame) return;
  for (const tag of tags) {
    if (isFar(tag)) followPoint(context, motion, tag);
    else motion.setVector(context, tag, frame.direction(context.vectorAt(tag)));
  }
  for (const tag of context.all(50)) motion.set(context, tag, turned(context.at(tag), frame.turn));
}

/** A drawing in local coordinates stays tied to the same place on Earth. */
function followTie(geodata: Entity, motion: Motion): void {
  const tag = geodata.require(10);
  const point = geodata.pointAt(tag);
  const frame = frameFor(motion, point, Infinity);
  if (!frame) return;
  new Plane(motion).place(geodata, tag, frame.point(point));
  for (const north of geodata.all(12)) motion.setVector(geodata, north, frame.direction(geodata.vectorAt(north)));
  motion.scale(geodata, [40], 1 / frame.scale);
}

/** The mesh (93 to 99) ties the old system to longitudes and latitudes, so it goes with the old definition. */
const MESH_CODES = [13, 23, 14, 24, 97, 98, 99];
const LINE_LENGTH = 255;

function restateCrs(geodata: Entity, motion: Motion): void {
  const { definition, unitCode } = motion.target;
  const { edits } = motion;
  if (!edits || definition === undefined) return;
  const old = definitionTags(geodata);
  for (const tag of [...old, ...MESH_CODES.flatMap((code) => geodata.all(code))]) edits.drop(tag);
  for (const tag of [...geodata.all(93), ...geodata.all(96)]) motion.set(geodata, tag, 0);
  for (let at = 0; at === 0 || at < definition.length; at += LINE_LENGTH) {
    edits.addAfter(old[0], at + LINE_LENGTH < definition.length ? 303 : 301, definition.slice(at, at + LINE_LENGTH));
  }
  const unit = UNITS.find(({ code }) => code === unitCode);
  if (!unit) return;
  for (const tag of geodata.all(40)) motion.set(geodata, tag, unit.metres);
  for (const tag of geodata.all(91)) motion.set(geodata, tag, unit.code);
}

function pointBy(code: number): Move {
  return (entity, motion) => entity.all(code).forEach((tag) => followPoint(entity, motion, tag));
}

const HEADER = [
  headerBox("$EXTMIN", "$EXTMAX"),
  headerBox("$LIMMIN", "$LIMMAX"),
  headerPoint("$UCSORG", "$UCSXDIR", "$UCSYDIR"),
  headerPoint("$INSBASE"),
  headerPoint("$VIEWCTR"),
  restateUnit,
];
const VIEW_SYSTEM = followSystem(110, 111, 112);
const PAPER_VIEW = 1;

/** The moves that a record outside the model needs. Each may fail by itself. */
export function followersOf(entity: Entity, section: string, owner: string | undefined): readonly Move[] {
  switch (entity.type) {
    case "SECTION":
      return entity.name(2) === "HEADER" ? HEADER : [];
    case "VPORT":
      return [viewBy(WINDOW, [40, 45]), VIEW_SYSTEM];
    case "VIEW":
      if (entity.number(70) & PAPER_VIEW) return [];
      return [viewBy({ centre: 10, target: 12, direction: 11, twist: 50 }, [40, 41]), VIEW_SYSTEM];
    case "UCS":
      return section === "TABLES" ? [followSystem(10, 11, 12)] : [];
    case "VIEWPORT":
      return owner === PAPER && !showsSheet(entity) ? [followViewport, VIEW_SYSTEM] : [];
    case "LAYOUT":
      if (entity.subclass("AcDbLayout").name(1) !== "MODEL") return [];
      return [layoutBox(10, 11), layoutBox(14, 15), followSystem(13, 16, 17), followPlotWindow];
    case "DIMASSOC":
      return [pointBy(10)];
    case "GEODATA":
      if (isOnGrid(entity)) return [pointBy(10), pointBy(11), restateCrs];
      return entity.number(90) < 2 ? [] : [followTie];
    default:
      return entity.type.includes("OBJECTCONTEXTDATA") ? [followScaleContext] : [];
  }
}
