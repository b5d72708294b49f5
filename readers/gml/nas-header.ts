import { CLOSE, END, OPEN, type Token } from "../../src/formats/xml/scanner.js";
import type { Walker } from "./walker.js";

/** One entry in a NAS file's list of systems. */
export interface NasSystem {
  srsName: string;
  /** Where that name stands in the scanner's bytes. */
  start: number;
  end: number;
  decimals?: number;
  isStandard: boolean;
}

/** Reads an entry that has just been opened, up to its end. The standard system becomes the walker's default. */
export function readNasSystem(walker: Walker, next: () => Token): NasSystem {
  const { scanner } = walker;
  const entry: NasSystem = { srsName: "", start: 0, end: 0, isStandard: false };
  for (let token, outside = scanner.depth - 1; scanner.depth > outside && (token = next()) !== END;) {
    const { local } = scanner.name;
    if (token === OPEN && local === "crs" && scanner.findAttribute("href"))
      Object.assign(entry, { srsName: scanner.value().trim(), start: scanner.valueStart, end: scanner.valueEnd });
    if (token !== CLOSE) continue;
    if (local === "standard") entry.isStandard = /^\s*(true|1)\s*$/.test(scanner.text());
    if (local === "anzahlDerNachkommastellen" && /^\s*\d\s*$/.test(scanner.text()))
      entry.decimals = Number(scanner.text());
  }
  walker.close();
  if (entry.isStandard) walker.setDefault(entry.srsName);
  return entry;
}
