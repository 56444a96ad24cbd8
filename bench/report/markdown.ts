/** Three significant digits, as befits the noise. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

/** Rounded away from the target, so that no miss looks like a hit. */
export function ratio(value: number, round: (value: number) => number = Math.floor): string {
  return (round(value * 100) / 100).toFixed(2);
}

export function verdict(isMet: boolean): string {
  return isMet ? 'met' : '**missed**';
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]) => `| ${cells.join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line)].join('\n');
}

/** The page with new text between the markers of a section. */
export function withSection(page: string, name: string, text: string): string {
  const [opening, closing] = [`<!-- bench:${name} -->`, `<!-- /bench:${name} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`The page lacks ${opening} and ${closing}`);
  return `${page.slice(0, start)}${opening}\n\n${text.trim()}\n\n${page.slice(end)}`;
}
