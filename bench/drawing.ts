// The benchmark's DXF drawing.
import { somewhere, textFile } from "./data.js";

/** They take about 100 MB. */
export const DRAWN_PARCELS = 90_000;

function tags(...pairs: readonly (readonly [number, string | number])[]): string {
  return pairs.map(([code, value]) => `${String(code).padStart(3)}\r\n${value}\r\n`).join("");
}

function point(code: number, x: number, y: number): string {
  return tags([code, x.toFixed(6)], [code + 10, y.toFixed(6)]);
}

/** An outline, its number, a surveyed point and a line. ogr2ogr keeps these, so the results can be compared. */
function parcel(id: number, random: () => number): string {
  const [x, y] = somewhere(random);
  const head = (type: string, subclass: string, index: number): string =>
    tags([0, type], [5, (4096 + 4 * id + index).toString(16)], [100, "AcDbEntity"], [8, type], [100, subclass]);
  const corners = 4 + Math.floor(random() * 24);
  const ring = Array.from({ length: corners }, (_, corner) => {
    const [angle, radius] = [(2 * Math.PI * corner) / corners, 20 + random() * 30];
    return point(10, x + radius * Math.cos(angle), y + radius * Math.sin(angle));
  });
  return [
    head("LWPOLYLINE", "AcDbPolyline", 0) + tags([90, corners], [70, 1]) + ring.join(""),
    head("TEXT", "AcDbText", 1) + point(10, x, y) + tags([30, "0.0"], [40, 2.5], [1, id], [100, "AcDbText"]),
    head("POINT", "AcDbPoint", 2) + point(10, x + 5, y) + tags([30, (900 * random()).toFixed(2)]),
    head("LINE", "AcDbLine", 3) + point(10, x, y) + tags([30, "0.0"]) + point(11, x + 9, y + 4) + tags([31, "0.0"]),
  ].join("");
}

export function drawingDxf(count = DRAWN_PARCELS): string {
  const header = tags([0, "SECTION"], [2, "HEADER"], [9, "$ACADVER"], [1, "AC1015"], [0, "ENDSEC"]);
  const [head, tail] = [header + tags([0, "SECTION"], [2, "ENTITIES"]), tags([0, "ENDSEC"], [0, "EOF"])];
  return textFile(`parcels-${count}.dxf`, head, count, parcel, tail);
}
