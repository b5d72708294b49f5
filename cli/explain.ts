import { resolve } from "node:path";
import { InvalidArgumentError, type Command } from "commander";
import { crsLabel } from "../src/crs/format.js";
import { explanationOf, type Alternative, type Explanation } from "../src/crs/operations/explanation.js";
import { areaText } from "../src/crs/operations/areas.js";
import { accuracyText, distanceText, operationText } from "../src/crs/operations/describe.js";
import { planTransformation } from "../src/crs/operations/plan.js";
import { asksForUtm, utmTarget } from "../src/crs/operations/utm-target.js";
import { parseCrs } from "../src/crs/parse.js";
import { statedEpoch } from "../src/crs/operations/motion.js";
import { NUMBER } from "../src/options/kinds.js";
import { CHOICE_OPTIONS } from "../transforms/reproject/operation-options.js";
import { parserOf } from "./flags.js";
import { addOperationFlags, addSystemFlags, reprojectOptionsFromFlags, type SystemFlags } from "./operation-flags.js";
import { printResult, terminalNotes } from "./terminal.js";

interface Flags extends SystemFlags {
  readonly at?: number[];
  readonly all?: boolean;
  readonly json?: boolean;
}

const ALTERNATIVES_SHOWN = 12;

const OBSTACLES: Readonly<Record<NonNullable<Alternative["obstacle"]>, string>> = {
  "missing-grid": "its grid is missing",
  "regional-grid": "a regional grid, used only through --operation or --grid",
  "other-epoch": "it holds at one epoch only",
  "needs-epoch": "it needs --epoch",
  "ignores-plate-motion": "it ignores the motion of the plate",
};

function pointFlag(text: string): number[] {
  const point = text.split(",").map((part) => parserOf(NUMBER)(part));
  if (point.length < 2 || point.length > 3) throw new InvalidArgumentError("Give x,y in the source system.");
  return point;
}

function alternativeLines({ code, name, accuracy, area, coverage, grids, obstacle, distance }: Alternative): string[] {
  const lands = distance === undefined ? "" : `; lands ${distanceText(distance)} from the chosen one`;
  const extent = `${area ? areaText(area) : "no area"}, covering ${Math.round(100 * coverage)} %`;
  return [
    `  ${operationText({ code, name, accuracy })}`,
    `      ${extent}${lands}${obstacle ? `; ${OBSTACLES[obstacle]}` : ""}`,
    ...grids.map(({ names, path }) => `      grid ${path ?? names.join(" or ")}`),
  ];
}

function explanationText(explanation: Explanation, labels: readonly string[], showsAll: boolean): string {
  const { operation, steps, alternatives, notes } = explanation;
  const shown = showsAll
    ? alternatives
    : alternatives.filter(({ coverage }) => coverage >= 0.005).slice(0, ALTERNATIVES_SHOWN);
  const hidden = alternatives.length - shown.length;
  const lines = [
    `From       ${labels[0]}`,
    `To         ${labels[1]}`,
    `Operation  ${operation.code === null ? "" : `${operation.code} `}${operation.name}`,
    `Accuracy   ${accuracyText(operation.accuracy).replace("accuracy ", "")}`,
    ...(operation.area ? [`Area       ${areaText(operation.area)}`] : []),
    ...notes.map((note) => `Note       ${note}`),
    "",
    "Steps",
    ...steps.map((step, index) => `  ${index + 1}. ${step}`),
    ...(alternatives.length > 0 ? ["", "Alternatives, for --operation", ...shown.flatMap(alternativeLines)] : []),
    ...(hidden > 0 ? [`  ${hidden} more with --all`] : []),
  ];
  return `${lines.join("\n")}\n`;
}

async function explain(flags: Flags): Promise<void> {
  const warnings: { code: string; message: string }[] = [];
  const notes: string[] = [];
  const warn = (code: string, message: string): void => void warnings.push({ code, message });
  const vertices = Float64Array.from(flags.at ? [flags.at[0], flags.at[1], flags.at.at(2) ?? NaN, NaN] : []);
  const source = parseCrs(flags.from, { warn });
  const target = asksForUtm(flags.to) ? await utmTarget(source, vertices) : parseCrs(flags.to, { warn });
  const epoch = flags.epoch === undefined ? source.epoch : statedEpoch(flags.epoch, "--epoch");
  const plan = await planTransformation(source, target, reprojectOptionsFromFlags(flags), {
    gridDirs: (flags.gridDir ?? []).map((dir) => resolve(dir)),
    epoch,
    describesOnly: true,
    vertices: async () => vertices,
    hasZ: async () => true,
    warn,
    say: (line) => void notes.push(line),
  });
  const explanation = await explanationOf(plan, notes, epoch);
  printResult(
    flags.json
      ? `${JSON.stringify({ ...explanation, warnings }, null, 2)}\n`
      : explanationText(explanation, [source, target].map(crsLabel), flags.all === true),
  );
  for (const { code, message } of warnings) terminalNotes.warn(code, message);
}

const EXAMPLES = `
Examples:
  datumflow explain --from EPSG:31467 --to EPSG:25832
  datumflow explain --from EPSG:4230 --to EPSG:4258 --at=-3.7,40.4`;

export function register(program: Command): void {
  const command = program
    .command("explain")
    .summary("show the operation between two systems, and its alternatives")
    .description("Show the operation that would be chosen, step by step, and the alternatives with their grids.");
  addOperationFlags(addSystemFlags(command), CHOICE_OPTIONS)
    .option("--at <x,y>", "choose for this point of the source system, not for the systems' areas", pointFlag)
    .option("--all", "list every alternative")
    .option("--json", "print JSON")
    .addHelpText("after", EXAMPLES)
    .action(explain);
}
