// The parts of a new workbook beside its sheets: the least that Excel and LibreOffice open (ECMA-376).
import { escapeXml } from "../../src/formats/xml/text.js";

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
export const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPES = "application/vnd.openxmlformats";

/** Indexes in the list of cell formats below. */
export const STYLES = { date: 1, datetime: 2, text: 3, header: 4 };

const STYLE_SHEET = `<styleSheet xmlns="${MAIN}">
<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/><numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="5"><xf xfId="0"/><xf numFmtId="164" xfId="0" applyNumberFormat="1"/><xf numFmtId="165" xfId="0" applyNumberFormat="1"/><xf xfId="0" quotePrefix="1"/><xf fontId="1" xfId="0" applyFont="1" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

export function sheetPart(index: number): string {
  return `worksheets/sheet${index + 1}.xml`;
}

function relationships(targets: readonly (readonly [type: string, part: string])[]): string {
  const listed = targets.map(
    ([type, part], i) => `<Relationship Id="rId${i + 1}" Type="${RELATIONS}/${type}" Target="${part}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${listed.join("")}</Relationships>`;
}

/** By their names in the archive. */
export function packageParts(names: readonly string[]): [string, Buffer][] {
  const parts = [
    ...names.map((_, index) => ["worksheet", sheetPart(index)] as const),
    ["styles", "styles.xml"] as const,
  ];
  const overrides = [["sheet.main", "workbook.xml"], ...parts].map(
    ([type, part]) =>
      `<Override PartName="/xl/${part}" ContentType="${TYPES}-officedocument.spreadsheetml.${type}+xml"/>`,
  );
  const sheets = names.map((name, i) => `<sheet name="${escapeXml(name)}" sheetId="${i + 1}" r:id="rId${i + 1}"/>`);
  const defaults = `<Default Extension="rels" ContentType="${TYPES}-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>`;
  return Object.entries({
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">${defaults}${overrides.join("")}</Types>`,
    "_rels/.rels": relationships([["officeDocument", "xl/workbook.xml"]]),
    "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets>${sheets.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationships(parts),
    "xl/styles.xml": STYLE_SHEET,
  }).map(([name, xml]) => [name, Buffer.from(DECLARATION + xml)]);
}
