// Angles as degrees, minutes and seconds.

export type AngleAxis = "longitude" | "latitude";

/** O is German for east. */
const HEMISPHERES: Readonly<Record<string, { axis: AngleAxis; sign: number }>> = {
  N: { axis: "latitude", sign: 1 },
  S: { axis: "latitude", sign: -1 },
  E: { axis: "longitude", sign: 1 },
  O: { axis: "longitude", sign: 1 },
  W: { axis: "longitude", sign: -1 },
};
const LIMITS = { longitude: 180, latitude: 90 };

const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;
const HEMISPHERE = "(n(?:orth|ord)?|s(?:outh|üd|ued)?|e(?:ast)?|o(?:st)?|w(?:est)?)";
/** A number ends at its own mark, or at a separator that another number follows. */
const part = (mark: string): string => String.raw`(?:${NUMBER}(?:\s*${mark}\s*|(?:\s*:\s*|\s+|-)(?=\d)|\s*(?![\d.])))`;
const ANGLE = new RegExp(
  String.raw`^${HEMISPHERE}?\s*([+-]?)\s*${part("°")}${part("'")}?${part('"')}?${HEMISPHERE}?$`,
  "i",
);
/** 0071530.5E, N513015: two digits each for minutes and seconds, as in aviation. */
const PACKED = /^([NSEW]?)(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)([NSEW]?)$/;

/** The same angle with one spelling for each mark. */
function withPlainMarks(text: string): string {
  return (
    text
      .trim()
      .replace(/[−–]/g, "-")
      .replace(/(\d),(\d)/g, "$1.$2")
      .replace(/[′’‘´`ʹ]/g, "'")
      .replace(/''|[″”“ʺ]/g, '"')
      .replace(/[º˚*]|(?<=\d\s*)(deg(rees?)?|grad|d)/gi, "°")
      // An s is the mark of seconds only after an m for minutes; anywhere else it means south.
      .replace(/(?<=\d\s*)m(?:in)?(\s*[\d.]+\s*)s(?:ec)?(?!outh|üd|ued)/, "'$1\"")
      .replace(/(?<=\d\s*)m(in)?/, "'")
      // Where the degrees are zero, tables put the sign on the first part that is not: 0 -30 17.
      .replace(/^(0+[°\s:]+(?:0+['\s:]+)?)-/, "-$1")
      // Surveyors put the mark before the fraction: 15".25.
      .replace(/(\d)([°'"])(\.\d+)(?=\s*[a-zü]*$)/i, "$1$3$2")
      .replace(PACKED, (whole, before: string, degrees: string, minutes: string, seconds: string, after: string) =>
        before || after ? `${before}${degrees} ${minutes} ${seconds}${after}` : whole,
      )
  );
}

/**
 * Degrees from text such as 51°30'15.5"N, N 51 30 15,5, -7:15:30, 7d15'E, 7°15.5'O, 513015N or 51.5. NaN if it is none,
 * has minutes or seconds of 60 or more, has both a minus and a hemisphere, or, given `axis`, names the other axis.
 */
export function parseDms(text: string, axis?: AngleAxis): number {
  const match = text.length <= 64 ? ANGLE.exec(withPlainMarks(text)) : null;
  if (!match) return NaN;
  const [, before, sign, degrees, minutes, seconds, after] = match as (string | undefined)[];
  const written = [degrees, minutes, seconds].filter((number) => number !== undefined);
  if (written.slice(0, -1).some((number) => number.includes("."))) return NaN;
  if (Number(minutes) >= 60 || Number(seconds) >= 60 || (before && after)) return NaN;
  const size = Number(degrees) + Number(minutes ?? 0) / 60 + Number(seconds ?? 0) / 3600;
  const letter = (before ?? after)?.[0].toUpperCase();
  if (!letter) return size > 360 ? NaN : sign === "-" ? -size : size;
  const hemisphere = HEMISPHERES[letter];
  if (sign === "-" || (axis && axis !== hemisphere.axis)) return NaN;
  return size > (hemisphere.axis === "latitude" ? 90 : 360) ? NaN : hemisphere.sign * size;
}

/** Such as 51°30'15.50000"N, with 0 to 9 `decimals` of a second; 5 of them resolve 0.3 mm. */
export function formatDms(degrees: number, axis: AngleAxis, decimals = 5): string {
  if (!Number.isInteger(decimals) || decimals < 0 || decimals > 9) {
    throw new RangeError(`Seconds take 0 to 9 decimals, not ${decimals}.`);
  }
  // Rounding once, in the smallest unit, carries 59.9999" into the minutes.
  const perSecond = 10 ** decimals;
  const ticks = Math.round(Math.abs(degrees) * 3600 * perSecond);
  if (!(ticks <= (LIMITS[axis] * 3600 + 1) * perSecond)) throw new RangeError(`${degrees} is not a ${axis}.`);
  const wholeMinutes = Math.floor(ticks / (60 * perSecond));
  const seconds = ((ticks % (60 * perSecond)) / perSecond).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  const letter = (axis === "latitude" ? "NS" : "EW")[degrees < 0 && ticks > 0 ? 1 : 0];
  return `${Math.floor(wholeMinutes / 60)}°${String(wholeMinutes % 60).padStart(2, "0")}'${seconds}"${letter}`;
}
