import type { CheckedFlowCreateInfo, FlowCapabilities, Role } from '../../vulkan/flow-create-info.js';
import type { CommandBuffer, EnabledFeatures, FlowCreateInfo, ImageCreateInfo, ImageView } from '../../vulkan/index.js';
import type { BackendConfig, PairRequest } from '../backend.js';
import type { Scope } from './scope.js';

/** The images of a pass. They never change, as no driver is known to allow rebinding while work is in flight. */
export interface PassViews {
  input: ImageView;
  reference: ImageView;
  flow: ImageView;
  hint?: ImageView;
  cost?: ImageView;
  backwardFlow?: ImageView;
  backwardCost?: ImageView;
  globalFlow?: ImageView;
}

/** What varies from one run of a pass to the next. */
export interface PassRequest extends Omit<PairRequest, 'hint'> {
  /** The bound hint image holds this pair's hint. */
  readonly hinted: boolean;
  /** The pair's first frame was the previous pair's second. */
  readonly continues: boolean;
}

/** A pass's commands for one request. */
export interface Recording {
  /** Equal for recordings with the same commands. */
  readonly key: string;
  record(commands: CommandBuffer): void;
}

/** One session of the driver's, with its images bound. */
export type Pass = (request: PassRequest) => Recording;

/** What the device does by itself. The back end or the session makes up for the rest. */
export interface NativeFeatures {
  readonly backward: boolean;
  readonly globalFlow: boolean;
  readonly maxRegions: number;
}

/** One extension on one GPU: all that differs between NVIDIA and ARM. */
export interface FlowExtension {
  readonly backend: 'nvidia' | 'arm';
  readonly features: EnabledFeatures;
  readonly queueFamily: number;
  readonly capabilities: FlowCapabilities;
  readonly native: NativeFeatures;
  /** The pipeline stage and the accesses of its work, for barriers. */
  readonly stage: bigint;
  readonly readAccess: bigint;
  readonly writeAccess: bigint;
  /** Whether it needs each pair recorded afresh, after the one before has finished. */
  readonly oneAtATime: boolean;
  /** The create flags for those of a session's features that are in `native`. */
  nativeFlags(config: BackendConfig): number;
  /** Applies the extension's rules without creating anything. */
  check(info: FlowCreateInfo): CheckedFlowCreateInfo;
  /** The usage and the chained struct of an image in a role. */
  imageUsage(role: Role): Omit<ImageCreateInfo, 'format' | 'extent'>;
  /** A `reversed` pass has the pair's second frame as its input. */
  createPass(scope: Scope, info: CheckedFlowCreateInfo, views: PassViews, reversed: boolean): Promise<Pass>;
}

/** Why a GPU that lists an extension cannot serve with it. */
export interface Obstacle {
  readonly reason: string;
  readonly remedy: string;
}

/** An obstacle that only a better driver can remove. */
export function driverFault(reason: string): Obstacle {
  return { reason, remedy: 'Try a newer driver, or use the cpu back end.' };
}
