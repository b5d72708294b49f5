// The kernel's build rewrites conditions as jumps. A function must give the same before and after, side effects included.
import binaryen from "assemblyscript/binaryen";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withJumps } from "../../tools/build/branches.js";

const leaf = fc.constantFrom(
  "(local.get $a)",
  "(local.get $b)",
  "(i32.const 0)",
  "(i32.const 1)",
  "(i32.const 2)",
  "(i32.lt_s (local.get $a) (local.get $b))",
  "(i32.ne (local.get $b) (i32.const 1))",
  "(i32.eq (local.tee $a (i32.add (local.get $a) (i32.const 1))) (i32.const 2))",
);

const { condition } = fc.letrec((tie) => {
  const of = (count, text) => fc.array(tie("condition"), { minLength: count, maxLength: count }).map(text);
  return {
    condition: fc.oneof(
      { maxDepth: 3 },
      leaf,
      of(1, ([a]) => `(i32.eqz ${a})`),
      of(2, ([a, b]) => `(i32.and ${a} ${b})`),
      of(2, ([a, b]) => `(i32.or ${a} ${b})`),
      of(3, ([a, b, c]) => `(select ${a} ${b} ${c})`),
      of(3, ([a, b, c]) => `(if (result i32) ${a} (then ${b}) (else ${c}))`),
      of(3, ([a, b, c]) => `(block $exit (result i32) (if ${a} (then (br $exit ${b}))) ${c})`),
      of(3, ([a, b, c]) => `(block $exit (result i32) (drop (br_if $exit ${a} ${b})) ${c})`),
    ),
  };
});

const moduleOf = (first, second) => `(module (func (export "run") (param $a i32) (param $b i32) (result i32)
  (block $skip (br_if $skip ${first}) (local.set $b (i32.add (local.get $b) (i32.const 8))))
  (i32.add (if (result i32) ${second} (then (i32.const 1000)) (else (i32.const 2000)))
    (i32.add (local.get $b) (i32.mul (local.get $a) (i32.const 20))))))`;

function through(text, use) {
  const module = binaryen.parseText(text);
  try {
    return use(module);
  } finally {
    module.dispose();
  }
}

function resultsOf(text) {
  const { run } = new WebAssembly.Instance(new WebAssembly.Module(through(text, (module) => module.emitBinary())))
    .exports;
  return [0, 1, 2].flatMap((a) => [0, 1, 2].map((b) => run(a, b)));
}

test("conditions that have become jumps give the same results", () => {
  let changed = 0;
  const agrees = (first, second) => {
    const text = through(moduleOf(first, second), (module) => module.emitText());
    if (withJumps(text).includes("$jump")) changed++;
    expect(resultsOf(withJumps(text))).toEqual(resultsOf(text));
  };
  fc.assert(fc.property(condition, condition, agrees), { numRuns: 400 });
  expect(changed).toBeGreaterThan(200);
});
