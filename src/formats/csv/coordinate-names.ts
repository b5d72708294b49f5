/** What a column's name says about the coordinate in it. */
export interface CoordinateName {
  readonly axis: "x" | "y" | "z";
  /** What the name claims: x and y fit any CRS. */
  readonly kind: "any" | "projected" | "geographic";
  /** The words that name a CRS or a unit: "utm" and "32" in "UTM32_East". */
  readonly systemWords: readonly string[];
  /** The other words, which a pair of columns shares: "start" in "start_x". */
  readonly subject: string;
  /** Whether only the values can tell: Länge and Breite are as likely a length and a width. */
  readonly isDoubtful: boolean;
}

const AXIS_WORDS: readonly (readonly [CoordinateName["axis"], CoordinateName["kind"], RegExp])[] = [
  ["x", "geographic", /^(lon|lng|long|longitude|longitud|longitudine|laengengrad|lengtegraad)$/],
  ["y", "geographic", /^(lat|latitude|latitud|latitudine|breitengrad|breedtegraad)$/],
  ["x", "projected", /^(east|eastings?|rechts|rechtswert|rw|ost|ostwert|oest|este)$/],
  ["y", "projected", /^(north|northings?|hoch|hochwert|hw|nord|nordwert|norte)$/],
  ["x", "any", /^x$/],
  ["y", "any", /^y$/],
  ["z", "any", /^z$/],
  ["x", "projected", /^e$/],
  ["y", "projected", /^n$/],
  ["x", "geographic", /^laenge$/],
  ["y", "geographic", /^breite$/],
];
const GERMAN_ANGLE = /\bgeo(?:gr[a-z]*)? ?(laenge|breite)\b/;
const FILLER = /^(c?oords?|coordinates?|koord|koordinaten?|wert|value|point|pos|position|geo|gps|in)$/;
const SYSTEM =
  /^(\d+|utm|gk|gauss|krueger|etrs|dhdn|wgs|epsg|nad|osgb|bng|lv|rd|mga|gda|mgi|bmn|itrf|lambert|zone|[nm]|ft|us|feet|meters?|metres?|deg|degrees?|grad|dd|dms|dec|decimal|dezimal)$/;
/** "sd_east" and "v_north" say something about a coordinate, but are none. */
const QUALITY =
  /^(sd|std|std?dev|sig|sigma|rmse?|err|error|unc|uncertainty|acc|accuracy|res|residual|v|vel|velocity|d|diff|delta|offset|shift)$/;
/** As spreadsheets show dBase fields: "hochwert,N,19,11". */
const DBASE_SUFFIX = /,[CNFDL](,\d+){0,2}$/;

/**
 * A name in lower case, without accents, signs or a dBase suffix, and with its words apart. The patterns use ranges
 * because each with a Unicode property takes milliseconds to compile.
 */
export function plainName(name: string): string {
  return name
    .slice(0, 200)
    .normalize("NFC")
    .replace(DBASE_SUFFIX, "")
    .replace(/([a-zß-ÿ])([A-ZÀ-Þ])/g, "$1 $2")
    .toLowerCase()
    .replace(/[äöüøß]/g, (letter) => ({ ä: "ae", ö: "oe", ü: "ue", ø: "oe" })[letter] ?? "ss")
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/\d+/g, " $& ")
    .replace(/[^a-z\d\u00df-\u1fff\u3040-\ud7ff]+/g, " ")
    .trim();
}

export function parseCoordinateName(name: string): CoordinateName | undefined {
  const words = plainName(name)
    .replace(GERMAN_ANGLE, (_, angle) => (angle === "laenge" ? "lon" : "lat"))
    .replace(/\b([xyz])(coord[a-z]*|koord[a-z]*|wert|pos|utm|gk)\b/, "$1 $2")
    .replace(/\b(coord|koord|utm|gk|pos|point)([xyzen])\b/, "$1 $2")
    .replace(/\b(geo|gps|decimal|dec)(lat|lon)/, "$1 $2")
    .split(" ");
  if (words.some((word) => QUALITY.test(word))) return undefined;
  for (const [axis, kind, pattern] of AXIS_WORDS) {
    const at = words.findLastIndex((word) => pattern.test(word));
    if (at < 0) continue;
    // "Rechtswert (Y)" and "Latitude N" name the axis twice.
    const rest = words.filter((word, i) => i !== at && !FILLER.test(word) && !/^[xyen]$/.test(word));
    const subject = rest.filter((word) => !SYSTEM.test(word)).join(" ");
    const isDoubtful = /^(laenge|breite)$/.test(words[at]);
    return { axis, kind, subject, isDoubtful, systemWords: rest.filter((word) => SYSTEM.test(word)) };
  }
  return undefined;
}
