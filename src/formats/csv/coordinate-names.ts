/** What a column's name says about the coordinate in it. */
export interface CoordinateName {
  readonly axis: "x" | "y" | "z";
  /** What the name claims: x and y fit any CRS. */
  readonly kind: "any" | "projected" | "geographic";
  /** The words that name a CRS or a unit: "utm" and "32" in "UTM32_East". */
  readonly systemWords: readonly string[];
  /** The other words, which a pair of columns shares: "start" in "start_x". */
  readonly subject: string;
  /** The word for the axis, and the words that say nothing: "x" and "point" in "POINT_X". */
  readonly axisWord: string;
  readonly fillers: string;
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
const FILLER = /^(c?oords?|coordinates?|[ck]oor|koord|koordinaten?|wert|value|point|pos|position|geo|gps|in)$/;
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
    .replace(/\b(nord|sued|ost|west)(laenge|breite)\b/, "$1 $2")
    .replace(/\b(ooster|wester|noorder|zuider)(lengte|breedte)\b/, "$1 $2graad")
    // Beside Länge and Breite, Ost and Nord are hemispheres and no easting or northing.
    .replace(/\b(laenge|laengengrad) (ost|oe?)\b|\bost (laenge)\b/, "$1$3 oestl")
    .replace(/\b(breite|breitengrad) nord\b|\bnord (breite)\b/, "$1$2 noerdl")
    .replace(GERMAN_ANGLE, (_, angle) => (angle === "laenge" ? "lon" : "lat"))
    .replace(/\b([xyz])([ck]oord[a-z]*|[ck]oor|wert|pos|utm|gk)\b/, "$1 $2")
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
    const isDoubtful = /^(laenge|breite)$/.test(words[at]) && !/\b(noerd|sued|oest|west)l/.test(subject);
    const fillers = words.filter((word) => FILLER.test(word)).join(" ");
    const systemWords = rest.filter((word) => SYSTEM.test(word));
    return { axis, kind, subject, isDoubtful, systemWords, axisWord: words[at], fillers };
  }
  return undefined;
}

/** The order and kind that the name of a column of pairs states, as "lat_lon", "LatLng" and "xy" do. */
export function pairOrderInName(name: string): { isYFirst: boolean; kind: CoordinateName["kind"] } | undefined {
  const words = plainName(name)
    .replace(/\b(lat)(lo?ng?)\b|\b(lo?ng?)(lat)\b|\b(x)(y)\b|\b(y)(x)\b/, "$1$3$5$7 $2$4$6$8")
    .split(" ");
  const axes = words.flatMap((word) => AXIS_WORDS.filter(([, , pattern]) => pattern.test(word)));
  if (axes.length !== 2 || words.some((word) => QUALITY.test(word) || /^(laenge|breite)$/.test(word))) return undefined;
  const [[first, kind], [second, otherKind]] = axes;
  return kind === otherKind && /xy|yx/.test(first + second) ? { isYFirst: first === "y", kind } : undefined;
}

const sidePattern = (words: string): RegExp =>
  new RegExp(`^(positive )?(${words})( positive| hemisphere| (of |von |v )?(greenwich|gr|(the )?equator))?$`);

/** The words for the positive side, and for the negative one. */
const SIDES = {
  x: [
    "east(ern|wards?)?|ost|oestl(ich(e[nr]?)?)?|ooster|l?este?|orientale?",
    "w|west(ern?|wards?|l(ich(e[nr]?)?)?)?|oeste|ouest|ovest|occidentale?",
  ].map(sidePattern),
  y: [
    "north(ern|wards?)?|nord|noerdl(ich(e[nr]?)?)?|noorder|norte",
    "s|south(ern|wards?)?|sued(l(ich(e[nr]?)?)?)?|sudl(iche?)?|zuid(er)?|sud|sur|sul|australe?|meridionale?",
  ].map(sidePattern),
};

/** 1 or -1 where an angle's name states its hemisphere, as "Longitude (W)" does and the "west_lon" of a box does not. */
export function hemisphereInName(names: readonly string[], column: number): 1 | -1 | undefined {
  const own = parseCoordinateName(names[column]);
  if (own?.kind !== "geographic" || own.axis === "z") return undefined;
  const sides = SIDES[own.axis];
  const side = sides.findIndex((pattern) => pattern.test(own.subject));
  // "Longitude (E/W)" names both.
  if (side < 0 || (side === 1 && /\b[en]\b/.test(plainName(names[column])))) return undefined;
  const isOneOfSeveral = names.some((name, other) => {
    const claim = other === column ? undefined : parseCoordinateName(name);
    if (claim?.kind !== "geographic") return false;
    // The "s" of "lon_s, lat_s" means something else, such as start.
    if (claim.axis !== own.axis) return claim.subject === own.subject;
    return sides[1 - side].test(claim.subject) || (side === 1 && /\b[en]\b/.test(plainName(name)));
  });
  return isOneOfSeveral ? undefined : side === 0 ? 1 : -1;
}
