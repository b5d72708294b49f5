// Makes the SQL that a file stores, in views and generated columns, give what it gives in GDAL and QGIS.
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../features/errors.js";
import { quoted } from "../sql-names.js";
import { isSqliteError, select, unavailableSql } from "./database.js";
import { addSpatialFunctions, givesReal } from "./spatial-functions.js";

/** Comments, strings, quoted names, words, and single other characters. Joined, they are the text again. */
const TOKEN = /--.*|\/\*[^]*?(?:\*\/|$)|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|[\w$\x80-\uffff]+|\s+|[^]/g;
const MOST_STATEMENT_CHARACTERS = 100_000;
const MOST_QUOTED_TEXTS = 200;

interface Definition {
  readonly type: string;
  readonly name: string;
  readonly tokens: string[];
}

/** The layer's own definition, after those of the tables and views that it names, directly or not. */
function definitionsOf(database: Database, layer: string): Definition[] {
  const query = `SELECT type, name, sql FROM sqlite_master
    WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE AND length(sql) <= ${MOST_STATEMENT_CHARACTERS}`;
  const seen = new Set<string>();
  const visit = (wanted: string): Definition[] => {
    if (seen.has(wanted.toLowerCase())) return [];
    seen.add(wanted.toLowerCase());
    return select<{ type: string; name: string; sql: string }>(database, query, wanted).flatMap(
      ({ type, name, sql }) => {
        const tokens = tokensOf(sql);
        return [...(type === "view" ? tokens.map(unquoted).flatMap(visit) : []), { type, name, tokens }];
      },
    );
  };
  return visit(layer);
}

export function tokensOf(sql: string): string[] {
  return Array.from(sql.match(TOKEN) ?? []);
}

/** The words of those definitions, in upper case. */
export function definitionWords(database: Database, layer: string): string[] {
  const tokens = definitionsOf(database, layer).flatMap((definition) => definition.tokens);
  return tokens.map((token) => (token.startsWith("'") ? token : unquoted(token).toUpperCase()));
}

export function unquoted(token: string): string {
  return /^["'`[]./s.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;
}

function isCall(tokens: readonly string[], at: number): boolean {
  return tokens[at + 1] === "(" || (tokens[at + 1]?.trim() === "" && tokens[at + 2] === "(");
}

export function callsSpatialFunction(tokens: readonly string[]): boolean {
  return tokens.some((token, at) => /^ST_/i.test(token) && isCall(tokens, at));
}

function withRealsCast(tokens: readonly string[]): string[] {
  const openCasts: number[] = [];
  let depth = 0;
  return tokens.map((token, at) => {
    if (givesReal(token) && isCall(tokens, at)) {
      openCasts.push(depth);
      return `CAST(${token}`;
    }
    if (token === "(") depth++;
    if (token !== ")" || --depth !== openCasts.at(-1)) return token;
    openCasts.pop();
    return ") AS REAL)";
  });
}

/** Hides the view behind a temporary one. Gives the word in double quotes that SQLite finds no column for, if any. */
function replaceView(database: Database, name: string, tokens: readonly string[]): string | undefined {
  database.run(`DROP VIEW IF EXISTS temp.${quoted(name)}`);
  // Unlike exec, run takes one statement only.
  database.run(tokens.join("").replace(/^CREATE\s+VIEW/i, "CREATE TEMP VIEW"));
  try {
    database.all(`SELECT * FROM temp.${quoted(name)} LIMIT 0`);
    return undefined;
  } catch (error) {
    const word = isSqliteError(error) && /^no such column: "(.*)" - should this be a string/s.exec(error.message);
    if (word) return word[1];
    throw error;
  }
}

/** Most builds of SQLite take "b" for the text 'b' where no column has that name; ours does not (sqlite.org/quirks.html). */
function adaptView(database: Database, { name, tokens: stored }: Definition): void {
  const tokens = withRealsCast(stored);
  for (let round = 0; round < MOST_QUOTED_TEXTS; round++) {
    const word = replaceView(database, name, tokens);
    if (word === undefined) return;
    const text = `'${word.replaceAll("'", "''")}'`;
    const places = [...tokens.keys()].filter((at) => tokens[at] === quoted(word)).slice(0, MOST_QUOTED_TEXTS);
    // The same word may be a column in one place and text in another, so each place is tried alone.
    const isText = (place: number): boolean => {
      const trial = tokens.map((token, at) => (at !== place && places.includes(at) ? text : token));
      return replaceView(database, name, trial) === word;
    };
    const place = places.find(isText);
    if (place === undefined) throw unavailableSql(`no such column: ${word}`);
    tokens[place] = text;
  }
}

export function prepareStoredSql(database: Database, layer: string): void {
  const definitions = definitionsOf(database, layer);
  if (select(database, "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", layer).length === 0) {
    throw new DatumflowError({
      code: "bad-geopackage",
      reason: `The layer "${layer}" is listed, but its table is missing.`,
      remedy: "Choose another layer with --layer, or delete this one's row from the table gpkg_contents.",
    });
  }
  if (definitions.some(({ tokens }) => callsSpatialFunction(tokens))) {
    addSpatialFunctions(database);
    // The library cannot mark a function as harmless. Ours only compute.
    database.exec("PRAGMA trusted_schema = ON");
  }
  for (const definition of definitions) {
    const { type, tokens } = definition;
    if (type === "view") adaptView(database, definition);
    else if (dividesReal(tokens)) throw unavailableSql("a generated column that divides the result of an ST_ function");
  }
}

/** A generated column cannot be rewritten with a cast, and would round such a quotient to a whole number. */
function dividesReal(tokens: readonly string[]): boolean {
  const isComputedOnReading =
    tokens.filter((token) => /^AS$/i.test(token)).length > tokens.filter((token) => /^STORED$/i.test(token)).length;
  return (
    isComputedOnReading && tokens.includes("/") && tokens.some((token, at) => givesReal(token) && isCall(tokens, at))
  );
}
