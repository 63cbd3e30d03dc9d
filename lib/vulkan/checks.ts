import { ValidationError } from '../errors.js';
import { expectInteger, expectKeys } from '../expect.js';
import type { CheckedVuid } from './rules.js';

/** The largest `uint32_t`. */
export const UINT32_MAX = 0xffff_ffff;

/** An id of core Vulkan or of VK_ARM_data_graph, which the table of rules does not cover. */
export type OtherVuid = `VUID-${string}` & { readonly outsideTable: true };

/** A valid-usage id. */
export type Vuid = CheckedVuid | OtherVuid;

/** Names and values of an enumeration, or of a set of flag bits. */
export type Enumeration<Value = number> = Readonly<Record<string, Value>>;

/** Marks an id as one that the table of rules does not cover. */
export function otherVuid(id: `VUID-${string}`): OtherVuid {
  return id as OtherVuid;
}

/** The id of an implicit rule. The spec builds these from the command or struct, the member and the kind of rule. */
export function implicitVuid(owner: string, member: string, rule = 'parameter'): Vuid {
  return otherVuid(`VUID-${owner}-${member}-${rule}`);
}

/** Throws a ValidationError. */
export function refuse(field: string, received: unknown, allowed: string, vuid?: Vuid): never {
  throw new ValidationError({ field, received, allowed, vuid });
}

/** A value's name, for messages. */
export function nameOf<Value>(enumeration: Enumeration<Value>, value: Value): string {
  return Object.keys(enumeration).find((name) => enumeration[name] === value) ?? String(value);
}

/** The names of several values, for messages. */
export function namesOf<Value>(enumeration: Enumeration<Value>, values: readonly Value[]): string {
  return values.map((value) => nameOf(enumeration, value)).join(', ') || 'none';
}

/** The set bits of a mask, lowest first. */
export function bitsOf(mask: number): number[] {
  return Array.from({ length: 32 }, (_, position) => 2 ** position).filter((bit) => mask & bit);
}

/** Copies a struct's members, so that a getter cannot show the checks one value and the driver another. */
export function checkStruct<Struct extends object>(
  field: string,
  struct: Struct,
  members: readonly (keyof Struct & string)[],
  vuid?: Vuid,
): Struct {
  expectKeys(field, struct, members, vuid);
  const copy = {} as Struct;
  for (const member of members) copy[member] = struct[member];
  return copy;
}

/** Refuses anything but a `uint32_t`. */
export function checkUint32(field: string, value: unknown, vuid?: Vuid): number {
  return expectInteger(field, value, 0, UINT32_MAX, vuid);
}

/** Refuses anything but a value of the enumeration. */
export function checkEnum(field: string, value: unknown, enumeration: Enumeration, vuid?: Vuid): number {
  if (Object.values(enumeration).includes(value as number)) return value as number;
  const names = Object.keys(enumeration);
  return refuse(field, value, `one of ${names.slice(0, 9).join(', ')}${names.length > 9 ? ', …' : ''}`, vuid);
}

/** Refuses anything but a combination of 32-bit flags. With `zeroVuid`, it also refuses 0. */
export function checkFlags(field: string, value: unknown, bits: Enumeration, vuid?: Vuid, zeroVuid?: Vuid): number {
  const known = Object.values(bits).reduce((mask, bit) => mask | bit, 0);
  const isUint32 = typeof value === 'number' && value === value >>> 0;
  if (isUint32 && (value & ~known) === 0 && (value !== 0 || !zeroVuid)) return value;
  return refuse(field, value, `a combination of ${namesOf(bits, bitsOf(known))}`, value === 0 ? zeroVuid : vuid);
}

/** Refuses anything but a combination of 64-bit flags. */
export function checkFlags64(field: string, value: unknown, bits: Enumeration<bigint>, vuid?: Vuid): bigint {
  const known = Object.values(bits).reduce((mask, bit) => mask | bit, 0n);
  if (typeof value === 'bigint' && (value & ~known) === 0n) return value;
  return refuse(field, value, `a bigint that combines ${Object.keys(bits).join(', ')}`, vuid);
}
