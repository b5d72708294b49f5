// Turns steps into running code.
import {
  geocentric,
  geographicOffset,
  helmert,
  molodensky,
  NORTH_SEA_POLYNOMIAL,
  polynomialShift,
} from "../../geodesy/datums/index.js";
import { GRS80, meridianRadius, primeVerticalRadius } from "../../geodesy/ellipsoid.js";
import { ARCSECOND, DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { fieldOperationOf, openGridOf } from "./grid-steps.js";
import { reversedSteps, type HeightPlane, type Split, type Step } from "./model.js";

/** Changes every point of an `xyzt` array in place. */
export type RunningStep = (xyzt: Float64Array) => void;

/** A scratch array of at least `length` entries, which is replaced only when it must grow. */
function scratch(): (length: number) => Float64Array {
  let array = new Float64Array(0);
  return (length) => (length > array.length ? (array = new Float64Array(length)) : array);
}

function addingHeight(offsetAt: (longitude: number, latitude: number) => number): Operation {
  const add = (sign: number) => (xyzt: Float64Array) => {
    for (let i = 0; i < xyzt.length; i += STRIDE) xyzt[i + 2] += sign * offsetAt(xyzt[i], xyzt[i + 1]);
  };
  return { forward: add(1), inverse: add(-1) };
}

/** EPSG method 1046, Vertical Offset and Slope; with no slope, method 9616. */
function heightPlane({ offset, origin, slope }: HeightPlane): Operation {
  const [longitude0, latitude0] = origin.map((degrees) => degrees * DEGREE);
  const east = slope[0] * ARCSECOND * primeVerticalRadius(GRS80, latitude0);
  const north = slope[1] * ARCSECOND * meridianRadius(GRS80, latitude0);
  return addingHeight(
    (longitude, latitude) =>
      offset + north * (latitude - latitude0) + east * (longitude - longitude0) * Math.cos(latitude),
  );
}

function helmertOnEllipsoids({ parameters, source, target }: Extract<Step, { kind: "helmert" }>): Operation {
  const shift = helmert(parameters);
  const [from, to] = [geocentric(source), geocentric(target)];
  return {
    forward(xyzt) {
      from.forward(xyzt);
      shift.forward(xyzt);
      to.inverse(xyzt);
    },
    inverse(xyzt) {
      to.forward(xyzt);
      shift.inverse(xyzt);
      from.inverse(xyzt);
    },
  };
}

/** The route is chosen per point. The parallel is on the source datum, so the inverse tests the result's latitude. */
async function split({ latitude, north, south }: Split): Promise<Operation> {
  const spare = scratch();
  const either = (northward: RunningStep, southward: RunningStep, byResult: boolean): RunningStep => {
    return (xyzt) => {
      const northern = spare(2 * xyzt.length).subarray(0, xyzt.length);
      const before = spare(0).subarray(xyzt.length);
      northern.set(xyzt);
      before.set(xyzt);
      northward(northern);
      southward(xyzt);
      for (let i = 0; i < xyzt.length; i += STRIDE) {
        if ((byResult ? northern : before)[i + 1] < latitude * DEGREE) continue;
        for (let k = i; k < i + 3; k++) xyzt[k] = northern[k];
      }
    };
  };
  return {
    forward: either(await startSteps(north), await startSteps(south), false),
    inverse: either(await startSteps(reversedSteps(north)), await startSteps(reversedSteps(south)), true),
  };
}

async function operationOf(step: Step): Promise<Operation> {
  switch (step.kind) {
    case "helmert":
      return helmertOnEllipsoids(step);
    case "molodensky":
      return molodensky(step);
    case "offset":
      return geographicOffset(step.offsets);
    case "north-sea-polynomial":
      return polynomialShift(NORTH_SEA_POLYNOMIAL);
    case "grid":
      return openGridOf("horizontal", step);
    case "height-grid": {
      const grid = await openGridOf("vertical", step);
      return addingHeight((longitude, latitude) => grid.heightAt(longitude, latitude));
    }
    case "height-plane":
      return heightPlane(step);
    case "split":
      return split(step);
    default:
      return fieldOperationOf(step);
  }
}

export async function startStep(step: Step): Promise<RunningStep> {
  const operation = await operationOf(step);
  const mapping: RunningStep = step.inverse ? (xyzt) => operation.inverse(xyzt) : (xyzt) => operation.forward(xyzt);
  if (!step.keepHeight) return mapping;
  const spare = scratch();
  return (xyzt) => {
    const heights = spare(xyzt.length);
    for (let i = 2; i < xyzt.length; i += STRIDE) heights[i] = xyzt[i];
    mapping(xyzt);
    for (let i = 2; i < xyzt.length; i += STRIDE) xyzt[i] = heights[i];
  };
}

export async function startSteps(steps: readonly Step[]): Promise<RunningStep> {
  const mappings = await Promise.all(steps.map(startStep));
  return (xyzt) => {
    for (const mapping of mappings) mapping(xyzt);
  };
}
