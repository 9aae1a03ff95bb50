/** Opens the viewer's page in Chromium. */
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import sharp from 'sharp';
import { expect } from 'vitest';
import { findProgram } from '../../dist/codec/external/description.js';
import { synth, view } from '../../dist/index.js';
import { folder } from '../helpers.js';

let browser;

export async function closeBrowser() {
  await (await browser)?.close();
  browser = undefined;
}

export async function newPage(options) {
  browser ??= chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu', '--disable-quic'] });
  return (await browser).newPage(options);
}

/** Runs `work` on the page, which must report no error and ask for nothing from elsewhere. */
export async function onPage(inputs, options, work, { width = 900, failing = false, hasTouch = false } = {}) {
  const viewer = await view(inputs, { threads: 1, ...options });
  const page = await newPage({ viewport: { width, height: 700 }, hasTouch });
  const trouble = [];
  page
    .on('pageerror', (error) => trouble.push(error))
    .on('console', (message) => failing || trouble.push(message.text()));
  page.on('request', (sent) => sent.url().startsWith(new URL('.', viewer.url).href) || trouble.push(sent.url()));
  const open = async (state = '') => {
    await page.goto('about:blank');
    await page.goto(`${viewer.url}#${state}`);
    await page.waitForSelector('#stage[data-drawn]');
  };
  try {
    await work(page, open, viewer);
    expect(trouble).toEqual([]);
  } finally {
    await page.close();
    await viewer.close();
  }
}

export const shownRgb = async (page, id = 'first') =>
  Buffer.from(
    await page.$eval(`#${id}`, (canvas) =>
      [...canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data].filter((_, i) => i % 4 < 3),
    ),
  );

export async function synthRgb(sequence, options) {
  const { output } = await synth(sequence, { threads: 1, ...options, output: join(folder(), 'a.png') });
  return sharp(output).raw().toBuffer();
}

export const stateOf = (page) => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
