import { InvalidArgumentError, Option, type Command } from "commander";
import { designProjection, type DesignOptions, type DesignResult } from "../analysis/distortion/design.js";
import { statementPath, writeDesign } from "../analysis/distortion/write-design.js";
import { LDP_METHODS } from "../src/geodesy/ground/design.js";
import { UNIT_NAMES } from "../src/ground/units.js";
import { inputFromFlags } from "./input-flags.js";
import { addStudyFlags, presentStudy, studyOptions, type StudyFlags } from "./distortion/study.js";
import { heading, page, pointsTable, statisticsTable } from "./distortion/tables.js";
import { notesAbout, terminalNotes } from "./terminal.js";

interface Flags extends StudyFlags, DesignOptions {
  readonly output?: string;
  readonly overwrite?: boolean;
}

function prjFlag(path: string): string {
  if (/\.prj$/i.test(path)) return path;
  throw new InvalidArgumentError("Give a file that ends in .prj.");
}

const EXAMPLES = `
Examples:
  datumflow design-ldp county.shp --orthometric-height elev --height-unit us-foot -o county.prj
  datumflow convert roads.shp roads-ldp.shp --to county.prj`;

export function register(program: Command): void {
  const command = program
    .command("design-ldp")
    .summary("design a low-distortion projection for points with heights")
    .description(
      "Find the projection whose distances come closest to the ground's, and compare it with the official grid.",
    )
    .addHelpText("after", EXAMPLES);
  addStudyFlags(command)
    .optionsGroup("Design:")
    .addOption(new Option("--method <method>", "try only this projection").choices(LDP_METHODS))
    .option("--weight <field>", "multiplies a point's distortion in the search; 0 leaves the point out")
    .option("--limit <field>", "the distortion that a point tolerates, in ppm (default: the target)")
    .addOption(new Option("--unit <unit>", "the linear unit (default: the official grid's)").choices(UNIT_NAMES))
    .option("--name <name>", "the name of the new CRS")
    .option("-o, --output <file>", "write FILE.prj, and the basis of coordinates to FILE.txt", prjFlag)
    .option("--overwrite", "replace those two files")
    .action(design);
}

async function design(input: string, flags: Flags): Promise<void> {
  const { output, overwrite, json } = flags;
  const files = output ? [output, statementPath(output)] : [];
  const options = studyOptions(input, flags, files);
  const result = await designProjection(inputFromFlags(input, flags), options, notesAbout(input));
  if (output) await writeDesign(result, output, overwrite);
  await presentStudy(result, flags, asText, (pages) => pages.designPage(result));
  if (output) terminalNotes.say(`Wrote ${files.join(" and ")}. Use the projection with: --to ${output}`);
  else if (!json) terminalNotes.say("Add --output FILE.prj to write the projection and this statement.");
}

function asText(result: DesignResult): string {
  const { candidates, official, officialScaled, method, targetPpm } = result;
  const marked = candidates.map((one) => (one.method === method ? { ...one, name: `${one.name} (chosen)` } : one));
  return page(
    heading(result),
    statisticsTable([...marked, official, officialScaled], targetPpm),
    pointsTable(result, result.counts.infill),
    result.statement.trimEnd(),
    result.proj,
  );
}
