// Replaces arcs by chords.
import { bowsOf, pointOn, radiusOf, reversed, type Bow } from "../features/arcs.js";
import { DatumflowError } from "../features/errors.js";
import { ARC_MIDDLE, straightTypeOf, type Geometries, type Member } from "../features/geometries.js";
import { GeometryBuilder } from "../features/geometry-builder.js";
import { mapRings } from "./planar-stage.js";

/** Some hundred megabytes of coordinates in one batch. */
const MOST_VERTICES = 20_000_000;
/** However small an arc is, no chord spans more than this, so that a circle stays a ring with an area. */
const WIDEST_STEP = Math.PI / 2;

/**
 * The same features with straight types and edges; `source` itself if it has no curves. Every vertex stays, and Z and M
 * run evenly between them. An arc gets the same vertices, to the bit, in whichever direction it is drawn. No chord
 * lies farther from its arc than `tolerance`, in the units of the coordinates.
 */
export function linearize(source: Geometries, tolerance: number): Geometries {
  return divideArcs(source, (bow) => chordCount(bow, tolerance));
}

/** As `linearize`, with as many chords for each half of an arc as `piecesOf` says. */
export function divideArcs(source: Geometries, piecesOf: (bow: Bow, feature: number) => number): Geometries {
  const { count, featureParts, partRings, ringVertices, curves } = source;
  if (!curves) return source;
  const builder = new GeometryBuilder();
  for (let feature = 0; feature < count; feature++) {
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        for (let vertex = ringVertices[ring]; vertex < ringVertices[ring + 1]; vertex++) {
          if (curves[vertex] & ARC_MIDDLE) addArc(builder, source, vertex, (bow) => piecesOf(bow, feature));
          else builder.copyVertex(source, vertex);
        }
        builder.endRing();
      }
      builder.endPart(source.partTypes[part]);
    }
    builder.endFeature(straightTypeOf(source.types[feature]), source.collections.get(feature)?.map(straightMember));
  }
  const result = builder.finish();
  result.dimensions.set(source.dimensions);
  return result;
}

function straightMember({ type, parts, members }: Member): Member {
  return members ? { type, parts, members: members.map(straightMember) } : { type: straightTypeOf(type), parts };
}

/** The same curves, in which each arc whose middle vertex is among `middles` has become two. */
export function halveArcs(source: Geometries, middles: ReadonlySet<number>): Geometries {
  const result = mapRings(source, (builder, start, end) => {
    for (let vertex = start; vertex < end; vertex++) {
      const first = builder.vertexCount;
      if (middles.has(vertex)) {
        addArc(builder, source, vertex, () => 2);
        for (const middle of [first, first + 2]) builder.mark(middle, ARC_MIDDLE);
      } else {
        builder.copyVertex(source, vertex);
        if (source.curves?.[vertex]) builder.mark(first, source.curves[vertex]);
      }
    }
  });
  result.dimensions.set(source.dimensions);
  return result;
}

/** Adds all that lies between the ends of the arc whose middle is vertex `middle`. */
function addArc(builder: GeometryBuilder, source: Geometries, middle: number, piecesOf: (bow: Bow) => number): void {
  // Both halves are walked from the middle, which is the same place in either direction.
  const [first, ahead] = bowsOf(source.xy, middle);
  const back = reversed(first);
  addInside(builder, source, back, middle, middle - 1, piecesOf(back));
  builder.copyVertex(source, middle);
  addInside(builder, source, ahead, middle, middle + 1, piecesOf(ahead));
}

/** Adds the vertices within `bow`, which runs from vertex `from` to vertex `to`, in the order of the ring. */
function addInside(
  builder: GeometryBuilder,
  { z, m }: Geometries,
  bow: Bow,
  from: number,
  to: number,
  pieces: number,
): void {
  if (builder.vertexCount + pieces > MOST_VERTICES) throw tooManyChords();
  for (let piece = 1; piece < pieces; piece++) {
    const share = (to > from ? piece : pieces - piece) / pieces;
    builder.vertex(...pointOn(bow, share));
    const height = z ? z[from] + (z[to] - z[from]) * share : NaN;
    const measure = m ? m[from] + (m[to] - m[from]) * share : NaN;
    if (!Number.isNaN(height)) builder.setZ(builder.vertexCount - 1, height);
    if (!Number.isNaN(measure)) builder.setM(builder.vertexCount - 1, measure);
  }
}

/** A chord over the angle φ lies up to r (1 − cos φ/2) = 2 r sin² φ/4 from its arc. */
export function chordCount(bow: Bow, tolerance: number): number {
  const radius = radiusOf(bow);
  if (!(radius > 0 && radius < Infinity)) return 1;
  const step = Math.min(WIDEST_STEP, 4 * Math.asin(Math.min(1, Math.sqrt(tolerance / (2 * radius)))));
  return Math.ceil(Math.abs(bow.sweep) / step);
}

function tooManyChords(): DatumflowError {
  return new DatumflowError({
    code: "too-dense",
    reason: `The arcs in one megabyte of input make more than ${MOST_VERTICES / 1e6} million chords.`,
    remedy: "Raise --curve-tolerance, which is in metres, and check that the input's CRS is right.",
  });
}
