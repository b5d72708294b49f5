import { createBatch } from "../../src/features/batch.js";
import { LINE_STRING, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Drawing } from "../../src/formats/dxf/drawing.js";
import {
  entityAt,
  EntityFault,
  malformed,
  MODEL,
  ORIGIN,
  ownerOf,
  scopeAfter,
  type Scope,
} from "../../src/formats/dxf/entity.js";
import { Motion } from "../../src/formats/dxf/motion.js";
import { moveEntity } from "../../src/formats/dxf/move-entity.js";
import { followersOf, followMark } from "../../src/formats/dxf/move-views.js";
import { DxfRecords, problemOf, type Row } from "../../src/formats/dxf/records.js";
import { Tags } from "../../src/formats/dxf/tags.js";
import type { Decode } from "../../src/formats/reader.js";
import { asBuffer } from "../../src/io/buffers.js";
import { textCodec } from "../../src/io/encodings.js";
import { Shapes } from "./shapes.js";

export interface DecoderParams {
  readonly drawing: Drawing;
  readonly asDocument: boolean;
  readonly encoding: string;
  readonly isUtf8: boolean;
  readonly attributeFields: ReadonlyMap<string, string>;
}

export interface ChunkMeta {
  readonly scope: Scope;
  /** The bytes before its first tag. */
  readonly lead: number;
  /** A sample is read as features, so that only the model decides on the operation. */
  readonly isSample?: boolean;
}

/** Collects the points that the stages must move. */
class Gathering extends Motion {
  constructor(
    drawing: Drawing,
    private readonly builder: GeometryBuilder,
  ) {
    super(drawing, { scale: 1, metre: drawing.metre }, null);
  }

  point(x: number, y: number, z: number): void {
    const { builder, offset } = this;
    const { scale } = this.drawing;
    if (!Number.isFinite(x + y + z)) throw malformed("has a point that is out of range");
    this.x = x;
    this.y = y;
    this.z = z;
    builder.vertex((x + offset[0]) * scale, (y + offset[1]) * scale);
    builder.setZ(builder.vertexCount - 1, (z + offset[2]) * scale);
  }

  /** Gives the type of the geometry, which joins the points in the order in which they were asked for. */
  gather({ entity, move, offset }: Row): number {
    const before = this.builder.vertexCount;
    this.offset = offset;
    move(entity, this);
    const count = this.builder.vertexCount - before;
    if (count === 0) return NULL_GEOMETRY;
    const type = count === 1 ? POINT : LINE_STRING;
    this.builder.endRing();
    this.builder.endPart(type);
    return type;
  }
}

/** The entities of the model and of the blocks in world coordinates; and, for a document, what follows them. */
function rowsOf(tags: Tags, start: Scope, drawing: Drawing, asDocument: boolean): [Row[], Row[]] {
  const [rows, followers]: Row[][] = [[], []];
  for (let first = 0, scope = start; first < tags.count;) {
    const entity = entityAt(tags, first);
    const owner = ownerOf(entity, scope);
    const offset = owner === MODEL ? ORIGIN : drawing.worldBlocks.get(owner ?? "");
    const isMark = offset && entity.type === "POINT" && owner !== MODEL && !drawing.blocks.has(owner ?? "");
    if (isMark) {
      if (asDocument) followers.push({ entity, move: followMark, offset });
    } else if (offset) rows.push({ entity, move: moveEntity, offset });
    else if (asDocument) {
      try {
        for (const move of followersOf(entity, scope.section, owner)) followers.push({ entity, move, offset: ORIGIN });
      } catch (error) {
        if (!(error instanceof EntityFault)) throw error;
      }
    }
    scope = scopeAfter(scope, entity);
    first = entity.groupEnd;
  }
  return [rows, followers];
}

export async function createDecoder(params: DecoderParams): Promise<Decode<ChunkMeta>> {
  const { drawing, attributeFields } = params;
  const rules = { isUtf8: params.isUtf8, codec: await textCodec(params.encoding) };
  const tags = new Tags(drawing.syntax);
  const builder = new GeometryBuilder();
  const gathering = new Gathering(drawing, builder);
  const shapes = new Shapes(drawing, builder);
  return ({ bytes: [bytes], meta }, ledger) => {
    const asDocument = params.asDocument && !meta.isSample;
    builder.reset();
    tags.scan(asBuffer(bytes).subarray(meta.lead), true);
    tags.parseOrdinates();
    const [rows, followers] = rowsOf(tags, meta.scope, drawing, asDocument);
    const features = rows.length;
    rows.forEach((row, index) => {
      try {
        builder.endFeature(asDocument ? gathering.gather(row) : shapes.add(row, ledger));
      } catch (error) {
        if (!(error instanceof EntityFault)) throw error;
        builder.discardOpenFeature();
        builder.endFeature(NULL_GEOMETRY);
        ledger.reject(index, problemOf(row.entity, error));
      }
    });
    for (const row of followers) {
      try {
        builder.endFeature(gathering.gather(row));
        rows.push(row);
      } catch (error) {
        if (!(error instanceof EntityFault)) throw error;
        builder.discardOpenFeature();
        ledger.warn("view-stays", "A damaged view, extent or coordinate system of the drawing was left as it is.");
      }
    }
    const lead = bytes.subarray(0, meta.lead);
    return createBatch(builder.finish(), new DxfRecords(lead, tags, drawing, rows, features, rules, attributeFields));
  };
}
