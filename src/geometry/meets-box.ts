import { POLYGON, type Extent, type Geometries } from "../features/geometries.js";

/** Whether the feature's geometry itself, not just its extent, has a point in the box or on its edge. */
export function meetsBox(geometries: Geometries, feature: number, box: Extent): boolean {
  const { featureParts, partTypes, partRings, ringVertices, xy } = geometries;
  for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
    const isPolygon = partTypes[part] === POLYGON;
    let holdsCorner = false;
    for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
      const start = 2 * ringVertices[ring];
      const end = 2 * ringVertices[ring + 1];
      for (let from = isPolygon ? end - 2 : start, to = start; to < end; from = to, to += 2) {
        if (segmentMeetsBox(xy[from], xy[from + 1], xy[to], xy[to + 1], box)) return true;
        if (xy[from + 1] > box[1] === xy[to + 1] > box[1]) continue;
        const crossing = xy[from] + ((box[1] - xy[from + 1]) / (xy[to + 1] - xy[from + 1])) * (xy[to] - xy[from]);
        if (crossing > box[0]) holdsCorner = !holdsCorner;
      }
    }
    // No edge meets the box, so it lies wholly inside or wholly outside.
    if (isPolygon && holdsCorner) return true;
  }
  return false;
}

/** They meet unless an axis or the segment's own line parts them. */
function segmentMeetsBox(x1: number, y1: number, x2: number, y2: number, box: Extent): boolean {
  if (Math.max(x1, x2) < box[0] || Math.min(x1, x2) > box[2]) return false;
  if (Math.max(y1, y2) < box[1] || Math.min(y1, y2) > box[3]) return false;
  const south = (x2 - x1) * (box[1] - y1);
  const north = (x2 - x1) * (box[3] - y1);
  const west = (y2 - y1) * (box[0] - x1);
  const east = (y2 - y1) * (box[2] - x1);
  return Math.min(south, north) <= Math.max(west, east) && Math.max(south, north) >= Math.min(west, east);
}
