import { HAS_Z, firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { toGeometry } from "../../src/features/plain.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { countMissingHeights, lacksHeights } from "../../src/formats/typed-table/heights.js";
import type { PairSpelling, WkbSpelling } from "../../src/formats/csv/spelling.js";
import { writeNumber } from "../../src/formats/numbers.js";
import type { Precision } from "../../src/formats/precision.js";
import { WkbWriter } from "../../src/formats/wkb/writer.js";

function rounded(value: number, decimals: number | null): number {
  return decimals === null ? value : Number(value.toFixed(decimals));
}

/** Spells the geometries of one batch as hex WKB, GeoJSON or pairs of numbers. A feature must have a geometry. */
export class SpelledWriter {
  private roundedGeometries: Geometries | undefined;

  constructor(
    private readonly geometries: Geometries,
    private readonly precision: Precision,
    private readonly srid: number | undefined,
  ) {}

  /** Doubles take no less room when they are rounded, so that is done only if `rounds`. */
  wkb(feature: number, spelling: WkbSpelling, rounds: boolean, ledger: Pick<Ledger, "warn">): string {
    const geometries = rounds ? this.rounded() : this.geometries;
    const dimensions = geometries.dimensions[feature];
    if (dimensions & HAS_Z && lacksHeights(geometries, feature)) countMissingHeights(ledger);
    const hex = this.text("hex", (out) =>
      new WkbWriter(out, geometries, dimensions, spelling.flavour).write(feature, this.srid),
    );
    return spelling.prefix + (spelling.isUpperCase ? hex.toUpperCase() : hex);
  }

  geoJson(feature: number): string {
    const crs = this.srid && { type: "name", properties: { name: `EPSG:${this.srid}` } };
    return JSON.stringify({ ...toGeometry(this.rounded(), feature), crs });
  }

  /** The feature must be a point. */
  pair(feature: number, { isYFirst, open, separator, close, hasCommas }: PairSpelling): string {
    const { xy } = this.geometries;
    const at = 2 * firstVertex(this.geometries, feature);
    const mark = (hasCommas ? "," : ".").charCodeAt(0);
    const text = this.text("latin1", (out) => {
      writeNumber(out, xy[at + Number(isYFirst)], this.precision.xy, mark);
      out.text(separator);
      writeNumber(out, xy[at + Number(!isYFirst)], this.precision.xy, mark);
    });
    // "54,9" would be read as one number.
    return open + (separator === "," && !text.includes(".") ? `${text}.0` : text) + close;
  }

  private rounded(): Geometries {
    const { geometries, precision } = this;
    return (this.roundedGeometries ??= {
      ...geometries,
      xy: geometries.xy.map((value) => rounded(value, precision.xy)),
      z: geometries.z && geometries.z.map((value) => rounded(value, precision.z)),
    });
  }

  private text(encoding: "hex" | "latin1", write: (out: ByteWriter) => void): string {
    const out = (SpelledWriter.scratch ??= new ByteWriter(1 << 10));
    out.length = 0;
    write(out);
    return out.bytes.toString(encoding, 0, out.length);
  }

  private static scratch: ByteWriter | undefined;
}
