// Operations check one another: a faulty entry of the registry shows in how far it lands from the other routes.
import type { Warn, Warning } from "../../features/ledger.js";
import { holds, WORLD } from "./areas.js";
import { distanceText, routeText, reportOf } from "./describe.js";
import { landingOf, probesOf, separation, type Landing } from "./landing.js";
import { stepsOf } from "./model.js";
import { usesGrid, type Candidate, type RankContext } from "./rank.js";

interface Witness {
  readonly route: Candidate;
  readonly accuracy: number;
  readonly landing: Landing;
}

const MOST_WITNESSES = 8;
/** Metres. Less than this is how realizations of one frame differ, and no fault. */
const LEAST_DISPUTE = 0.5;
/** EPSG's accuracies are typical errors, not bounds, so only this many times their sum shows a blunder. */
const BLUNDER = 3;
/** Metres. A set for one region may be this much better than those for a continent, whatever they state. */
const LEAST_BLUNDER = 50;

/** EPSG lists one set of parameters under several codes, and each lies on many routes. */
function ingredientsOf({ legs }: Candidate): string[] {
  const steps = stepsOf(legs).map((step) =>
    JSON.stringify("names" in step ? step.names[0] : step.kind === "helmert" ? step.parameters : step),
  );
  return steps.length > 0 ? steps : ["no shift"];
}

/** The chosen route, then the best other `routes` without the `doubted` shift, each by shifts of its own. */
async function witnessesOf(
  chosen: Candidate,
  doubted: string,
  routes: readonly Candidate[],
  context: CheckContext,
): Promise<Witness[]> {
  // A grid follows the distortions of a network, which sets of parameters all miss, so only a grid can check it.
  const others = routes
    .filter((route) => !route.obstacle && route.accuracy !== null)
    .filter((route) => usesGrid(route) || !usesGrid(chosen));
  const undoubted = ingredientsOf(chosen).filter((one) => one !== doubted);
  const seen = new Set([doubted]);
  const independent = [chosen];
  for (const route of others) {
    const own = ingredientsOf(route).filter((one) => !undoubted.includes(one));
    if (own.length === 0 || own.some((one) => seen.has(one))) continue;
    for (const one of own) seen.add(one);
    independent.push(route);
  }
  if (independent.length < 2) return [];
  const probes = probesOf(context.footprint.positionsIn(chosen.area));
  const witnesses: Witness[] = [];
  for (const route of independent.slice(0, MOST_WITNESSES)) {
    const landing = await landingOf(route, probes, context.epoch);
    if (landing) witnesses.push({ route, landing, accuracy: route.accuracy ?? Infinity });
  }
  return witnesses;
}

/** NaN where the two have no place in common. */
function gapOf(one: Witness, other: Witness): number {
  return separation(one.landing, other.landing) ?? NaN;
}

function arePeers(one: Witness, other: Witness): boolean {
  return Math.max(one.accuracy, other.accuracy) <= 2 * Math.min(one.accuracy, other.accuracy);
}

/** A much coarser route says little against a fine one, unless it is very far off. */
function allowance(one: Witness, other: Witness): number {
  return Math.max(LEAST_DISPUTE, (arePeers(one, other) ? 1 : BLUNDER) * (one.accuracy + other.accuracy));
}

function agree(one: Witness, other: Witness): boolean {
  return gapOf(one, other) <= allowance(one, other);
}

/** Two or more routes, the best first, that agree with one another, and from all of which the suspect is grossly off. */
function majorityAgainst(suspect: Witness, dissenters: readonly Witness[]): Witness[] | undefined {
  const far = dissenters.filter(
    (other) => gapOf(suspect, other) > Math.max(LEAST_BLUNDER, BLUNDER * (suspect.accuracy + other.accuracy)),
  );
  return far
    .map((one) => [one, ...far.filter((other) => other !== one && agree(one, other))])
    .find((group) => group.length > 1 && group.length > dissenters.length / 2);
}

