import { GEOMETRY_COLLECTION, GEOMETRY_NAMES, NULL_GEOMETRY, type Member } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { compactText } from "../../src/formats/geojson/compact.js";
import type { JsonCursor } from "../../src/formats/geojson/cursor.js";
import {
  BARE_GEOMETRY,
  contentName,
  HAS_FOREIGN_MEMBERS,
  IRREGULAR,
  IRREGULAR_COORDINATES,
  sameBytes,
  WAS_REJECTED,
} from "../../src/formats/geojson/records.js";
import { LETTER_N, OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../../src/formats/geojson/syntax.js";
import { MAX_FIELDS } from "../../src/formats/limits.js";
import { Boundaries, INCOMPLETE } from "./boundaries.js";
import { CoordinateParser } from "./coordinates.js";
import { crsTextOf } from "../../src/formats/geojson/crs-member.js";
import { BadFeature, unreadJsonFg } from "./problems.js";

const FEATURE = 8;
const UNSTATED = -1;
const TYPES = new Map<string, number>([...GEOMETRY_NAMES, "Feature"].map((name, type) => [name, type]));
TYPES.delete(GEOMETRY_NAMES[NULL_GEOMETRY]);
const TYPES_IN_ANY_CASE = new Map([...TYPES].map(([name, type]) => [`"${name.toLowerCase()}"`, type]));

const twice = (name: string): BadFeature => new BadFeature("bad-feature", `The member "${name}" appears twice.`);

/** Parses one record after another: the geometry into the builder, and the places of the rest into its fields. */
export class FeatureParser {
  flags = 0;
  type = NULL_GEOMETRY;
  members: Member[] | undefined;
  properties = 0;
  id = 0;
  coordinatesStart = 0;
  coordinatesStop = 0;
  /** What the "crs" members of the feature and its geometry say, and those within a GeometryCollection. */
  readonly crsTexts: string[] = [];
  readonly innerCrsTexts: string[] = [];
  hasNullCrs = false;
  readonly coordinates: CoordinateParser;
  private readonly boundaries: Boundaries;
  private lastCrs = { start: 0, length: 0, text: null as string | null };

  constructor(
    private readonly cursor: JsonCursor,
    private readonly builder: GeometryBuilder,
  ) {
    this.coordinates = new CoordinateParser(cursor, builder);
    this.boundaries = new Boundaries(cursor.bytes);
  }

  /** Leaves the builder's feature open. With `attributesOnly` it reads a feature whose geometry is bad. */
  read(attributesOnly = false): void {
    const { cursor } = this;
    const start = cursor.at;
    this.clear();
    if (cursor.peek() !== OPEN_BRACE)
      throw new BadFeature("bad-feature", "This is not a Feature: it is no JSON object.");
    if (this.feature(attributesOnly)) return;
    cursor.at = start;
    this.builder.discardOpenFeature();
    this.clear();
    this.flags = BARE_GEOMETRY | IRREGULAR;
    this.type = this.geometry(0);
  }

  clear(): void {
    this.flags = this.properties = this.id = this.coordinatesStart = this.coordinatesStop = 0;
    this.type = NULL_GEOMETRY;
    this.members = undefined;
    this.hasNullCrs = false;
    this.coordinates.hadExtraOrdinates = this.coordinates.hadNullOrdinates = false;
    if (this.statesCrs()) this.crsTexts.length = this.innerCrsTexts.length = 0;
  }

  statesCrs(): boolean {
    return this.crsTexts.length + this.innerCrsTexts.length > 0;
  }

  /** False if the object turns out to be a geometry. */
  private feature(attributesOnly: boolean): boolean {
    const { cursor } = this;
    let hasType = false;
    let hasGeometry = false;
    let hasProperties = false;
    let hasPlace = false;
    let wasUnreadable = false;
    for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
      const key = cursor.key();
      if (key === "type") {
        if (this.typeNumber() !== FEATURE) return false;
        hasType = true;
      } else if (key === "properties") {
        if (hasProperties) throw twice(key);
        hasProperties = true;
        this.skipProperties();
      } else if (key === "geometry") {
        if (hasGeometry) throw twice(key);
        hasGeometry = true;
        if (attributesOnly || cursor.peek() === LETTER_N) cursor.skipValue(1);
        else this.type = this.geometry(1);
      } else if (key === "id") {
        this.id = cursor.at;
        cursor.skipValue(1);
      } else if (key === "rejected") wasUnreadable = this.rejection();
      else if (key === "place") hasPlace = this.place();
      else this.otherMember(key, 1);
    }
    if (hasPlace && this.type === NULL_GEOMETRY && !attributesOnly) {
      const { code, reason, remedy } = unreadJsonFg('a "place" in a file that starts as plain GeoJSON');
      throw new BadFeature(code, reason, remedy);
    }
    if (!hasType && !hasGeometry)
      throw new BadFeature("bad-feature", 'This is not a Feature: it has no "type" or "geometry".');
    // Under another name, such as "Geometry" or "geom", it would pass untransformed as a foreign member.
    if (!hasGeometry && this.flags & HAS_FOREIGN_MEMBERS && !attributesOnly) {
      throw new BadFeature("bad-feature", 'The feature has members that GeoJSON does not define, and no "geometry".');
    }
    if (wasUnreadable && this.type === NULL_GEOMETRY && !attributesOnly) {
      const remedy = 'Give it the geometry that it should have, or remove its "rejected" member if it has none.';
      throw new BadFeature(
        "unmended-reject",
        "The record was rejected as unreadable, and still has no geometry.",
        remedy,
      );
    }
    if (!hasType || !hasGeometry || !hasProperties) this.flags |= IRREGULAR;
    return true;
  }

  private typeNumber(): number {
    const { cursor } = this;
    const start = cursor.at;
    const known = cursor.peek() === QUOTE ? TYPES.get(cursor.word()) : undefined;
    if (known !== undefined) return known;
    cursor.at = start;
    const text = cursor.valueText();
    const type = TYPES_IN_ANY_CASE.get(text.toLowerCase());
    if (type === undefined)
      throw new BadFeature("bad-feature", `The type ${text.slice(0, 40)} is neither a Feature nor a geometry.`);
    this.flags |= IRREGULAR;
    return type;
  }

  private skipProperties(): void {
    const { cursor } = this;
    const start = cursor.at;
    const byte = cursor.peek();
    if (byte === LETTER_N) return cursor.skipValue();
    // PHP writes an empty object as an empty array.
    if (byte === OPEN_BRACKET && !cursor.enterArray()) {
      this.flags |= IRREGULAR;
      return;
    }
    if (byte !== OPEN_BRACE) throw new BadFeature("bad-feature", 'The "properties" are not an object.');
    let count = 0;
    for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
      if (++count > MAX_FIELDS)
        throw new BadFeature("too-many-fields", `The feature has more properties than the limit of ${MAX_FIELDS}.`);
      cursor.skipString();
      cursor.colon();
      cursor.skipValue(2);
    }
    this.properties = start;
  }

  /** Tells the member that a file of rejects adds from a user's own of that name. True if no stage had seen it. */
  private rejection(): boolean {
    const text = this.cursor.valueText(1);
    const isOurs = text.startsWith("{") && ["code", "reason", "remedy"].every((name) => text.includes(`"${name}"`));
    this.flags |= isOurs ? WAS_REJECTED | IRREGULAR : HAS_FOREIGN_MEMBERS;
    return isOurs && !/"stage"\s*:/.test(text);
  }

  /** Whether the member is a geometry of JSON-FG. In a file known as such, it has become the "geometry" by now. */
  private place(): boolean {
    this.flags |= HAS_FOREIGN_MEMBERS;
    return /^\{[^]*"coordinates"/.test(this.cursor.valueText(1));
  }

  private otherMember(key: string, depth: number): void {
    const { cursor, lastCrs } = this;
    const { bytes, at: start } = cursor;
    cursor.skipValue(depth);
    this.flags |= key === "crs" || key === "bbox" ? IRREGULAR : HAS_FOREIGN_MEMBERS;
    if (key !== "crs") return;
    const length = cursor.at - start;
    if (length !== lastCrs.length || !sameBytes(bytes, start, lastCrs.start, length)) {
      this.lastCrs = { start, length, text: crsTextOf(compactText(bytes, start, cursor.at)) };
    }
    if (this.lastCrs.text === null) this.hasNullCrs = true;
    else (depth > 2 ? this.innerCrsTexts : this.crsTexts).push(this.lastCrs.text);
  }

  /** Gives the geometry's type number, and sets `members` for a collection. */
  private geometry(depth: number): number {
    const { cursor } = this;
    cursor.checkDepth(depth + 1);
    if (cursor.peek() !== OPEN_BRACE) throw new BadFeature("bad-geometry", "A geometry is not a JSON object.");
    let type = UNSTATED;
    let hasContent = false;
    for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
      const key = cursor.key();
      if (key === "type") {
        const stated = this.typeNumber();
        if (type !== UNSTATED && stated !== type) throw twice(key);
        type = stated;
        continue;
      }
      if (type === UNSTATED) type = this.typeAhead();
      if (type === FEATURE) break;
      if (key !== contentName(type)) this.otherMember(key, depth + 1);
      else if (hasContent) throw twice(key);
      else {
        hasContent = true;
        if (type === GEOMETRY_COLLECTION) this.collection(depth + 2);
        else this.readCoordinates(type);
      }
    }
    if (hasContent) return type;
    if (type === FEATURE) throw new BadFeature("bad-geometry", "A Feature stands in place of a geometry.");
    throw new BadFeature("bad-geometry", `The geometry has no "${type === UNSTATED ? "type" : contentName(type)}".`);
  }

  /** Looks for the type among the later members, from the value of one. What it passes is checked afterwards. */
  private typeAhead(): number {
    const { cursor } = this;
    const start = cursor.at;
    while ((cursor.at = this.boundaries.endOfValue(cursor.at)) !== INCOMPLETE && cursor.nextMember()) {
      if (cursor.key() !== "type") continue;
      const type = this.typeNumber();
      cursor.at = start;
      return type;
    }
    throw new BadFeature("bad-geometry", 'The geometry has no "type".');
  }

  private readCoordinates(type: number): void {
    const { cursor, coordinates } = this;
    const isNull = cursor.peek() === LETTER_N;
    this.coordinatesStart = cursor.at;
    if (isNull) cursor.skipValue();
    else coordinates.read(type);
    this.coordinatesStop = cursor.at;
    if (isNull || coordinates.hadExtraOrdinates || coordinates.hadNullOrdinates) this.flags |= IRREGULAR_COORDINATES;
  }

  private collection(depth: number): void {
    const { cursor, builder } = this;
    const members: Member[] = [];
    for (let more = cursor.enterArray(); more; more = cursor.nextElement()) {
      const first = builder.partCount;
      const type = this.geometry(depth);
      const parts = builder.partCount - first;
      members.push(type === GEOMETRY_COLLECTION ? { type, parts, members: this.members } : { type, parts });
    }
    this.members = members;
    this.flags |= IRREGULAR;
    this.coordinatesStart = this.coordinatesStop = 0;
  }
}
