import type { Command } from "commander";
import { studyDistortion, type DistortionResult } from "../analysis/distortion/distortion.js";
import { inputFromFlags } from "./input-flags.js";
import { addStudyFlags, presentStudy, studyOptions, type StudyFlags } from "./distortion/study.js";
import { heading, page, pointsTable, signed, statisticsTable, table } from "./distortion/tables.js";
import { notesAbout } from "./terminal.js";

const EXAMPLES = `
Examples:
  datumflow distortion site.shp --orthometric-height 450
  datumflow distortion points.csv --from EPSG:4258 --ellipsoidal-height z --crs EPSG:25832`;

export function register(program: Command): void {
  const command = program
    .command("distortion")
    .summary("say how far grid distances differ from the ground's")
    .description("Compare grid and ground distances over a site, and say whether one scale factor will do.")
    .addHelpText("after", EXAMPLES);
  addStudyFlags(command).action(async (input: string, flags: StudyFlags) => {
    const result = await studyDistortion(inputFromFlags(input, flags), studyOptions(input, flags), notesAbout(input));
    await presentStudy(result, flags, asText, (pages) => pages.distortionPage(result));
  });
}

function asText(result: DistortionResult): string {
  const { corners, centre, edges, gridArea, groundArea } = result;
  const places = [...corners, centre];
  const positions = table([
    ["Corner", "x", "y", "latitude", "longitude", "geoid (m)", "h (m)"],
    ...places.map(({ name, x, y, latitude, longitude, geoidHeight, height }) => [
      name,
      ...[x, y].map((ordinate) => ordinate.toFixed(3)),
      ...[latitude, longitude].map((degrees) => degrees.toFixed(7)),
      geoidHeight?.toFixed(3) ?? "-",
      height.toFixed(3),
    ]),
  ]);
  const factors = table([
    ["Corner", "grid scale", "height factor", "combined factor", "ppm", "cm/100 m"],
    ...places.map((place) => [
      place.name,
      ...[place.gridScale, place.heightFactor, place.combinedFactor].map((factor) => factor.toFixed(8)),
      signed(place.distortionPpm),
      signed(place.cmPer100m, 2),
    ]),
  ]);
  const lengths = table([
    ["Edge", "grid (m)", "ground (m)", "combined factor", "geoid fall (cm/100 m)"],
    ...edges.map(({ name, gridLength, groundLength, combinedFactor, geoidSlope }) => [
      name,
      ...[gridLength, groundLength].map((length) => length.toFixed(3)),
      combinedFactor.toFixed(8),
      geoidSlope === null ? "-" : signed(geoidSlope, 2),
    ]),
  ]);
  const area = `Area between the corners: ${gridArea.toFixed(1)} m² in the grid, ${groundArea.toFixed(1)} m² on the ground`;
  return page(
    heading(result),
    positions,
    factors,
    edges.length > 0 ? `${lengths}\n${area}` : "",
    pointsTable(result, result.counts.infill),
    statisticsTable([result, result.scaled], result.targetPpm),
    result.advice,
  );
}
