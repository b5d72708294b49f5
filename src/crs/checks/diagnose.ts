// Why a point lies far from where its system belongs: the mistakes that people make, each with its likely fix.
import type { Problem } from "../../features/errors.js";
import { DEGREE, type Operation } from "../../geodesy/operation.js";
import { createProjection } from "../../geodesy/projections/index.js";
import { crsLabel } from "../format.js";
import { guessCrs } from "../guess.js";
import type { Crs } from "../model.js";
import { projectedCrsOn } from "../registry/registry.js";
import { degreesOutside, positionText, wrapLongitudeDegrees, type Position } from "../operations/areas.js";

/** Degrees outside a system's area at which a point counts as far. */
export const FAR_DEGREES = 10;
/** How far outside an area a corrected point (axes swapped, say) may lie for the correction to be suggested. */
const NEAR = 3;
/** Degrees by which correct data commonly reaches past an area. */
export const EDGE = 1;
const ZONE_PREFIX = 1e6;
/** In metres. No system has larger numbers than UTM zone 60 with its prefix. */
const LARGEST_ORDINATE = 61e6;
const GUESS_CELL = 20_000;
const MOST_GUESSES = 10_000;
export const IF_RIGHT = "If the coordinates are right as they are, give --no-area-check (areaCheck: false).";

interface Zone {
  readonly crs: Crs;
  readonly falseEasting: number;
  projection?: Operation;
}

function zoneOf(crs: Crs): Zone | undefined {
  const { projection, unit, axes } = crs;
  const falseEasting = projection?.falseEasting ?? 0;
  const isZoned = projection?.method === "transverse-mercator" && falseEasting % ZONE_PREFIX === ZONE_PREFIX / 2;
  return isZoned && unit.factor === 1 && axes === "east-north" ? { crs, falseEasting } : undefined;
}

function prefixOf(easting: number): number {
  return Math.floor(easting / ZONE_PREFIX);
}

/** Whether eastings start with the zone's number, as in Gauss-Krüger systems. */
export function hasZonePrefix(crs: Crs): boolean {
  return prefixOf(zoneOf(crs)?.falseEasting ?? 0) > 0;
}

/** A custom system has no area of use, but a zone prefix shows that it is meant for one zone. */
export function withZoneArea(crs: Crs): Crs {
  if (crs.area || !hasZonePrefix(crs)) return crs;
  const meridian = (crs.projection?.longitudeOfOrigin ?? 0) + crs.datum.primeMeridian.longitude;
  return { ...crs, area: [wrapLongitudeDegrees(meridian - NEAR), -80, wrapLongitudeDegrees(meridian + NEAR), 84] };
}

export function pointText(x: number, y: number): string {
  return `(${Number(x.toPrecision(12))}, ${Number(y.toPrecision(12))})`;
}

function readAs(crs: Crs): string {
  return `--from ${crs.id} (input.crs in a pipeline), which is ${crs.name}`;
}

function areDegrees(x: number, y: number): boolean {
  return Math.abs(x) <= 180 && Math.abs(y) <= 90;
}

/** The same projection in feet for one in metres, and the reverse, as State Plane zones are registered. */
function twinsInOtherUnits({ datum, projection, unit, area }: Crs): Crs[] {
  return (projection && datum.id !== undefined ? projectedCrsOn(datum.id) : []).filter(
    (other) =>
      Math.abs(other.unit.factor / unit.factor - 1) > 0.5 &&
      String(other.area) === String(area) &&
      other.projection?.longitudeOfOrigin === projection?.longitudeOfOrigin,
  );
}

export class Diagnostician {
  private readonly point = new Float64Array(4);
  private readonly guesses = new Map<string, string[]>();
  private zones?: Zone[];
  private twins?: Crs[];

  constructor(
    private readonly source: Crs,
    private readonly target: Crs,
    private readonly toGeodetic: Operation,
    /** In worldwide data, some correct points would land in the target's area if their axes were swapped. */
    private readonly isWidespread = false,
  ) {}

