// Follows a GML document tag by tag, and knows at each which feature, geometry and CRS it lies in.
import { startsWithBytes } from "../../src/formats/xml/names.js";
import type { XmlScanner } from "../../src/formats/xml/scanner.js";
import * as Role from "./roles.js";

/** What holds inside the element at `depth`. Plain data, so that a chunk can start in it. */
export interface Scope {
  readonly outer: Scope | null;
  readonly depth: number;
  readonly gmlPrefixes: readonly string[];
  /** Empty where none is stated. */
  readonly srsName: string;
  /** The depth of the element for which that name is stated. */
  readonly nameDepth: number;
  /** The numbers in a position, as a geometry states it and as an envelope suggests it; or else 0. */
  readonly dimension: number;
  readonly likelyDimension: number;
  readonly isRelative: boolean;
}

/** Where a chunk starts: always outside features and geometries. */
export interface Place {
  readonly ancestors: readonly string[];
  readonly scope: Scope;
}

export const DOCUMENT_START: Place = {
  ancestors: [],
  scope: {
    outer: null,
    depth: 0,
    gmlPrefixes: ["gml"],
    srsName: "",
    nameDepth: 0,
    dimension: 0,
    likelyDimension: 0,
    isRelative: false,
  },
};

/** `scope` with a system for all that names none. */
export function withDefault(scope: Scope, srsName: string): Scope {
  const outer = scope.outer && withDefault(scope.outer, srsName);
  return { ...scope, outer, srsName: scope.nameDepth === 0 ? srsName : scope.srsName };
}

const [LETTER_S, LETTER_X, LETTER_D] = Buffer.from("sxd");
const XMLNS = Buffer.from("xmlns");

export class Walker {
  scope: Scope = DOCUMENT_START.scope;
  /** The depths of the open feature and of the outermost open geometry or envelope; or else 0. */
  featureDepth = 0;
  geometryDepth = 0;
  /** After `open`: the tag's own srsName, and where its value stands; -1 if it has none. */
  nameStart = -1;
  nameEnd = -1;
  private readonly rolesByName: number[] = [];
  private readonly roles: number[] = [];
  private envelope: Scope | undefined;
  private lastName = { bytes: Buffer.alloc(0), text: "" };

  constructor(
    readonly scanner: XmlScanner,
    private readonly rootIsFeature: boolean,
  ) {}

  restart(bytes: Buffer, { ancestors, scope }: Place): void {
    this.scanner.restart(bytes, ancestors);
    this.scope = scope;
    this.featureDepth = this.geometryDepth = 0;
    this.envelope = undefined;
    ancestors.forEach((name, level) => (this.roles[level + 1] = Role.roleOf(name.slice(name.indexOf(":") + 1))));
  }

  /** Undefined where a chunk cannot start. */
  place(): Place | undefined {
    const { open, depth } = this.scanner;
    if (this.featureDepth || this.geometryDepth || this.envelope || this.roles[depth] === Role.NAS_SYSTEM)
      return undefined;
    return { ancestors: open.slice(0, depth).map(({ qualified }) => qualified), scope: this.scope };
  }

  /** Takes an OPEN, and gives the element's role. */
  open(): number {
    const { scanner } = this;
    const { name, depth } = scanner;
    this.nameStart = -1;
    if (scanner.hasAttributes) this.readAttributes();
    while (this.rolesByName.length <= name.id) this.rolesByName.push(-1);
    let role = this.rolesByName[name.id];
    if (role < 0) role = this.rolesByName[name.id] = Role.roleOf(name.local);
    if (role !== Role.OTHER && role < Role.BOUNDED_BY && !this.isGml() && !this.isNamedGeometry()) role = Role.OTHER;
    if (this.featureDepth === 0 && this.geometryDepth === 0 && this.isFeature(role)) {
      this.featureDepth = depth;
      if (role === Role.OTHER || role > Role.COORD) role = Role.FEATURE;
    }
    if (role !== Role.OTHER && role <= Role.COORD) this.geometryDepth ||= depth;
    if (role === Role.RELATIVE) this.narrow({ isRelative: true });
    if (role === Role.ENVELOPE && this.roles[depth - 1] === Role.BOUNDED_BY) this.envelope = this.scope;
    return (this.roles[depth] = role);
  }

