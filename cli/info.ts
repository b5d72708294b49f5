import type { Command } from "commander";
import { inspectLayers, type FileInfo } from "../analysis/inspect.js";
import { addInputFlags, inputFromFlags } from "./input-flags.js";
import { crsText, warningLine } from "./summary.js";
import { printableLine } from "../src/features/printable.js";
import { faultText, printMessage, printResult } from "./terminal.js";

const LABEL_WIDTH = 12;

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
    ["features", [`${info.features}, with ${info.vertices} ${info.vertices === 1 ? "vertex" : "vertices"}`]],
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

export function register(program: Command): void {
  const command = program
    .command("info")
    .summary("tell a file's format, CRS, extent and fields")
    .description("Read a whole file and tell its format, CRS (or the likely ones), extent, geometry types and fields.")
    .argument("<file>", 'a file, or "-" for standard input')
    .option("--json", "print JSON");
  addInputFlags(command).action(async (path: string, flags: { json?: boolean }) => {
    const layers = await inspectLayers(inputFromFlags(path, flags));
    const [first] = layers;
    const whole = layers.length > 1 ? { path: first.path, format: first.format, layers } : first;
    printResult(flags.json ? JSON.stringify(whole, null, 2) + "\n" : layers.map(describe).join("\n"));
    for (const info of layers) {
      const file = layers.length > 1 ? `${info.path}, layer ${info.layer}` : info.path;
      for (const warning of info.warnings) printMessage(`${warningLine(warning, file)}\n`);
    }
  });
}
