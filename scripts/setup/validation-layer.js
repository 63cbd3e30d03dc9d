// Debian's own validation layer is years old, but its Chromium package carries a current one. Only that file is kept.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { announce, ROOT, run } from './commands.js';

const PACKAGE = 'chromium-common';
const LIBRARY_FOLDER = 'usr/lib/chromium';
const LIBRARY = 'libVkLayer_khronos_validation.so';
const FOLDER = join(ROOT, 'build-layer');

/** The fetched layer's manifest. It is written last, so the layer is whole if this exists. */
export const LAYER_MANIFEST = join(FOLDER, 'VkLayer_khronos_validation.json');

const MANIFEST = {
  file_format_version: '1.2.0',
  layer: {
    name: 'VK_LAYER_KHRONOS_validation',
    type: 'GLOBAL',
    library_path: `./${LIBRARY}`,
    api_version: '1.4.0',
    implementation_version: '1',
    description: "Khronos' validation layer",
    instance_extensions: [{ name: 'VK_EXT_debug_utils', spec_version: '2' }],
  },
};

/** @returns {boolean} */
function isDebian() {
  return existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'));
}

/**
 * Downloads the package into a folder, and returns its file. It needs no root, and changes nothing outside the folder.
 * @param {string} folder
 * @returns {string}
 */
function download(folder) {
  // The system's package lists may be absent, or name a version that the mirror has dropped.
  const lists = join(folder, 'lists');
  mkdirSync(join(lists, 'partial'), { recursive: true });
  const settings = [`Dir::State::Lists=${lists}`, `Dir::Cache=${folder}`, 'APT::Sandbox::User=root'];
  const apt = ['apt-get', '-qq', ...settings.flatMap((setting) => ['-o', setting])];
  try {
    run([...apt, 'update']);
  } catch {
    // One broken source fails the update, though the lists that we need may be fine.
  }
  run([...apt, 'download', PACKAGE], { cwd: folder });
  return join(folder, readdirSync(folder).find((name) => name.endsWith('.deb')) ?? '');
}

/** Fetches a current validation layer once. Where that fails, the tests use the system's. */
export function fetchValidationLayer() {
  if (process.platform !== 'linux' || existsSync(LAYER_MANIFEST)) return;
  const scratch = mkdtempSync(join(tmpdir(), 'vkof-layer-'));
  try {
    if (!isDebian()) throw new Error('this is not Debian');
    if (process.env.VKOF_NO_APT) throw new Error('VKOF_NO_APT is set');
    announce(`Fetching a current Vulkan validation layer from Debian's ${PACKAGE}`);
    run(['dpkg-deb', '--extract', download(scratch), scratch]);
    mkdirSync(FOLDER, { recursive: true });
    copyFileSync(join(scratch, LIBRARY_FOLDER, LIBRARY), join(FOLDER, LIBRARY));
    writeFileSync(LAYER_MANIFEST, JSON.stringify(MANIFEST));
  } catch (error) {
    announce(`No current validation layer: ${/** @type {Error} */ (error).message}. The tests will use the system's.`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
