// JSON-FG (OGC 21-045) keeps a feature's real geometry in "place", in the system and axis order of the nearest
// "coordRefSys"; "geometry" is null or a copy in WGS 84. Such features are rewritten as GeoJSON before they are parsed.
import { rowByCode } from "../../src/crs/registry/registry.js";
import { DatumflowError } from "../../src/features/errors.js";
import { GEOMETRY_NAMES } from "../../src/features/geometries.js";
import { crsKey, WGS84_TEXT } from "../../src/formats/geojson/crs-member.js";
import { END, JsonCursor, JsonError } from "../../src/formats/geojson/cursor.js";
import { OPEN_BRACE } from "../../src/formats/geojson/syntax.js";
import { endOfBrokenRecord } from "./lines.js";
import { unreadJsonFg } from "./problems.js";
import { skipSeparators } from "./separators.js";

/** The collection's members that hold for its features, as JSON text. */
export interface JsonFgDefaults {
  readonly coordRefSys?: string;
  readonly measures?: string;
}

/** Names and values as JSON text in Latin-1, which keeps every byte as it is. */
type Members = [name: string, value: string][];

interface System {
  readonly crsText: string;
  readonly isNorthFirst: boolean;
}

const FIRST_TWO_NUMBERS = /\[\s*(-?\d[\d.eE+-]*)\s*,\s*(-?\d[\d.eE+-]*)/g;

function membersAt(cursor: JsonCursor): Members {
  const text = (): string => {
    cursor.peek();
    const start = cursor.at;
    cursor.skipValue(1);
    return cursor.bytes.toString("latin1", start, cursor.at);
  };
  const members: Members = [];
  for (let more = cursor.enterObject(); more; more = cursor.nextMember()) {
    const name = text();
    cursor.colon();
    members.push([name, text()]);
  }
  return members;
}

function valueOf(members: Members, name: string): string | undefined {
  const value = members.find(([key]) => key === `"${name}"`)?.[1];
  return value === "null" ? undefined : value;
}

const without = (members: Members, ...names: string[]): Members =>
  members.filter(([key]) => !names.includes(key.slice(1, -1)));
const joined = (members: Members): string => members.map(([name, value]) => `${name}:${value}`).join(",");
const lineBreaksIn = (text: string): number => text.split("\n").length - 1;

/** From a URI, a CURIE such as "[EPSG:25832]" or a Reference; a compound system is an array of two of them. */
function systemOf(json: string): System {
  const stated = (/NaN|Infinity/.test(json) ? null : JSON.parse(json)) as unknown;
  let epoch = "";
  const keys = [stated].flat().map((part) => {
    const reference = (typeof part === "string" ? { href: part } : part) as { href?: unknown; epoch?: unknown } | null;
    if (typeof reference?.epoch === "number") epoch = `@${reference.epoch}`;
    return typeof reference?.href === "string" ? (crsKey(reference.href.replace(/^\[|\]$/g, "")) ?? "") : "";
  });
  if (keys.length === 1 && /CRS84h$/i.test(keys[0])) return { crsText: `EPSG:4979${epoch}`, isNorthFirst: false };
  const row = keys.length <= 2 && keys.every((key) => /^EPSG:\d+$/.test(key)) ? rowByCode(keys[0] ?? "") : undefined;
  if (!row) throw new DatumflowError(unreadJsonFg(`the "coordRefSys" ${json.replace(/\s+/g, " ").slice(0, 100)}`));
  const horizontal = row.kind === "compound" ? rowByCode(row.parts.split("+")[0]) : row;
  return {
    crsText: keys.join("+").replace("+EPSG:", "+") + epoch,
    isNorthFirst: !json.includes("CRS84") && !!horizontal?.northFirst,
  };
}

export class JsonFgRewriter {
  private readonly systems = new Map<string, System>();

  constructor(private readonly defaults: JsonFgDefaults) {}

  /** The records as GeoJSON, each on the line where it was; `bytes` itself if none has a place. */
  rewrite(bytes: Buffer): Buffer {
    const cursor = new JsonCursor(bytes);
    let text = "";
    let copied = 0;
    while (skipSeparators(cursor) !== END) {
      const start = cursor.at;
      const feature = this.next(cursor);
      if (feature === undefined) continue;
      const lost = lineBreaksIn(bytes.toString("latin1", start, cursor.at)) - lineBreaksIn(feature);
      text += `${bytes.toString("latin1", copied, start)}{${feature}${"\n".repeat(lost)}}`;
      copied = cursor.at;
    }
    return copied === 0 ? bytes : Buffer.from(text + bytes.toString("latin1", copied), "latin1");
  }

  /** Passes a record. One that is broken is left for the decoder to report. */
  private next(cursor: JsonCursor): string | undefined {
    const start = cursor.at;
    try {
      if (cursor.peek() === OPEN_BRACE) return this.feature(membersAt(cursor));
      cursor.skipValue();
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      cursor.at = endOfBrokenRecord(cursor.bytes, start);
    }
    return undefined;
  }

  private feature(record: Members): string | undefined {
    // A geometry may also stand alone, with its own "coordRefSys".
    const isBare =
      !!valueOf(record, "coordRefSys") && !!(valueOf(record, "coordinates") ?? valueOf(record, "geometries"));
    const members: Members = isBare ? [['"type"', '"Feature"']] : record;
    const placeText = isBare ? `{${joined(record)}}` : valueOf(record, "place");
    if (!placeText?.startsWith("{")) return undefined;
    const place = membersAt(new JsonCursor(Buffer.from(placeText, "latin1")));
    const type = valueOf(place, "type");
    const nearest = (name: keyof JsonFgDefaults): string | undefined =>
      valueOf(place, name) ?? valueOf(members, name) ?? this.defaults[name];
    const coordRefSys = nearest("coordRefSys");
    if (!GEOMETRY_NAMES.some((name) => type === `"${name}"`)) {
      // Without either, "place" is someone's own member, such as the town of a message.
      if (!coordRefSys && !/Polyhedron|Prism|Curve|Circular|Surface/.test(type ?? "")) return undefined;
      if (!valueOf(members, "geometry"))
        throw new DatumflowError(unreadJsonFg(`a "place" of the type ${type?.slice(0, 40) ?? "null"}`));
      // The stand-in is read, and the place stays as a foreign member that states its own system.
      return coordRefSys && joined([...without(members, "coordRefSys"), ['"coordRefSys"', coordRefSys]]);
    }
    if (/"enabled"\s*:\s*true/.test(nearest("measures") ?? "")) throw new DatumflowError(unreadJsonFg('"measures"'));
    const { crsText, isNorthFirst } = this.system(coordRefSys);
    const geometry = without(place, "coordRefSys").map(([name, value]): Members[number] => [
      name,
      isNorthFirst && /^"(coordinates|geometries)"$/.test(name) ? value.replace(FIRST_TWO_NUMBERS, "[$2,$1") : value,
    ]);
    const kept = joined(without(members, "geometry", "place", "coordRefSys"));
    const crs = JSON.stringify({ type: "name", properties: { name: crsText } });
    return `${kept}${kept && ","}"geometry":{${joined(geometry)}},"crs":${crs}`;
  }

  private system(coordRefSys: string | undefined): System {
    if (coordRefSys === undefined) return { crsText: WGS84_TEXT, isNorthFirst: false };
    const system = this.systems.get(coordRefSys) ?? systemOf(coordRefSys);
    this.systems.set(coordRefSys, system);
    return system;
  }
}
