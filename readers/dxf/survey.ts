// One pass over the whole file before any chunk is read. A block is defined before the references that tell how it must
// move, and GEODATA stands at the end. The pass also finds where the file can be cut.
import { DatumflowError, placed } from "../../src/features/errors.js";
import type { Drawing } from "../../src/formats/dxf/drawing.js";
import {
  entityAt,
  EntityFault,
  MODEL,
  NONE,
  OUTSIDE,
  ownerOf,
  PAPER,
  scopeAfter,
  type Entity,
  type Scope,
  type Vector,
} from "../../src/formats/dxf/entity.js";
import { crsTextOf, isOnGrid } from "../../src/formats/dxf/geodata.js";
import { Motion } from "../../src/formats/dxf/motion.js";
import { DIMENSIONS, moveEntity } from "../../src/formats/dxf/move-entity.js";
import { variable } from "../../src/formats/dxf/move-views.js";
import { attributeKeys } from "../../src/formats/dxf/records.js";
import { damaged, Tags, type Syntax } from "../../src/formats/dxf/tags.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { Blocks } from "./blocks.js";
import type { Source } from "./source.js";

/** One entity with its vertices, or any other record. */
const MAX_ENTITY_BYTES = 64 << 20;
const READ_BYTES = 1 << 18;
const MOST_CUTS = 1 << 15;
const MOST_LANDMARKS = 1024;

export interface Cut {
  readonly position: number;
  readonly scope: Scope;
}

/** Hands the points of an entity to `take`. */
class Measuring extends Motion {
  take: (point: Vector) => void = () => undefined;

  constructor(syntax: Syntax) {
    const blocks = { blocks: new Map(), worldBlocks: new Map(), sharedBlocks: new Set<string>() };
    super({ syntax, ...blocks, landmarks: [], scale: 1, metre: 1 }, { scale: 1, metre: 1 }, null);
  }

  point(x: number, y: number, z: number, isProbe = false): void {
    this.x = x;
    this.y = y;
    this.z = z;
    if (!isProbe) this.take([x, y, z]);
  }
}

export class Survey {
  /** The first is at the first tag. */
  readonly cuts: Cut[];
  readonly header = new Map<string, string | number>();
  /** The keys of the block attributes, in the order in which they first occur. */
  readonly attributes = new Set<string>();
  geodata: { readonly isOnGrid: boolean; readonly crsText?: string } | undefined;
  /** Whether texts or blocks have further positions, one for each annotation scale. */
  hasScaleContexts = false;
  entityCount = 0;
  private hasClipping = false;
  private hasEntities = false;
  private landmarks: Vector[] = [];
  private stride = 1;
  private scope = OUTSIDE;
  private readonly blocks = new Blocks();
  private readonly measuring: Measuring;

  constructor(
    private readonly source: Source,
    private readonly syntax: Syntax,
    start: number,
    private readonly needsAttributes: boolean,
  ) {
    this.cuts = [{ position: start, scope: OUTSIDE }];
    this.measuring = new Measuring(syntax);
  }

  /** Yields after each read, so that signals get their turn. */
  *run(): Generator<void> {
    const tags = new Tags(this.syntax);
    for (let { position } = this.cuts[0], lines = 0, length = READ_BYTES; ; yield) {
      const bytes = this.source.read(position, length);
      const isLast = bytes.length < length;
      let done: number;
      try {
        tags.scan(bytes, isLast);
        done = this.visitAll(tags, position, isLast || tags.hasEnded);
        if (done === 0 && length >= MAX_ENTITY_BYTES) throw tooLarge(tags.line(0));
      } catch (error) {
        throw placed(error, ({ line }) => ({ line: line && line + lines }));
      }
      releaseBytes(bytes);
      if (isLast || tags.hasEnded) return this.checkComplete(tags.hasEnded);
      position += tags.starts[done];
      lines += 2 * done;
      length = done === 0 ? 2 * length : READ_BYTES;
    }
  }

