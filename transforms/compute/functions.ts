// The functions that an expression can call. Unless it says otherwise, each gives null if an argument is null.
import { firstVertex, GEOMETRY_NAMES, HAS_Z, POINT } from "../../src/features/geometries.js";
import { valueText, type FieldType, type Value } from "../../src/features/values.js";
import { powerOfTen } from "../../src/geodesy/ground/factors.js";
import { middleOf } from "../grid-reference/places.js";
import { computedNumbers, type Numbers } from "./numbers.js";
import { choice, coalesce, equality } from "./operators.js";
import {
  asCondition,
  asDate,
  asNumber,
  asText,
  BadValue,
  cast,
  finite,
  isEmpty,
  type Evaluate,
  type Scope,
  type Term,
} from "./term.js";

/** What is the same for all features of an input. */
export interface Surroundings {
  readonly inputName: string;
  readonly layerName: string;
  /** Of longitudes, in a geographic CRS. */
  readonly period: number | null;
}

export interface ExpressionFunction {
  /** The least and the most arguments. */
  readonly count: readonly [number, number];
  make(args: readonly Term[], surroundings: Surroundings): Pick<Term, "type" | "value" | "numbers" | "isComputed">;
}

const MOST_TEXT = 1_000_000;
const DAY_MS = 86_400_000;
const READERS = { number: asNumber, text: asText, date: asDate };

type Kinds = readonly (keyof typeof READERS)[];
type Arguments<Given extends Kinds> = { [Index in keyof Given]: Given[Index] extends "number" ? number : string };

/** A function of plain values, of which the last `optional` may be left out. */
function plain<const Given extends Kinds>(
  type: FieldType,
  kinds: Given,
  compute: (...values: Arguments<Given>) => Value,
  optional = 0,
): ExpressionFunction {
  return {
    count: [kinds.length - optional, kinds.length],
    make(args) {
      const readers = args.map((term, index) => READERS[kinds[index]](term));
      const values: Value[] = [];
      const value: Evaluate = (scope) => {
        let hasNull = false;
        for (let index = 0; index < readers.length; index++) {
          values[index] = readers[index](scope);
          hasNull ||= values[index] === null;
        }
        const result = hasNull ? null : compute(...(values as Arguments<Given>));
        return typeof result === "number" ? finite(result, scope) : result;
      };
      return { type, value };
    },
  };
}

/** `plain` for one or two numbers, which also takes whole columns. Of one, `compute` gets a second that it must ignore. */
function numeric(type: FieldType, count: 1 | 2, compute: (a: number, b: number) => number): ExpressionFunction {
  const general =
    count === 1 ? plain(type, ["number"], (a) => compute(a, a)) : plain(type, ["number", "number"], compute);
  return {
    count: general.count,
    make(args) {
      const numbers = computedNumbers(compute, args[0].numbers, args[count - 1].numbers);
      return { ...general.make(args, NOWHERE), numbers, isComputed: true };
    },
  };
}

function withoutArguments(
  type: Term["type"],
  of: (scope: Scope, surroundings: Surroundings) => Value,
): ExpressionFunction {
  return { count: [0, 0], make: (_args, surroundings) => ({ type, value: (scope) => of(scope, surroundings) }) };
}

function conversion(type: FieldType): ExpressionFunction {
  return { count: [1, 1], make: ([term]) => ({ type, value: cast(term, type) }) };
}

/** Halves go away from zero. Fifteen digits forgive the error of the scaling, so that 1.005 gives 1.01. */
function round(value: number, decimals: number): number {
  const scale = powerOfTen(Math.abs(Math.trunc(decimals)));
  const scaled = decimals < 0 ? Math.abs(value) / scale : Math.abs(value) * scale;
  if (scaled >= 1e15) return decimals > 0 ? value : Math.sign(value) * Math.round(scaled) * scale;
  const isNearHalf = Math.abs(scaled - Math.floor(scaled) - 0.5) < Math.min(0.1, 1e-14 * scaled);
  const whole = Math.sign(value) * Math.floor((isNearHalf ? Number(scaled.toPrecision(15)) : scaled) + 0.5);
  return decimals < 0 ? whole * scale : whole / scale;
}

function extreme(pick: (...values: number[]) => number): ExpressionFunction {
  return {
    count: [2, Infinity],
    make(args) {
      const { value } = plain(
        "real",
        args.map(() => "number" as const),
        pick,
      ).make(args, NOWHERE);
      const numbers = args
        .map((term) => term.numbers)
        .reduce((a, b): Numbers | undefined => computedNumbers(pick, a, b));
      return {
        type: args.every(({ type }) => type === "integer") ? "integer" : "real",
        value,
        numbers,
        isComputed: true,
      };
    },
  };
}

const NOWHERE: Surroundings = { inputName: "", layerName: "", period: null };

function checkLength(length: number): number {
  if (length > MOST_TEXT) throw new BadValue(`A text would have more than ${MOST_TEXT} characters.`);
  return length;
}

/** By characters, not by halves of those beyond 16 bits. `start` counts from 1. */
function substring(text: string, start: number, length = Infinity): string {
  const characters = /[\ud800-\udfff]/.test(text) ? [...text] : text;
  const part = characters.slice(Math.max(0, start - 1), Math.max(0, start - 1 + Math.max(0, length)));
  return typeof part === "string" ? part : part.join("");
}

