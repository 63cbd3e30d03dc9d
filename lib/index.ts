export type {
  BackendChoice,
  BackendName,
  CostFormat,
  InputFormat,
  Level,
  Region,
  Vector,
} from './backends/backend.js';
export { type DeviceInfo, type DeviceLimits, listDevices } from './backends/devices.js';
export {
  type DeviceProblem,
  type ErrorCode,
  FlowError,
  NoDeviceError,
  ValidationError,
  VulkanError,
} from './errors.js';
export { type CostMap, FlowField, type FlowFieldInit, type Grid } from './field/flow-field.js';
export type { Frame, FrameFormat } from './field/frame.js';
export { type MotionStats, motionStats } from './field/motion-stats.js';
export { occlusions } from './field/occlusions.js';
export { type WarpedFrame, warp } from './field/warp.js';
export { computeFlow } from './session/compute-flow.js';
export { createSession, type Session } from './session/session.js';
export type { FrameSource } from './session/stream.js';
export { streamFlow } from './session/stream-flow.js';
export type {
  CallOptions,
  ComputeFlowOptions,
  ComputeFlowResult,
  FlowResult,
  FlowSettings,
  FramePosition,
  SessionOptions,
  StreamFlowResult,
  StreamResult,
} from './session/types.js';
