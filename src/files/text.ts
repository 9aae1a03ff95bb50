import { readFileSync } from 'node:fs';
import { InputError, onFile } from '../errors.js';
import { LIMITS } from '../limits.js';
import { fileRef } from './file-ref.js';

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Our files start with ASCII, so a zero byte gives away UTF-16 that has no mark.
  if (bytes[0] && bytes[1] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[1] ? 'utf-16be' : 'utf-8';
}

/**
 * Text as editors and spreadsheets save it, with its marks dropped and its line ends made `\n`.
 * `onGuess` is called if it is not Unicode, and so is taken for Windows-1252.
 */
export function decodeText(bytes: Uint8Array, onGuess?: () => void): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    onGuess?.();
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  return text
    .replace(/^\uFEFF+/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/\p{Cc}$/u, (last) => (last === '\n' ? last : ''));
}

export function readText(path: string, onGuess?: () => void): string {
  if (fileRef(path).bytes > LIMITS.textBytes) {
    throw new InputError(
      `${path}: larger than the limit of ${LIMITS.textBytes >> 20} MiB for a text file; is it the right file?`,
    );
  }
  return decodeText(
    onFile(path, () => readFileSync(path)),
    onGuess,
  );
}

/** A decimal number with a point or a comma; NaN for anything else, the empty string included. */
export function parseDecimal(text: string): number {
  const plain = text.trim().replace('\u2212', '-').replace(',', '.');
  return plain.length < 400 && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
}

/** A user's text, cut short and made safe to print in a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** A name with its letter case and punctuation dropped, so that "GT Fly" finds `gtfly`. */
export const bareName = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** "1 frame", "2 frames". */
export const counted = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

/** "a", "a and b", "a, b and c". */
export const listed = (names: (string | number)[]): string => new Intl.ListFormat('en-GB').format(names.map(String));

/** The flag of an option of the API. The list `plugins` is given as one `--plugin` for each. */
export const flagOf = (option: string): string =>
  option === 'plugins' ? '--plugin' : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
