// Makes the bundled coastlines and borders from Natural Earth's 1:50m countries, as the npm package world-atlas has them.
// Usage: npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz && npx tsx tools/make-outlines.ts package/countries-50m.json
import { readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync } from "node:zlib";
import { OUTLINES_FILE, STEPS_PER_DEGREE, type StoredOutlines } from "../pipelines/report/html/land.js";
import { packagePath } from "../src/package-root.js";

/** TopoJSON: an arc is a run of steps on a grid, and a ring names its arcs by index, or by ~index when reversed. */
interface Topology {
  readonly transform: { readonly scale: number[]; readonly translate: number[] };
  readonly arcs: number[][][];
  readonly objects: { readonly countries: { readonly geometries: { readonly arcs: number[][][] }[] } };
}

const { transform, arcs, objects } = JSON.parse(readFileSync(process.argv[2], "utf8")) as Topology;
const uses = arcs.map(() => 0);
for (const index of objects.countries.geometries.flatMap((country) => country.arcs.flat(2)))
  uses[index < 0 ? ~index : index]++;

/** The arc on our grid, less its edges along the antimeridian and the pole, which only close polygons. */
function linesOf(arc: number[][]): number[][] {
  const lines: number[][] = [];
  const position = [0, 0];
  let last: number[] | undefined;
  const isOnRim = ([x, y]: number[]): boolean => Math.abs(x) === 180 * STEPS_PER_DEGREE || y < -89 * STEPS_PER_DEGREE;
  for (const step of arc) {
    const point = [0, 1].map((i) =>
      Math.round(((position[i] += step[i]) * transform.scale[i] + transform.translate[i]) * STEPS_PER_DEGREE),
    );
    const [dx, dy] = [point[0] - (last?.[0] ?? 0), point[1] - (last?.[1] ?? 0)];
    if (!last || (isOnRim(last) && isOnRim(point)) || Math.abs(dx) > 180 * STEPS_PER_DEGREE) lines.push([...point]);
    else if (dx || dy) lines[lines.length - 1].push(dx, dy);
    last = point;
  }
  return lines.filter((line) => line.length > 2);
}

// An arc that two countries share is a border.
const outlines: StoredOutlines = {
  coasts: arcs.filter((_, index) => uses[index] === 1).flatMap(linesOf),
  borders: arcs.filter((_, index) => uses[index] > 1).flatMap(linesOf),
};
const bytes = brotliCompressSync(JSON.stringify(outlines));
writeFileSync(packagePath(OUTLINES_FILE), bytes);
console.log(
  `${OUTLINES_FILE}: ${bytes.length} bytes, ${outlines.coasts.length} coasts, ${outlines.borders.length} borders`,
);
