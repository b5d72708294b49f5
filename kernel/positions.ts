// Runs of GeoJSON positions, from and to text.
import { CLOSE_BRACKET, COMMA, DOT, MINUS, OPEN_BRACKET, ZERO } from "../src/formats/geojson/syntax";
import { MOST_VERTICES, OUTPUT, RESULTS, ROUNDED, VERTICES, Z_STARTS, Z_VALUES } from "../src/kernel/layout";
import { paddedDecimals } from "./digits";
import { BLANKS, LINE_BREAKS, past, pastSpace } from "./json";
import { printNear } from "./near-positions";
import { isDigit, parseNumber, printNumber, UNUSUAL } from "./numbers";
import { isRounded, printRounded, roundPoints } from "./pairs";
import { parsePair } from "./short-pairs";

/** How many vertices have been read. */
export const VERTEX_COUNT = memory.data(4);
/** Whether any had a Z. Each has the address of its Z's text in Z_STARTS, or 0. */
export const HAS_Z = memory.data(4);

/** Also passes the white space after it. An exponent is left for the caller to stumble over. */
function readOrdinate(at: usize, to: usize): usize {
  const first = at + <usize>(load<u8>(at) === MINUS);
  if (load<u8>(first) === ZERO && isDigit(load<u8>(first, 1))) return UNUSUAL;
  const end = parseNumber(at, DOT, to);
  return end === UNUSUAL || load<u8>(end - 1) === DOT ? UNUSUAL : pastSpace(end);
}

/** Reads a position of two or three numbers as the vertex `vertex`, and gives the address after its bracket. */
export function readPosition(at: usize, vertex: i32): usize {
  if (vertex === MOST_VERTICES) return UNUSUAL;
  at = readOrdinate(past(at, OPEN_BRACKET), VERTICES + 16 * vertex);
  at = readOrdinate(past(at, COMMA), VERTICES + 16 * vertex + 8);
  store<u32>(Z_STARTS + 4 * vertex, 0);
  if (load<u8>(at) === COMMA) {
    at = pastSpace(at + 1);
    store<u32>(Z_STARTS + 4 * vertex, at);
    store<i32>(HAS_Z, 1);
    at = readOrdinate(at, Z_VALUES + 8 * vertex);
  }
  return load<u8>(at) === CLOSE_BRACKET ? at + 1 : UNUSUAL;
}

/** After this many positions in a row that are not compact, the rest of the run is not expected to be. */
const MOST_MISSES = 3;

/** `readRun` for as long as the positions are two short numbers without white space. */
function readCompact(at: usize): usize {
  let vertex = load<i32>(VERTEX_COUNT);
  while (vertex < MOST_VERTICES && load<u8>(at) === OPEN_BRACKET) {
    const end = parsePair(at + 1, DOT, COMMA, VERTICES + 16 * vertex);
    const isLast = load<u16>(end) === (CLOSE_BRACKET | (CLOSE_BRACKET << 8));
    if (!isLast && load<u16>(end) !== (CLOSE_BRACKET | (COMMA << 8))) break;
    store<u32>(Z_STARTS + 4 * vertex++, 0);
    at = end + 2;
    if (isLast) break;
  }
  store<i32>(VERTEX_COUNT, vertex);
  return at;
}

/** Reads positions, each with the comma or bracket after it, and gives the address after the last such byte. */
export function readRun(at: usize): usize {
  for (let isLast = false, misses = 0; !isLast;) {
    const start = at;
    if (misses < MOST_MISSES) at = readCompact(at);
    if (at > start && load<u8>(at - 1) === CLOSE_BRACKET) break;
    const vertex = load<i32>(VERTEX_COUNT);
    const next = pastSpace(readPosition(pastSpace(at), vertex));
    isLast = load<u8>(next) === CLOSE_BRACKET;
    if (!isLast && load<u8>(next) !== COMMA) break;
    store<i32>(VERTEX_COUNT, vertex + 1);
    misses = at > start ? 1 : misses + 1;
    at = next + 1;
  }
  return at;
}

/** `readRun` on its own. RESULTS tells the vertices, whether any has a Z, and the blanks and line breaks. */
export function readPositions(start: usize): usize {
  store<i32>(VERTEX_COUNT, 0);
  store<i32>(HAS_Z, 0);
  store<i32>(BLANKS, 0);
  store<i32>(LINE_BREAKS, 0);
  const end = readRun(start);
  store<i32>(RESULTS, load<i32>(VERTEX_COUNT));
  store<i32>(RESULTS, load<i32>(HAS_Z), 4);
  store<i32>(RESULTS, load<i32>(BLANKS), 8);
  store<i32>(RESULTS, load<i32>(LINE_BREAKS), 12);
  return end;
}

function printEach(at: usize, point: usize, decimals: i32): usize {
  const afterX = printNumber(at, load<f64>(point), decimals, DOT);
  const end = afterX === UNUSUAL ? UNUSUAL : printNumber(afterX + 1, load<f64>(point, 8), decimals, DOT);
  if (end !== UNUSUAL) store<u8>(afterX, COMMA);
  return end;
}

/** As `printRun`, wherever the points lie. */
function printScattered(out: usize, point: usize, step: i32, count: i32, decimals: i32): i32 {
  const padded = paddedDecimals(decimals);
  roundPoints(ROUNDED, point, step, count, decimals);
  let done = 0;
  for (let rounded: usize = ROUNDED; done < count; done++, rounded += 16) {
    const end = isRounded(rounded)
      ? printRounded(out + 1, rounded, rounded + 8, padded, DOT, COMMA)
      : printEach(out + 1, point + step * done, decimals);
    if (end === UNUSUAL) break;
    store<u8>(out, OPEN_BRACKET);
    store<u16>(end, CLOSE_BRACKET | (COMMA << 8));
    out = end + 2;
  }
  store<u32>(RESULTS, out);
  return done;
}

/** Fewer points than this do not repay taking their pattern. Where too few fit one, so many go without. */
const FEWEST_NEAR = 4;
const SCATTERED = 64;

/**
 * Prints `count` points that lie `step` bytes apart, each as `[x,y],`, until one is unusual. Gives how many it did, and
 * the address after them in RESULTS.
 */
export function printRun(out: usize, point: usize, step: i32, count: i32, decimals: i32): i32 {
  let done = 0;
  store<u32>(RESULTS, out);
  while (done < count) {
    if (<u32>decimals <= 8 && count - done >= FEWEST_NEAR) {
      const near = printNear(load<u32>(RESULTS), point + step * done, step, count - done, decimals);
      done += near;
      if (near >= FEWEST_NEAR) continue;
    }
    const wanted = min(count - done, SCATTERED);
    const printed = printScattered(load<u32>(RESULTS), point + step * done, step, wanted, decimals);
    done += printed;
    if (printed < wanted) break;
  }
  return done;
}

/** Prints VERTICES to OUTPUT. Gives how many of `count` it did, and their length in RESULTS. */
export function printPositions(count: i32, decimals: i32): i32 {
  const done = printRun(OUTPUT, VERTICES, 16, count, decimals);
  store<i32>(RESULTS, load<i32>(RESULTS) - OUTPUT);
  return done;
}
