// Tells the user what was thinned at which zoom.
import type { Notes } from "../../src/features/notes.js";
import type { View } from "./archive.js";
import { MOST_TILE_BYTES, type BuiltTile } from "./build.js";
import { EXTENT, WORLD_METRES, zoomOf } from "./tile-space.js";

interface ZoomCounts {
  tiles: number;
  thinned: number;
  leftOut: number;
  cell: number;
}

const LIMIT = `${MOST_TILE_BYTES / 1000} KB`;
const shown = (count: number): string => count.toLocaleString("en");

export class TileReport {
  private readonly zooms = new Map<number, ZoomCounts>();
  private largest = { size: 0, zoom: 0 };

  add({ id, size, thinning }: BuiltTile): void {
    const zoom = zoomOf(id);
    const counts = this.zooms.get(zoom) ?? { tiles: 0, thinned: 0, leftOut: 0, cell: 0 };
    this.zooms.set(zoom, counts);
    counts.tiles++;
    if (size > this.largest.size) this.largest = { size, zoom };
    if (!thinning) return;
    counts.thinned++;
    counts.leftOut += thinning.leftOut;
    counts.cell = Math.max(counts.cell, thinning.cell);
  }

  tell({ zooms: { min, max }, center }: View, features: number, { say, warn }: Notes): void {
    const unitAt = (zoom: number): number =>
      (WORLD_METRES * Math.cos((center[1] * Math.PI) / 180)) / EXTENT / 2 ** zoom;
    const metres = (length: number): string => `${Number(length.toPrecision(2))} m`;
    const tiles = [...this.zooms.values()].reduce((sum, counts) => sum + counts.tiles, 0);
    const levels = min === max ? `Zoom ${max}` : `Zooms ${min} to ${max}`;
    say(`${levels}, tiles: ${shown(tiles)}. Zoom ${max} holds every feature, in steps of ${metres(unitAt(max))}.`);
    for (const [zoom, counts] of this.zooms) {
      if (counts.thinned === 0) continue;
      say(
        `Zoom ${zoom}: ${shown(counts.thinned)} of ${shown(counts.tiles)} tiles were thinned to stay under ${LIMIT}, ` +
          `on a grid of up to ${metres(counts.cell * unitAt(zoom))}; ${shown(counts.leftOut)} of ${shown(features)} features are left out.`,
      );
    }
    const { size, zoom } = this.largest;
    if (size <= MOST_TILE_BYTES) return;
    const remedy = `${zoom === max ? "Raise --max-zoom, or keep" : "Keep"} fewer fields with --select.`;
    warn(
      "large-tile",
      `A tile of zoom ${zoom} has ${shown(Math.ceil(size / 1000))} KB, and will load slowly. ${remedy}`,
    );
  }
}
