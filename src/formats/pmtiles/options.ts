import { integer } from "../../options/kinds.js";
import { option, type Values } from "../../options/option.js";

/** MapLibre's last level. A tile unit is 0.6 mm there. */
export const DEEPEST_ZOOM = 24;

export const TILE_OPTIONS = {
  minZoom: option(integer(0, DEEPEST_ZOOM), "the lowest zoom level (default: by the data's extent)", {
    argument: "level",
  }),
  maxZoom: option(integer(0, DEEPEST_ZOOM), "the highest zoom level (default: by the data's detail)", {
    argument: "level",
  }),
};

export type TileOptions = Values<typeof TILE_OPTIONS>;
