/** A report as one HTML file that needs no script and no network. */
import { encodePng } from '../display/png.js';
import type { Picture } from '../media/picture.js';
import { VERSION } from '../version.js';
import { type Chart, drawChart, legendOf } from './chart.js';
import { escapeMarkup } from './markup.js';
import { cellText, isNumeric, type Table } from './table.js';

export interface Section {
  heading?: string;
  paragraphs?: string[];
  warnings?: string[];
  charts?: Chart[];
  tables?: Table[];
  pictures?: { caption: string; picture: Picture }[];
  /** Shown with hard pixel edges, to be compared closely. */
  crops?: { caption: string; picture: Picture }[][];
  /** Each begins with `mvd`, and runs only if the one before it has succeeded. */
  commands?: string[];
}

const element = (name: string, text?: string, attributes = '') =>
  text ? `<${name}${attributes}>${escapeMarkup(text)}</${name}>` : '';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2024; background: #fff; max-width: 1180px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: .3rem; } h2 { margin-top: 2.2rem; border-bottom: 1px solid #dfe3e8; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)); gap: 1.5rem; margin: 1rem 0; }
.crops { display: grid; grid-template-columns: repeat(auto-fill, minmax(250px, 1fr)); gap: .8rem; margin: 1rem 0; }
figure { margin: 0; } figcaption, caption { font-weight: 600; text-align: left; padding: .3rem 0; }
img { width: 100%; display: block; } .crops img { image-rendering: pixelated; } .crops figcaption { font-weight: 400; font-size: 13px; }
.legend span { margin-right: 1rem; font-size: 13px; display: inline-block; }
.legend i { display: inline-block; width: .75em; height: .75em; margin-right: .35em; border-radius: 2px; }
.scroll { overflow-x: auto; margin: 1rem 0; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e8ebee; text-align: left; overflow-wrap: normal; } .number { text-align: right; }
.long { overflow-wrap: anywhere; min-width: 5.5em; }
@media (max-width: 600px) { th, td { padding: .15rem .3rem; } table { font-size: 13px; } }
pre { background: #f3f5f7; padding: .8rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.warning { background: #fff3e0; border-left: 4px solid #d55e00; padding: .5rem .8rem; } footer { margin-top: 2rem; color: #60666d; }`;

/** A longer word may break anywhere, so that a name cannot push the figures off a narrow screen. */
const LONG_WORD = /\S{13}/;

function tableHtml(table: Table): string {
  const numeric = table.columns.map((_, i) => isNumeric(table, i));
  const classOf = (text: string, i: number) => {
    const names = [numeric[i] && 'number', LONG_WORD.test(text) && 'long'].filter(Boolean).join(' ');
    return names && ` class="${names}"`;
  };
  const row = (tag: string, cells: string[]) =>
    `<tr>${cells.map((text, i) => element(tag, text || ' ', classOf(text, i))).join('')}</tr>`;
  const body = table.rows.map((cells) =>
    row(
      'td',
      cells.map((cell, i) => cellText(cell, table.columns[i])),
    ),
  );
  return `<div class="scroll"><table>${element('caption', table.title)}${row(
    'th',
    table.columns.map(({ title }) => title),
  )}${body.join('\n')}</table></div>`;
}

async function chartHtml(chart: Chart): Promise<string> {
  const legend = legendOf(chart).map(
    ({ name, colour }) => `<span><i style="background:${colour}"></i>${escapeMarkup(name)}</span>`,
  );
  return `<figure>${element('figcaption', chart.title)}<div class="legend">${legend.join('')}</div>${await drawChart(chart)}</figure>`;
}

async function pictureHtml({ caption, picture }: { caption: string; picture: Picture }): Promise<string> {
  const data = (await encodePng(picture)).toString('base64');
  return `<figure><img alt="${escapeMarkup(caption)}" src="data:image/png;base64,${data}">${element('figcaption', caption)}</figure>`;
}

async function group<T>(style: string, items: T[] | undefined, draw: (item: T) => Promise<string>): Promise<string> {
  return items?.length ? `<div class="${style}">${(await Promise.all(items.map(draw))).join('\n')}</div>` : '';
}

async function sectionHtml(section: Section): Promise<string> {
  return [
    element('h2', section.heading),
    ...(section.paragraphs ?? []).map((text) => element('p', text)),
    ...(section.warnings ?? []).map((text) => element('p', text, ' class="warning"')),
    await group('grid', section.charts, chartHtml),
    ...(section.tables ?? []).map(tableHtml),
    await group('grid', section.pictures, pictureHtml),
    ...(await Promise.all((section.crops ?? []).map((row) => group('crops', row, pictureHtml)))),
    element('pre', section.commands?.map((command) => `npx ${command}`).join(' &&\n')),
  ].join('\n');
}

export async function toHtml(title: string, sections: Section[]): Promise<string> {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">${element('title', title)}<style>${STYLE}</style></head>
<body>${element('h1', title)}
${(await Promise.all(sections.map(sectionHtml))).join('\n')}
<footer>Made by mvdlab ${VERSION}. Run its commands in a folder where mvdlab is installed.</footer></body></html>
`;
}
