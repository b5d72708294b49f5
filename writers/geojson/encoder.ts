import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { GEOMETRY_COLLECTION, POINT } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { GeoJsonRecords } from "../../src/formats/geojson/records.js";
import { CLOSE_BRACE } from "../../src/formats/geojson/syntax.js";
import type { Encode } from "../../src/formats/writer.js";
import { wholeFeature } from "../../src/geometry/shapes.js";
import { AddedFields } from "./added-fields.js";
import { boundsOf, type Bounds } from "./bbox.js";
import { dbaseRowsWith, type DbaseRows } from "./dbase-rows.js";
import type { EncoderParams } from "./params.js";
import { GeometryWriter, OPENINGS } from "./geometry.js";
import { PropertyWriter } from "./properties.js";
import { Rewriter } from "./rewriter.js";

/** The bounds of a chunk's features, where the collection has a bbox. */
export type EncodedMeta = Bounds | null;

const FEATURE = Buffer.from('{"type":"Feature","properties":');
const GEOMETRY = Buffer.from(',"geometry":');

export async function createEncoder(encoderParams: EncoderParams): Promise<Encode<EncodedMeta>> {
  const { prefix, featureCrs, suffix, cuts } = encoderParams;
  const beforeCoordinates = OPENINGS.slice(POINT, GEOMETRY_COLLECTION).map(
    (text) => GEOMETRY.toString() + text.toString(),
  );
  const dbaseRowsOf = dbaseRowsWith([prefix + FEATURE.toString(), ...beforeCoordinates, `}${featureCrs}}${suffix}`]);
  const cut = cuts ? (await import("../../src/geometry/antimeridian.js")).cutAtAntimeridian : undefined;
  return (whole, ledger) => {
    const batch = cut?.(whole) ?? whole;
    return encode(batch, ledger, encoderParams, dbaseRowsOf(batch));
  };
}

function encode(batch: Batch, ledger: Ledger, encoderParams: EncoderParams, dbaseRows?: DbaseRows): Chunk<EncodedMeta> {
  const { geometries, records, rows } = batch;
  const out = new ByteWriter(14 * geometries.xy.length + 200 * geometries.count);
  const source = records instanceof GeoJsonRecords ? records : undefined;
  const geometry = new GeometryWriter(out, geometries, encoderParams, source);
  const properties = new PropertyWriter(out, ledger);
  const added = batch.added && new AddedFields(batch, out, ledger);
  const rewriter = source && new Rewriter(out, batch, source, encoderParams, geometry, properties, added, ledger);
  const prefix = Buffer.from(encoderParams.prefix);
  const suffix = Buffer.from(`${encoderParams.featureCrs}}${encoderParams.suffix}`);
  for (let feature = 0; feature < geometries.count; feature++) {
    if (dbaseRows) feature = dbaseRows.features(feature, out, encoderParams);
    if (feature === geometries.count) break;
    geometry.startFeature(feature, rows[feature]);
    out.copy(prefix);
    if (rewriter) rewriter.feature(feature);
    else writeFeature(out, batch, feature, geometry, properties, dbaseRows, added);
    out.copy(suffix);
    if (geometry.droppedM) ledger.warn("m-dropped", "M values were dropped: GeoJSON cannot hold them.");
    geometry.droppedM = false;
  }
  added?.release();
  if (encoderParams.isWgs84 && !encoderParams.cuts) warnOfLongitudes(geometries.xy, ledger);
  const bounds = encoderParams.bboxLength > 0 ? boundsOf(geometries, 0, geometries.partTypes.length) : null;
  return { bytes: [out.finish()], meta: bounds };
}

/** Files of the whole world overshoot 180 by a rounding error; numbers beyond 360 are no longitudes at all. */
function warnOfLongitudes(xy: Float64Array, ledger: Ledger): void {
  let count = 0;
  for (let i = 0; i < xy.length; i += 2) if (xy[i] > 180.001 && xy[i] <= 360) count++;
  if (count === 0) return;
  const message =
    "Positions have longitudes beyond 180, which GeoJSON does not allow. If they count from 0 to 360, --to EPSG:4326 converts them.";
  ledger.warn("longitudes-0-360", message, count);
}

/** Writes the feature but for its closing brace. */
function writeFeature(
  out: ByteWriter,
  batch: Batch,
  feature: number,
  geometry: GeometryWriter,
  properties: PropertyWriter,
  dbaseRows: DbaseRows | undefined,
  added: AddedFields | undefined,
): void {
  const id = batch.records.id?.(batch.rows[feature]) ?? null;
  if (id === null) out.copy(FEATURE);
  else {
    out.text('{"type":"Feature","id":');
    properties.value(id);
    out.text(',"properties":');
  }
  if (!dbaseRows?.properties(batch.rows[feature], out)) properties.properties(propertiesOf(batch, feature));
  else if (added) {
    out.length--;
    added.append(feature);
    out.byte(CLOSE_BRACE);
  }
  out.copy(GEOMETRY);
  geometry.geometry(wholeFeature(batch.geometries, feature), batch.geometries.featureParts[feature]);
  if (batch.records.foreignMembers) out.text(batch.records.foreignMembers(batch.rows[feature]));
}