  /** The mistake that would explain a point that is out of place, if one fits. */
  diagnose(x: number, y: number): Problem | undefined {
    const position = this.locate(x, y);
    if (this.fits(position) || (this.isWidespread && Number.isFinite(position[0] + position[1]))) return undefined;
    if (this.source.kind === "geographic") return this.swappedAxes(x, y) ?? this.metresAsDegrees(x, y);
    if (this.source.kind !== "projected") return undefined;
    return this.degreesAsMetres(x, y) ?? this.swappedAxes(x, y) ?? this.wrongZone(x, y);
  }

  /**
   * A mistake that would explain a point which is not far enough off for `diagnose`, as in a small country. One such
   * point proves nothing; a whole input of them is worth a warning.
   */
  suspect(x: number, y: number): Problem | undefined {
    const { source, target } = this;
    const isProjected = source.kind === "projected";
    if (isProjected && source.area && areDegrees(x, y) && (x !== 0 || y !== 0)) {
      if (degreesOutside(source.area, x, y) <= EDGE) return this.degreesProblem(x, y);
    }
    const outside = (position: Position): number =>
      Math.max(degreesOutside(source.area, ...position), isProjected ? 0 : degreesOutside(target.area, ...position));
    if (source.kind === "geocentric" || !(outside(this.locate(x, y)) > EDGE)) return undefined;
    const mirrored = this.locate(y, x);
    if (outside(mirrored) === 0) return this.swappedProblem(x, y, mirrored);
    for (const twin of (this.twins ??= twinsInOtherUnits(source))) {
      const ratio = twin.unit.factor / source.unit.factor;
      if (outside(this.locate(x * ratio, y * ratio)) !== 0) continue;
      return {
        code: "wrong-unit",
        reason: `${pointText(x, y)} is out of place in ${crsLabel(source)}, but would fit if its unit were the ${twin.unit.name}.`,
        remedy: `Use ${readAs(twin)}. ${IF_RIGHT}`,
      };
    }
    return undefined;
  }

  /** A guess costs milliseconds and a whole file may need one for each feature, so nearby points share one. */
  private likelySystems(x: number, y: number): string[] {
    if (!(Math.max(Math.abs(x), Math.abs(y)) < LARGEST_ORDINATE)) return [];
    const [east, north] = [x, y].map((value) => (Math.floor(value / GUESS_CELL) + 0.5) * GUESS_CELL);
    const key = `${east} ${north}`;
    const likely = this.guesses.get(key) ?? guessCrs([east, north, east, north]).slice(0, 3).map(crsLabel);
    if (this.guesses.size < MOST_GUESSES) this.guesses.set(key, likely);
    return likely;
  }

  private locate(x: number, y: number): Position {
    const { point } = this;
    point[0] = x;
    point[1] = y;
    this.toGeodetic.forward(point);
    return [point[0] / DEGREE, point[1] / DEGREE];
  }

  /** NaN is in no area. Every point is in a worldwide system's area, so it must then lie closer to the target's. */
  private fits(position: Position, crs = this.source, margin = NEAR): boolean {
    const targetMargin = crs.kind === "geographic" ? FAR_DEGREES / 2 : FAR_DEGREES;
    return (
      Number.isFinite(position[0] + position[1]) &&
      degreesOutside(crs.area, ...position) <= margin &&
      degreesOutside(this.target.area, ...position) <= targetMargin
    );
  }

  private swappedAxes(x: number, y: number): Problem | undefined {
    const position = this.locate(y, x);
    return this.fits(position) ? this.swappedProblem(x, y, position) : undefined;
  }

  private swappedProblem(x: number, y: number, position: Position): Problem {
    const order = this.source.kind === "geographic" ? "longitude before latitude" : "easting before northing";
    return {
      code: "swapped-axes",
      reason: `The axes look swapped: ${pointText(x, y)} is out of place in ${crsLabel(this.source)}, but ${pointText(y, x)} lies at ${positionText(...position)}.`,
      remedy: `Give ${order}, whatever order EPSG lists: in a CSV, name the columns with --x and --y; in GML, give --axis-order; otherwise exchange them first, as the affine stage can. ${IF_RIGHT}`,
    };
  }

