// Newer types of entity carry a picture of themselves for programs that do not know them (proxy graphics, group 310).
// Its layout is that of the Open Design Specification for .dwg files, "Proxy Entity Graphics".
import { NONE, type Entity, type Vector } from "./entity.js";
import type { Frame } from "./frame.js";
import type { Motion } from "./motion.js";

/**
 * What each command holds, from its start: P a point, N a normal, D a direction, L a length, A an angle about the normal,
 * - another real, i an integer, * a count and that many points, # rows, columns and their points, s and u a text of
 * bytes or UTF-16.
 */
const LAYOUTS: Readonly<Record<number, string | undefined>> = {
  1: "PP",
  2: "PLN",
  3: "PPP",
  4: "PLND",
  5: "PPP",
  6: "*",
  7: "*",
  8: "#",
  9: "*",
  10: "PNDL",
  11: "PNDsiiL",
  12: "PP",
  13: "PP",
  32: "*N",
  36: "PNDL",
  38: "PNDuiiL",
  44: "PNLL--A",
};
const [PUSH_CLIP, PUSH_MATRIX, PUSH_OTHER_MATRIX, POP_MATRIX, PACKED_POLYLINE] = [27, 29, 30, 31, 33];
const HEADER_BYTES = 8;

function change(data: Buffer, at: number, stride: number, by: (vector: Vector) => Vector): void {
  const [x, y, z] = [0, 1, 2].map((axis) => data.readDoubleLE(at + axis * stride));
  by([x, y, z]).forEach((value, axis) => data.writeDoubleLE(value, at + axis * stride));
}

function moveCommand(data: Buffer, layout: string, frame: Frame): void {
  let at = 0;
  let upward = 1;
  const vectors = (count: number, kind: "point" | "normal" | "direction"): void => {
    for (let i = 0; i < count; i++, at += 24) change(data, at, 8, (vector) => frame[kind](vector));
  };
  const integer = (): number => data.readUInt32LE((at += 4) - 4);
  const real = (by: (value: number) => number): number => (at = data.writeDoubleLE(by(data.readDoubleLE(at)), at));
  for (const letter of layout) {
    if (letter === "N") upward = Math.sign(data.readDoubleLE(at + 16));
    if ("PND".includes(letter)) vectors(1, letter === "P" ? "point" : letter === "N" ? "normal" : "direction");
    else if (letter === "*") vectors(integer(), "point");
    else if (letter === "#") vectors(integer() * integer(), "point");
    else if (letter === "L") real((length) => length * frame.scale);
    else if (letter === "A") real((angle) => angle + upward * frame.turn);
    else if (letter === "-") at += 8;
    else if (letter === "i") at += 4;
    else {
      const size = letter === "s" ? 1 : 2;
      while (data.readUIntLE(at, size) !== 0) at += size;
      at = 4 * Math.ceil((at + size) / 4);
    }
  }
}

/** False if it has a command that we cannot move. Reading past an end throws a RangeError. */
function moveCommands(picture: Buffer, frame: Frame): boolean {
  for (let at = HEADER_BYTES, depth = 0, size; at < picture.length; at += size) {
    size = picture.readUInt32LE(at);
    if (size < HEADER_BYTES) return false;
    const [type, data] = [picture.readUInt32LE(at + 4), picture.subarray(at + HEADER_BYTES, at + size)];
    if (type === POP_MATRIX) depth--;
    else if (type === PUSH_MATRIX || type === PUSH_OTHER_MATRIX) {
      // What follows is drawn through the matrix, whose last column is a point.
      if (depth++ > 0) continue;
      for (const column of [0, 1, 2]) change(data, 8 * column, 32, (axis) => frame.vector(axis));
      change(data, 24, 32, (origin) => frame.point(origin));
    } else if (depth > 0) continue;
    else if (type === PUSH_CLIP || type === PACKED_POLYLINE) return false;
    else moveCommand(data, LAYOUTS[type] ?? "", frame);
  }
  return true;
}

/** Gives false if the picture had to stay. Its bytes keep their number and their lines. */
export function movePicture(entity: Entity, { edits }: Motion, frame: Frame): boolean {
  const { tags } = entity;
  if (!edits) return true;
  const isText = tags.syntax.kind === "text";
  const pieces: Buffer[] = [];
  const first = entity.find(310);
  for (let tag = first; tag !== NONE && tag < entity.end && tags.codes[tag] === 310; tag++) {
    const bytes = tags.bytes.subarray(tags.valueStarts[tag] + 1, tags.valueEnds[tag]);
    pieces.push(isText ? Buffer.from(tags.text(tag).trim(), "hex") : bytes);
  }
  const picture = Buffer.concat(pieces);
  try {
    if (!moveCommands(picture, frame)) return false;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
  let at = 0;
  pieces.forEach(({ length }, index) => {
    const piece = picture.subarray(at, (at += length));
    edits.setBytes(
      first + index,
      isText ? Buffer.from(piece.toString("hex").toUpperCase()) : Uint8Array.of(length, ...piece),
    );
  });
  return true;
}
