import { once } from "node:events";
import { resolve } from "node:path";
import type { Command } from "commander";
import { OUTPUT_OPTIONS } from "../pipelines/config/file-options.js";
import type { Crs } from "../src/crs/model.js";
import { operationText } from "../src/crs/operations/describe.js";
import { parseCrs } from "../src/crs/parse.js";
import { statedEpoch } from "../src/crs/operations/motion.js";
import { isInDegrees } from "../src/crs/units.js";
import type { Batch } from "../src/features/batch.js";
import { DatumflowError, UsageError } from "../src/features/errors.js";
import { HAS_Z } from "../src/features/geometries.js";
import { UNCHANGED, type Layer } from "../src/features/layer.js";
import { Ledger } from "../src/features/ledger.js";
import { fromFeatures, toGeometry } from "../src/features/plain.js";
import type { Apply } from "../src/features/stage.js";
import { parseEpoch } from "../src/geodesy/epoch.js";
import { stage } from "../transforms/reproject.js";
import { addFlags } from "./flags.js";
import { inputLines } from "./input-lines.js";
import { addOperationFlags, addSystemFlags, reprojectOptionsFromFlags, type SystemFlags } from "./operation-flags.js";
import { cellsOf, pointCells, type PointLine, type PointStyle } from "./point-lines.js";
import { lineParser, NOTATION_NAMES, notationOf, sourceNotationOf } from "./point-references.js";
import { printResult, terminalNotes } from "./terminal.js";

interface Flags extends SystemFlags, PointStyle {
  readonly angles?: string;
  readonly quiet?: boolean;
}

const STYLE_OPTIONS = {
  precision: {
    ...OUTPUT_OPTIONS.precision,
    help: "default: 4 for lengths, 9 for degrees, 5 for seconds; of a lettered grid reference, the digits per ordinate, at most 5",
  },
  angles: { ...OUTPUT_OPTIONS.angles, help: "decimal degrees or degrees-minutes-seconds" },
};

/** Lines are read in chunks of this many. The first chunk chooses the operation. */
const LINES_AT_ONCE = 5000;
const EPOCH_FIELD = "fourth column";

const BEYOND_GRID = {
  code: "out-of-range",
  reason: "The point lies where that grid does not reach.",
  remedy: "Give --to mgrs, which covers the whole earth.",
};

const EXAMPLES = `
Examples:
  datumflow point --from EPSG:31467 --to EPSG:25832 3500000 5500000
  datumflow point --from EPSG:4326 --to utm "9°30'E" "50°15'N"
  datumflow point --from EPSG:4326 --to utm -- "-73°54'" "40°42'"
  datumflow point --from mgrs --to EPSG:25832 32ULC9505458234
  datumflow point --from EPSG:7912 --to EPSG:4937 --epoch 2024.5 < points.txt`;

