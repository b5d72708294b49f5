// The grid that `distortion` assesses, and that `design-ldp` compares its design with.
import { sameDatum } from "../../src/crs/compare.js";
import { crsLabel } from "../../src/crs/format.js";
import { METRE, type Area, type Crs } from "../../src/crs/model.js";
import { parseCrs } from "../../src/crs/parse.js";
import { geographicCrsOf, horizontalCrsOf, identify } from "../../src/crs/registry/registry.js";
import { DatumflowError } from "../../src/features/errors.js";
import { regionOf } from "../../src/geodesy/ground/design.js";
import { nearest } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { utmDefinition, utmZone } from "../../src/geodesy/utm.js";
import { isClassical } from "../../src/ground/height-options.js";
import { fromPrimeMeridian, localCrs } from "../../src/ground/local-crs.js";
import type { Notes } from "../../src/features/notes.js";
import { MapGrid } from "./grid.js";
import { spread } from "../../src/spread.js";
import type { Site } from "./site.js";
import type { SitePoint } from "./site-point.js";

/** Official grids are stretched beyond their areas of use, but seldom by more degrees than this. */
const AREA_MARGIN = 10;

/** The grid named by `text`, else the input's own or its UTM zone; and the site on that grid's datum. */
export async function officialGrid(read: Site, text: string | undefined, notes: Notes): Promise<[MapGrid, Site]> {
  const region = regionOf(read.vertices);
  const own = read.crs.kind === "projected" ? read.crs : undefined;
  const crs = horizontalCrsOf(
    text === undefined ? (own ?? utmOn(read.crs, region)) : parseCrs(text, { warn: notes.warn }),
  );
  if (text === undefined && !own)
    notes.say(`The input is geographic, so the grid is ${crs.name}; --crs names another.`);
  const grid = await MapGrid.open(crs);
  const site = sameDatum(read.crs, crs) ? read : await onDatumOf(grid, read, notes);

  const outside = [...site.vertices, ...site.infill].find((point) => !Number.isFinite(grid.worstFactorAt(point)));
  if (outside) {
    const reason = `${crsLabel(crs)} cannot hold ${outside.name}.`;
    throw new DatumflowError({ code: "cannot-project", reason, remedy: "Check --from and --crs." });
  }
  if (crs.area && !covers(crs.area, region, AREA_MARGIN)) {
    notes.warn("outside-area", `The data lies far outside the area of ${crsLabel(crs)}. Check the CRS and axis order.`);
  }
  if (!grid.projection.conformal) {
    notes.warn("not-conformal", `In ${crs.name} the scale depends on the direction; each point counts with its worst.`);
  }
  return [grid, site];
}

/** Whether a place in degrees lies in the area or within `margin` degrees of it. */
export function covers(
  [west, south, east, north]: Area,
  { longitude, latitude }: { readonly longitude: number; readonly latitude: number },
  margin = 0,
): boolean {
  const halfWidth = (east - west + (east < west ? 360 : 0)) / 2;
  const isAlong = Math.abs(nearest(longitude - west - halfWidth, 0, 360)) <= halfWidth + margin;
  return isAlong && latitude >= south - margin && latitude <= north + margin;
}

/** The UTM zone of a place in degrees, on the datum of `base`. */
export function utmOn(base: Crs, place: { readonly longitude: number; readonly latitude: number }): Crs {
  const zone = utmZone(place.longitude, place.latitude);
  const isSouth = place.latitude < 0;
  const utm = utmDefinition(zone, isSouth ? "south" : "north");
  const projection = { ...utm, longitudeOfOrigin: (utm.longitudeOfOrigin ?? 0) - base.datum.primeMeridian.longitude };
  return identify(localCrs(horizontalCrsOf(base), `UTM zone ${zone}${isSouth ? "S" : "N"}`, projection, METRE));
}

async function onDatumOf(grid: MapGrid, site: Site, notes: Notes): Promise<Site> {
  const { createTransformer } = await import("../../src/crs/transformer.js");
  const inDegrees = (point: SitePoint): number[] => {
    const { longitude, latitude } = fromPrimeMeridian(point, site.crs);
    return [nearest(longitude / DEGREE, 0, 360), latitude / DEGREE];
  };
  const sample = spread(site.vertices, 1000).map(inDegrees);
  const transformer = await createTransformer({ from: geographicCrsOf(site.crs), to: grid.crs, sample }).catch(
    (error: unknown) => {
      if (!(error instanceof DatumflowError)) throw error;
      throw new DatumflowError({
        ...error.fault,
        remedy: "Bring the input into that CRS with datumflow convert first.",
      });
    },
  );
  notes.say(`The points were brought to ${grid.crs.datum.name} by ${transformer.operation.name}; heights were kept.`);
  if (isClassical(site.crs) || isClassical(grid.crs)) {
    notes.warn(
      "height-datum",
      `Ellipsoidal heights on ${site.crs.datum.name} and ${grid.crs.datum.name} may differ by tens of metres, which ` +
        "is several ppm. Make sure that the heights, or --geoid, refer to the latter.",
    );
  }
  const moved = (point: SitePoint): SitePoint => {
    const [x, y] = transformer.forward(inDegrees(point));
    return { ...point, ...grid.pointAt(x, y, point.height) };
  };
  return { ...site, crs: grid.crs, vertices: site.vertices.map(moved), infill: site.infill.map(moved) };
}
