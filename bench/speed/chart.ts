import { SUBJECT, TWIN } from './measure.js';
import type { Report } from './report.js';

const WIDTH = 860;
const LEFT = 200;
const RIGHT = WIDTH - 20;
const TOP = 74;
const ROW = 30;
const COLOURS = ['#d55e00', '#0072b2', '#56b4e9', '#009e73', '#cc79a7', '#e69f00', '#000000', '#888888'];

const escape = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const label = (x: number, y: number, text: string, more = ''): string =>
  `<text x="${x}" y="${y}"${more}>${escape(text)}</text>`;

/** An SVG with a row for each piece of work and a dot for each contestant, at its time over sqlface's on a log scale. */
export function chart(title: string, reports: readonly Report[]): string {
  const dots = reports.flatMap(({ figures }, row) =>
    figures
      .filter(({ name }) => name !== SUBJECT && name !== TWIN)
      .map(({ name, ratio }) => ({ name, row, power: -Math.log2(ratio) })),
  );
  const names = [...new Set(dots.map(({ name }) => name))];
  const low = Math.floor(Math.min(-1, ...dots.map(({ power }) => power)));
  const high = Math.ceil(Math.max(1, ...dots.map(({ power }) => power)));
  const xOf = (power: number): number => Math.round(LEFT + ((power - low) / (high - low)) * (RIGHT - LEFT));
  const yOf = (row: number): number => TOP + row * ROW + ROW / 2;
  const bottom = TOP + reports.length * ROW;
  const dot = (x: number, y: number, name: string): string =>
    `<circle cx="${x}" cy="${y}" r="5" fill="${COLOURS[names.indexOf(name) % COLOURS.length]}"/>`;

  const parts = [
    `<rect width="${WIDTH}" height="${bottom + 50}" fill="#fff"/>`,
    label(12, 24, `${title}: time relative to sqlface`, ' font-weight="bold" font-size="15"'),
    label(xOf(0), bottom + 38, 'sqlface; anything to its right is slower', ' text-anchor="middle"'),
  ];
  let legendX = 18;
  for (const name of names) {
    parts.push(dot(legendX, 50, name), label(legendX + 10, 54, name));
    legendX += 40 + name.length * 7;
  }
  reports.forEach(({ work }, row) => {
    parts.push(label(LEFT - 12, yOf(row) + 4, work, ' text-anchor="end"'));
    parts.push(`<path d="M${LEFT} ${yOf(row)}H${RIGHT}" stroke="#eee"/>`);
  });
  for (let power = low; power <= high; power++) {
    parts.push(`<path d="M${xOf(power)} ${TOP}V${bottom}" stroke="${power === 0 ? '#000' : '#ddd'}"/>`);
    parts.push(label(xOf(power), bottom + 18, `${2 ** power}×`, ' text-anchor="middle"'));
  }
  // Each contestant has its own height within a row, so that close dots do not hide each other.
  for (const { name, row, power } of dots)
    parts.push(dot(xOf(power), yOf(row) + 2 * names.indexOf(name) - names.length + 1, name));
  const size = `width="${WIDTH}" height="${bottom + 50}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">\n${parts.join('\n')}\n</svg>\n`;
}
