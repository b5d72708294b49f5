import { join } from "node:path";
import { feature, runStage } from "./stage.js";
import { folder } from "./cli.js";
import { stage as groundDistance } from "../../transforms/ground-distance.js";

export const line = (coordinates, properties) => feature({ type: "LineString", coordinates }, properties);
export const polygon = (rings, properties) => feature({ type: "Polygon", coordinates: rings }, properties);
export const rectangle = (x, y, width, height = width) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
  [x, y],
];
export const distance = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);
export const codes = (notes) => notes.map(({ code }) => code);
export const quiet = { warn() {}, say() {} };

/** The fields that ground-distance gives one feature. */
export async function measured(one, crs, options) {
  const { features, rejected } = await runStage(groundDistance, options, [one], { crs });
  if (rejected.length > 0) throw new Error(rejected[0].reason);
  return features[0].properties;
}

/** The config of an input file that holds the features. */
export function inputOf(features, crs) {
  const dir = folder({ "site.geojson": JSON.stringify({ type: "FeatureCollection", features }) });
  return { path: join(dir, "site.geojson"), crs };
}

/** 800 m square in EPSG:25832, 4.4° east of the meridian, and its six edges and diagonals. */
export const SITE = rectangle(821_000, 5_433_000, 800).slice(0, 4);
export const SITE_HEIGHT = 1150;
export const SITE_LINES = SITE.flatMap((from, i) => SITE.slice(i + 1).map((to) => [from, to]));

/** A place in each kind of grid that can be scaled. */
export const PLACES = [
  ["EPSG:25832", 821_000, 5_433_000],
  ["EPSG:32760", 818_000, 8_140_000],
  ["EPSG:6561", 4_751_000, 943_000],
  ["EPSG:2263", 990_000, 200_000],
  ["EPSG:2154", 950_000, 6_450_000],
  ["EPSG:27572", 700_000, 2_300_000],
  ["EPSG:28992", 200_000, 500_000],
  ["EPSG:2056", 2_780_000, 1_180_000],
  ["EPSG:3375", 400_000, 350_000],
  ["EPSG:5514", -740_000, -1_050_000],
];

/** Dennis's six towns in NAD83(2011), with ellipsoidal heights. */
export const TOWNS = [
  ["Bend", -121.315, 44.0578, 1084.2],
  ["Redmond", -121.174, 44.2721, 893.35],
  ["Prineville", -120.834, 44.2999, 857.0],
  ["Sisters", -121.549, 44.2906, 950.1],
  ["Culver", -121.213, 44.5256, 781.0],
  ["Madras", -121.129, 44.6332, 661.85],
];
