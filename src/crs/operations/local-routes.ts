// Routes that suit the data's place, or a part of it, better than the chosen one. None is advised that others outvote.
import type { Warn } from "../../features/ledger.js";
import { countryLeft } from "./abroad.js";
import { holds, sizeOf, WORLD, type Position } from "./areas.js";
import { isOutvoted } from "./cross-check.js";
import { distanceText, reportOf, routeText } from "./describe.js";
import { landingOf, probesOf, separation } from "./landing.js";
import { usesGrid, type Candidate, type RankContext } from "./rank.js";

type Context = Pick<RankContext, "footprint" | "epoch"> & { readonly warn: Warn };

/** Metres. Less than this is how realizations of one frame differ. */
const LEAST_GAP = 0.5;
/** Most routes through a hub only repeat a direct one. */
const MOST_TRIED = 8;

/** How far the other lands from the chosen route, if that is more than the chosen one states. */
async function excessAt(
  positions: readonly Position[],
  [chosen, other]: readonly Candidate[],
  { epoch }: Context,
): Promise<number | undefined> {
  const probes = probesOf(positions);
  const [ours, theirs] = [await landingOf(chosen, probes, epoch), await landingOf(other, probes, epoch)];
  const gap = (ours && theirs && separation(ours, theirs)) ?? 0;
  return gap > Math.max(LEAST_GAP, chosen.accuracy ?? Infinity) ? gap : undefined;
}

/** Warns where the chosen route is a neighbouring country's. `all` is best first. */
export async function noteHomeRoute(chosen: Candidate, all: readonly Candidate[], context: Context): Promise<void> {
  const { footprint } = context;
  const others = all.filter((route) => route !== chosen && !route.obstacle && route.coverage > chosen.coverage / 2);
  const country = others.length > 0 && countryLeft(chosen.legs, footprint);
  if (!country) return;
  for (const home of others) {
    if (countryLeft(home.legs, footprint) || (await isOutvoted(home, all, context))) continue;
    const gap = await excessAt(footprint.positionsIn(chosen.area), [chosen, home], context);
    if (gap === undefined) return;
    return context.warn(
      "operation-abroad",
      `${routeText(chosen.legs)} is used, but is made for ${country}, and the data seems to lie beyond the border, where that accuracy need not hold. ${routeText(home.legs)} lands ${distanceText(gap)} from it: to use that, give --operation "${reportOf(home.legs).code}".`,
    );
  }
}

/** Warns where most of the data has a better route, or a part of it has one that lands elsewhere. */
export async function notePartialRoute(chosen: Candidate, all: readonly Candidate[], context: Context): Promise<void> {
  const { footprint, warn } = context;
  const stated = chosen.accuracy ?? Infinity;
  const isBetter = ({ accuracy }: Candidate): boolean => (accuracy ?? Infinity) < stated;
  const isForRegion = ({ accuracy, area }: Candidate): boolean =>
    accuracy === stated && sizeOf(area) < sizeOf(chosen.area) && holds(chosen.area ?? WORLD, area ?? WORLD);
  const partial = all
    .filter((route) => !route.obstacle && route.coverage > 0 && route.coverage < chosen.coverage)
    .filter((route) => isBetter(route) || isForRegion(route));
  for (const route of partial.slice(0, MOST_TRIED)) {
    if (countryLeft(route.legs, footprint) || (await isOutvoted(route, all, context))) continue;
    const subject = routeText(route.legs);
    if (isBetter(route) && route.coverage > 0.5) {
      // A grid rejects what is off it; parameters do so only if an accuracy is demanded.
      const bound = usesGrid(route) ? "" : `--accuracy ${route.accuracy} and `;
      const advice = `To use it where it holds, name it with --operation, and add ${bound}--on-error skip.`;
      return warn("better-operation-partial", `${subject} is better, but misses some of the data. ${advice}`);
    }
    if (usesGrid(chosen) && !usesGrid(route)) continue;
    const gap = await excessAt(footprint.positionsIn(route.area), [chosen, route], context);
    if (gap === undefined) continue;
    return warn(
      "better-operation-partial",
      `A part of the data lies in the area of ${subject}, which lands ${distanceText(gap)} from ${routeText(chosen.legs)}, the one used for all of it. Convert that part on its own.`,
    );
  }
}
