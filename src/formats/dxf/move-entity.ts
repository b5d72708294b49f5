// How each type of entity is moved.
import { NONE, type Entity, type Vector } from "./entity.js";
import type { Motion } from "./motion.js";
import {
  moveDimension,
  moveFramed,
  moveLeader,
  moveMultileader,
  moveMultilineText,
  moveShape,
  moveText,
} from "./move-annotations.js";
import { moveHatch } from "./move-hatch.js";
import { cannotMove, checkNotExternal, movePlaced } from "./move-insert.js";
import * as shapes from "./move-shapes.js";
import { movePicture } from "./picture.js";
import { Plane } from "./plane.js";

export type Move = (entity: Entity, motion: Motion) => void;

export const DIMENSIONS = ["DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION"];

function moveInsert(insert: Entity, motion: Motion): void {
  const { drawing } = motion;
  const name = insert.name(2);
  checkNotExternal(name, drawing);
  if (!drawing.worldBlocks.has(name)) movePlaced(insert, motion, drawing.blocks.get(name)?.box);
  for (const attribute of insert.members()) moveEntity(attribute, motion);
}

function moveDimensionWithBlock(entity: Entity, motion: Motion): void {
  if (motion.drawing.sharedBlocks.has(entity.name(2))) {
    throw cannotMove("shares its block with something elsewhere", "Update the dimension in a CAD program (DIMREGEN).");
  }
  moveDimension(entity, motion);
}

const TABLE: readonly (readonly [types: readonly string[], move: Move])[] = [
  [["LINE", "3DLINE"], shapes.moveLine],
  [["POINT"], shapes.movePoint],
  [["3DFACE", "VERTEX"], shapes.moveFace],
  [["SOLID", "TRACE"], shapes.moveSolid],
  [["CIRCLE"], shapes.moveCircle],
  [["ARC"], shapes.moveArc],
  [["ELLIPSE"], shapes.moveEllipse],
  [["LWPOLYLINE"], shapes.moveLightPolyline],
  [["POLYLINE"], shapes.movePolyline],
  [["SPLINE", "HELIX"], shapes.moveSpline],
  [["RAY", "XLINE"], shapes.moveRay],
  [["MLINE"], shapes.moveMultiline],
  [["IMAGE", "WIPEOUT"], shapes.moveImage],
  [["MESH", "LIGHT"], (entity, motion) => new Plane(motion).moveAll(entity, [10, 11])],
  [["HATCH", "MPOLYGON"], moveHatch],
  [["TEXT", "ATTRIB", "ATTDEF"], moveText],
  [["MTEXT"], moveMultilineText],
  [["TOLERANCE", "ACAD_TABLE"], moveFramed],
  [["SHAPE"], moveShape],
  [["LEADER"], moveLeader],
  [["MULTILEADER", "MLEADER"], moveMultileader],
  [DIMENSIONS, moveDimensionWithBlock],
  [["INSERT"], moveInsert],
  [["PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE"], (entity, motion) => movePlaced(entity, motion)],
];

const MOVES = new Map(TABLE.flatMap(([types, move]) => types.map((type) => [type, move] as const)));
const ACIS = /^(3DSOLID|BODY|REGION|\w*SURFACE)$/;

/** Extended data has codes for positions, displacements, directions and lengths that move with their entity. */
function moveExtendedData(entity: Entity, motion: Motion, anchor: Vector): void {
  const world = new Plane(motion);
  const frame = world.frame(anchor);
  for (const tag of entity.all(1011)) world.follow(entity, tag, frame);
  shapes.turnAll(entity, motion, frame, "vector", [1012]);
  shapes.turnAll(entity, motion, frame, "direction", [1013]);
  motion.scale(entity, [1041, 1042], frame.scale);
}

function hasMovingData({ tags: { codes }, end }: Entity): boolean {
  for (let tag = end - 1; codes[tag] >= 1000; tag--) {
    if ((codes[tag] >= 1011 && codes[tag] <= 1013) || codes[tag] === 1041 || codes[tag] === 1042) return true;
  }
  return false;
}

/** Throws an EntityFault for what is damaged or cannot be moved. */
export function moveEntity(entity: Entity, motion: Motion): void {
  const move = MOVES.get(entity.type);
  if (!move) {
    const what = ACIS.test(entity.type) ? "holds its shape as ACIS data" : "holds its position in a form of its own";
    throw cannotMove(what, "Explode it into plain entities in a CAD program.");
  }
  motion.anchor[0] = NaN;
  move(entity, motion);
  if (Number.isNaN(motion.anchor[0])) return;
  const hasVertexData =
    entity.type === "POLYLINE" && entity.tags.codes.subarray(entity.end, entity.groupEnd).includes(1001);
  if (!hasVertexData && entity.find(310) === NONE && !hasMovingData(entity)) return;
  const anchor: Vector = [...motion.anchor];
  if (entity.find(310) !== NONE && !movePicture(entity, motion, new Plane(motion).frame(anchor)))
    motion.hasStalePicture = true;
  if (hasMovingData(entity)) moveExtendedData(entity, motion, anchor);
  if (!hasVertexData) return;
  for (const vertex of entity.members().filter(hasMovingData)) moveExtendedData(vertex, motion, anchor);
}
