// What `datumflow info` tells of a file.
import { guessCrs } from "../src/crs/guess.js";
import { propertiesOf } from "../src/features/batch.js";
import type { Fault } from "../src/features/errors.js";
import { boundsOf } from "../src/features/arcs.js";
import { TYPE_NAMES, HAS_M, HAS_Z, joinExtents, type Extent } from "../src/features/geometries.js";
import type { Warning } from "../src/features/ledger.js";
import type { Field } from "../src/features/values.js";
import { FieldCensus } from "../src/formats/field-census.js";
import type { FormatName } from "../pipelines/formats.js";
import { isBeyondDegrees } from "../pipelines/input/beyond-degrees.js";
import { withInput, type InputConfig } from "../pipelines/input/input.js";
import { layersToChooseFrom } from "../pipelines/input/list-layers.js";
import { placeInFile, rejections } from "../pipelines/input/position.js";
import { addWarnings, crsReport, notesInto } from "../pipelines/report/input-record.js";
import type { CrsReport } from "../pipelines/report/model.js";
import { survivors } from "../pipelines/stages/apply-stage.js";

const MOST_GUESSES = 6;

export interface FileInfo {
  path: string;
  format: FormatName;
  layer: string;
  details: Readonly<Record<string, string | number>>;
  crs: CrsReport | null;
  /** Where the file names no CRS, or its coordinates cannot be in the one that its format implies. Never applied. */
  likelyCrs: CrsReport[];
  features: number;
  vertices: number;
  /** Features by type; "None" are those without a geometry. */
  geometries: Record<string, number>;
  hasZ: boolean;
  hasM: boolean;
  extent: Extent | null;
  fields: Field[];
  /** Records that cannot be read, which `features` includes, and the first of them. */
  unreadable: number;
  firstUnreadable?: Fault;
  notes: string[];
  warnings: Warning[];
}

/** One description, or of a file that has several layers and none chosen, one for each. */
export async function inspectLayers(config: InputConfig): Promise<FileInfo[]> {
  const layers = await layersToChooseFrom(config);
  if (layers.length === 0) return [await inspect(config)];
  const all: FileInfo[] = [];
  for (const { name } of layers) all.push(await inspect({ ...config, layer: name }));
  return all;
}

export function inspect(config: InputConfig): Promise<FileInfo> {
  const remarks = { notes: [], warnings: [] };
  return withInput(config, notesInto(remarks), async (input) => {
    const { layer, label: path, format, opened } = input;
    const census = new FieldCensus(layer.fields);
    const info: FileInfo = {
      ...{ path, format, layer: layer.name, details: opened.details ?? {}, crs: crsReport(layer.crs), likelyCrs: [] },
      ...{ features: 0, vertices: 0, geometries: {}, hasZ: false, hasM: false, extent: null },
      ...{ fields: [...layer.fields], unreadable: 0, ...remarks },
    };
    for await (const { batch: decoded, ledger, offset } of input.decoded()) {
      const first = rejections(ledger, decoded.records).at(0);
      info.firstUnreadable ??= first && { ...first, ...placeInFile(offset, first) };
      info.unreadable += ledger.rejected.size;
      info.features += decoded.rows.length;
      addWarnings(info.warnings, [...ledger.warnings.values()]);
      const batch = survivors(decoded, ledger);
      const { types, dimensions, xy } = batch.geometries;
      for (const type of types) info.geometries[TYPE_NAMES[type]] = (info.geometries[TYPE_NAMES[type]] ?? 0) + 1;
      info.hasZ ||= dimensions.some((flags) => flags & HAS_Z);
      info.hasM ||= dimensions.some((flags) => flags & HAS_M);
      info.vertices += xy.length / 2;
      info.extent = joinExtents(info.extent, boundsOf(batch.geometries));
      if (layer.openFields) batch.rows.forEach((_row, feature) => census.countRow(propertiesOf(batch, feature)));
    }
    if (layer.openFields) info.fields = census.fields().map(({ name, type }) => ({ name, type }));
    const { extent } = info;
    if (extent && (!layer.crs || isBeyondDegrees(layer.crs, extent))) {
      if (opened.crsIsDefault && config.crs === undefined) info.crs = null;
      info.likelyCrs = guessCrs(extent)
        .slice(0, MOST_GUESSES)
        .flatMap((crs) => crsReport(crs) ?? []);
    }
    return info;
  });
}
