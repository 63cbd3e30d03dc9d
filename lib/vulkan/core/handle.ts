import { addon, type NativeHandle } from '../../addon/load.js';
import { implicitVuid, refuse, type Vuid } from '../checks.js';

/** A Vulkan object. Destroying one destroys its children; the driver's object goes once no running work uses it. */
export abstract class Handle {
  /** The object's Vulkan type, such as `VkImage`. */
  abstract readonly objectType: string;
  /** @internal How many unfinished submissions use it. */
  pendingUses = 0;
  /** @internal Goes up with each change that makes command buffers that recorded it stale. */
  revision = 0;
  readonly #native: NativeHandle;
  readonly #parent?: Handle;
  readonly #children = new Set<Handle>();
  #destroyed = false;

  /** @internal */
  constructor(native: NativeHandle, parent?: Handle) {
    this.#native = native;
    this.#parent = parent;
    if (parent) parent.#children.add(this);
  }

  /** @internal Unlike `instanceof` alone, this is not fooled by an object that only has the prototype. */
  static isLive(value: unknown): value is Handle {
    return typeof value === 'object' && value !== null && #destroyed in value && !value.#destroyed;
  }

  /** @internal */
  get native(): NativeHandle {
    return this.#native;
  }

  /** @internal Whether `ancestor` is this object or owns it, at any remove. */
  belongsTo(ancestor: Handle): boolean {
    return this === ancestor || (this.#parent?.belongsTo(ancestor) ?? false);
  }

  /** @internal Destroys the children and marks this object as destroyed. The caller must close `native`. */
  retire(): void {
    for (const child of [...this.#children].reverse()) child.destroy();
    this.#destroyed = true;
    if (this.#parent) this.#parent.#children.delete(this);
  }

  /** @internal */
  destroy(): void {
    this.retire();
    addon().close(this.#native);
  }

  /** Keeps a handle's insides out of logs and error messages. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${Handle.isLive(this) ? '' : 'destroyed '}Vk${this.constructor.name}]`;
  }
}

/** A class of handles. */
export type HandleClass<T extends Handle> = abstract new (...parameters: never[]) => T;

/** Refuses anything but a live handle of the given class. */
export function checkHandle<T extends Handle>(field: string, value: unknown, type: HandleClass<T>, vuid?: Vuid): T {
  if (Handle.isLive(value) && value instanceof type) return value;
  return refuse(field, value, `a Vk${type.name} that has not been destroyed`, vuid);
}

/** Refuses a handle that `owner` does not own. */
export function checkOwner(field: string, handle: Handle, owner: Handle, vuid?: Vuid): void {
  if (!handle.belongsTo(owner)) refuse(field, handle, `an object of the same ${owner.objectType}`, vuid);
}

/** Checks a command's handle parameter and, given an `owner`, its parent, under the spec's implicit ids. */
export function checkParameter<T extends Handle>(
  command: string,
  name: string,
  value: unknown,
  type: HandleClass<T>,
  owner?: Handle,
): T {
  const handle = checkHandle(name, value, type, implicitVuid(command, name));
  if (owner) checkOwner(name, handle, owner, implicitVuid(command, name, 'parent'));
  return handle;
}

/** Refuses a change to an object that unfinished work uses. */
export function checkIdle(field: string, handle: Handle, vuid?: Vuid): void {
  if (handle.pendingUses > 0) refuse(field, handle, 'idle: await the submissions that use it first', vuid);
}
