// ED50 to WGS 84 offshore Norway (Sahl 2014, chapter 2). proj.db lacks the polynomial, and so the North Sea Formulae.
import { operationByCode } from "./catalogue.js";
import type { CoordinateOperation, Step } from "./model.js";

export const NORWEGIAN_NAMES = ["offshore-norway", "north-sea-formulae"];

/** Degrees north, on ED50. The two routes lie 3 to 4 m apart there. */
const BOUNDARY = 62;
const NORTH_OF_BOUNDARY = "EPSG:1612";
const ED87_TO_WGS84 = "EPSG:1146";
const NORTH_SEA_FORMULAE = "EPSG:8653";

export function norwegianOperation(text: string): CoordinateOperation | undefined {
  const name = text.toLowerCase().replace(/[\s_]+/g, "-");
  if (!NORWEGIAN_NAMES.includes(name) && text !== NORTH_SEA_FORMULAE) return undefined;
  const [north, ed87] = [NORTH_OF_BOUNDARY, ED87_TO_WGS84].map(operationByCode);
  if (!north || !ed87) return undefined;
  const south: Step[] = [{ kind: "north-sea-polynomial" }, ...ed87.steps];
  if (name !== "offshore-norway") {
    return {
      ...north,
      code: NORTH_SEA_FORMULAE,
      name: "ED50 to WGS 84 (North Sea Formulae)",
      area: ed87.area,
      steps: south,
    };
  }
  return {
    ...north,
    code: null,
    name: `ED50 to WGS 84 offshore Norway (${NORTH_OF_BOUNDARY} north of ${BOUNDARY}°N, the North Sea Formulae south of it)`,
    area: [Math.min(north.area[0], ed87.area[0]), ed87.area[1], north.area[2], north.area[3]],
    steps: [{ kind: "split", latitude: BOUNDARY, north: north.steps, south }],
  };
}