  /** In the units of the drawing, until its CRS is known. */
  drawing(): Drawing {
    const { syntax, landmarks } = this;
    return { syntax, ...this.blocks.resolve(this.hasClipping), landmarks, scale: 1, metre: 1 };
  }

  private checkComplete(hasEnded: boolean): void {
    if (!hasEnded && (this.scope.section || !this.hasEntities)) {
      throw damaged("The file ends in the middle of the drawing.", undefined, "truncated");
    }
  }

  /** Gives the number of tags that it is done with. The last record may go on in the next bytes. */
  private visitAll(tags: Tags, position: number, isLast: boolean): number {
    const step = this.source.size / MOST_CUTS;
    let lastCut = this.cuts[this.cuts.length - 1].position;
    let first = 0;
    while (first < tags.count) {
      const entity = entityAt(tags, first);
      if (entity.groupEnd === tags.count && !isLast) break;
      const at = position + tags.starts[first];
      if (at > lastCut + step) this.cuts.push({ position: (lastCut = at), scope: this.scope });
      try {
        this.visit(entity);
      } catch (error) {
        // The decoder meets the same fault, and rejects the entity.
        if (!(error instanceof EntityFault)) throw error;
      }
      this.scope = scopeAfter(this.scope, entity);
      first = entity.groupEnd;
    }
    return first;
  }

  private visit(entity: Entity): void {
    const owner = ownerOf(entity, this.scope);
    if (owner === undefined) return this.visitOther(entity);
    const isInBlock = owner !== MODEL && owner !== PAPER;
    const isLandmark = owner === MODEL && this.entityCount++ % this.stride === 0;
    if (entity.type === "INSERT") {
      if (this.needsAttributes && owner !== PAPER) this.noteAttributes(entity);
      this.blocks.noteInsert(entity, owner, isInBlock);
      if (isLandmark) this.addLandmark(this.blocks.landmarkOf(entity));
      return;
    }
    if (DIMENSIONS.includes(entity.type)) this.blocks.noteDimension(entity, owner);
    if (!isInBlock && !isLandmark) return;
    const { measuring } = this;
    const definition = isInBlock ? this.blocks.of(owner) : undefined;
    // The template of an attribute is not shown.
    measuring.take = (point) => (entity.type === "ATTDEF" ? undefined : definition?.include(point));
    moveEntity(entity, measuring);
    if (isLandmark && !Number.isNaN(measuring.anchor[0])) this.addLandmark([...measuring.anchor]);
  }

  private visitOther(entity: Entity): void {
    const { type } = entity;
    if (type === "BLOCK") this.blocks.noteBlock(entity);
    else if (type === "SPATIAL_FILTER") this.hasClipping = true;
    else if (type.includes("OBJECTCONTEXTDATA")) this.hasScaleContexts = true;
    else if (type === "GEODATA") this.geodata ??= { isOnGrid: isOnGrid(entity), crsText: crsTextOf(entity) };
    else if (type === "SECTION" && entity.name(2).trim() === "ENTITIES") this.hasEntities = true;
    else if (type === "SECTION") {
      for (const name of ["$ACADVER", "$DWGCODEPAGE", "$INSUNITS"]) {
        const tag = variable(entity, name);
        if (tag !== NONE) this.header.set(name, name === "$INSUNITS" ? entity.at(tag) : entity.tags.text(tag));
      }
    }
  }

  private noteAttributes(insert: Entity): void {
    for (const key of attributeKeys(insert.members())) this.attributes.add(key);
    if (this.attributes.size > MAX_FIELDS) throw damaged(`The blocks have more than ${MAX_FIELDS} kinds of attribute.`);
  }

  /** Keeps them spread over the file, by dropping every other one when there are too many. */
  private addLandmark(point: Vector): void {
    if (this.landmarks.push(point) < MOST_LANDMARKS) return;
    this.landmarks = this.landmarks.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }
}

function tooLarge(line: number | undefined): DatumflowError {
  const reason = `One entity takes more than ${MAX_ENTITY_BYTES >> 20} MB.`;
  return new DatumflowError({ code: "too-large", reason, remedy: "Divide it in a CAD program.", line });
}
