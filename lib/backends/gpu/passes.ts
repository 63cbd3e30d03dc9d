import type { CheckedFlowCreateInfo } from '../../vulkan/flow-create-info.js';
import type { FlowExtension, Pass, PassRequest, PassViews, Recording } from './extension.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';

/**
 * The driver's sessions behind one of ours. A session with the hint flag must be given a hint each time, and NVIDIA
 * trusts hints above all else, even one of no motion. So pairs without a hint run on a session without the flag.
 */
export class Passes {
  #hinted?: Pass;
  #unhinted?: Pass;
  #backward?: Pass;
  #lastForward?: Pass;

  constructor(
    private readonly scope: Scope,
    private readonly extension: FlowExtension,
    private readonly plan: Plan,
    private readonly views: PassViews,
  ) {}

  get canRunUnhinted(): boolean {
    return this.#unhinted !== undefined;
  }

  /** Creates all that the options ask for. With `hintGrid`, the pass without hints is left until a pair needs it. */
  async open(): Promise<void> {
    const { scope, extension, plan, views } = this;
    if (plan.hinted) this.#hinted = await this.#createForward(plan.hinted, views.hint);
    else await this.prepareUnhinted();
    if (!plan.backward || !views.backwardFlow) return;
    const swapped = {
      input: views.reference,
      reference: views.input,
      flow: views.backwardFlow,
      cost: views.backwardCost,
    };
    this.#backward = await extension.createPass(scope, plan.backward, swapped, true);
  }

  async prepareUnhinted(): Promise<void> {
    this.#unhinted ??= await this.#createForward(this.plan.forward);
  }

  /** The commands for the next pair. */
  next(request: PassRequest): Recording[] {
    const forward = (request.hinted ? this.#hinted : this.#unhinted) as Pass;
    // A driver's session remembers only the pairs that it ran itself.
    const own = forward === this.#lastForward ? request : { ...request, temporalHints: false };
    this.#lastForward = forward;
    return this.#backward ? [forward(own), this.#backward(own)] : [forward(own)];
  }

  #createForward(info: CheckedFlowCreateInfo, hint?: PassViews['hint']): Promise<Pass> {
    const withoutBackward = this.plan.backward && { backwardFlow: undefined, backwardCost: undefined };
    return this.extension.createPass(this.scope, info, { ...this.views, ...withoutBackward, hint }, false);
  }
}
