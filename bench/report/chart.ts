import { CONTENDERS, type ContenderName } from '../comparison/contender.js';
import type { Heat } from '../comparison/index.js';
import { heatsWith, titleOf } from './comparison.js';
import { figure } from './markdown.js';

const COLOURS: readonly (readonly [ContenderName, string])[] = [
  ['teledamus', '#0b6bcb'],
  ['cql', '#6db3f2'],
  ['driver', '#e08a1e'],
  ['stock', '#8b949e'],
];

const MARGIN = 20;
const HEADER = 76;
const PANEL = { width: 400, height: 100 };
const BAR = { length: 320, height: 13, step: 16 };

function text(x: number, y: number, content: string, style = ''): string {
  return `<text x="${x}" y="${y}" ${style}>${content.replaceAll('`', '')}</text>`;
}

function box(x: number, y: number, width: number, colour: string): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${BAR.height}" rx="2" fill="${colour}"/>`;
}

/** Bars start at zero, and each panel has its own scale. */
function panel({ workload, callers, figures }: Heat, x: number, y: number): string[] {
  const bars = COLOURS.flatMap(([name, colour]) => (figures[name] ? [{ cpu: figures[name].cpu, colour }] : []));
  const longest = Math.max(...bars.map(({ cpu }) => cpu));
  return [
    text(x, y + 10, `${titleOf(workload)}, ${callers === 1 ? '1 caller' : `${callers} callers`}`, 'font-weight="600"'),
    ...bars.flatMap(({ cpu, colour }, index) => {
      const [top, length] = [y + 18 + index * BAR.step, Math.round((cpu / longest) * BAR.length)];
      return [box(x, top, length, colour), text(x + length + 6, top + 11, figure(cpu))];
    }),
  ];
}

/** An SVG with a panel for each workload and number of callers. */
export function chartOf(all: readonly Heat[]): string {
  const heats = heatsWith('bytes', all);
  const columns = new Set(heats.map(({ callers }) => callers)).size;
  const width = 2 * MARGIN + Math.max(columns, 2) * PANEL.width;
  const height = HEADER + Math.ceil(heats.length / columns) * PANEL.height;
  const title = 'Client CPU per operation, in microseconds. Shorter is better';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img"`,
    ` font-family="system-ui, sans-serif" font-size="12" fill="#1f2328"><title>${title}</title>`,
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>`,
    text(MARGIN, 28, title, 'font-size="15" font-weight="600"'),
    ...COLOURS.flatMap(([name, colour], index) => {
      const x = MARGIN + (index * PANEL.width) / 2;
      return [box(x, 42, BAR.height, colour), text(x + 19, 53, CONTENDERS[name])];
    }),
    ...heats.flatMap((heat, index) =>
      panel(heat, MARGIN + (index % columns) * PANEL.width, HEADER + Math.floor(index / columns) * PANEL.height),
    ),
    '</svg>\n',
  ].join('\n');
}
