import type { FormatName } from "../formats.js";
import type { OutputConfig } from "../config/types.js";
import type { Target } from "../files/destination.js";

/** With an absolute path, or "-". */
export type Output = Omit<OutputConfig, "overwrite"> &
  Pick<Target, "overwrite"> & {
    readonly format: FormatName;
    /** Files of the same stem that the job puts beside it, sooner or later. It neither takes their sidecars nor removes them. */
    readonly neighbours?: readonly string[];
    /** Set where its folder is known to hold no file of its stem, which saves asking for each possible sidecar. */
    readonly isAlone?: boolean;
  };

/** Where its `layer` holds a placeholder, `layerNames` has that filled in for each input. */
export type MergedOutput = Output & { readonly layerNames?: readonly string[] };
