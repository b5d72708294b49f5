// Finds the columns of a list that is lined up with blanks.
import { DatumflowError } from "../../src/features/errors.js";
import { extentsOf, overlaps, type Extent } from "../../src/formats/csv/alignment.js";
import { SPACE, type AlignedColumn, type Roles } from "../../src/formats/csv/layout.js";
import { Rows } from "../../src/formats/csv/rows.js";
import { looksLikeCoordinate } from "./coordinates.js";
import { commonestWidth, type Head } from "./head.js";

interface Word extends Extent {
  readonly text: string;
  readonly isNumber: boolean;
}

/** A stretch of characters with words in it, between two that are blank in every row. */
interface Band extends Extent {
  readonly words: Word[];
}

const MOST_COLUMNS = 200;
/** The rest may have a value that overflows its column. */
const LEAST_SHARE_ALIGNED = 0.75;

/** The columns that the sampled `lines` and the header keep to; undefined if they keep to none. */
export function findAlignedColumns(lines: readonly string[], { header }: Head): AlignedColumn[] | undefined {
  const scanner = new Rows(SPACE);
  const all = lines.map((line) => wordsOf(line, scanner)).filter((words) => words.length > 0);
  const labels = header && wordsOf(header.map(({ raw }) => raw).join(" "), scanner);
  const usual = commonestWidth(all.map((words) => words.map(({ text }) => text)));
  const models = all.filter((words) => words.length === usual);
  if (models.length === 0) return undefined;
  const rows = [models[0], models[models.length >> 1]]
    .map((model) => all.filter((words) => !straddles(words, model) && !straddles(model, words)))
    .reduce((most, next) => (next.length > most.length ? next : most));
  if (rows.length < LEAST_SHARE_ALIGNED * lines.length) return undefined;
  if (!labels) return columnsOf(rows, null);
  // Names that do not stand above their columns go by their order, if there is one for each.
  const byOrder = (): AlignedColumn[] | undefined => {
    const columns = rows.some(isPadded) ? columnsOf(rows, null) : undefined;
    return columns?.length === labels.length ? columns : undefined;
  };
  return columnsOf(rows, labels) ?? byOrder();
}

function columnsOf(rows: readonly Word[][], labels: Word[] | null): AlignedColumn[] | undefined {
  const bands = bandsOf(rows, labels ?? []);
  if (bands.filter((band) => !isText(band)).length < 2 || !rows.every((words) => keepsTo(words, bands)))
    return undefined;
  const fewest = Math.min(...rows.map(({ length }) => length));
  const most = Math.max(...rows.map(({ length }) => length));
  const isSound = labels
    ? labels.length === bands.length &&
      labels.every((label, column) => overlaps(label, bands[column])) &&
      [labels, ...rows].some(isPadded)
    : bands.length >= fewest && (bands.length <= most || (fewest > 2 && bands.every(isFlush)));
  return isSound ? bands.map((band) => ({ start: band.start, end: band.end, isText: isText(band) })) : undefined;
}

/**
 * Throws if the names of x and y stand above other decimal numbers than those that their order gives them. A name of two
 * words does that, and so does a column without a name.
 */
export function refuseShiftedNames(lines: readonly string[], { header, lineBreaks }: Head, { x, y }: Roles): void {
  if (!header || x === undefined || y === undefined) return;
  const scanner = new Rows(SPACE);
  const labels = wordsOf(header.map(({ raw }) => raw).join(" "), scanner);
  const rows = lines.map((line) => wordsOf(line, scanner)).filter(({ length }) => length === labels.length);
  if (rows.length === 0 || !isPadded(labels)) return;
  const below = (label: number, words: readonly Word[]): number =>
    overlaps(words[label], labels[label])
      ? label
      : words.findIndex((word) => overlaps(word, labels[label]) && /\d[.,]\d/.test(word.text));
  const [underX, underY] = [x, y].map((label) => below(label, rows[0]));
  const isShifted = underX !== x && underY !== y && underX >= 0 && underY - underX === y - x && underY >= 0;
  if (!isShifted || !rows.every((words) => below(x, words) === underX && below(y, words) === underY)) return;
  const reading = (first: number, second: number): string =>
    `--x ${first + 1} --y ${second + 1} takes ${rows[0][first].text} and ${rows[0][second].text}`;
  throw new DatumflowError({
    code: "ambiguous-columns",
    line: lineBreaks + 1,
    reason: "The names of the coordinates stand above other columns than those that their order in the header gives.",
    remedy: `Give each column a name of one word, or choose by number: ${reading(underX, underY)}; ${reading(x, y)}.`,
  });
}

function wordsOf(line: string, scanner: Rows): Word[] {
  if (scanner.scan(Buffer.from(`${line}\n`)).count !== 1 || scanner.width(0) > MOST_COLUMNS) return [];
  const extents = extentsOf(scanner.bytes, scanner.bounds, 0, scanner.width(0)) ?? [];
  return extents.map(({ start, end }, column) => {
    const text = scanner.text(0, column);
    return { start, end, text, isNumber: looksLikeCoordinate(text) };
  });
}

/** Whether one of `words` reaches over two numbers of `other`, which are surely two cells. */
function straddles(words: readonly Word[], other: readonly Word[]): boolean {
  const numbers = other.filter(({ isNumber }) => isNumber);
  let next = 0;
  return words.some((word) => {
    while (next < numbers.length && numbers[next].end <= word.start) next++;
    return next + 1 < numbers.length && overlaps(word, numbers[next + 1]);
  });
}

function bandsOf(rows: readonly Word[][], labels: readonly Word[]): Band[] {
  const touching: Band[] = [];
  for (const word of [...rows.flat(), ...labels].sort((a, b) => a.start - b.start)) {
    if (word.start > (touching.at(-1)?.end ?? -1)) touching.push({ start: word.start, end: word.end, words: [] });
    const band = touching[touching.length - 1];
    band.end = Math.max(band.end, word.end);
    if (!labels.includes(word)) band.words.push(word);
  }
  // The last words of a long text make bands of their own.
  const bands: Band[] = [];
  for (const band of touching) {
    const last = bands.at(-1);
    const isSequel = (text: Band): boolean =>
      labels.length > 0
        ? !labels.some((label) => overlaps(label, band))
        : rows.some((words) => inside(words, text).length > 1) && isText(band);
    if (last && band.start === last.end + 1 && isText(last) && isSequel(last)) last.end = band.end;
    else bands.push(band);
  }
  return bands;
}

const inside = (words: readonly Word[], band: Band): Word[] => words.filter((word) => overlaps(word, band));

function isText({ words }: Band): boolean {
  return 2 * words.filter(({ isNumber }) => isNumber).length <= words.length;
}

/** Several words in one column must be a text, and none of them a coordinate. */
function keepsTo(words: readonly Word[], bands: readonly Band[]): boolean {
  return bands.every((band) => {
    const phrase = inside(words, band);
    return phrase.length < 2 || (isText(band) && !phrase.some(({ text }) => /^-?(\d+[.,]\d{2,}|\d{6,})$/.test(text)));
  });
}

function isPadded(words: readonly Word[]): boolean {
  return words.some((word, index) => index > 0 && word.start > words[index - 1].end + 1);
}

function isFlush({ words, start, end }: Band): boolean {
  return words.every((word) => word.start === start) || words.every((word) => word.end === end);
}
