// Why a result of the sweep may differ from PROJ's by more than both accuracies, and carry no warning.

export interface Difference {
  /** The names of the two routes. */
  readonly ours: string;
  readonly theirs: string;
  readonly theirAccuracy: number | null;
  /** Whether the point lies in the area of PROJ's route. */
  readonly inArea: boolean;
  readonly metres: number;
}

/** Parts of the two routes' names, the most metres between them, and the reason. */
const RECORDED: readonly (readonly [ours: string, theirs: string, metres: number, reason: string])[] = [
  [
    "KOSOVAREF01 to WGS 84 (1)",
    "MGI 1901 to KOSOVAREF01 (1)",
    1700,
    "KOSOVAREF01 realizes ETRS89; PROJ goes through the faulty EPSG:9142",
  ],
  [
    "Ain el Abd to KSA-GRF17 (1)",
    "Ain el Abd to WGS 84 (2)",
    45,
    "the Saudi agency's set (2 m), not the US one (18 m)",
  ],
  [
    "Pulkovo 1942 to Georgia Geodetic Datum (1)",
    "Pulkovo 1942 to WGS 84 (20)",
    8,
    "the Georgian agency's set, not Russia's",
  ],
  [
    "to Karbala 1979 / UTM",
    "Nahrwan 1934 to WGS 84 (6)",
    75,
    "Iraq's offsets for each region (5 m), not one set (30 m)",
  ],
  ["WGS 84 to NTF (3)", "NTF to WGS 84 (1)", 4, "IGN's grid, not its three parameters"],
];

export function recordedReason({ ours, theirs, theirAccuracy, inArea, metres }: Difference): string | undefined {
  if (!inArea) return "PROJ uses an operation outside its area";
  if (theirAccuracy === null) return "PROJ's operation states no accuracy";
  return RECORDED.find((entry) => ours.includes(entry[0]) && theirs.includes(entry[1]) && metres <= entry[2])?.[3];
}
