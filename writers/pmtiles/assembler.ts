// Gathers the features on disk, and at the end has the threads cut them and build the tiles.
import type { TileOptions } from "../../src/formats/pmtiles/options.js";
import type { Assembler, Destination, OutputFile, Tasks, WriteContext } from "../../src/formats/writer.js";
import type { Chunk } from "../../src/io/buffers.js";
import { Archive, compress } from "./archive.js";
import { joinField } from "./attributes.js";
import type { BuildTask, BuiltTile } from "./build.js";
import type { CutTask } from "./cut.js";
import { TYPE_AT, type ChunkSummary, type LayerPlan } from "./features.js";
import { mergeRuns, MOST_RUNS } from "./fragments.js";
import { metadataOf, viewOf, type TileLayer } from "./metadata.js";
import type { Span } from "./records.js";
import { TileReport } from "./tile-report.js";
import { tileId } from "./tile-space.js";
import { FeatureSample, type Zooms } from "./zooms.js";

export type TileTask = { readonly cut: CutTask } | { readonly merge: Span[]; readonly path: string } | BuildTask;

/** The features of one task. */
const SHARE_BYTES = 1 << 20;

export class TileAssembler implements Assembler<ChunkSummary> {
  private readonly layers: TileLayer[] = [];
  private current = 0;
  private readonly shares: { readonly layer: number; readonly start: number; end: number }[] = [];
  private readonly sample = new FeatureSample();
  private sourceCount = 0;

  constructor(
    private readonly features: OutputFile,
    private readonly destination: Destination,
    private readonly context: WriteContext<TileOptions>,
  ) {}

  async turnTo({ name }: LayerPlan): Promise<void> {
    this.current = this.layers.findIndex((layer) => layer.name === name);
    if (this.current >= 0) return;
    this.current = this.layers.push({ name, fields: new Map(), geometryTypes: new Set(), count: 0 }) - 1;
  }

  async add({ bytes: [records], meta }: Chunk<ChunkSummary>): Promise<void> {
    const layer = this.layers[this.current];
    for (const [name, range] of meta.fields) joinField(layer.fields, name, range);
    this.sourceCount += meta.count;
    const view = new DataView(records.buffer, records.byteOffset, records.length);
    for (let at = 0; at < records.length;) {
      this.sample.add(view, at);
      layer.geometryTypes.add(view.getUint32(at + TYPE_AT, true));
      layer.count++;
      const start = this.features.size + at;
      const size = view.getUint32(at, true);
      const share = this.shares.at(-1);
      if (share?.layer === this.current && share.end - share.start < SHARE_BYTES) share.end += size;
      else this.shares.push({ layer: this.current, start, end: start + size });
      at += size;
    }
    await this.features.append(records);
  }

  async finish(tasks: Tasks): Promise<void> {
    const { destination, sample, context } = this;
    const zooms = sample.zooms(context.options);
    const runs = await this.sortedRuns(zooms, tasks);
    const archive = new Archive(await destination.scratch(), await destination.scratch());
    const report = new TileReport();
    const layerNames = this.layers.map(({ name }) => name);
    const { path } = await destination.scratch();
    function* builds(): Generator<TileTask> {
      for (const tiles of mergeRuns(runs, path)) yield { tiles, layerNames, maxZoom: zooms.max };
    }
    await tasks.run(
      builds(),
      runs.reduce((sum, { start, end }) => sum + end - start, 0),
      async ({ bytes: [tiles], meta }: Chunk<BuiltTile[]>) => {
        let at = 0;
        for (const tile of meta) {
          archive.add(tile.id, tiles.subarray(at, (at += tile.size)), tile.digest);
          report.add(tile);
        }
        await archive.flush();
      },
    );
    // A directory may not be empty, though a tile may.
    if (archive.tileCount === 0) archive.add(tileId(zooms.min, 0, 0), compress(new Uint8Array()), "");
    await archive.flush();
    const view = viewOf(sample, zooms);
    const filled = this.layers.filter(({ count }) => count > 0);
    // GDAL refuses an archive that names no layer.
    const metadata = metadataOf(filled.length ? filled : this.layers, zooms, this.sourceCount);
    await archive.write(await destination.create(), view, metadata);
    report.tell(view, sample.count, context);
  }

  /** Cuts all features into runs of fragments, few enough for one merge. */
  private async sortedRuns(zooms: Zooms, tasks: Tasks): Promise<Span[]> {
    const { features, destination } = this;
    // Tasks that may run at the same time write to different files.
    const paths: string[] = [];
    const runAll = async (count: number, task: (index: number, path: string) => TileTask): Promise<Span[]> => {
      while (paths.length < Math.min(tasks.window, count)) paths.push((await destination.scratch()).path);
      const runs: Span[][] = [];
      const all = Array.from({ length: count }, (_, index) => task(index, paths[index % paths.length]));
      await tasks.run(all, features.size, ({ meta }: Chunk<Span[]>) => void runs.push(meta));
      return runs.flat();
    };
    let runs = await runAll(this.shares.length, (index, path) => {
      const { layer, start, end } = this.shares[index];
      return { cut: { features: { path: features.path, start, end }, layer, zooms, path } };
    });
    while (runs.length > MOST_RUNS) {
      const short = runs;
      const count = Math.ceil(short.length / MOST_RUNS);
      runs = await runAll(count, (index, path) => ({
        merge: short.slice(index * MOST_RUNS, (index + 1) * MOST_RUNS),
        path,
      }));
    }
    return runs;
  }
}