  /** Takes a CLOSE, and gives the element's role. */
  close(): number {
    const { depth } = this.scanner;
    const role = this.roles[depth + 1];
    while (this.scope.depth > depth && this.scope.outer) this.scope = this.scope.outer;
    if (this.geometryDepth > depth) this.geometryDepth = 0;
    if (this.featureDepth > depth) this.featureDepth = 0;
    if (role === Role.BOUNDED_BY && this.envelope) {
      // The system of a feature's or collection's envelope is that of its geometries (GML 3.2.1, section 9.10).
      const { srsName, dimension } = this.envelope;
      const isNamed = this.envelope.nameDepth > depth;
      this.narrow({ likelyDimension: dimension, ...(isNamed && { srsName, nameDepth: depth }) });
      this.envelope = undefined;
    }
    return role;
  }

  /** Makes a system that of the whole document from here on, as a NAS header does. */
  setDefault(srsName: string): void {
    this.scope = withDefault(this.scope, srsName);
  }

  isGml(): boolean {
    return this.scope.gmlPrefixes.includes(this.scanner.name.prefix);
  }

  /** What lies below an srsName is taken for GML in any namespace, since that name is about to change. */
  private isNamedGeometry(): boolean {
    return this.featureDepth > 0 && this.scope.nameDepth > this.featureDepth;
  }

  private isFeature(role: number): boolean {
    const { scanner } = this;
    if (scanner.depth === 1) return this.rootIsFeature;
    if (role === Role.CONTAINER || role === Role.NAS_SYSTEM || role === Role.BOUNDED_BY) return false;
    if (this.roles[scanner.depth - 1] === Role.MEMBER) return !this.isGml() || role === Role.GEOMETRY;
    if (!scanner.hasAttributes || this.isGml() || !scanner.findAttribute("id")) return false;
    return this.scope.gmlPrefixes.includes(scanner.attributeName().slice(0, -":id".length) || "?");
  }

  private narrow(change: Partial<Scope>): void {
    const { scope } = this;
    const { depth } = this.scanner;
    // Spelt out, as spreading is slow, and this runs for most geometries.
    this.scope = {
      outer: scope.depth === depth ? scope.outer : scope,
      depth,
      gmlPrefixes: change.gmlPrefixes ?? scope.gmlPrefixes,
      srsName: change.srsName ?? scope.srsName,
      nameDepth: change.nameDepth ?? scope.nameDepth,
      dimension: change.dimension ?? scope.dimension,
      likelyDimension: change.likelyDimension ?? scope.likelyDimension,
      isRelative: change.isRelative ?? scope.isRelative,
    };
  }

  private readAttributes(): void {
    const { scanner } = this;
    for (let has = scanner.nextAttribute(true); has; has = scanner.nextAttribute()) {
      const first = scanner.bytes[scanner.attributeStart];
      if (first === LETTER_X && startsWithBytes(scanner.bytes, scanner.attributeStart, XMLNS)) this.bindPrefix();
      else if (scanner.isAttribute("srsName")) this.readName();
      else if (
        (first === LETTER_S && scanner.isAttribute("srsDimension")) ||
        (first === LETTER_D && this.isOldDimension())
      )
        this.narrow({ dimension: Number(scanner.value()) || 0 });
    }
  }

  /** As GML 3.0 spelt it. */
  private isOldDimension(): boolean {
    return this.scanner.isAttribute("dimension") && this.scanner.name.local.startsWith("pos");
  }

  private readName(): void {
    const { bytes, valueStart, valueEnd, depth } = this.scanner;
    const { length } = this.lastName.bytes;
    if (valueEnd - valueStart !== length || !startsWithBytes(bytes, valueStart, this.lastName.bytes))
      this.lastName = { bytes: Buffer.from(bytes.subarray(valueStart, valueEnd)), text: this.scanner.value().trim() };
    if (this.lastName.text !== "") this.narrow({ srsName: this.lastName.text, nameDepth: depth });
    this.nameStart = valueStart;
    this.nameEnd = valueEnd;
  }

  private bindPrefix(): void {
    const prefix = this.scanner.attributeName().slice("xmlns:".length);
    const { gmlPrefixes } = this.scope;
    // A misspelt namespace must not make coordinates pass unchanged.
    const isGml = prefix === "gml" || Role.isGmlNamespace(this.scanner.value());
    if (isGml === gmlPrefixes.includes(prefix)) return;
    this.narrow({ gmlPrefixes: isGml ? [...gmlPrefixes, prefix] : gmlPrefixes.filter((one) => one !== prefix) });
  }
}
