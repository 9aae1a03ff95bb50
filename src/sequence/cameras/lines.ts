import { parseDecimal } from '../../files/text.js';

export interface TextLine {
  number: number;
  words: string[];
  /** NaN where a word is no number. */
  values: number[];
}

/** A comma parts numbers if there is nothing else to part them, or a space follows it, or points are in use. */
function split(line: string): string[] {
  const commasPart = !/[\s;]/.test(line) ? /,.*,/.test(line) : /,\s/.test(line) || line.includes('.');
  return line
    .split(commasPart ? /[\s;,]+/ : /[\s;]+/)
    .map((word) => word.replace(/^"(.*)"$/, '$1'))
    .filter(Boolean);
}

/** The lines of a camera file that say something, without their comments. */
export function meaningfulLines(text: string): TextLine[] {
  return text.split('\n').flatMap((line, i) => {
    const words = split(line.replace(/(#|\/\/).*/s, '').trim()).filter((word) => !/^[,"]+$/.test(word));
    return words.length ? [{ number: i + 1, words, values: words.map(parseDecimal) }] : [];
  });
}
