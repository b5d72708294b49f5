import { readFileSync } from "node:fs";
import { join } from "node:path";
import { folder } from "./cli.js";
import { convert } from "./run.js";

const NAMESPACES =
  'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:xlink="http://www.w3.org/1999/xlink"';

/** Each of `contents` is the inside of one feature, and stands on a line of its own, from line 3. */
export function collection(contents, { head = "", attributes = "", type = "Parcel" } = {}) {
  const members = contents.map(
    (inner, i) => `<wfs:member><${type} gml:id="f${i + 1}">${inner}</${type}></wfs:member>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<wfs:FeatureCollection ${NAMESPACES} ${attributes}>${head}\n${members.join("")}</wfs:FeatureCollection>\n`;
}

const named = (srsName) => (srsName ? ` srsName="${srsName}"` : "");

export const point = (pos, srsName = "") =>
  `<at><gml:Point${named(srsName)}><gml:pos>${pos}</gml:pos></gml:Point></at>`;

export const line = (list, srsName = "") =>
  `<along><gml:LineString${named(srsName)}><gml:posList>${list}</gml:posList></gml:LineString></along>`;

export const envelope = (lower, upper, srsName = "") =>
  `<gml:boundedBy><gml:Envelope${named(srsName)}><gml:lowerCorner>${lower}</gml:lowerCorner><gml:upperCorner>${upper}</gml:upperCorner></gml:Envelope></gml:boundedBy>`;

/** A NAS file whose first system is the standard one. */
export function nas(systems, contents) {
  const header = systems.map(
    (name, i) =>
      `<koordinatenangaben><AA_Koordinatenreferenzsystemangaben><crs xlink:href="urn:adv:crs:${name}"/><anzahlDerNachkommastellen>3</anzahlDerNachkommastellen><standard>${i === 0}</standard></AA_Koordinatenreferenzsystemangaben></koordinatenangaben>`,
  );
  const steps = contents.map(
    (inner, i) => `<wfs:Insert><AX_Punkt gml:id="p${i + 1}">${inner}</AX_Punkt></wfs:Insert>\n`,
  );
  return `<NBA xmlns="http://www.adv-online.de/namespaces/adv/gid/6.0" ${NAMESPACES}>${header.join("")}<wfs:Transaction>\n${steps.join("")}</wfs:Transaction></NBA>`;
}

/** Converts a document to the file `output`, and gives what was written and said. */
export async function converted(document, { input = {}, output = "out.gml", ...config } = {}) {
  const dir = folder({ "in.gml": document });
  const report = await convert({ path: join(dir, "in.gml"), ...input }, join(dir, output), config);
  const bytes = readFileSync(join(dir, output));
  const warnings = report.inputs.flatMap((one) => one.warnings);
  return { bytes, text: bytes.toString(), report, warnings, codes: warnings.map(({ code }) => code) };
}