async function* inputChunks(): AsyncIterable<string[][]> {
  const size = process.stdin.isTTY ? 1 : LINES_AT_ONCE;
  let chunk: string[][] = [];
  for await (const line of inputLines()) {
    if (chunk.push(cellsOf(line)) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

function batchOf(lines: readonly PointLine[]): Batch {
  return fromFeatures(
    lines.map(({ point, rest }) => ({
      type: "Feature",
      properties: { [EPOCH_FIELD]: rest.at(0) ?? null },
      geometry: point.length > 0 ? { type: "Point", coordinates: point } : null,
    })),
  );
}

function epochOf(lines: readonly PointLine[], flags: Flags): Layer["epoch"] {
  if (flags.epoch !== undefined) return statedEpoch(flags.epoch, "--epoch");
  const hasEpoch = ({ point, rest }: PointLine): boolean => point.length > 2 && parseEpoch(rest.at(0) ?? "") > 0;
  return lines.some(hasEpoch) ? { field: EPOCH_FIELD } : undefined;
}

async function planFor(
  lines: readonly PointLine[],
  crs: Crs,
  flags: Flags,
  isTyped: boolean,
): Promise<{ apply: Apply; target: Crs }> {
  const say = flags.quiet ? () => undefined : terminalNotes.say;
  const isWhole = isTyped || (lines.length < LINES_AT_ONCE && !process.stdin.isTTY);
  const dimensions = isWhole ? (lines.some(({ point }) => point.length > 2) ? HAS_Z : 0) : undefined;
  const epoch = epochOf(lines, flags);
  const { params, operations = [] } = await stage.plan(
    { ...reprojectOptionsFromFlags(flags), to: notationOf(flags.to)?.crs ?? flags.to },
    {
      layer: { name: "points", crs, epoch, dimensions, fields: [], openFields: true, changed: UNCHANGED },
      baseDir: process.cwd(),
      gridDirs: (flags.gridDir ?? []).map((dir) => resolve(dir)),
      sample: async () => [batchOf(lines)],
      scan: async function* () {
        yield batchOf(lines);
      },
      warn: terminalNotes.warn,
      say,
    },
  );
  const { target } = params.transformation;
  if (flags.dms && (!isInDegrees(target) || (flags.precision ?? 0) > 9)) {
    const reason = "Degrees, minutes and seconds need a target in degrees, and have at most 9 decimals.";
    throw new UsageError({ code: "conflicting-options", reason, remedy: "Leave out --dms, or give another --to." });
  }
  for (const operation of operations) say(`operation: ${operationText(operation)}`);
  return { apply: await stage.start({ ...params, clips: false }), target };
}

async function transformPoints(coordinates: string[], given: Flags): Promise<void> {
  const flags = { ...given, dms: given.dms ?? given.angles === "dms" };
  const [read, written] = [sourceNotationOf(flags.from), notationOf(flags.to)];
  const source = parseCrs(read?.crs ?? flags.from, terminalNotes);
  const isTyped = coordinates.length > 0;
  const ledger = new Ledger();
  const parse = lineParser(source, !!read, (code, message) => ledger.warn(code, message));
  let planned: Awaited<ReturnType<typeof planFor>> | undefined;
  let linesBefore = 0;
  for await (const chunk of isTyped
    ? [[coordinates.length > 1 ? coordinates : cellsOf(coordinates[0])]]
    : inputChunks()) {
    const place = (row: number): { line?: number } => (isTyped ? {} : { line: linesBefore + row + 1 });
    const lines = chunk.map((cells, row) => {
      const parsed = parse(cells);
      if ("reason" in parsed) throw new (isTyped ? UsageError : DatumflowError)({ ...parsed, ...place(row) });
      if (!isTyped || parsed.rest.every((cell, i) => i === 0 && parseEpoch(cell) > 0)) return parsed;
      const reason = `"${parsed.rest.join(" ")}" is neither Z nor an epoch.`;
      throw new UsageError({
        code: "bad-coordinate",
        reason,
        remedy: "Give X Y [Z [EPOCH]]; quote angles with blanks.",
      });
    });
    const { apply, target } = (planned ??= await planFor(lines, source, flags, isTyped));
    const batch = batchOf(lines);
    apply(batch, ledger);
    for (const [row, fault] of [...ledger.rejected].sort(([one], [other]) => one - other)) {
      throw new DatumflowError({ ...fault, ...place(row) });
    }
    const text = lines.map(({ rest }, row) => {
      const geometry = toGeometry(batch.geometries, row);
      const cells = geometry?.type === "Point" ? pointCells(geometry.coordinates, target, flags) : [];
      if (written && geometry?.type === "Point") {
        const reference = written.spell(geometry.coordinates[0], geometry.coordinates[1], flags.precision);
        if (reference === null) throw new DatumflowError({ ...BEYOND_GRID, ...place(row) });
        const heights = geometry.coordinates.slice(2).map((z) => z.toFixed(4));
        return `${[reference, ...heights, ...rest].join(" ")}\n`;
      }
      return `${[...cells, ...rest].join(" ")}\n`;
    });
    if (!printResult(text.join(""))) await once(process.stdout, "drain");
    linesBefore += chunk.length;
  }
  for (const { code, message, count } of ledger.warnings.values()) {
    terminalNotes.warn(code, isTyped ? message : `${message} (${count} of ${linesBefore} lines)`);
  }
}

export function register(program: Command): void {
  const command = program
    .command("point")
    .summary("transform one point, or lines of points")
    .description('Transform a point and print "X Y [Z]". With no coordinates, do so for each line of standard input.')
    .argument(
      "[coordinates...]",
      "X Y [Z [EPOCH]]: easting or longitude first; angles may be degrees-minutes-seconds, and a grid reference may stand for X Y",
    );
  addFlags(addOperationFlags(addSystemFlags(command, `; or ${NOTATION_NAMES.join(", ")}`)), STYLE_OPTIONS)
    .option("--dms", "short for --angles dms")
    .option("-q, --quiet", "do not state the operation")
    .addHelpText("after", EXAMPLES)
    .action(transformPoints);
}
