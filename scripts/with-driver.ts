// Runs a command on the test driver, and fails if the driver or the validation layer reports anything.
import { constants } from 'node:os';
import { driverMissing, PROFILES } from '../test/support/driver-env.js';
import { runOnDriver } from '../test/support/driver-run.js';

const USAGE = `Usage: npm run -s with-driver -- PROFILE[,PROFILE…] COMMAND…\nProfiles: ${PROFILES.join(', ')}`;
const REPORTS_SHOWN = 20;

async function main([profile, ...command]: string[]): Promise<number> {
  const names = profile?.split('/')[0].split(',') ?? [];
  if (command.length === 0 || !names.every((name) => PROFILES.some((known) => known === name))) {
    console.error(USAGE);
    return 2;
  }
  if (driverMissing) {
    console.error('The test driver needs libvulkan-dev and vulkan-validationlayers, and then `npm run build`.');
    return 2;
  }
  // The terminal sends an interrupt to the command too; what it does then is its own business.
  process.on('SIGINT', () => {});
  const layer = process.env.VKOF_DRIVER_LAYER ? process.env.VKOF_DRIVER_LAYER !== '0' : undefined;
  const { status, signal, violations } = await runOnDriver(
    profile,
    command,
    { layer },
    { stdio: 'inherit', cwd: process.env.INIT_CWD },
  );
  for (const { source, id, message } of violations.slice(0, REPORTS_SHOWN)) {
    console.error(`${source}: ${id}${message && `: ${message}`}`);
  }
  if (violations.length > REPORTS_SHOWN) console.error(`and ${violations.length - REPORTS_SHOWN} more reports`);
  if (signal) return 128 + constants.signals[signal];
  return status || (violations.length > 0 ? 1 : 0);
}

main(process.argv.slice(2)).then(
  (status) => {
    process.exitCode = status;
  },
  (error: Error) => {
    console.error(error.message);
    process.exitCode = 127;
  },
);
