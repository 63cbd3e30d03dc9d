import type {
  BackendChoice,
  BackendName,
  CostFormat,
  InputFormat,
  Level,
  Region,
  Vector,
} from '../backends/backend.js';
import type { FlowField, Grid } from '../field/flow-field.js';

/** How a session computes flow. */
export interface FlowSettings {
  /** `auto` takes hardware if it can serve, else the CPU. Default: `VK_OPTICAL_FLOW_BACKEND`, else `auto`. */
  backend?: BackendChoice;
  /** A GPU's index in `listDevices()`, or a part of its name. Naming one rules out the CPU. */
  device?: number | string;
  /** The side of a cell in pixels. Default 4. */
  grid?: Grid;
  /** Quality against speed. Default `medium`. */
  level?: Level;
  /** Adds a `cost` to each field. */
  cost?: boolean;
  /** The type of `cost`. Default: the narrowest that the back end has. */
  costFormat?: CostFormat;
  /** Adds the flow from the second frame to the first. */
  backward?: boolean;
  /** Adds the dominant motion of the whole frame. */
  globalFlow?: boolean;
  /** Allows `hint`, and sets the cell size at which hints reach the back end. At least `grid`. */
  hintGrid?: Grid;
  /** Allows `regions`. */
  allowRegions?: boolean;
  /** The layout in which a GPU receives frames, whatever their own `format`. Default `gray` where it has that. */
  inputFormat?: InputFormat;
  /** The most of the process's shared threads that work on one pair on the CPU. Default: all, up to 16. The result does not depend on it. */
  threads?: number;
  /** Milliseconds that a GPU may take over one pair before it counts as hung. Default 20000. */
  timeout?: number;
}

/** The options of `createSession`. */
export interface SessionOptions extends FlowSettings {
  /** The width of every frame, in pixels. */
  width: number;
  /** The height of every frame, in pixels. */
  height: number;
}

/** The options of one `compute` call, or of every pair in a `stream`. */
export interface CallOptions {
  /** A guess at the forward flow, at any grid, for frames of this size. Needs `hintGrid`. */
  hint?: FlowField;
  /** Rectangles inside the frame. Cells that touch none of them are NaN. Needs `allowRegions`. */
  regions?: readonly Region[];
  /** Starts the search from the session's last result. Default: off for `compute`, on for `stream`. */
  temporalHints?: boolean;
  /** The expected mean of |x| + |y| in whole pixels. Only the ARM back end uses it. */
  magnitudeHint?: number;
  /** Rejects the call with the signal's reason. */
  signal?: AbortSignal;
}

/** The flow of one pair of frames. */
export interface FlowResult {
  /** From the first frame to the second. */
  forward: FlowField;
  /** From the second frame to the first, if the session has `backward`. */
  backward?: FlowField;
  /** The dominant motion in pixels, if the session has `globalFlow`. */
  globalFlow?: Vector;
}

/** Where a frame stands in its source. */
export interface FramePosition {
  /** The frame's own `index` if it has one, as those of `readFrames` do. Otherwise its place in the stream, from 0. */
  index: number;
  /** The frame's own `time` in seconds, if it has one. */
  time?: number;
}

/** The flow between two neighbours in a stream. */
export interface StreamResult extends FlowResult {
  /** The frame that `forward` starts from. */
  first: FramePosition;
  /** The frame that `forward` leads to. */
  second: FramePosition;
}

/** What computed a result, and why. */
export interface ResultOrigin {
  /** The back end that was used. */
  backend: BackendName;
  /** The name of the device that was used. */
  device: string;
  /** Why this back end was chosen. */
  reason: string;
}

/** The options of `computeFlow` and `streamFlow`. Here `hint` needs no `hintGrid`, and `regions` no `allowRegions`. */
export interface ComputeFlowOptions extends FlowSettings, CallOptions {}

/** The result of `computeFlow`. */
export interface ComputeFlowResult extends FlowResult, ResultOrigin {}

/** One result of `streamFlow`. */
export interface StreamFlowResult extends StreamResult, ResultOrigin {}
