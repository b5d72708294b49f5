// Finds, in a chunk of a document that is rewritten, all positions and names of one system.
import { createBatch, type Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import {
  GEOMETRY_COLLECTION,
  LINE_STRING,
  MULTI_LINE_STRING,
  MULTI_POINT,
  NULL_GEOMETRY,
  POINT,
} from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { DocumentRecords, Site, Unit, type Numbers } from "../../src/formats/gml/records.js";
import * as Segments from "../../src/formats/gml/segments.js";
import { CLOSE, END, OPEN, XmlScanner } from "../../src/formats/xml/scanner.js";
import { addOutline, fits, isPlaceholder, type Box } from "./envelopes.js";
import { readNasSystem } from "./nas-header.js";
import type { DocumentParams } from "./params.js";
import { badPositions, PositionReader } from "./positions.js";
import * as Role from "./roles.js";
import { Walker, type Place } from "./walker.js";

/** The unit that is being read. */
interface OpenUnit {
  readonly unit: Unit;
  readonly depth: number;
  readonly firstVertex: number;
  readonly partTypes: number[];
  readonly envelopes: { readonly site: Site; readonly box: Box }[];
  problem: Problem | undefined;
  /** Whether its vertices alone do not tell its extent: it has arcs, or positions in other systems. */
  isLoose: boolean;
  isFlat: boolean;
  isInLaterPass: boolean;
}

/** The segment with lengths or directions that is being read. */
interface OpenShape {
  readonly name: string;
  readonly depth: number;
  readonly isOurs: boolean;
  readonly firstVertex: number;
  readonly firstSite: number;
  readonly parameters: Segments.Parameter[];
  /** That of the last position; NaN if it has none. */
  z: number;
}

function cannotMove(name: string): Problem {
  return {
    code: "unmovable-geometry",
    reason: `A <${name}> is defined by lengths or directions, which do not hold in another system.`,
    remedy: "Export arcs by three points, and other curves as lines.",
  };
}

export class DocumentDecoder {
  private readonly scanner = new XmlScanner();
  private readonly builder = new GeometryBuilder();
  private readonly walker: Walker;
  private readonly positions: PositionReader;
  private readonly units: Unit[] = [];
  private readonly sites: Site[] = [];
  private unitCount = 0;
  private siteCount = 0;
  private current: OpenUnit | undefined;
  private unnamed: Site | undefined;
  private shape: OpenShape | undefined;
  /** Those of the open envelope. */
  private corners: Numbers[] | undefined;

  constructor(private readonly params: DocumentParams) {
    this.walker = new Walker(this.scanner, params.rootIsFeature);
    this.positions = new PositionReader(this.walker, params.usualDimension);
  }

  decode(bytes: Buffer, place: Place, ledger: Ledger): Batch {
    const { scanner, walker, builder, positions } = this;
    walker.restart(bytes, place);
    builder.reset();
    positions.count = 0;
    this.unitCount = this.siteCount = 0;
    this.current = this.corners = this.shape = undefined;
    const outerEnvelopes: OpenUnit[] = [];
    for (let token; (token = scanner.next()) !== END;) {
      if (token === OPEN) this.open(ledger);
      else if (token === CLOSE && walker.close() === Role.ENVELOPE) this.endEnvelope();
      const open = this.current as OpenUnit | undefined;
      const shape = this.shape as OpenShape | undefined;
      if (open && shape && scanner.depth < shape.depth) this.endShape(open, shape, ledger);
      if (!open || scanner.depth >= open.depth) continue;
      this.current = undefined;
      open.unit.end = scanner.end;
      if (open.unit.isFeature || open.partTypes.length > 0 || open.problem) this.addRow(open, ledger);
      else outerEnvelopes.push(open);
    }
    const features = builder.featureCount;
    for (const open of outerEnvelopes) this.addRow({ ...open, firstVertex: builder.vertexCount }, ledger);
    return createBatch(
      builder.finish(),
      new DocumentRecords(
        bytes,
        this.units.slice(0, this.unitCount),
        this.sites,
        positions.spans,
        features,
        this.params.axes,
      ),
    );
  }

  private open(ledger: Ledger): void {
    const { scanner, walker, params } = this;
    const role = walker.open();
    if (role === Role.OTHER && walker.nameStart < 0 && walker.geometryDepth === 0) return;
    if (role === Role.NAS_SYSTEM) {
      const { srsName, start, end } = readNasSystem(walker, () => scanner.next());
      if (srsName !== "" && srsName === params.srsName) this.addSite("srsName", start, end);
      return;
    }
    if (walker.featureDepth || walker.geometryDepth) this.current ??= this.beginUnit();
    const { current } = this;
    const { srsName, isRelative } = walker.scope;
    if (isRelative) return;
    const isOurs = srsName === params.srsName;
    if (current && scanner.depth === walker.geometryDepth) {
      this.unnamed = undefined;
      if (isOurs && walker.nameStart < 0) {
        const start = scanner.start + 1 + scanner.name.bytes.length;
        this.unnamed = this.addSite("unnamed", start, start);
      }
    }
    if (isOurs && walker.nameStart >= 0) this.addAttributes();
    if (!current) return;
    if (role === Role.POSITIONS || role === Role.COORD) {
      if (isOurs) return this.addPositions(current, ledger);
      current.isLoose = true;
      current.isInLaterPass ||= !this.corners && !!params.laterNames?.includes(srsName);
    } else if (role === Role.ENVELOPE) this.corners = [];
    else if (role === Role.SHAPED) this.beginShape(current, isOurs);
    else if (this.shape?.depth === scanner.depth - 1 && Segments.PARAMETER_NAMES.test(scanner.name.local))
      this.addParameter(this.shape);
    else if (current.envelopes.length > 0 && !current.isLoose)
      current.isLoose = /Arc|Circle|Spline|Bezier/.test(scanner.name.local);
  }

  private beginUnit(): OpenUnit {
    const { scanner } = this;
    const unit = this.addUnit(scanner.start);
    const { depth } = scanner;
    const firstVertex = this.builder.vertexCount;
    return {
      unit,
      depth,
      firstVertex,
      partTypes: [],
      envelopes: [],
      problem: undefined,
      isLoose: false,
      isFlat: false,
      isInLaterPass: false,
    };
  }

  private addUnit(start: number): Unit {
    const unit = (this.units[this.unitCount++] ??= new Unit());
    unit.row = -1;
    unit.isFeature = this.walker.featureDepth > 0;
    unit.start = unit.end = start;
    unit.firstSite = unit.endSite = this.siteCount;
    return unit;
  }

  private addSite(kind: Site["kind"], start = 0, end = 0): Site {
    const unit = this.current?.unit ?? this.addUnit(start);
    const site = (this.sites[this.siteCount++] ??= new Site());
    unit.endSite = this.siteCount;
    site.kind = kind;
    site.start = start;
    site.end = end;
    site.isNeeded = false;
    site.shaped = undefined;
    return site;
  }

  private addNumbers(kind: Site["kind"], { first, count, dimension, decimalMark }: Numbers): Site {
    const site = this.addSite(kind);
    site.first = first;
    site.count = count;
    site.dimension = dimension;
    site.decimalMark = decimalMark;
    return site;
  }

  private addAttributes(): void {
    const { scanner } = this;
    for (let has = scanner.nextAttribute(true); has; has = scanner.nextAttribute()) {
      const { valueStart: start, valueEnd: end } = scanner;
      if (start === this.walker.nameStart) this.addSite("srsName", start, end);
      else if (scanner.isAttribute("axisLabels")) this.addSite("axisLabels", start, end);
      else if (scanner.isAttribute("uomLabels")) this.addSite("uomLabels", start, end);
    }
  }

  private beginShape(current: OpenUnit, isOurs: boolean): void {
    const { name, depth } = this.scanner;
    const firstVertex = this.builder.vertexCount;
    current.isLoose = true;
    this.shape ??= { name: name.local, depth, isOurs, firstVertex, firstSite: this.siteCount, parameters: [], z: NaN };
  }

  private addParameter({ parameters }: OpenShape): void {
    const { scanner } = this;
    const [name, uom, start] = [scanner.name.local, scanner.attribute("uom"), scanner.end];
    scanner.skipElement();
    this.walker.close();
    const end = Math.max(start, scanner.start);
    this.addSite("parameter", start, end).parameter = parameters.length;
    const text = scanner.bytes.toString("latin1", start, end);
    parameters.push(Segments.parameterOf(name, text, uom, this.params.axes.isNorthFirst));
  }

  private endShape(current: OpenUnit, shape: OpenShape, ledger: Ledger): void {
    const { builder, params } = this;
    const { name, firstVertex, parameters, z } = shape;
    this.shape = undefined;
    const points = Array.from({ length: builder.vertexCount - firstVertex }, (_, i) => ({
      x: builder.xy[2 * (firstVertex + i)],
      y: builder.xy[2 * (firstVertex + i) + 1],
    }));
    if (points.length === 0 && !shape.isOurs) return;
    const kind = Segments.segmentKind(name);
    const isSuited = kind && Segments.suitsSystem(kind, params.isMetric, params.axes.isNorthFirst);
    const guides = isSuited ? Segments.guidesOf({ kind, points, parameters }) : undefined;
    if (!kind || !guides) {
      if (kind === "circle") ledger.warn(...Segments.RADIUS_KEPT);
      else current.problem ??= cannotMove(name);
      return;
    }
    const shaped = { name, kind, points, parameters, vertex: firstVertex - current.firstVertex, guides: guides.length };
    for (let site = shape.firstSite; site < this.siteCount; site++) this.sites[site].shaped = shaped;
    for (const { x, y } of guides) {
      builder.vertex(x, y);
      if (!Number.isNaN(z)) builder.setZ(builder.vertexCount - 1, z);
      builder.endRing();
      builder.endPart(POINT);
      current.partTypes.push(POINT);
    }
  }

  private addPositions(current: OpenUnit, ledger: Ledger): void {
    const { builder, positions, walker } = this;
    if (this.unnamed && walker.scope.nameDepth < current.depth) this.unnamed.isNeeded = true;
    const numbers = positions.read(ledger);
    if ("reason" in numbers) current.problem ??= numbers;
    if ("reason" in numbers || numbers.count === 0) return;
    if (this.corners) return void this.corners.push(numbers);
    const { first, count, dimension } = numbers;
    this.addNumbers("positions", numbers).vertex = builder.vertexCount - current.firstVertex;
    const { axes } = this.params;
    for (let index = first; index < first + count; index += dimension) {
      builder.vertex(positions.x(index, axes), positions.y(index, axes));
      if (dimension > 2) builder.setZ(builder.vertexCount - 1, positions.values[index + 2]);
    }
    if (this.shape) this.shape.z = dimension > 2 ? positions.values[first + count - dimension + 2] : NaN;
    const type = count === dimension ? POINT : LINE_STRING;
    builder.endRing();
    builder.endPart(type);
    current.partTypes.push(type);
    current.isFlat ||= dimension === 2;
  }

  private endEnvelope(): void {
    const { corners, current, positions } = this;
    this.corners = undefined;
    if (!current || !corners?.length) return;
    const [{ first, dimension, decimalMark }] = corners;
    const count = positions.count - first;
    if (count !== 2 * dimension)
      return void (current.problem ??= badPositions("An envelope does not have two corners."));
    const { axes } = this.params;
    const upper = first + dimension;
    const box: Box = {
      extent: [positions.x(first, axes), positions.y(first, axes), positions.x(upper, axes), positions.y(upper, axes)],
      heights: dimension > 2 ? [positions.values[first + 2], positions.values[upper + 2]] : undefined,
    };
    if (isPlaceholder(box)) return;
    const site = this.addNumbers("envelope", { first, count, dimension, decimalMark });
    current.envelopes.push({ site, box });
  }

  private addRow(open: OpenUnit, ledger: Ledger): void {
    const { builder } = this;
    const { unit, firstVertex, partTypes, problem } = open;
    const end = builder.vertexCount;
    for (const { site, box } of open.envelopes) {
      const isFitted = !open.isLoose && !(box.heights && open.isFlat) && fits(box, builder.xy, firstVertex, end);
      const start = isFitted ? firstVertex : builder.vertexCount;
      if (!isFitted) addOutline(builder, box, this.params.isGeographic);
      if (!isFitted) partTypes.push(LINE_STRING);
      site.vertex = start - firstVertex;
      site.vertices = (isFitted ? end : builder.vertexCount) - start;
    }
    const isCounted = unit.isFeature && this.params.laterNames !== null && !open.isInLaterPass;
    if (partTypes.length === 0 && !problem && !isCounted) return;
    unit.row = builder.featureCount;
    if (problem) {
      builder.discardOpenFeature();
      ledger.reject(unit.row, problem);
    }
    if (problem || partTypes.length === 0) builder.endFeature(NULL_GEOMETRY);
    else if (!partTypes.includes(POINT)) builder.endFeature(MULTI_LINE_STRING);
    else if (!partTypes.includes(LINE_STRING)) builder.endFeature(MULTI_POINT);
    else
      builder.endFeature(
        GEOMETRY_COLLECTION,
        partTypes.map((type) => ({ type, parts: 1 })),
      );
  }
}
