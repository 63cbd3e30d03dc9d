import { types } from 'node:util';
import { ValidationError } from './errors.js';

/** Refuses anything but a whole number from `min` to `max`. */
export function expectInteger(field: string, value: unknown, min: number, max: number, vuid?: string): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new ValidationError({ field, received: value, allowed: `an integer from ${min} to ${max}`, vuid });
}

/** Refuses anything but `true` or `false`. */
export function expectBoolean(field: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new ValidationError({ field, received: value, allowed: 'true or false' });
}

/** Refuses anything that is not in `choices`. */
export function expectOneOf<T>(field: string, value: unknown, choices: readonly T[], vuid?: string): T {
  if (choices.includes(value as T)) return value as T;
  throw new ValidationError({ field, received: value, allowed: `one of ${choices.join(', ')}`, vuid });
}

/** Refuses anything but an object with named properties. */
export function expectObject(field: string, value: unknown, vuid?: string): void {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return;
  throw new ValidationError({ field, received: value, allowed: 'an object', vuid });
}

/** Refuses anything but an array, and returns a copy in which holes are `undefined`. */
export function expectArray<T>(field: string, value: readonly T[], vuid?: string): T[] {
  if (Array.isArray(value) && value.length <= 65536) return [...value];
  throw new ValidationError({ field, received: value, allowed: 'an array of at most 65536 items', vuid });
}

/** Refuses anything but an array of bytes. */
export function expectBytes(field: string, value: unknown, vuid?: string): Uint8Array | Uint8ClampedArray {
  if (types.isUint8Array(value) || types.isUint8ClampedArray(value)) return value;
  throw new ValidationError({ field, received: value, allowed: 'a Uint8Array, Uint8ClampedArray or Buffer', vuid });
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(previous[j] + (a[i] === b[j] ? 0 : 1), previous[j + 1] + 1, row[j] + 1));
    }
    previous = row;
  }
  return previous[b.length];
}

function nearestName(name: string, known: readonly string[]): string {
  const typed = name.slice(0, 64).toLowerCase();
  const distances = known.map((candidate) => {
    const lower = candidate.toLowerCase();
    const distance = editDistance(typed, lower);
    // A name that was cut short beats any slip of the fingers. One with a word added ranks after two slips.
    if (lower.includes(typed)) return distance / 100;
    return typed.includes(lower) ? Math.min(distance, 2.5) : distance;
  });
  return known[distances.indexOf(Math.min(...distances))];
}

/** Refuses anything but an object whose properties are all in `known`, and names the nearest known one. */
export function expectKeys(field: string, value: object, known: readonly string[], vuid?: string): void {
  expectObject(field, value, vuid);
  for (const key of Object.keys(value)) {
    if (known.includes(key)) continue;
    throw new ValidationError({
      field: `${field}.${key}`,
      received: (value as Record<string, unknown>)[key],
      allowed: `left out, as it is unknown (did you mean "${nearestName(key, known)}"?)`,
    });
  }
}
