import type { ParseError } from 'jsonc-parser';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { jsonc } from '../libraries.js';
import { LIMITS } from '../limits.js';
import { parseDecimal, readText } from './text.js';

function checkNesting(text: string, where: string): void {
  let depth = 0;
  let inString = false;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (inString && character === '\\') i++;
    else if (character === '"' || character === '\n') inString = !inString && character === '"';
    else if (!inString && (character === ']' || character === '}')) depth = Math.max(0, depth - 1);
    else if (!inString && (character === '[' || character === '{') && ++depth > LIMITS.nesting) {
      throw new InputError(`${where}: brackets are nested deeper than the limit of ${LIMITS.nesting}`);
    }
  }
}

/** JSON as people write it: comments and trailing commas are let through. */
export function parseJson(text: string, where: string): unknown {
  checkNesting(text, where);
  const errors: ParseError[] = [];
  const value = jsonc().parse(text, errors, { allowTrailingComma: true });
  if (!errors.length) return value;
  const line = text.slice(0, errors[0].offset).split('\n').length;
  const cause = jsonc()
    .printParseErrorCode(errors[0].error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const hint = /escape|unicode/.test(cause) ? '; write paths with / or \\\\' : '';
  throw new InputError(`${where}, line ${line}: not valid JSON (${cause})${hint}`);
}

/** Checks `value`, and reports the first fault by the name that `label` gives its field. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, label: (field: string) => string): T {
  const parsed = schema.safeParse(value, {
    error: (issue) => (issue.code === 'invalid_type' && issue.input === undefined ? 'is missing' : undefined),
  });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const rule = message.replace(/^Invalid (input|option): /, '').replace(/^[A-Z]/, (first) => first.toLowerCase());
  throw new InputError(`${label(z.core.toDotPath(path))}: ${rule}`);
}

export function validateIn<T>(schema: z.ZodType<T>, value: unknown, where: string): T {
  return validate(schema, value, (field) => (field ? `${where}: ${field}` : where));
}

export function readJson<T>(path: string, schema: z.ZodType<T>): T {
  return validateIn(schema, parseJson(readText(path), path), path);
}

const fold = (key: string) => key.toLowerCase().replace(/[\s_-]/g, '');

/** An object whose keys may be in any letter case. Unknown keys are ignored, and null means absent. */
export function anyCase<Shape extends z.ZodRawShape>(shape: Shape) {
  const known = new Map(Object.keys(shape).map((key) => [fold(key), key]));
  return z.preprocess((value) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    const entries = Object.entries(value).filter(([key, field]) => known.has(fold(key)) && field !== null);
    return Object.fromEntries(entries.map(([key, field]) => [known.get(fold(key)), field]));
  }, z.object(shape));
}

/** The keys of `given` that `anyCase` left out of `parsed`. */
export function ignoredKeys(given: unknown, parsed: object): string[] {
  const used = new Set(Object.entries(parsed).flatMap(([key, value]) => (value === undefined ? [] : fold(key))));
  return Object.entries(given ?? {}).flatMap(([key, value]) => (used.has(fold(key)) || value === null ? [] : key));
}

/** The value of a key in any letter case. */
export const fieldOf = (given: unknown, key: string): unknown =>
  Object.entries(given ?? {}).find(([name]) => fold(name) === key)?.[1];

/** A number that may have been put in quotes. */
export function numeric<Schema extends z.ZodType<number>>(schema: Schema) {
  return z.preprocess(
    (value) => (typeof value === 'string' && !Number.isNaN(parseDecimal(value)) ? parseDecimal(value) : value),
    schema,
  );
}

/** One of `choices`, in any letter case. */
export function choice<const T extends readonly [string, ...string[]]>(choices: T) {
  return z.preprocess((value) => (typeof value === 'string' ? value.trim().toLowerCase() : value), z.enum(choices));
}
