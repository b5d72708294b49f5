// Reads the features of one type from a chunk.
import { createBatch, type Batch, type Records } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { JsonText, type Properties, type Value } from "../../src/features/values.js";
import { ANGLES_ASSUMED, segmentKind } from "../../src/formats/gml/segments.js";
import { CLOSE, END, OPEN, XmlScanner } from "../../src/formats/xml/scanner.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { addGeometry, addParts, chosenGeometries, geometriesIn } from "./feature-geometry.js";
import { valueOf, type GmlField } from "./fields.js";
import { readNasSystem } from "./nas-header.js";
import type { FeatureParams } from "./params.js";
import { PositionReader } from "./positions.js";
import { PropertyReader, type Contents } from "./properties.js";
import * as Role from "./roles.js";
import { ShapeReader } from "./shapes.js";
import { TreeReader, type Element } from "./tree.js";
import { Walker, type Place } from "./walker.js";

export interface Feature {
  readonly element: Element;
  readonly geometries: readonly Element[];
  readonly contents: Contents;
  readonly bytes: Buffer;
  /** Whether it belongs to the layer of another system. */
  readonly isForeign: boolean;
}

type Row = Pick<Feature, "contents" | "bytes" | "isForeign">;

/** The values of the members of a further geometry's JSON that change with its system. */
const COORDINATES =
  /(?<="(?:@srsName|@axisLabels|@uomLabels|pos|posList|coordinates|coord|lowerCorner|upperCorner)":)(?:"[^"]*"|\[[^\]]*\])/g;

class FeatureRecords implements Records {
  readonly format = "gml";

  constructor(
    private readonly rows: readonly Row[],
    private readonly fields: ReadonlyMap<string, GmlField>,
    private readonly codec: TextCodec,
  ) {}

  properties(row: number): Properties {
    const { contents } = this.rows[row];
    return new Map(Array.from(this.fields, ([name, field]) => [name, valueOf(field, contents.get(name))]));
  }

  value(row: number, name: string): Value | undefined {
    const field = this.fields.get(name);
    return field && valueOf(field, this.rows[row].contents.get(name));
  }

  withoutCoordinates(value: Value): Value {
    return value instanceof JsonText ? new JsonText(value.text.replace(COORDINATES, "")) : value;
  }

  isForeign(row: number): boolean {
    return this.rows[row].isForeign;
  }

  text(row: number): string {
    return this.codec.decode(this.rows[row].bytes);
  }
}

export class FeatureDecoder {
  private readonly builder = new GeometryBuilder();
  private readonly walker: Walker;
  private readonly positions: PositionReader;
  private readonly trees: TreeReader;

  constructor(
    private readonly params: FeatureParams,
    private readonly codec: TextCodec,
  ) {
    this.walker = new Walker(new XmlScanner(), params.rootIsFeature);
    this.positions = new PositionReader(this.walker, params.usualDimension);
    this.trees = new TreeReader(this.walker, this.positions, codec);
  }

  /** The layer's features. The coordinates of each hold until the next. */
  *features(bytes: Buffer, place: Place, ledger: Ledger): Generator<Feature> {
    const { walker, params } = this;
    const { scanner } = walker;
    walker.restart(bytes, place);
    for (let token; (token = scanner.next()) !== END;) {
      if (token === CLOSE) walker.close();
      if (token !== OPEN) continue;
      const role = walker.open();
      if (role === Role.NAS_SYSTEM) readNasSystem(walker, () => scanner.next());
      if (scanner.depth !== walker.featureDepth) continue;
      const { start } = scanner;
      if (scanner.name.local !== params.type) {
        scanner.skipElement();
        walker.close();
        continue;
      }
      this.positions.count = 0;
      const element = this.trees.read(role, ledger);
      const candidates = geometriesIn(element);
      // For a comparison with the unsplit layer, the geometry is chosen from all systems, and its system decides the part.
      const ofWhole = params.wholeAxes && chosenGeometries(candidates, params.wholeAxes);
      const placed = candidates.find(
        (one) =>
          one.srsName !== undefined &&
          params.movableNames.includes(one.srsName) &&
          (!ofWhole || ofWhole.includes(one.element)),
      );
      const isForeign = placed?.srsName === undefined ? !params.takesUnplaced : !params.axesByName.has(placed.srsName);
      if (isForeign && !ofWhole) continue;
      const geometries = ofWhole ?? chosenGeometries(candidates, params.axesByName);
      const contents = new PropertyReader(new Set(geometries), ledger).read(element);
      yield { element, geometries, contents, bytes: bytes.subarray(start, scanner.end), isForeign };
    }
  }

  decode(chunk: Buffer, place: Place, ledger: Ledger): Batch {
    const { builder, params } = this;
    builder.reset();
    const rows: Row[] = [];
    for (const { element, geometries, contents, bytes, isForeign } of this.features(chunk, place, ledger)) {
      const shapes = new ShapeReader(element, this.positions, params.axesByName, params.isMetric);
      try {
        addGeometry(builder, shapes, isForeign ? [] : geometries);
        for (const { name, role } of shapes.uses.keys())
          if (role === Role.SHAPED && segmentKind(name) === "centre") ledger.warn(...ANGLES_ASSUMED);
      } catch (error) {
        if (!(error instanceof DatumflowError)) throw error;
        const standIn = params.withStandIns ? shapes.standIn(geometries) : undefined;
        if (standIn) addParts(builder, standIn, "MultiPoint");
        else {
          builder.endFeature(NULL_GEOMETRY);
          ledger.reject(rows.length, error.fault);
        }
      }
      rows.push({ contents, bytes, isForeign });
    }
    const fields = new Map(params.fields.map((field) => [field.name, field]));
    return createBatch(builder.finish(), new FeatureRecords(rows, fields, this.codec));
  }
}
