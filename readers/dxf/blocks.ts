// Which blocks there are, how large they are, and which of them are drawn in world coordinates.
import { axesOfEntity, isZero, lengthOf, minus, toWorld, WORLD_AXES, type Axes } from "../../src/formats/dxf/axes.js";
import type { Block, Box, Drawing } from "../../src/formats/dxf/drawing.js";
import { MODEL, NONE, ORIGIN, type Entity, type Vector } from "../../src/formats/dxf/entity.js";
import { anchorOfBlock, cornersOf, placed, placementOf, type Placement } from "../../src/formats/dxf/move-insert.js";
import { distance } from "../../src/formats/dxf/plane.js";
import { damaged } from "../../src/formats/dxf/tags.js";
import { MAX_NESTING } from "../../src/formats/limits.js";

/** A block at the origin that reaches further than this many units is taken for a plan, and not for a symbol. */
const PLAN_REACH = 100;
/** Of the references from one block to another, this many count with their size, and the rest as points. */
const MEASURED_REFERENCES = 8;
const EXTERNAL = 4 | 8;

interface Reference {
  readonly placement: Placement;
  readonly axes: Axes;
}

class Definition {
  base: Vector = ORIGIN;
  isExternal = false;
  /** Around its points, in its own coordinates. */
  readonly low: [number, number, number] = [Infinity, Infinity, Infinity];
  readonly high: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  children: Map<string, Reference[]> | undefined;
  /** What shows it: the model, paper space or other blocks. */
  readonly parents: string[] = [];
  /** The insertion point or shift that all its references share; null if they differ, or if one turns or scales it. */
  shownAt: Vector | null | undefined;
  isDimension = false;
  /** Whether a reference may have a clipping boundary, which would not move with the block's content. */
  mayBeClipped = false;
  measured: Block | undefined;

  include(point: Vector): void {
    for (let axis = 0; axis < 3; axis++) {
      this.low[axis] = Math.min(this.low[axis], point[axis]);
      this.high[axis] = Math.max(this.high[axis], point[axis]);
    }
  }

  noteShown(parent: string, at: Vector | null): void {
    if (this.parents.at(-1) !== parent) this.parents.push(parent);
    const isSame = this.shownAt === undefined || (at && this.shownAt && lengthOf(minus(at, this.shownAt)) === 0);
    this.shownAt = isSame ? at : null;
  }
}

export class Blocks {
  private readonly definitions = new Map<string, Definition>();

  of(name: string): Definition {
    let definition = this.definitions.get(name);
    if (!definition) this.definitions.set(name, (definition = new Definition()));
    return definition;
  }

  noteBlock(block: Entity): void {
    const definition = this.of(block.name(2));
    definition.base = block.vector(10, ORIGIN);
    definition.isExternal = !!(block.number(70) & EXTERNAL);
  }

  noteInsert(insert: Entity, owner: string, isInBlock: boolean): void {
    const name = insert.name(2);
    const definition = this.of(name);
    // Most references are to symbols that are known to be placed in many ways.
    if (definition.shownAt === null && !isInBlock && definition.parents.at(-1) === owner) return;
    const [placement, axes] = [placementOf(insert), axesOfEntity(insert)];
    const isArray = insert.number(70, 1) > 1 || insert.number(71, 1) > 1;
    const isPlain =
      axes === WORLD_AXES && !isArray && placement.rotation === 0 && placement.scales.every((one) => one === 1);
    definition.noteShown(owner, isPlain ? placement.point : null);
    definition.mayBeClipped ||= insert.find(360) !== NONE;
    if (!isInBlock) return;
    const parent = this.of(owner);
    const references = (parent.children ??= new Map<string, Reference[]>()).get(name) ?? [];
    parent.children.set(name, references);
    if (references.length < MEASURED_REFERENCES) references.push({ placement, axes });
    else parent.include(toWorld(axes, placement.point));
  }

  noteDimension(dimension: Entity, owner: string): void {
    const definition = this.of(dimension.name(2));
    definition.isDimension = true;
    definition.noteShown(owner, toWorld(axesOfEntity(dimension), dimension.vector(12, ORIGIN)));
  }

  /** Where the content of a reference lies, in world coordinates. */
  landmarkOf(insert: Entity): Vector {
    return toWorld(axesOfEntity(insert), anchorOfBlock(placementOf(insert), this.measure(insert.name(2)).box, 1));
  }

  resolve(hasClipping: boolean): Pick<Drawing, "blocks" | "worldBlocks" | "sharedBlocks"> {
    const blocks = new Map<string, Block>();
    const worldBlocks = new Map<string, Vector>();
    const sharedBlocks = new Set<string>();
    const candidates: [string, Definition][] = [];
    for (const [name, definition] of this.definitions) {
      if (definition.parents.length === 0 || name === "") continue;
      if (!definition.isDimension) blocks.set(name, this.measure(name));
      if (definition.isDimension || this.isPlan(definition, hasClipping)) candidates.push([name, definition]);
    }
    const isInWorld = (parent: string): boolean => parent === MODEL || isZero(worldBlocks.get(parent) ?? [1, 0, 0]);
    for (let depth = 0, known = -1; worldBlocks.size > known && depth < MAX_NESTING; depth++) {
      known = worldBlocks.size;
      for (const [name, { shownAt, base, parents }] of candidates) {
        if (shownAt && parents.every(isInWorld)) worldBlocks.set(name, minus(shownAt, base));
      }
    }
    for (const [name, { isDimension }] of candidates) if (isDimension && !worldBlocks.has(name)) sharedBlocks.add(name);
    return { blocks, worldBlocks, sharedBlocks };
  }

  /** Whether it is shown just where it is drawn, and is too large or too far from its base point for a symbol. */
  private isPlan({ shownAt, base, measured, mayBeClipped }: Definition, hasClipping: boolean): boolean {
    if (!shownAt || !isZero(minus(shownAt, base)) || !measured?.box || measured.isExternal) return false;
    if (hasClipping && mayBeClipped) return false;
    return cornersOf(measured.box).some((corner) => distance(corner, ORIGIN) > PLAN_REACH);
  }

  private measure(name: string, depth = 0): Block {
    const definition = this.of(name);
    if (definition.measured) return definition.measured;
    if (depth > MAX_NESTING) throw damaged(`Blocks are nested more than ${MAX_NESTING} deep.`);
    // A block that holds itself ends here.
    definition.measured = { box: null, isExternal: false };
    let { isExternal } = definition;
    for (const [child, references] of definition.children ?? []) {
      const inner = this.measure(child, depth + 1);
      isExternal ||= inner.isExternal;
      for (const { placement, axes } of references) {
        for (const corner of inner.box ? cornersOf(inner.box) : [])
          definition.include(toWorld(axes, placed(placement, corner)));
      }
    }
    const { low, high, base } = definition;
    const box: Box | null = low[0] <= high[0] ? [minus(low, base), minus(high, base)] : null;
    return (definition.measured = { box, isExternal });
  }
}
