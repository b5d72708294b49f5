// One quick pass over the whole file: is it GML, which systems and feature types has it, and where can it be cut?
import { DatumflowError } from "../../src/features/errors.js";
import { crsTextOf } from "../../src/formats/gml/srs-name.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import { serverError } from "../../src/formats/server-answer.js";
import { XmlFile } from "../../src/formats/xml/file.js";
import { beyondLimit } from "../../src/formats/xml/limits.js";
import { CLOSE, END, OPEN } from "../../src/formats/xml/scanner.js";
import { readNasSystem } from "./nas-header.js";
import * as Role from "./roles.js";
import { DOCUMENT_START, Walker, withDefault, type Place } from "./walker.js";

/** The file is cut into stretches, of which chunks and samples are made. A large file has longer ones, to have few. */
const STRETCHES = 2048;
const [SHORTEST_STRETCH, LONGEST_STRETCH] = [32 << 10, 240 << 10];
const MAX_SYSTEMS = 1000;
/** Elements outside features that say something about the answer as a whole. */
const REMARKS = new Set(["Delete", "Update", "truncatedResponse", "additionalObjects"]);

export interface Stretch extends Place {
  readonly start: number;
}

export interface System {
  readonly srsName: string;
  /** Undefined for a local or unknown system, and for coordinates without a name. */
  readonly crsText: string | undefined;
  geometries: number;
  /** The indexes of the stretches that hold its coordinates. */
  readonly stretches: number[];
  /** Whether anything besides a list in the NAS header names it. */
  isUsed: boolean;
  isInherited: boolean;
  decimals?: number;
}

export interface FeatureType {
  /** As written, in the file's encoding. */
  readonly name: Uint8Array;
  /** The systems that can be moved, of each feature's first geometry that has one. */
  readonly srsNames: Set<string>;
  readonly stretches: number[];
}

export interface Census {
  readonly size: number;
  readonly rootIsFeature: boolean;
  root: { readonly name: string; readonly attributes: ReadonlyMap<string, string> } | undefined;
  hasGml: boolean;
  /** The features of the answer itself, without a WFS's additional objects. */
  members: number;
  readonly stretches: Stretch[];
  readonly systems: Map<string, System>;
  readonly types: Map<string, FeatureType>;
  readonly directions: Set<string>;
  readonly remarks: Set<string>;
}

class CensusTaker {
  readonly census: Census;
  private readonly walker: Walker;
  private type: FeatureType | undefined;
  private isPlaced = false;
  private isEnvelope = false;
  private counted: System | undefined;

  constructor(
    private readonly file: XmlFile,
    size: number,
    rootIsFeature: boolean,
  ) {
    this.walker = new Walker(file.scanner, rootIsFeature);
    const stretches = [{ ...DOCUMENT_START, start: 0 }];
    const found = { systems: new Map(), types: new Map(), directions: new Set<string>(), remarks: new Set<string>() };
    this.census = { size, rootIsFeature, root: undefined, hasGml: false, members: 0, stretches, ...found };
  }

  take(): Census {
    const { file, walker, census } = this;
    const { scanner } = file;
    const stretchBytes = Math.min(Math.max(census.size / STRETCHES, SHORTEST_STRETCH), LONGEST_STRETCH);
    let stretchStart = 0;
    for (let token; (token = file.next()) !== END;) {
      if (token === OPEN) this.open();
      if (token !== CLOSE) continue;
      walker.close();
      const end = file.offset + scanner.end;
      if (end - stretchStart < stretchBytes) continue;
      if (end - stretchStart > MAX_RECORD_BYTES)
        throw beyondLimit(`A feature is longer than ${MAX_RECORD_BYTES >> 20} MB.`, scanner.start);
      const place = scanner.depth > 0 ? walker.place() : undefined;
      if (place) census.stretches.push({ ...place, start: (stretchStart = end) });
    }
    return census;
  }

  private open(): void {
    const { walker, census } = this;
    const { scanner } = walker;
    const role = walker.open();
    if (walker.nameStart >= 0 && walker.scope.srsName && !walker.scope.isRelative)
      this.system(walker.scope.srsName).isUsed = true;
    if (scanner.depth === walker.featureDepth) this.feature();
    if (scanner.depth === walker.geometryDepth) {
      this.isEnvelope = role === Role.ENVELOPE;
      this.counted = undefined;
    }
    if (role === Role.POSITIONS || role === Role.COORD) this.positions();
    else if (role === Role.DIRECTION) census.directions.add(scanner.name.local);
    else if (role === Role.EXCEPTION && !census.remarks.has("truncatedResponse")) this.brokenAnswer();
    else if (role === Role.NAS_SYSTEM) this.nasSystem();
    else if (walker.featureDepth === 0 && REMARKS.has(scanner.name.local)) census.remarks.add(scanner.name.local);
    if (!census.root) this.root();
    if (!census.hasGml && walker.isGml()) census.hasGml = true;
  }