/** Whether the other is for the land beside the suspect's sea, or as good and for a region that only overlaps its box. */
function isNeighbour(suspect: Witness, other: Witness): boolean {
  const [atSea, otherAtSea] = [suspect, other].map(({ route }) => route.legs.some((leg) => leg.operation.offshore));
  const [one, two] = [suspect.route.area ?? WORLD, other.route.area ?? WORLD];
  return (atSea && !otherAtSea) || (arePeers(suspect, other) && !holds(one, two) && !holds(two, one));
}

function codesOf(witnesses: readonly Witness[]): string {
  return witnesses.map(({ route }) => reportOf(route.legs).code ?? reportOf(route.legs).name).join(", ");
}

type CheckContext = Pick<RankContext, "footprint" | "epoch">;

interface Dispute extends Warning {
  /** The route to take instead. */
  readonly winner?: Candidate;
}

function disputeAmong([suspect, ...others]: readonly Witness[]): Dispute | undefined {
  const supporters = others.filter((other) => agree(suspect, other));
  const dissenters = others.filter((other) => gapOf(suspect, other) > allowance(suspect, other));
  // No majority can tell on which side of a border or coast the data lies.
  const neighbour = dissenters.find((other) => isNeighbour(suspect, other));
  if (dissenters.length <= supporters.length && !neighbour) return undefined;

  const subject = routeText(suspect.route.legs);
  const majority = supporters.length === 0 ? majorityAgainst(suspect, dissenters) : undefined;
  if (majority) {
    const best = majority.find(({ route }) => route.coverage >= suspect.route.coverage) ?? majority[0];
    return {
      code: "operation-outvoted",
      message: `${subject} lands ${distanceText(gapOf(suspect, best))} from ${codesOf(majority)}, which agree with one another, so ${codesOf([best])} is used. To use it regardless, give --operation "${codesOf([suspect])}".`,
      winner: best.route,
    };
  }
  const rival = neighbour ?? dissenters[0];
  return {
    code: "operations-disagree",
    message: `${subject} is used, but lands ${distanceText(gapOf(suspect, rival))} from ${routeText(rival.route.legs)}, which covers the data too. Check a known point, and name the right one with --operation; \`datumflow explain\` lists them.`,
  };
}

async function gravestDispute(
  chosen: Candidate,
  all: readonly Candidate[],
  context: CheckContext,
): Promise<Dispute | undefined> {
  // An operation of accuracy 0 defines its datum, so it cannot be wrong.
  if (!chosen.accuracy) return undefined;
  const disputes: Dispute[] = [];
  for (const doubted of ingredientsOf(chosen)) {
    const disputeBy = async (least: number): Promise<Dispute | undefined> => {
      const routes = all.filter(({ coverage }) => coverage > least);
      const witnesses = await witnessesOf(chosen, doubted, routes, context);
      return witnesses.at(0)?.route === chosen ? disputeAmong(witnesses) : undefined;
    };
    const dispute = await disputeBy(chosen.coverage / 2);
    if (!dispute) continue;
    // Where one stands against one, routes that cover only a part of the data can make the majority.
    const wider = dispute.winner ? undefined : await disputeBy(0);
    disputes.push(wider?.winner && wider.winner.coverage >= chosen.coverage ? wider : dispute);
  }
  return disputes.find(({ winner }) => winner) ?? disputes.at(0);
}

export async function isOutvoted(route: Candidate, all: readonly Candidate[], context: CheckContext): Promise<boolean> {
  return (await gravestDispute(route, all, context))?.winner !== undefined;
}

/** The route to take: the chosen one, unless the others outvote one of its shifts. `all` is best first. */
export async function crossChecked(
  chosen: Candidate,
  all: readonly Candidate[],
  context: CheckContext & { readonly warn: Warn },
): Promise<Candidate> {
  const gravest = await gravestDispute(chosen, all, context);
  if (gravest) context.warn(gravest.code, gravest.message);
  return gravest?.winner ?? chosen;
}
