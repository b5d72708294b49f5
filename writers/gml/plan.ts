import { crsLabel } from "../../src/crs/label.js";
import type { Crs } from "../../src/crs/model.js";
import { UsageError } from "../../src/features/errors.js";
import type { GmlNative } from "../../src/formats/gml/records.js";
import { isMetric } from "../../src/formats/gml/segments.js";
import { axesOf, respelled, type Axes } from "../../src/formats/gml/srs-name.js";
import { textPrecision, type Precision } from "../../src/formats/precision.js";
import type { WriteContext } from "../../src/formats/writer.js";

export interface EncoderParams {
  readonly native: GmlNative;
  /** Empty where the coordinates had no name, and their new system has none. */
  readonly srsName: string;
  readonly axes: Axes;
  /** Taken from each easting. */
  readonly droppedZone: number;
  readonly precision: Precision;
  /** Whether the numbers are written anew, rather than kept as they stand. */
  readonly writesXy: boolean;
  readonly writesZ: boolean;
  readonly needsZ: boolean;
  readonly isMetric: boolean;
  /** Those of the first two axes. */
  readonly axisLabels: string;
  readonly uomLabels: string;
}

function newName({ layer: { crs, changed }, say }: WriteContext, { srsName: old }: GmlNative): string {
  if (!crs && !changed.xy) return old;
  const name = crs && respelled(old, crs, changed.z);
  if (name && /^(urn:)?adv:/i.test(old) && !/^(urn:)?adv:/i.test(name))
    say(`The AdV has no name for ${crsLabel(crs)}, so it is written as ${name}, in that code's axis order.`);
  if (name || old === "") return name ?? "";
  throw new UsageError({
    code: "unnamed-crs",
    reason: "GML names its CRS by a code, and the new system has none.",
    remedy: "Give a system that has an EPSG code, or write another format, such as .gpkg.",
  });
}

function labelsOf(crs: Crs | undefined, isNorthFirst: boolean): Pick<EncoderParams, "axisLabels" | "uomLabels"> {
  const axes =
    crs?.kind === "geographic"
      ? ["Long", "Lat"]
      : crs?.axes === "east-north" && crs.projection
        ? ["E", "N"]
        : ["X", "Y"];
  const unit = (crs?.unit.name ?? "m")
    .replace(/^metre$/, "m")
    .replace(/^degree$/, "deg")
    .replace(/\W+/g, "_");
  return { axisLabels: (isNorthFirst ? axes.reverse() : axes).join(" "), uomLabels: `${unit} ${unit}` };
}

/** A NAS header says how many decimals its coordinates have. */
function precisionOf({ layer, options, warn, say }: WriteContext, { decimals }: GmlNative): Precision {
  const usual = textPrecision(layer, options.precision, warn);
  if (decimals === undefined || usual.xy === null) return usual;
  const suits = layer.crs?.kind === "geographic" ? decimals >= 8 : decimals >= 3;
  if (suits && options.precision === undefined) return { ...usual, xy: decimals };
  if (usual.xy !== decimals)
    say(`The header's anzahlDerNachkommastellen stays ${decimals}; coordinates have up to ${usual.xy} decimals.`);
  return usual;
}

export function plan(context: WriteContext): EncoderParams {
  const { layer, options, warn, say } = context;
  const native = layer.native as GmlNative;
  const { crs, changed } = layer;
  const srsName = newName(context, native);
  const axes = axesOf(srsName, crs);
  const { isNorthFirst, zonePrefix, hasPrefix } = axes;
  const writesXy = changed.xy || options.precision !== undefined;
  const dropsZone = native.isNas && hasPrefix && zonePrefix > 0 && writesXy;
  if (dropsZone) say(`As is the rule in NAS, eastings in ${srsName} are written without their zone number.`);
  if (changed.xy && native.directions.length > 0) {
    const names = native.directions.join(", ");
    warn(
      "directions-kept",
      `Attributes that hold a direction are not changed (${names}), though grid north may differ in the new system.`,
    );
  }
  return {
    native,
    srsName,
    axes,
    droppedZone: dropsZone ? zonePrefix : 0,
    precision: precisionOf(context, native),
    writesXy,
    writesZ: changed.z || options.precision !== undefined,
    needsZ: crs?.kind === "geocentric",
    isMetric: isMetric(crs),
    ...labelsOf(crs, isNorthFirst),
  };
}