function replace(text: string, old: string, replacement: string): string {
  const parts = old === "" ? [text] : text.split(old);
  checkLength((parts.length - 1) * (replacement.length - old.length));
  return parts.join(replacement);
}

function addDays(date: string, days: number): string {
  if (!Number.isInteger(days)) throw new BadValue(`${days} is no whole number of days; put round(...) around it.`);
  const moved = new Date(Date.parse(date) + days * DAY_MS);
  if (moved.getUTCFullYear() >= 0 && moved.getUTCFullYear() <= 9999) return moved.toISOString().slice(0, 10);
  throw new BadValue(`${days} days from ${date} is no date.`);
}

function ordinate(axis: 0 | 1): ExpressionFunction {
  return withoutArguments("real", ({ batch: { geometries }, feature }, { period }) => {
    const [start, end] = [firstVertex(geometries, feature), firstVertex(geometries, feature + 1)];
    return middleOf(geometries.xy, start, end, period)?.[axis] ?? null;
  });
}

function height({ batch: { geometries }, feature }: Scope): Value {
  const { types, dimensions, z } = geometries;
  const vertex = firstVertex(geometries, feature);
  const hasOne =
    types[feature] === POINT && dimensions[feature] & HAS_Z && vertex < firstVertex(geometries, feature + 1);
  return z && hasOne && Number.isFinite(z[vertex]) ? z[vertex] : null;
}

const [ROUND_TO_WHOLE, ROUND] = [numeric("integer", 1, (value) => round(value, 0)), numeric("real", 2, round)];

export const FUNCTIONS: Readonly<Record<string, ExpressionFunction>> = {
  abs: numeric("real", 1, Math.abs),
  sqrt: numeric("real", 1, Math.sqrt),
  pow: numeric("real", 2, Math.pow),
  floor: numeric("integer", 1, Math.floor),
  ceil: numeric("integer", 1, Math.ceil),
  round: { count: [1, 2], make: (args) => (args.length > 1 ? ROUND : ROUND_TO_WHOLE).make(args, NOWHERE) },
  min: extreme(Math.min),
  max: extreme(Math.max),

  upper: plain("string", ["text"], (text) => text.toUpperCase()),
  lower: plain("string", ["text"], (text) => text.toLowerCase()),
  trim: plain("string", ["text"], (text) => text.trim()),
  length: plain("integer", ["text"], (text) => [...text].length),
  substring: plain("string", ["text", "number", "number"], substring, 1),
  left: plain("string", ["text", "number"], (text, count) => substring(text, 1, count)),
  right: plain("string", ["text", "number"], (text, count) => substring(text, [...text].length - count + 1, count)),
  replace: plain("string", ["text", "text", "text"], replace),
  part: plain(
    "string",
    ["text", "text", "number"],
    (text, separator, index) => text.split(separator)[index - 1] ?? null,
  ),
  padLeft: plain("string", ["text", "number", "text"], (text, length, fill) =>
    text.padStart(checkLength(length), fill),
  ),
  contains: plain("boolean", ["text", "text"], (text, part) => text.includes(part)),
  startsWith: plain("boolean", ["text", "text"], (text, part) => text.startsWith(part)),
  endsWith: plain("boolean", ["text", "text"], (text, part) => text.endsWith(part)),
  concat: {
    count: [1, Infinity],
    make: (args) => ({ type: "string", value: (scope) => args.map(({ value }) => valueText(value(scope))).join("") }),
  },

  date: plain("date", ["date"], (date) => date),
  year: plain("integer", ["date"], (date) => Number(date.slice(0, 4))),
  month: plain("integer", ["date"], (date) => Number(date.slice(5, 7))),
  day: plain("integer", ["date"], (date) => Number(date.slice(8, 10))),
  addDays: plain("date", ["date", "number"], addDays),
  daysBetween: plain("integer", ["date", "date"], (from, to) => (Date.parse(to) - Date.parse(from)) / DAY_MS),

  text: conversion("string"),
  number: {
    count: [1, 1],
    make: ([term]) => ({
      type: "real",
      value: cast(term, "real"),
      numbers: term.field === undefined ? undefined : term.numbers,
    }),
  },
  integer: conversion("integer"),
  boolean: conversion("boolean"),
  datetime: conversion("datetime"),

  if: { count: [3, 3], make: ([test, yes, no]) => choice(test, yes, no) },
  coalesce: { count: [2, Infinity], make: coalesce },
  not: {
    count: [1, 1],
    make([term]) {
      const holds = asCondition(term);
      return { type: "boolean", value: (scope) => !holds(scope) };
    },
  },
  isNull: { count: [1, 1], make: ([{ value }]) => ({ type: "boolean", value: (scope) => isEmpty(value(scope)) }) },
  nullIf: {
    count: [2, 2],
    make([term, marker]) {
      const equals = equality(term, marker);
      return { type: term.type, value: (scope) => (equals(scope) ? null : term.value(scope)) };
    },
  },

  x: ordinate(0),
  y: ordinate(1),
  z: withoutArguments("real", height),
  geometryType: withoutArguments("string", ({ batch, feature }) => GEOMETRY_NAMES[batch.geometries.types[feature]]),
  id: withoutArguments("loose", ({ batch, feature }) => {
    const id = batch.records.id?.(batch.rows[feature]) ?? null;
    return id === null ? null : valueText(id);
  }),
  inputName: withoutArguments("string", (_scope, { inputName }) => inputName),
  layerName: withoutArguments("string", (_scope, { layerName }) => layerName),
};
