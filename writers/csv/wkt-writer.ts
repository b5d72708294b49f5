import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  HAS_M,
  HAS_Z,
  LINE_STRING,
  POLYGON,
  type Geometries,
  type Member,
} from "../../src/features/geometries.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { curveTree, type CurveNode } from "../../src/formats/curves.js";
import { writeNumber } from "../../src/formats/numbers.js";
import type { Precision } from "../../src/formats/precision.js";
import { CLOSE, COMMA, DIMENSION_TAGS, KEYWORDS, OPEN, SPACE } from "../../src/formats/wkt-geometry.js";

/** Writes the geometries of one batch as well-known text. */
export class WktWriter {
  private part = 0;
  private dimensions = 0;

  constructor(
    private readonly out: ByteWriter,
    private readonly geometries: Geometries,
    private readonly precision: Precision,
  ) {}

  /** The feature must have a geometry. */
  write(feature: number): void {
    const { types, featureParts, dimensions, collections } = this.geometries;
    this.part = featureParts[feature];
    this.dimensions = dimensions[feature];
    const parts = featureParts[feature + 1] - this.part;
    this.geometry({ type: types[feature], parts, members: collections.get(feature) });
  }

  private geometry({ type, parts, members = [] }: Member): void {
    const { out } = this;
    if (type >= CIRCULAR_STRING) {
      const first = this.part;
      this.curved(curveTree(this.geometries, { type, parts }, first));
      this.part = first + parts;
      return;
    }
    this.keyword(type);
    const count = type === GEOMETRY_COLLECTION ? members.length : parts;
    if (count === 0) return out.text("EMPTY");
    if (type <= POLYGON) return this.nextPart();
    for (let i = 0; i < count; i++) {
      out.byte(i ? COMMA : OPEN);
      if (type === GEOMETRY_COLLECTION) this.geometry(members[i]);
      else this.nextPart();
    }
    out.byte(CLOSE);
  }

  private keyword(type: number): void {
    this.out.text(KEYWORDS[type]);
    this.out.text(this.dimensions ? ` ${DIMENSION_TAGS[this.dimensions]} ` : " ");
  }

  /** Straight members go without their keyword. */
  private curved(node: CurveNode): void {
    if ("part" in node) {
      this.part = node.part;
      return this.nextPart();
    }
    if (node.type !== LINE_STRING) this.keyword(node.type);
    if ("start" in node) return this.ring(node.start, node.end);
    node.members.forEach((member, i) => {
      this.out.byte(i ? COMMA : OPEN);
      this.curved(member);
    });
    this.out.text(node.members.length ? ")" : "EMPTY");
  }

  private nextPart(): void {
    const { partTypes, partRings, ringVertices } = this.geometries;
    const first = partRings[this.part];
    const isPolygon = partTypes[this.part] === POLYGON;
    const end = partRings[++this.part];
    if (ringVertices[first] === ringVertices[end]) return this.out.text("EMPTY");
    for (let ring = first; ring < end; ring++) {
      if (ringVertices[ring] === ringVertices[ring + 1]) continue;
      if (isPolygon) this.out.byte(ringVertices[ring] > ringVertices[first] ? COMMA : OPEN);
      this.ring(ringVertices[ring], ringVertices[ring + 1]);
    }
    if (isPolygon) this.out.byte(CLOSE);
  }

  private ring(start: number, end: number): void {
    const { out, precision, dimensions } = this;
    const { xy, z, m } = this.geometries;
    for (let vertex = start; vertex < end; vertex++) {
      out.byte(vertex > start ? COMMA : OPEN);
      writeNumber(out, xy[2 * vertex], precision.xy);
      this.ordinate(xy[2 * vertex + 1], precision.xy);
      if (dimensions & HAS_Z) this.ordinate(z?.[vertex] ?? NaN, precision.z);
      if (dimensions & HAS_M) this.ordinate(m?.[vertex] ?? NaN, null);
    }
    out.byte(CLOSE);
  }

  private ordinate(value: number, decimals: number | null): void {
    this.out.byte(SPACE);
    if (Number.isNaN(value)) this.out.text("NaN");
    else writeNumber(this.out, value, decimals);
  }
}
