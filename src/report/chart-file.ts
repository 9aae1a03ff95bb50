/** A chart as an SVG file that stands alone, with its title and legend, and that needs no style sheet. */
import { type Chart, drawChart, FRAME, legendOf } from './chart.js';
import { escapeMarkup } from './markup.js';

const LINE = 18;
const MARGIN = 10;
/** A generous mean for 12-pixel Helvetica, since nothing here can measure text. */
const LETTER_WIDTH = 6.6;
const SWATCH = 10;

// biome-ignore lint/suspicious/noControlCharactersInRegex: XML has no way to hold these.
const withoutControls = (text: string) => text.replace(/[\x00-\x08\x0b\x0c\x0e-\x1f]/g, ' ');

/** The most letters in a line of the title, and in one of the legend. */
const MOST_LETTERS = { title: 66, legend: 76 };

/** Breaks after a space where it can, and else within a word. */
const linesOf = (text: string, most: number) =>
  text.match(new RegExp(`.{1,${most}}$|.{1,${most - 1}} |.{${most}}`, 'gsu')) ?? [''];

const textLines = (lines: string[], x: number, y: number, attributes = '') =>
  lines.map((line, i) => `<text x="${x}" y="${y + i * LINE}"${attributes}>${escapeMarkup(line)}</text>`).join('');

export async function chartFile(chart: Chart): Promise<string> {
  const { width, height } = FRAME;
  const title = linesOf(chart.title, MOST_LETTERS.title);
  let [x, y] = [MARGIN, (title.length + 1) * LINE + 4];
  const legend = legendOf(chart).map(({ name, colour }) => {
    const room = 3 * SWATCH + LETTER_WIDTH * name.length;
    if (x > MARGIN && x + room > width) [x, y] = [MARGIN, y + LINE];
    const lines = linesOf(name, MOST_LETTERS.legend);
    const entry = `<rect x="${x}" y="${y - SWATCH}" width="${SWATCH}" height="${SWATCH}" fill="${colour}"/>${textLines(lines, x + 1.5 * SWATCH, y)}`;
    [x, y] = [x + room, y + (lines.length - 1) * LINE];
    return entry;
  });
  const marks = (await drawChart(chart))
    .replace(/^<svg[^>]*>(<style>.*?<\/style>)?|<\/svg>$/gs, '')
    .replaceAll('currentColor', '#000')
    .replaceAll('&nbsp;', '&#160;');
  const top = y + MARGIN;
  return withoutControls(`<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height + top}" viewBox="0 0 ${width} ${height + top}" font-family="Helvetica, Arial, sans-serif" font-size="12">
<title>${escapeMarkup(chart.title)}</title>
<rect width="100%" height="100%" fill="#fff"/>
${textLines(title, MARGIN, LINE, ' font-size="14" font-weight="bold"')}
${legend.join('\n')}
<g transform="translate(0,${top})" text-anchor="middle">${marks}</g>
</svg>
`);
}

/** Numbered, since titles may repeat, and in letters that every file system and LaTeX take. */
export function chartFileName({ title }: Chart, index: number): string {
  const words = title.toLowerCase().match(/[a-z\d]+/g) ?? [];
  return `${['chart', index + 1, ...words].join('-').slice(0, 80)}.svg`;
}
