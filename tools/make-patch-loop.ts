// Assembles the loop that evaluates patches. As WebAssembly it computes x and y in one instruction and checks no bounds,
// which makes it several times as fast as the same arithmetic in JavaScript.
import { writeFileSync } from "node:fs";
import createWabt from "wabt";
import {
  COLUMNS,
  POLYNOMIAL_DEGREE,
  MEMORY_BYTES,
  POINT_BYTES,
  ROWS,
  SLOT_BYTES,
  SLOTS,
} from "../src/geodesy/patches/layout.js";

const get = (name: string): string => `(local.get $${name})`;
const plusTimes = (sum: string, a: string, b: string): string => `(f64x2.add ${sum} (f64x2.mul ${a} ${b}))`;

/** The polynomial in u by Estrin's scheme, whose steps wait less for one another than Horner's. */
function estrin(factors: readonly string[], power = 1): string {
  if (factors.length === 1) return factors[0];
  const pairs = factors.flatMap((low, i) =>
    i % 2 ? [] : i + 1 < factors.length ? plusTimes(low, get(`u${power}`), factors[i + 1]) : low,
  );
  return estrin(pairs, 2 * power);
}

let term = 0;
const factor = (): string => `(v128.load offset=${POINT_BYTES + 16 * ++term} ${get("slot")})`;
const rows = Array.from({ length: POLYNOMIAL_DEGREE + 1 }, (_, j) =>
  estrin(Array.from({ length: POLYNOMIAL_DEGREE + 1 - j }, factor)),
);
// Horner's scheme in v. Storing along the way keeps V8 from loading all factors first, for which it lacks the registers.
const evaluation = rows.map((row, j) => {
  const sum = `(local.set $sum ${j === POLYNOMIAL_DEGREE ? row : plusTimes(row, get("v"), get("sum"))})`;
  return j % 2 || j === POLYNOMIAL_DEGREE ? sum : `${sum} (v128.store ${get("start")} ${get("sum")})`;
});

// Maps the points from byte `start` up to `end`, and gives where it stopped: at the first whose patch is not installed.
// It first finds all their patches and then evaluates them, since the processor overlaps short turns of a loop far better.
const SOURCE = `(module
  (memory (export "memory") ${Math.ceil(MEMORY_BYTES / 65536)})
  (func (export "map")
    (param $start i32) (param $end i32) (param $left f64) (param $bottom f64) (param $perSize f64) (param $firstKey f64)
    (param $firstSlot i32) (result i32)
    (local $at i32) (local $index i32) (local $slot i32) (local $corner v128) (local $place v128) (local $patch v128)
    (local $whole v128) (local $u1 v128) (local $u2 v128) (local $u4 v128) (local $v v128) (local $sum v128)
    (local.set $corner (f64x2.replace_lane 1 (f64x2.splat (local.get $left)) (local.get $bottom)))
    (local.set $at (local.get $start))
    (block $stop (loop $locate
      (br_if $stop (i32.ge_u (local.get $at) (local.get $end)))
      (local.set $place
        (f64x2.mul (f64x2.sub (v128.load (local.get $at)) (local.get $corner)) (f64x2.splat (local.get $perSize))))
      (br_if $stop (i32.eqz (i64x2.all_true (v128.and
        (f64x2.ge (local.get $place) (v128.const f64x2 0 0))
        (f64x2.lt (local.get $place) (v128.const f64x2 ${COLUMNS} ${ROWS}))))))
      (local.set $patch (f64x2.floor (local.get $place)))
      ;; Adding 2^52 leaves column and row as integers in the low bits.
      (local.set $whole (f64x2.add (local.get $patch) (v128.const f64x2 0x1p52 0x1p52)))
      (local.set $index (i32.add (i32x4.extract_lane 0 (local.get $whole))
        (i32.mul (i32x4.extract_lane 2 (local.get $whole)) (i32.const ${COLUMNS}))))
      (local.set $slot (i32.mul (i32.const ${SLOT_BYTES})
        (i32.and (i32.add (local.get $firstSlot) (local.get $index)) (i32.const ${SLOTS - 1}))))
      (br_if $stop (f64.ne (f64.load offset=${POINT_BYTES} (local.get $slot))
        (f64.add (local.get $firstKey) (f64.convert_i32_s (local.get $index)))))
      ;; x and y give way to u and v, which run from -1/2 to 1/2 across the patch, and z to the slot.
      (v128.store (local.get $at) (f64x2.sub (f64x2.sub (local.get $place) (local.get $patch)) (v128.const f64x2 0.5 0.5)))
      (i32.store offset=16 (local.get $at) (local.get $slot))
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br $locate)))
    (block $done (loop $evaluate
      (br_if $done (i32.ge_u (local.get $start) (local.get $at)))
      (local.set $slot (i32.load offset=16 (local.get $start)))
      (local.set $v (v128.load64_splat offset=8 (local.get $start)))
      (local.set $u1 (v128.load64_splat (local.get $start)))
      (local.set $u2 (f64x2.mul (local.get $u1) (local.get $u1)))
      (local.set $u4 (f64x2.mul (local.get $u2) (local.get $u2)))
      ${evaluation.reverse().join(" ")}
      (local.set $start (i32.add (local.get $start) (i32.const 32)))
      (br $evaluate)))
    (local.get $at)))`;

const { buffer } = (await createWabt()).parseWat("patch-loop", SOURCE).toBinary({});
const lines =
  Buffer.from(buffer)
    .toString("base64")
    .match(/.{1,110}/g) ?? [];
const text = lines.map((line) => `  "${line}",\n`).join("");
writeFileSync(
  "src/geodesy/patches/loop-bytes.ts",
  `// Made by tools/make-patch-loop.ts: WebAssembly, in base64.\nexport const LOOP_BYTES = [\n${text}].join("");\n`,
);
