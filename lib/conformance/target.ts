import { type DeviceInfo, listDevices } from '../backends/devices.js';
import { FlowError } from '../errors.js';
import { checkSessionOptions } from '../session/options.js';
import { createSession } from '../session/session.js';
import type { FlowSettings } from '../session/types.js';
import type { Target } from './check.js';

/** The device to test, among all that there are. */
export interface ChosenTarget {
  target: Target;
  device: DeviceInfo;
  /** Why it was chosen. */
  reason: string;
  devices: DeviceInfo[];
}

/**
 * Finds the first usable GPU that the settings allow, or else what a session would get. A session's own choice will not
 * do for GPUs: `auto` passes over one that fails, which is the very one to test.
 */
export async function chooseTarget(
  settings: Pick<FlowSettings, 'backend' | 'device' | 'timeout'>,
): Promise<ChosenTarget> {
  const options = { ...settings, width: 256, height: 256 };
  const { choice, device: named } = checkSessionOptions(options).wish;
  const devices = await listDevices();
  const isNamed = ({ name, index }: DeviceInfo): boolean =>
    typeof named === 'string' ? name.toLowerCase().includes(named.toLowerCase()) : index === (named ?? index);
  const serves = ({ backend }: DeviceInfo): boolean => ['auto', 'gpu', backend].includes(choice);
  let device = devices.find((info) => info.usable && info.backend !== 'cpu' && serves(info) && isNamed(info));
  let reason = 'it is the first usable GPU that fits the options';
  if (!device) {
    await using session = await createSession(options);
    device = devices.find(({ backend }) => backend === session.backend);
    reason = session.reason;
  }
  if (!device?.limits || !device.backend) throw new FlowError('ERR_NO_DEVICE', 'the list of devices has changed');
  const target = { ...device.limits, backend: device.backend, device: device.index, timeout: settings.timeout };
  return { target, device, reason, devices };
}
