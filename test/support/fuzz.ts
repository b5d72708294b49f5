import fc from "fast-check";
import { expect } from "vitest";

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const LEAST_SHARE = 0.02;

/**
 * Calls `check` with values of the `arbitraries`. It must answer "accepted" or "refused", and both must be common:
 * otherwise code that refuses everything would pass, and so would damage that never reaches it.
 */
export async function fuzz(arbitraries, check, options = {}) {
  const counts = { accepted: 0, refused: 0 };
  const property = fc.asyncProperty(...arbitraries, async (...values) => {
    const outcome = await check(...values);
    expect(Object.keys(counts)).toContain(outcome);
    counts[outcome]++;
  });
  await fc.assert(property, { numRuns: RUNS, ...options });
  for (const [outcome, count] of Object.entries(counts))
    expect(count, `inputs ${outcome}, of ${RUNS}`).toBeGreaterThanOrEqual(LEAST_SHARE * RUNS);
}
