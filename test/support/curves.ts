/** Every curved type and way of nesting, as well-known text in the form that we write. */
export const CURVES = [
  "CIRCULARSTRING (0 0,10 10,20 0,30 -10,40 0)",
  "CIRCULARSTRING ZM (0 0 1 5,10 10 2 6,20 0 4 7)",
  "COMPOUNDCURVE ((-5 0,0 0),CIRCULARSTRING (0 0,10 10,20 0),(20 0,30 0,30 5))",
  "COMPOUNDCURVE Z ((0 0 1,1 0 2),(1 0 2,2 0 3),CIRCULARSTRING Z (2 0 3,3 1 4,4 0 5),CIRCULARSTRING Z (4 0 5,5 1 6,6 0 7))",
  "COMPOUNDCURVE (CIRCULARSTRING (0 0,10 10,20 0))",
  "COMPOUNDCURVE ((0 0,1 1))",
  "CURVEPOLYGON (CIRCULARSTRING (0 0,60 80,0 0),(25 35,35 35,30 45,25 35))",
  "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,10 10,20 0),(20 0,0 0)))",
  "GEOMETRYCOLLECTION (MULTICURVE ((0 0,5 5),CIRCULARSTRING (4 0,4 4,8 4),COMPOUNDCURVE ((0 0,1 0),CIRCULARSTRING (1 0,2 1,3 0))))",
  "MULTISURFACE (((0 0,4 0,4 4,0 0),(2 1,3 1,3 2,2 1)),CURVEPOLYGON ((5 0,9 0,9 4,5 0)),CURVEPOLYGON (CIRCULARSTRING (10 0,12 0,10 0)))",
  "GEOMETRYCOLLECTION (POINT (1 2),CIRCULARSTRING (0 0,1 1,2 0),MULTICURVE EMPTY,LINESTRING (0 0,1 1))",
  "LINESTRING (0 0,1 1)",
];

export const wktTable = (texts: readonly string[]): string =>
  `WKT,n\n${texts.map((text, n) => `"${text}",${n}\n`).join("")}`;

export const wktCells = (csv: string): string[] => Array.from(csv.matchAll(/"([A-Z][^"]*\))"/g), (match) => match[1]);
