export interface DistortionStatistics {
  readonly count: number;
  readonly minPpm: number;
  readonly maxPpm: number;
  readonly meanPpm: number;
  readonly rangePpm: number;
  /** The sample standard deviation; 0 for one value. */
  readonly deviationPpm: number;
  /** The greatest magnitude. */
  readonly worstPpm: number;
  /** The share of the values, from 0 to 1, whose magnitude is within the target. */
  readonly shareWithinTarget: number;
}

/** The figures by which Dennis 2016 (design step 4) compares projections, from at least one distortion in ppm. */
export function distortionStatistics(distortions: readonly number[], targetPpm: number): DistortionStatistics {
  const count = distortions.length;
  const minPpm = distortions.reduce((least, value) => Math.min(least, value));
  const maxPpm = distortions.reduce((greatest, value) => Math.max(greatest, value));
  const meanPpm = distortions.reduce((sum, value) => sum + value) / count;
  const squares = distortions.reduce((sum, value) => sum + (value - meanPpm) ** 2, 0);
  return {
    count,
    minPpm,
    maxPpm,
    meanPpm,
    rangePpm: maxPpm - minPpm,
    deviationPpm: count > 1 ? Math.sqrt(squares / (count - 1)) : 0,
    worstPpm: Math.max(-minPpm, maxPpm, 0),
    shareWithinTarget: distortions.filter((value) => Math.abs(value) <= targetPpm).length / count,
  };
}
