// Longitudes that count east from 0 to 360 degrees, as in climate and ocean data: 350.5 is 9.5 west.
import type { Crs } from "../../src/crs/model.js";
import { degreesOutside } from "../../src/crs/operations/areas.js";
import { FAR_DEGREES } from "../../src/crs/checks/diagnose.js";
import type { Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { firstVertex, POLYGON, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { ANGLE_SLACK } from "../../src/geodesy/angles.js";
import { DEGREE, STRIDE } from "../../src/geodesy/operation.js";

const ANTIMERIDIAN = 180 + ANGLE_SLACK / DEGREE;
/** A line from 359 to 1 crosses Greenwich. Beyond this many degrees, it may as well have been drawn the long way. */
const LONGEST_CROSSING = 90;

const AMBIGUOUS_EDGE: Problem = {
  code: "ambiguous-edge",
  reason:
    "The feature has longitudes from 0 to 360 and an edge that spans more than 180 degrees, which may run either way around the Earth.",
  remedy: "Give it longitudes from -180 to 180, or set it aside with --on-error skip.",
};

const isPastAntimeridian = (longitude: number): boolean => longitude > ANTIMERIDIAN && longitude <= 360;

/**
 * What sampled vertices (x, y, z, t) say about that convention. It is "refuted" by a longitude west of 0, and by one
 * beyond 180 that would lie far from a system's area: that is more likely a typing error or a local coordinate.
 */
export function evidenceOf360(vertices: Float64Array, systems: readonly Crs[]): "seen" | "unseen" | "refuted" {
  let isSeen = false;
  for (let i = 0; i < vertices.length; i += STRIDE) {
    const [x, y] = [vertices[i], vertices[i + 1]];
    // Grid cells that are centred on Greenwich start a little west of it.
    if (x < -1 && x >= -180) return "refuted";
    if (x > 360 && Math.abs(y) <= 90 && x < 720) return "refuted";
    if (!isPastAntimeridian(x)) continue;
    if (Math.abs(y) > 90.01 || systems.some(({ area }) => degreesOutside(area, x - 360, y) > FAR_DEGREES))
      return "refuted";
    isSeen = true;
  }
  return isSeen ? "seen" : "unseen";
}

export function wrappedVertices(vertices: Float64Array): Float64Array {
  return vertices.map((value, i) => (i % STRIDE === 0 && isPastAntimeridian(value) ? value - 360 : value));
}

function hasAmbiguousEdge(
  { xy, featureParts, partTypes, partRings, ringVertices }: Geometries,
  feature: number,
): boolean {
  for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
    for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
      for (let vertex = ringVertices[ring] + 1; vertex < ringVertices[ring + 1]; vertex++) {
        const span = Math.abs(xy[2 * vertex] - xy[2 * vertex - 2]);
        const crossesGreenwich = partTypes[part] !== POLYGON && span < 360 && 360 - span <= LONGEST_CROSSING;
        if (span > 180 && !crossesGreenwich) return true;
      }
    }
  }
  return false;
}

/** Subtracts 360 from longitudes beyond 180. Such a feature's edges all run the short way, so it is not marked wide. */
export function wrapLongitudes(batch: Batch, ledger: Ledger): void {
  const { geometries, rows } = batch;
  const { xy } = geometries;
  const wrapped = new Set<number>();
  for (let i = 0, feature = 0; i < xy.length; i += 2) {
    if (!isPastAntimeridian(xy[i])) continue;
    while (2 * firstVertex(geometries, feature + 1) <= i) feature++;
    if (!wrapped.has(rows[feature]) && hasAmbiguousEdge(geometries, feature))
      ledger.reject(rows[feature], AMBIGUOUS_EDGE);
    wrapped.add(rows[feature]);
    xy[i] -= 360;
  }
  if (wrapped.size === 0) return;
  batch.wideRows &&= new Set([...batch.wideRows].filter((row) => !wrapped.has(row)));
  const message = "Longitudes beyond 180 were read as counting from 0 to 360, so that 350 is 10 degrees west.";
  ledger.warn("longitudes-0-360", message, wrapped.size);
}
