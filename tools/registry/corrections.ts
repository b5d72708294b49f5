// Where the registry departs from proj.db. docs/operations.md lists these for users.

export const CORRECTIONS: Readonly<Partial<Record<string, { accuracy?: number; superseded?: "yes" }>>> = {
  // The old value of the Paris meridian, 1.5 m west. EPSG's remark prefers that of IGN, EPSG:1763.
  "EPSG:1764": { superseded: "yes" },
  // S-JTSK taken as S-JTSK/05 is stated as 0.1 m, but is 0.4 m from the Czech table in Ostrava, and 0.9 m from the
  // Slovak grid in Žilina, which lies in its box. EPSG:5239 states 1 m for the same shift.
  "EPSG:5241": { accuracy: 1 },
  // Stated as 0.5 m, but replaced by EPSG:4827, which states 1 m.
  "EPSG:4829": { accuracy: 1 },
};
