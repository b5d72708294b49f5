import type { Command } from "commander";
import type { Survey } from "../analysis/holding/survey.js";
import { inspect, inspectLayers, type FileInfo } from "../analysis/inspect.js";
import { datasetName } from "../pipelines/files/format-choice.js";
import { amount } from "../pipelines/report/html/text.js";
import { counted } from "../src/features/counted.js";
import { inputFromFlags } from "./input-flags.js";
import { addPathArguments, columnsText, isOneInput, restText, surveyFromFlags } from "./inventory.js";
import { crsText, warningLine } from "./summary.js";
import { printableLine } from "../src/features/printable.js";
import { faultText, printMessage, printResult } from "./terminal.js";

const EXAMPLES = `
Examples:
  datumflow info parcels.shp
  datumflow info gis --assume EPSG:31467
  datumflow info "delivery/*.csv" --json`;

const LABEL_WIDTH = 12;
const MOST_LIKELY = 3;

function describe(info: FileInfo): string {
  const { geometries, hasZ, hasM, extent, firstUnreadable } = info;
  const types = Object.entries(geometries).map(([type, count]) => `${count} ${type === "None" ? "without one" : type}`);
  const ordinates = [hasZ && "Z", hasM && "M"].filter(Boolean).join(" and ");
  const guesses = info.likelyCrs.map(crsText);
  const rows: [label: string, lines: string[]][] = [
    ["file", [printableLine(info.path)]],
    ["format", [info.format]],
    ...Object.entries(info.details).map(([label, value]): [string, string[]] => [
      label,
      [printableLine(String(value))],
    ]),
    ["CRS", [printableLine(crsText(info.crs))]],
    [
      "likely CRS",
      guesses.length ? [...guesses, "(guessed from the coordinates: check, then give it with --from)"] : [],
    ],
    ["features", [`${info.features}, with ${counted(info.vertices, "vertex", "vertices")}`]],
    ["geometry", types.length ? [types.join(", ") + (ordinates && `; with ${ordinates}`)] : []],
    ["extent", extent ? [`x ${extent[0]} to ${extent[2]}`, `y ${extent[1]} to ${extent[3]}`] : []],
    ["fields", info.fields.map(({ name, type }) => `${printableLine(name)}: ${type}`)],
    ["unreadable", firstUnreadable ? [`${info.unreadable}, first ${faultText(firstUnreadable)}`] : []],
    ["notes", info.notes],
  ];
  const lines = rows.flatMap(([label, texts]) =>
    texts.map((text, index) => `${(index ? "" : label).padEnd(LABEL_WIDTH)} ${text}\n`),
  );
  return lines.join("");
}

function systemText({ crs, likelyCrs, vertices }: FileInfo): string {
  const likely = likelyCrs.slice(0, MOST_LIKELY).map(({ code, name }) => code ?? name);
  if (!crs) return likely.length ? `not stated; likely ${likely.join(" or ")}` : vertices ? "not stated" : "";
  return crsText(crs) + (likely.length ? `, but likely ${likely.join(" or ")}` : "");
}

function inventoryText(inventory: Survey<FileInfo>): string {
  const { datasets } = inventory;
  const rows = datasets.map((info) => {
    const { path, layer, format, features, unreadable } = info;
    const damage = unreadable ? `; ${amount(unreadable, "unreadable record")}` : "";
    return [
      layer === datasetName(path) ? path : `${path}: ${layer}`,
      format,
      String(features),
      systemText(info) + damage,
    ];
  });
  const total = `${amount(datasets.length, "layer")} in ${amount(new Set(datasets.map(({ path }) => path)).size, "dataset")}`;
  const advice = datasets.some(({ crs, likelyCrs }) => !crs && likelyCrs.length)
    ? " A likely CRS is a guess from the coordinates: check it, then give it with --assume."
    : "";
  const table = rows.length ? columnsText([["dataset", "format", "features", "CRS"], ...rows], [2]) : "";
  return `${table}${total}.${advice}\n${restText(inventory)}`;
}

export function register(program: Command): void {
  const command = program
    .command("info")
    .summary("tell a file's format, CRS, extent and fields, or what a folder holds")
    .description(
      "Read a whole file and tell its format, CRS (or the likely ones), extent, geometry types and fields. Of a folder or glob, list every dataset and layer, and what else is there.",
    )
    .addHelpText("after", EXAMPLES)
    .option("--json", "print JSON");
  addPathArguments(command).action(async (paths: string[], flags: { json?: boolean }) => {
    if (!isOneInput(paths)) {
      const inventory = await surveyFromFlags(paths, flags, inspect);
      return void printResult(flags.json ? JSON.stringify(inventory, null, 2) + "\n" : inventoryText(inventory));
    }
    const layers = await inspectLayers(inputFromFlags(paths[0], flags));
    const [first] = layers;
    const whole = layers.length > 1 ? { path: first.path, format: first.format, layers } : first;
    printResult(flags.json ? JSON.stringify(whole, null, 2) + "\n" : layers.map(describe).join("\n"));
    for (const info of layers) {
      const file = layers.length > 1 ? `${info.path}, layer ${info.layer}` : info.path;
      for (const warning of info.warnings) printMessage(`${warningLine(warning, file)}\n`);
    }
  });
}
