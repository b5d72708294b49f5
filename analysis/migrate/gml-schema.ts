// GDAL, and so QGIS, takes a GML file's CRS from a comment in the schema beside it, whatever the file itself says.
import { readFileSync } from "node:fs";
import { extensionOf, withoutGz } from "../../pipelines/files/format-choice.js";
import { statOf } from "../../pipelines/files/paths.js";
import { stemOf } from "../../src/formats/sidecar.js";
import { headOf } from "../holding/head.js";
import type { Decision } from "./decide.js";

const CRS_COMMENT = /<!--\s*srsName="[^"]*"\s*-->/g;
const MOST_BYTES = 16 << 20;

/** Gives each schema that lies beside a transformed document the document's path. */
export function documentsBySchema(decisions: readonly Decision[]): Map<Decision, Decision> {
  const key = ({ item }: Decision): string => stemOf(withoutGz(item.path)).toLowerCase();
  const isDocument = ({ action, item: { nature } }: Decision): boolean =>
    action === "transformed" && nature.kind === "dataset" && nature.format === "gml";
  const documents = new Map(decisions.filter(isDocument).map((one) => [key(one), one]));
  const schemas = decisions.filter(({ action, item }) => action === "copied" && extensionOf(item.path) === "xsd");
  return new Map(
    schemas.flatMap((schema) => {
      const document = documents.get(key(schema));
      return document ? [[schema, document]] : [];
    }),
  );
}

/** The schema with the CRS that `document` names. Undefined if it names none itself. */
export function schemaFor(schema: string, document: string): Buffer | undefined {
  if ((statOf(schema)?.size ?? 0) > MOST_BYTES) return undefined;
  const text = readFileSync(schema, "latin1");
  if (text.search(CRS_COMMENT) < 0) return undefined;
  const name = /\ssrsName\s*=\s*["']([^"'<>]+)["']/.exec(headOf(document))?.[1];
  return Buffer.from(
    text.replace(CRS_COMMENT, () => (name ? `<!-- srsName="${name}" -->` : "")),
    "latin1",
  );
}
