// GeoJSON from GeoJSON: the source's own text, with only what has changed written anew.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { GEOMETRY_COLLECTION, GEOMETRY_NAMES, NULL_GEOMETRY, type Member } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { copyCompact } from "../../src/formats/geojson/compact.js";
import { JsonCursor } from "../../src/formats/geojson/cursor.js";
import {
  BARE_GEOMETRY,
  contentName,
  COORDINATES_START,
  COORDINATES_STOP,
  FLAGS,
  IRREGULAR,
  IRREGULAR_COORDINATES,
  LOOSE,
  START,
  STOP,
  TYPE,
  WAS_REJECTED,
  type GeoJsonRecords,
} from "../../src/formats/geojson/records.js";
import { CLOSE_BRACE, COMMA, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../../src/formats/geojson/syntax.js";
import { wholeFeature } from "../../src/geometry/shapes.js";
import type { AddedFields } from "./added-fields.js";
import { acrossAntimeridian, boundsOf, writeBbox } from "./bbox.js";
import type { EncoderParams } from "./params.js";
import type { GeometryWriter } from "./geometry.js";
import type { PropertyWriter } from "./properties.js";

/** Writes each feature but for its closing brace. */
export class Rewriter {
  private readonly cursor: JsonCursor;
  private row = 0;
  private flags = 0;
  /** Where the properties of each feature close, if it is known that none has an added field already. */
  private readonly braces: Int32Array | undefined;
  /** Where in the source the feature's added fields go; 0 without any. */
  private addedAt = 0;
  private index = 0;

  constructor(
    private readonly out: ByteWriter,
    private readonly batch: Batch,
    private readonly records: GeoJsonRecords,
    private readonly encoderParams: EncoderParams,
    private readonly geometry: GeometryWriter,
    private readonly properties: PropertyWriter,
    private readonly added: AddedFields | undefined,
    private readonly ledger: Ledger,
  ) {
    this.cursor = new JsonCursor(records.bytes);
    this.braces = added && records.members?.closingBraces(batch.rows, added.names);
  }

  feature(feature: number): void {
    const { records, batch } = this;
    const row = (this.row = batch.rows[feature]);
    const type = batch.geometries.types[feature];
    this.flags = records.cell(row, FLAGS);
    this.index = feature;
    this.addedAt = 0;
    if (this.flags & IRREGULAR || batch.properties || type !== records.cell(row, TYPE))
      return this.memberByMember(feature);
    if (this.added) {
      this.addedAt = this.braces ? this.braces[feature] : records.placeToAppend(row, this.added.names);
      if (this.addedAt === 0) return this.memberByMember(feature);
    }
    const start = records.cell(row, START);
    const end = records.cell(row, STOP) - 1;
    if (type === NULL_GEOMETRY || this.keepsCoordinates()) return this.copy(start, end);
    const { featureParts } = batch.geometries;
    this.copy(start, records.cell(row, COORDINATES_START));
    this.geometry.coordinates(type, featureParts[feature], featureParts[feature + 1]);
    this.copy(records.cell(row, COORDINATES_STOP), end);
  }

  private keepsCoordinates(): boolean {
    return this.encoderParams.keepsCoordinates && !(this.flags & IRREGULAR_COORDINATES);
  }

  private copy(start: number, end: number): void {
    if (start < this.addedAt && this.addedAt < end) {
      this.copyText(start, this.addedAt);
      while (this.out.bytes[this.out.length - 1] <= SPACE) this.out.length--;
      this.added?.append(this.index);
      this.copyText(this.addedAt, end);
    } else this.copyText(start, end);
  }

  private copyText(start: number, end: number): void {
    if (this.flags & LOOSE) copyCompact(this.out, this.records.bytes, start, end);
    else this.out.copy(this.records.bytes, start, end);
  }

  private memberByMember(feature: number): void {
    const { out, cursor, batch } = this;
    const member = wholeFeature(batch.geometries, feature);
    const part = batch.geometries.featureParts[feature];
    const missing = new Set(["type", "properties", "geometry"]);
    const write = (key: string, isPresent: boolean): void => {
      out.text(`"${key}":`);
      if (key === "geometry")
        return isPresent ? this.rewriteGeometry(member, part) : this.geometry.geometry(member, part);
      const start = cursor.at;
      const isKept = isPresent && !batch.properties && !batch.added && cursor.peek() !== OPEN_BRACKET;
      if (isPresent) cursor.skipValue();
      if (key === "type") out.text('"Feature"');
      else if (isKept) this.copy(start, cursor.at);
      else this.properties.properties(propertiesOf(batch, feature));
    };
    const isBare = (this.flags & BARE_GEOMETRY) !== 0;
    cursor.at = this.records.cell(this.row, START);
    if (isBare) out.byte(OPEN_BRACE);
    else {
      this.eachMember(member, part, (key) => {
        if (key === "rejected" && this.flags & WAS_REJECTED) cursor.skipValue();
        else if (missing.delete(key)) write(key, true);
        else return false;
        return true;
      });
    }
    for (const key of missing) {
      this.separate();
      write(key, isBare && key === "geometry");
    }
  }

  /** Opens an object and copies the members at the cursor, save those that `rewrite` takes, "crs" and "bbox". */
  private eachMember(member: Member, part: number, rewrite: (key: string) => boolean): void {
    const { out, cursor } = this;
    out.byte(OPEN_BRACE);
    for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
      const start = cursor.at;
      const key = cursor.key();
      this.separate();
      if (rewrite(key)) continue;
      if (key === "bbox") this.bbox(part, part + member.parts);
      else {
        cursor.skipValue();
        if (key !== "crs") this.copy(start, cursor.at);
      }
    }
    if (out.bytes[out.length - 1] === COMMA) out.length--;
  }

  private separate(): void {
    const last = this.out.bytes[this.out.length - 1];
    if (last !== OPEN_BRACE && last !== COMMA) this.out.byte(COMMA);
  }

  private bbox(first: number, end: number): void {
    const { geometries } = this.batch;
    const formerLength = this.cursor.valueText().split(",").length;
    let bounds = boundsOf(geometries, first, end);
    if (bounds && this.encoderParams.isWgs84) bounds = acrossAntimeridian(bounds, geometries, first, end);
    if (bounds) writeBbox(this.out, bounds, formerLength, this.encoderParams.precision);
  }

  private rewriteGeometry(member: Member, part: number): void {
    const { out, cursor } = this;
    const { type } = member;
    const start = cursor.at;
    const length = out.length;
    let hasContent = false;
    if (type !== NULL_GEOMETRY && cursor.peek() === OPEN_BRACE) {
      this.eachMember(member, part, (key) => {
        if (key === "type") {
          cursor.skipValue();
          out.text(`"type":"${GEOMETRY_NAMES[type]}"`);
        } else if (key === contentName(type)) {
          out.text(`"${key}":`);
          if (type === GEOMETRY_COLLECTION) this.rewriteMembers(member.members ?? [], part);
          else this.rewriteCoordinates(member, part);
          hasContent = true;
        } else return false;
        return true;
      });
    }
    if (hasContent) return out.byte(CLOSE_BRACE);
    // The source has no geometry of this kind whose members could be kept.
    out.length = length;
    cursor.at = start;
    cursor.skipValue();
    this.geometry.geometry(member, part);
  }

  private rewriteCoordinates({ type, parts }: Member, part: number): void {
    const { cursor, records, row } = this;
    const start = cursor.at;
    if (start === records.cell(row, COORDINATES_START)) cursor.at = records.cell(row, COORDINATES_STOP);
    else cursor.skipValue();
    if (this.keepsCoordinates()) this.copy(start, cursor.at);
    else this.geometry.coordinates(type, part, part + parts);
  }

  private rewriteMembers(members: readonly Member[], firstPart: number): void {
    const { cursor, geometry } = this;
    const starts: number[] = [];
    for (let more = cursor.enterArray(); more; more = cursor.nextElement()) {
      starts.push(cursor.at);
      cursor.skipValue();
    }
    const end = cursor.at;
    const isMatched = starts.length === members.length;
    if (!isMatched && this.records.hasForeignMembers(this.row)) {
      this.ledger.warn(
        "foreign-members-dropped",
        "Where a collection lost geometries, the others lost their foreign members.",
      );
    }
    let next = 0;
    geometry.members(members, firstPart, (member, part) => {
      if (!isMatched) return geometry.geometry(member, part);
      cursor.at = starts[next++];
      this.rewriteGeometry(member, part);
    });
    cursor.at = end;
  }
}
