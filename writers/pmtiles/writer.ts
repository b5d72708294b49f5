import { sameCrs } from "../../src/crs/compare.js";
import { parseCrs } from "../../src/crs/parse.js";
import { UsageError } from "../../src/features/errors.js";
import { warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { PMTILES } from "../../src/formats/pmtiles/format.js";
import type { TileOptions } from "../../src/formats/pmtiles/options.js";
import type { WriteContext, Writer } from "../../src/formats/writer.js";
import type { Chunk } from "../../src/io/buffers.js";
import { TileAssembler, type TileTask } from "./assembler.js";
import { buildTiles } from "./build.js";
import { cutFeatures } from "./cut.js";
import { encodeFeatures, type ChunkSummary, type LayerPlan } from "./features.js";
import { mergeRuns } from "./fragments.js";
import { sourceCountOf } from "./metadata.js";

function plan({ layer, options, warn }: WriteContext<TileOptions>): LayerPlan {
  const { minZoom = 0, maxZoom = Infinity } = options;
  if (minZoom > maxZoom) {
    const reason = `The lowest zoom, ${minZoom}, is above the highest, ${maxZoom}.`;
    throw new UsageError({ code: "bad-output", reason, remedy: "Lower --min-zoom, or raise --max-zoom." });
  }
  const { onlyCrs } = PMTILES.holds;
  if (!layer.isAttributeTable && !layer.isEmpty && !(layer.crs && sameCrs(layer.crs, parseCrs(onlyCrs)))) {
    const reason = "Vector tiles are in Web Mercator, and the features are not.";
    throw new UsageError({ code: "bad-output", reason, remedy: `Reproject them to ${onlyCrs} last.` });
  }
  warnOfFieldNotes(layer, warn);
  const types = new Map(layer.fields.map(({ name, type }) => [name, type]));
  return { name: options.layer ?? layer.name, types };
}

function task(work: TileTask): Chunk {
  if ("tiles" in work) return buildTiles(work);
  if ("cut" in work) return { bytes: [], meta: cutFeatures(work.cut) };
  const spans = Array.from(mergeRuns(work.merge, work.path), ({ start, end }) => ({ start, end }));
  return { bytes: [], meta: [{ path: work.path, start: spans[0].start, end: spans[spans.length - 1].end }] };
}

export const writer: Writer<LayerPlan, ChunkSummary> = {
  plan,
  encoder: (layerPlan) => (batch, ledger) => encodeFeatures(layerPlan, batch, ledger),
  async assembler(layerPlan, destination, context) {
    const assembler = new TileAssembler(await destination.scratch(), destination, context);
    await assembler.turnTo(layerPlan);
    return assembler;
  },
  task,
  countIn: sourceCountOf,
};
