import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { anyCase, choice, readJson } from '../../files/json.js';
import { quote } from '../../files/text.js';
import { externalName } from '../capabilities.js';
import { BUILT_IN_CODECS, isBuiltIn, MAX_QP } from '../codec.js';
import { PLACEHOLDER, PLACEHOLDERS, WORD } from './placeholders.js';

const command = z.array(z.union([z.string(), z.number().transform(String)])).min(1);
const word = z.string().regex(WORD, 'must be one word of letters, digits, dots and dashes');

const schema = anyCase({
  name: word.transform(externalName).refine((name) => !isBuiltIn(name), 'is the name of a built-in codec'),
  encode: command,
  decode: command.optional(),
  version: command.optional(),
  preset: word.default('medium'),
  depthFormat: choice(['yuv420p', 'gray']).default('yuv420p'),
  sizeMultiple: z.int().min(2).max(256).multipleOf(2).default(8),
  minimumSize: z.int().min(2).max(256).multipleOf(2).default(72),
  maxQp: z.int().min(1).max(63).default(MAX_QP),
  timeoutSeconds: z.number().positive().max(2_000_000).default(86_400),
});

/** A description whose programs were found on this host. */
export type ExternalCodecConfig = z.infer<typeof schema> & { identity: string };

const SHIPPED = fileURLToPath(new URL('../../../codecs/', import.meta.url));

export function shippedCodecs(): string[] {
  return readdirSync(SHIPPED).map((file) => file.replace(/\.json$/, ''));
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A bare name is looked up on PATH; any other is relative to `folder`. */
export function findProgram(name: string, folder = '.'): string | undefined {
  const folders =
    isAbsolute(name) || /[\\/]/.test(name) ? [folder] : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['.exe', ''] : [''];
  return folders.flatMap((place) => endings.map((ending) => resolve(place, name + ending))).find(isProgram);
}

function outputOf([program, ...args]: string[]): Promise<string> {
  // Many encoders print their version and then end with an error, so the status is ignored.
  return new Promise((done) =>
    execFile(program, args, { timeout: 20_000 }, (_, stdout, stderr) => done(stdout + stderr)).stdin?.end(),
  );
}

function checkPlaceholders(args: string[], path: string): void {
  const known: readonly string[] = ['here', ...PLACEHOLDERS];
  const unknown = args.flatMap((arg) => [...arg.matchAll(PLACEHOLDER)]).find(([, field]) => !known.includes(field));
  if (unknown)
    throw new InputError(
      `${path}: ${unknown[0]} is no placeholder; use ${known.map((field) => `{${field}}`).join(', ')}`,
    );
}

/** The program and the configuration files of a command: they decide the result as much as its arguments do. */
function filesOf([program, ...args]: string[], folder: string, path: string): string[] {
  if (!isAbsolute(program) || !isProgram(program)) {
    throw new InputError(
      `${path}: the program ${quote(program)} was not found; put it on PATH, or give its path in a copy of this file`,
    );
  }
  const named = args.map((arg) => arg.replace(/^[-\w]+=/, '')).filter((arg) => isAbsolute(arg) && !arg.includes('{'));
  const missing = named.find((file) => file.startsWith(folder) && !existsSync(file));
  if (missing)
    throw new InputError(`${path}: it needs the file ${missing}; copy the description into the folder that has it`);
  return [program, ...named.filter((file) => existsSync(file) && statSync(file).isFile())];
}

/** `name` is a shipped description or a file. `needs` is the command that must be there to be run. */
export async function loadExternalCodec(
  name: string,
  needs: 'encode' | 'decode' = 'encode',
): Promise<ExternalCodecConfig> {
  const path = shippedCodecs().includes(name) ? join(SHIPPED, `${name}.json`) : name;
  if (!existsSync(path)) {
    throw new InputError(
      `--codec ${quote(name)}: choose ${[...BUILT_IN_CODECS, ...shippedCodecs()].join(', ')}, or name a codec description file`,
    );
  }
  const description = readJson(path, schema);
  checkPlaceholders([...description.encode, ...(description.decode ?? [])], path);
  const folder = resolve(dirname(path));
  const located = (template: string[]) => {
    const [program, ...args] = template.map((arg) => arg.replaceAll('{here}', () => folder));
    return [findProgram(program, folder) ?? program, ...args];
  };
  const [encode, decode] = [located(description.encode), description.decode && located(description.decode)];
  const writesRecon = encode.some((arg) => arg.includes('{recon}'));
  const required = needs === 'decode' ? [decode] : writesRecon ? [encode] : [encode, decode];
  const hash = createHash('sha256').update(JSON.stringify(description));
  for (const args of required) {
    if (!args)
      throw new InputError(
        `${path}: it needs a "decode" command${needs === 'encode' ? ', or an "encode" command that writes {recon}' : ''}`,
      );
    for (const file of filesOf(args, folder, path)) hash.update(readFileSync(file));
  }
  if (description.version) hash.update(await outputOf(located(description.version)));
  return { ...description, encode, decode, identity: hash.digest('hex') };
}