  /** A server that fails while it answers appends its error to the features. */
  private brokenAnswer(): never {
    throw new DatumflowError(serverError(this.walker.scanner.elementText()?.trim() ?? "", "GML"));
  }

  private root(): void {
    const { scanner } = this.walker;
    const attributes = new Map<string, string>();
    for (let has = scanner.nextAttribute(true); has; has = scanner.nextAttribute())
      attributes.set(scanner.attributeName(), scanner.value());
    this.census.root = { name: scanner.name.local, attributes };
  }

  private feature(): void {
    const { types, remarks } = this.census;
    const { local, bytes } = this.walker.scanner.name;
    this.type = types.get(local);
    if (!this.type) types.set(local, (this.type = { name: bytes, srsNames: new Set(), stretches: [] }));
    this.addStretch(this.type.stretches);
    this.isPlaced = false;
    if (!remarks.has("additionalObjects")) this.census.members++;
  }

  private positions(): void {
    const { scope, featureDepth, geometryDepth } = this.walker;
    if (scope.isRelative || this.counted?.srsName === scope.srsName) return;
    const system = (this.counted = this.system(scope.srsName));
    system.isUsed = true;
    system.isInherited ||= scope.nameDepth < (featureDepth || geometryDepth);
    this.addStretch(system.stretches);
    if (this.isEnvelope) return;
    system.geometries++;
    if (featureDepth === 0 || this.isPlaced || (system.crsText === undefined && system.srsName !== "")) return;
    this.type?.srsNames.add(system.srsName);
    this.isPlaced = true;
  }

  private nasSystem(): void {
    const { srsName, decimals, isStandard } = readNasSystem(this.walker, () => this.file.next());
    if (srsName === "") return;
    const system = this.system(srsName);
    system.decimals ??= decimals;
    system.isUsed ||= isStandard;
  }

  private addStretch(stretches: number[]): void {
    const index = this.census.stretches.length - 1;
    if (stretches.at(-1) !== index) stretches.push(index);
  }

  private system(srsName: string): System {
    const { systems } = this.census;
    const known = systems.get(srsName);
    if (known) return known;
    if (systems.size === MAX_SYSTEMS)
      throw beyondLimit(`The file names more than ${MAX_SYSTEMS} coordinate systems.`, this.walker.scanner.start);
    const crsText = srsName === "" ? undefined : crsTextOf(srsName);
    const system = { srsName, crsText, geometries: 0, stretches: [], isUsed: false, isInherited: false };
    systems.set(srsName, system);
    return system;
  }
}

/** GDAL's GML 2 names the system on each geometry, but not on the envelope. If there is only one, it is meant. */
function adoptUnnamedEnvelopes({ systems, stretches }: Census): void {
  const unnamed = systems.get("");
  const named = [...systems.values()].filter((system) => system.isUsed && system !== unnamed);
  if (unnamed?.geometries !== 0 || named.length !== 1) return;
  systems.delete("");
  stretches.forEach((one, index) => (stretches[index] = { ...one, scope: withDefault(one.scope, named[0].srsName) }));
}

function take(path: string, size: number, rootIsFeature: boolean): Census {
  const file = new XmlFile(path);
  try {
    const census = new CensusTaker(file, size, rootIsFeature).take();
    adoptUnnamedEnvelopes(census);
    return census;
  } catch (error) {
    throw file.located(error);
  } finally {
    file.close();
  }
}

export function takeCensus(path: string, size: number): Census {
  const census = take(path, size, false);
  // The answer to GetFeatureById is one feature, and a file may be one geometry.
  const isLone = census.types.size === 0 && [...census.systems.values()].some(({ geometries }) => geometries > 0);
  return isLone && size < MAX_RECORD_BYTES && !census.remarks.has("Update") ? take(path, size, true) : census;
}

/** The systems whose coordinates are moved. In a file that has no other, an unknown one may be named by the user. */
export function movableSystems({ systems }: Census): System[] {
  const used = [...systems.values()].filter(({ isUsed }) => isUsed).sort((a, b) => b.geometries - a.geometries);
  const movable = used.filter(({ srsName, crsText }) => crsText !== undefined || srsName === "");
  return movable.length > 0 ? movable : used.slice(0, 1);
}
