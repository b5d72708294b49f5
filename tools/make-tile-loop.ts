// Assembles the loop that evaluates tiles. As WebAssembly it computes x and y in one instruction and checks no bounds,
// which makes it several times as fast as the same arithmetic in JavaScript.
import { writeFileSync } from "node:fs";
import createWabt from "wabt";
import { COLUMNS, DEGREE, MEMORY_BYTES, POINT_BYTES, ROWS, SLOT_BYTES, SLOTS } from "../src/geodesy/tiles/layout.js";

function horner(variable: string, [first, ...rest]: readonly string[]): string {
  return rest.length ? `(f64x2.add ${first} (f64x2.mul (local.get ${variable}) ${horner(variable, rest)}))` : first;
}

let term = 0;
const factor = (): string => `(v128.load offset=${POINT_BYTES + 16 * ++term} (local.get $slot))`;
const rows = Array.from({ length: DEGREE + 1 }, (_, j) => horner("$u", Array.from({ length: DEGREE + 1 - j }, factor)));

// Maps the points from byte `at` up to `end`, and gives where it stopped: at the first whose tile is not at hand.
const SOURCE = `(module
  (memory (export "memory") ${Math.ceil(MEMORY_BYTES / 65536)})
  (func (export "map")
    (param $at i32) (param $end i32) (param $left f64) (param $bottom f64) (param $perSize f64) (param $firstKey f64)
    (param $firstSlot i32) (result i32)
    (local $across f64) (local $up f64) (local $column i32) (local $row i32) (local $index i32) (local $slot i32)
    (local $u v128) (local $v v128)
    (block $stop (loop $next
      (br_if $stop (i32.ge_u (local.get $at) (local.get $end)))
      (local.set $across (f64.mul (f64.sub (f64.load (local.get $at)) (local.get $left)) (local.get $perSize)))
      (local.set $up (f64.mul (f64.sub (f64.load offset=8 (local.get $at)) (local.get $bottom)) (local.get $perSize)))
      (br_if $stop (i32.eqz (i32.and
        (i32.and (f64.ge (local.get $across) (f64.const 0)) (f64.lt (local.get $across) (f64.const ${COLUMNS})))
        (i32.and (f64.ge (local.get $up) (f64.const 0)) (f64.lt (local.get $up) (f64.const ${ROWS}))))))
      (local.set $column (i32.trunc_f64_s (local.get $across)))
      (local.set $row (i32.trunc_f64_s (local.get $up)))
      (local.set $index (i32.add (i32.mul (local.get $row) (i32.const ${COLUMNS})) (local.get $column)))
      (local.set $slot (i32.mul (i32.const ${SLOT_BYTES})
        (i32.and (i32.add (local.get $firstSlot) (local.get $index)) (i32.const ${SLOTS - 1}))))
      (br_if $stop (f64.ne (f64.load offset=${POINT_BYTES} (local.get $slot))
        (f64.add (local.get $firstKey) (f64.convert_i32_s (local.get $index)))))
      ;; u and v run from -1/2 to 1/2 across the tile.
      (local.set $u (f64x2.splat (f64.sub (local.get $across) (f64.add (f64.floor (local.get $across)) (f64.const 0.5)))))
      (local.set $v (f64x2.splat (f64.sub (local.get $up) (f64.add (f64.floor (local.get $up)) (f64.const 0.5)))))
      (v128.store (local.get $at) ${horner("$v", rows)})
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br $next)))
    (local.get $at)))`;

const { buffer } = (await createWabt()).parseWat("tile-loop", SOURCE).toBinary({});
const lines =
  Buffer.from(buffer)
    .toString("base64")
    .match(/.{1,110}/g) ?? [];
const text = lines.map((line) => `  "${line}",\n`).join("");
writeFileSync(
  "src/geodesy/tiles/loop-bytes.ts",
  `// Made by tools/make-tile-loop.ts: WebAssembly, in base64.\nexport const LOOP_BYTES = [\n${text}].join("");\n`,
);
