// The records of a drawing, and where each stands.
import type { Problem } from "../../features/errors.js";
import type { Tags } from "./tags.js";

export type Vector = readonly [x: number, y: number, z: number];

export const NONE = -1;
export const ORIGIN: Vector = [0, 0, 0];
export const UP: Vector = [0, 0, 1];

/** One entity cannot be read or moved. `reason` continues a sentence that names it. */
export class EntityFault extends Error {
  constructor(readonly problem: Problem) {
    super(problem.reason);
  }
}

export function malformed(reason: string): EntityFault {
  const remedy = "Mend it in a CAD program (AUDIT), or set it aside with --on-error skip.";
  return new EntityFault({ code: "bad-entity", reason, remedy });
}

/** A bit for each group code that is often sought in vain, and one for all the others. */
const CODE_BITS = new Int32Array(1 << 14).fill(1);
[11, 30, 38, 39, 40, 41, 42, 43, 50, 67, 72, 73, 74, 101, 210, 310, 360, 1001].forEach((code, index) => {
  CODE_BITS[code] = 2 << index;
});

/** The tags from `first` up to `end`: a record, or a part of one. Most methods take and give the index of a tag. */
export class Entity {
  /** Where its VERTEX or ATTRIB records end. */
  groupEnd: number;

  constructor(
    readonly tags: Tags,
    readonly type: string,
    readonly first: number,
    readonly end: number,
    /** The CODE_BITS of all codes that it may have. */
    private readonly codeBits: number,
  ) {
    this.groupEnd = end;
  }

  find(code: number, from = this.first): number {
    if (!(this.codeBits & CODE_BITS[code])) return NONE;
    const { codes } = this.tags;
    for (let tag = from; tag < this.end; tag++) if (codes[tag] === code) return tag;
    return NONE;
  }

  require(code: number): number {
    const tag = this.find(code);
    if (tag === NONE) throw malformed(`lacks its group code ${code}`);
    return tag;
  }

  all(code: number): number[] {
    const found: number[] = [];
    for (let tag = this.find(code); tag !== NONE; tag = this.find(code, tag + 1)) found.push(tag);
    return found;
  }

  at(tag: number, fallback = 0): number {
    if (tag === NONE) return fallback;
    if (!Number.isFinite(this.tags.numbers[tag])) this.parse(tag);
    return this.tags.numbers[tag];
  }

  private parse(tag: number): void {
    if (!Number.isFinite(this.tags.number(tag)))
      throw malformed(`has no number under its group code ${this.tags.codes[tag]}`);
  }

  number(code: number, fallback = 0): number {
    return this.at(this.find(code), fallback);
  }

  /** The name of a block or the like, in which case does not count. */
  name(code: number): string {
    const tag = this.find(code);
    return tag === NONE ? "" : this.tags.text(tag).toUpperCase();
  }

  /** The tag with `code` that belongs to the point whose x is at `tag`. */
  companion(tag: number, code: number): number {
    if (!(this.codeBits & CODE_BITS[code])) return NONE;
    const { codes } = this.tags;
    for (let next = tag + 1; next < this.end && codes[next] !== codes[tag]; next++) {
      if (codes[next] === code) return next;
    }
    return NONE;
  }

  yTag(tag: number): number {
    const code = this.tags.codes[tag] + 10;
    const found = this.companion(tag, code);
    if (found === NONE) throw malformed(`has a point without its y (group code ${code})`);
    return found;
  }

  zTag(tag: number): number {
    return this.companion(tag, this.tags.codes[tag] + 20);
  }

  /** The point or vector whose x is at `tag`. */
  vectorAt(tag: number): Vector {
    return [this.at(tag), this.at(this.yTag(tag)), this.at(this.zTag(tag))];
  }

  /** Old drawings give the height of an entity's points once, as its elevation. */
  pointAt(tag: number): Vector {
    const zTag = this.zTag(tag);
    return [this.at(tag), this.at(this.yTag(tag)), zTag === NONE ? this.number(38) : this.at(zTag)];
  }