  private metresAsDegrees(x: number, y: number): Problem | undefined {
    if (Math.max(Math.abs(x), Math.abs(y)) < 1000) return undefined;
    const likely = this.likelySystems(x, y);
    return {
      code: "metres-as-degrees",
      reason: `${pointText(x, y)} looks like metres, but ${crsLabel(this.source)} is in degrees. (GeoJSON without a "crs" member is read as WGS 84.)`,
      remedy: `Name the projected system with --from (input.crs in a pipeline)${likely.length > 0 ? `; the numbers would fit ${likely.join(", ")}` : ""}.`,
    };
  }

  private degreesAsMetres(x: number, y: number): Problem | undefined {
    return areDegrees(x, y) && this.fits([x, y]) ? this.degreesProblem(x, y) : undefined;
  }

  private degreesProblem(x: number, y: number): Problem {
    return {
      code: "degrees-as-metres",
      reason: `${pointText(x, y)} looks like longitude and latitude, but ${crsLabel(this.source)} is projected.`,
      remedy: `Name the geographic system with --from (input.crs in a pipeline), such as EPSG:4326. ${IF_RIGHT}`,
    };
  }

  private wrongZone(x: number, y: number): Problem | undefined {
    const own = zoneOf(this.source);
    if (!own || x < 0) return undefined;
    const [expected, found] = [prefixOf(own.falseEasting), prefixOf(x)];
    if (found === expected) return undefined;
    const other = this.zoneThatFits(x, y);
    const mended = x + (expected - found) * ZONE_PREFIX;
    if (!other && !this.fits(this.locate(mended, y))) return undefined;

    const label = crsLabel(this.source);
    const [code, fault] =
      found === 0
        ? ["missing-zone-prefix", `lacks the zone prefix ${expected} that eastings have in ${label}`]
        : expected === 0
          ? ["surplus-zone-prefix", `has the zone prefix ${found}, but eastings have none in ${label}`]
          : ["wrong-zone", `belongs to zone ${found}, but ${label} is zone ${expected}`];
    // Without a prefix any zone could be meant: only one on the same meridian is a fix, and others are guesses.
    const isFix =
      other && (found > 0 || other.projection?.longitudeOfOrigin === this.source.projection?.longitudeOfOrigin);
    const remedy = isFix ? `Use ${readAs(other)}.` : this.withoutZone(x, y, mended);
    return { code, reason: `The easting of ${pointText(x, y)} ${fault}.`, remedy: `${remedy} ${IF_RIGHT}` };
  }

  private withoutZone(x: number, y: number, mended: number): string {
    const likely = this.likelySystems(x, y);
    const change = mended > x ? `add ${Math.round(mended - x)} to` : `subtract ${Math.round(x - mended)} from`;
    const offer = likely.length > 0 ? ` (the numbers would fit ${likely.join(", ")})` : "";
    return `Name the right system with --from${offer}, or ${change} the eastings with the affine stage.`;
  }

  /** A system on the same datum whose eastings have the point's prefix, and in whose area it then lies. */
  private zoneThatFits(x: number, y: number): Crs | undefined {
    const { datum, projection } = this.source;
    const onOwnMeridian = ({ crs }: Zone): number =>
      Number(crs.projection?.longitudeOfOrigin === projection?.longitudeOfOrigin);
    this.zones ??= (datum.id === undefined ? [] : projectedCrsOn(datum.id))
      .filter(({ id }) => id?.slice(0, 4) === (this.source.id ?? "EPSG").slice(0, 4))
      .flatMap((crs) => zoneOf(crs) ?? [])
      .sort((one, other) => onOwnMeridian(other) - onOwnMeridian(one));
    const { point } = this;
    return this.zones.find((zone) => {
      const { crs } = zone;
      if (!crs.projection || prefixOf(zone.falseEasting) !== prefixOf(x)) return false;
      point[0] = x;
      point[1] = y;
      (zone.projection ??= createProjection(crs.projection, datum.ellipsoid)).inverse(point);
      return this.fits([point[0] / DEGREE + datum.primeMeridian.longitude, point[1] / DEGREE], crs);
    })?.crs;
  }
}
