// Each entity is moved by one function, which runs twice. For the reader it names the points that it needs, and gets
// them back unchanged. For the writer it gets the same points transformed, and its edits count. So which points it asks
// for must never depend on the answers.
import type { Drawing } from "./drawing.js";
import type { Edits } from "./edits.js";
import { NONE, ORIGIN, type Entity, type Vector } from "./entity.js";

/** What the output says of its system. */
export interface Target {
  /** Units of its CRS in one unit of the drawing. */
  readonly scale: number;
  /** About one metre, in units of the drawing. */
  readonly metre: number;
  /** The new $INSUNITS, where the unit changes. */
  readonly unitCode?: number;
  /** The new definition for GEODATA, where the CRS changes. */
  readonly definition?: string;
}

/** A change below this many metres is rounding noise, and leaves a number's text as it is. */
const NOISE = 5e-10;

export abstract class Motion {
  /** The answer to the last question, in world coordinates. */
  x = 0;
  y = 0;
  z = 0;
  /** By which the entity's block is shifted when it is shown. */
  offset: Vector = ORIGIN;
  /** The last point of the entity that was asked for, as it was; NaN before the first. */
  readonly anchor: [number, number, number] = [NaN, NaN, NaN];
  /** How far the entity strays from its exact image, in units of the output. */
  deviation = 0;
  /** Whether the picture that it carries could not be moved with it. */
  hasStalePicture = false;

  constructor(
    readonly drawing: Drawing,
    readonly target: Target,
    readonly edits: Edits | null,
  ) {}

  /** Sets x, y and z. A probe is no point of the drawing, but tells the rotation and scale beside one. */
  abstract point(x: number, y: number, z: number, isProbe?: boolean): void;

  /** Asks for a point of the entity. */
  vertex(x: number, y: number, z: number): void {
    const { anchor } = this;
    anchor[0] = x;
    anchor[1] = y;
    anchor[2] = z;
    this.point(x, y, z);
  }

  setPosition(entity: Entity, tag: number, value: number): void {
    if (this.edits && Math.abs(value - entity.at(tag)) > NOISE * this.target.metre) this.edits.set(tag, value, true);
  }

  /** An angle or size is written exactly, unless its reach is short. */
  set(entity: Entity, tag: number, value: number, isRounded = false): void {
    if (value !== entity.at(tag)) this.edits?.set(tag, value, isRounded);
  }

  /** Sets the value of `code`. If the file left it to its default, it is added after the tag `after`. */
  put(entity: Entity, code: number, value: number, fallback: number, after: number, isRounded = false): void {
    const tag = entity.find(code);
    if (tag !== NONE) this.set(entity, tag, value, isRounded);
    else if (Math.abs(value - fallback) > NOISE) this.edits?.addAfter(after, code, value, isRounded);
  }

  /** Sets the point whose x is at `tag`. */
  setPoint(entity: Entity, tag: number, x: number, y: number, z: number): void {
    if (!this.edits) return;
    const yTag = entity.yTag(tag);
    const zTag = entity.zTag(tag);
    this.setPosition(entity, tag, x);
    this.setPosition(entity, yTag, y);
    if (zTag !== NONE) this.setPosition(entity, zTag, z);
    else if (Math.abs(z - entity.number(38)) > NOISE) this.edits.addAfter(yTag, entity.tags.codes[tag] + 20, z);
  }

  /** Sets the vector whose x is at `tag`. */
  setVector(entity: Entity, tag: number, [x, y, z]: Vector): void {
    const zTag = entity.zTag(tag);
    this.set(entity, tag, x);
    this.set(entity, entity.yTag(tag), y);
    if (zTag !== NONE) this.set(entity, zTag, z);
  }

  /** Multiplies all values that have one of `codes`. */
  scale(entity: Entity, codes: readonly number[], factor: number, isRounded = false): void {
    for (const code of codes) {
      for (let tag = entity.find(code); tag !== NONE; tag = entity.find(code, tag + 1)) {
        this.set(entity, tag, entity.at(tag) * factor, isRounded);
      }
    }
  }

  strays(distance: number): void {
    if (distance > this.deviation) this.deviation = distance;
  }
}

/** The last of the tags that have one of `codes`. */
export function lastOf(entity: Entity, codes: readonly number[]): number {
  let last = entity.end - 1;
  while (last > entity.first && !codes.includes(entity.tags.codes[last])) last--;
  return last;
}