  vector(code: number, fallback: Vector): Vector {
    const tag = this.find(code);
    return tag === NONE ? fallback : this.vectorAt(tag);
  }

  part(first: number, end = this.end): Entity {
    return new Entity(this.tags, this.type, first, end, this.codeBits);
  }

  /** The parts before and from the first tag with `code`. */
  splitAt(code: number): [Entity, Entity] {
    const tag = this.find(code);
    return tag === NONE ? [this, this.part(this.end)] : [this.part(this.first, tag), this.part(tag)];
  }

  /** The parts that each start with `code`. */
  partsBy(code: number): Entity[] {
    return this.all(code).map((tag, index, starts) => this.part(tag, starts.at(index + 1)));
  }

  /** The part from a subclass marker on; all of it in a drawing that has no markers. */
  subclass(marker: string): Entity {
    const tag = this.all(100).find((one) => this.tags.text(one) === marker);
    return tag === undefined ? this : this.part(tag);
  }

  /** Its VERTEX or ATTRIB records. */
  members(): Entity[] {
    const members: Entity[] = [];
    for (let first = this.end; first < this.groupEnd;) {
      const member = recordAt(this.tags, first);
      if (member.type !== "SEQEND") members.push(member);
      first = member.end;
    }
    return members;
  }

  get handle(): string | null {
    const tag = this.find(5);
    return tag === NONE ? null : this.tags.text(tag).trim();
  }
}

function recordAt(tags: Tags, first: number): Entity {
  const { codes, count } = tags;
  let end = first + 1;
  let bits = 1;
  for (; end < count && codes[end] !== 0; end++) bits |= CODE_BITS[codes[end]];
  return new Entity(tags, codes[first] === 0 ? tags.word(first) : "", first, end, bits);
}

/** The record that starts at `first`, with those that belong to it. */
export function entityAt(tags: Tags, first: number): Entity {
  const entity = recordAt(tags, first);
  const member = entity.type === "POLYLINE" ? "VERTEX" : entity.type === "INSERT" ? "ATTRIB" : undefined;
  if (!member) return entity;
  const { codes, count } = tags;
  let { end } = entity;
  while (end < count && (tags.word(end) === member || tags.word(end) === "SEQEND")) {
    do end++;
    while (end < count && codes[end] !== 0);
  }
  entity.groupEnd = end;
  return entity;
}

/** Where in the file a record stands. Both names are "" outside. */
export interface Scope {
  readonly section: string;
  readonly block: string;
}

export const OUTSIDE: Scope = { section: "", block: "" };

export function scopeAfter(scope: Scope, entity: Entity): Scope {
  switch (entity.type) {
    case "SECTION":
      return { section: entity.name(2).trim(), block: "" };
    case "ENDSEC":
      return OUTSIDE;
    case "BLOCK":
      return { section: scope.section, block: entity.name(2) };
    case "ENDBLK":
      return { section: scope.section, block: "" };
    default:
      return scope;
  }
}

const STRUCTURE = new Set(["", "SECTION", "ENDSEC", "BLOCK", "ENDBLK", "SEQEND", "EOF"]);

/** What holds an entity: the model, a sheet, or a block by its name. */
export const MODEL = "*MODEL_SPACE";
export const PAPER = "*PAPER_SPACE";

/** Undefined for a record that is no drawn entity. */
export function ownerOf(entity: Entity, { section, block }: Scope): string | undefined {
  if (STRUCTURE.has(entity.type)) return undefined;
  if (section === "ENTITIES") {
    const space = entity.find(67);
    return entity.type === "VIEWPORT" || (space !== NONE && entity.tags.number(space) === 1) ? PAPER : MODEL;
  }
  if (section !== "BLOCKS") return undefined;
  if (block === MODEL || block === "$MODEL_SPACE") return MODEL;
  return block.startsWith("PAPER_SPACE", 1) && "*$".includes(block[0]) ? PAPER : block;
}
