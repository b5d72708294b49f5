// The master file of PROJ's deformation models (proj.org, "defmodel"), version 1.0. Its grids are files of their own.
import type { Extrapolation, TimeFunction } from "../geodesy/datums/deformation.js";
import type { DeformationFile } from "./grid.js";
import type { JsonValue } from "./json-value.js";

const MAX_COMPONENTS = 1000;
const MAX_TIME_POINTS = 1000;
/** In degrees. Nearer to a pole, a step in metres cannot be added as an angle. */
const MAX_GEOCENTRIC_LATITUDE = 89;

function epochOf(value: JsonValue): number {
  const text = value.text();
  const time = /^[12]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/.test(text) ? Date.parse(text) : NaN;
  if (Number.isNaN(time)) throw value.isNot("a time such as 2000-01-01T00:00:00Z");
  const year = Number(text.slice(0, 4));
  return year + (time - Date.UTC(year)) / (Date.UTC(year + 1) - Date.UTC(year));
}

function boxOf(owner: JsonValue): number[] {
  const value = owner.at("extent").at("parameters").at("bbox");
  const box = value.list(4).map((side) => side.number());
  if (box.some((side) => Math.abs(side) > 720))
    throw owner.faults.unsupported("the model is not in degrees of longitude and latitude");
  if (!(box[0] < box[2] && box[1] < box[3])) throw value.isNot("west, south, east and north");
  return box;
}

function timeFunctionOf(value: JsonValue): TimeFunction {
  const type = value.at("type").oneOf("constant", "velocity", "step", "reverse_step", "piecewise", "exponential");
  if (type === "constant") return { type };
  const parameters = value.at("parameters");
  if (type === "step" || type === "reverse_step") return { type, epoch: epochOf(parameters.at("step_epoch")) };
  if (type === "piecewise") {
    const beyond = (key: string): Extrapolation => parameters.at(key).oneOf("zero", "constant", "linear");
    const model = parameters.at("model");
    const points = model
      .list(MAX_TIME_POINTS)
      .map((point) => ({ epoch: epochOf(point.at("epoch")), factor: point.at("scale_factor").number() }));
    if (points.some(({ epoch }, i) => i > 0 && epoch < points[i - 1].epoch)) throw model.isNot("in order of time");
    return { type, before: beyond("before_first"), after: beyond("after_last"), points };
  }
  const epoch = epochOf(parameters.at("reference_epoch"));
  if (type === "velocity") return { type, epoch };
  const [end, relaxation] = [parameters.optional("end_epoch"), parameters.at("relaxation_constant")];
  if (relaxation.number() <= 0) throw relaxation.isNot("positive");
  const [before, initial, final] = ["before", "initial", "final"].map((key) =>
    parameters.at(`${key}_scale_factor`).number(),
  );
  return {
    type,
    epoch,
    end: end?.text() ? epochOf(end) : Infinity,
    relaxation: relaxation.number(),
    before,
    initial,
    final,
  };
}

function componentsOf(value: JsonValue): DeformationFile["components"] {
  const displaces = value.at("displacement_type").oneOf("none", "horizontal", "vertical", "3d");
  if (displaces === "none") return [];
  const spatial = value.at("spatial_model");
  if (spatial.at("interpolation_method").oneOf("bilinear", "geocentric_bilinear") !== "bilinear") {
    throw value.faults.unsupported("datumflow lacks its interpolation, geocentric_bilinear");
  }
  // Without its folders: a model must not make us read files elsewhere.
  const file = spatial.at("filename").text().split(/[\\/]/).at(-1) ?? "";
  return [{ displaces, file, box: boxOf(value), time: timeFunctionOf(value.at("time_function")) }];
}

export function readDeformationFile(root: JsonValue, path: string): DeformationFile {
  const source = root.at("source_crs").text();
  if (root.at("definition_crs").text() !== source)
    throw root.faults.unsupported("its definition_crs is not its source_crs");
  root.optional("vertical_offset_unit")?.oneOf("metre");
  const box = boxOf(root);
  const isGeocentric = root.optional("horizontal_offset_method")?.oneOf("addition", "geocentric") === "geocentric";
  if (isGeocentric && Math.max(-box[1], box[3]) > MAX_GEOCENTRIC_LATITUDE) {
    throw root.faults.unsupported("datumflow lacks the method of a model that reaches a pole");
  }
  const components = root.at("components").list(MAX_COMPONENTS).flatMap(componentsOf);
  const isFlat = components.some(({ displaces }) => displaces !== "vertical");
  const span = root.at("time_extent");
  return {
    kind: "deformation-model",
    path,
    source,
    target: root.at("target_crs").text(),
    box,
    epochs: [epochOf(span.at("first")), epochOf(span.at("last"))],
    unit: isFlat ? root.at("horizontal_offset_unit").oneOf("metre", "degree") : "metre",
    components,
  };
}
