// Follows a page of the manual as its reader would: saves its programs, runs them, and compares what they print.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { type Block, parsePage } from '../../tools/docs/page.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { run } from '../../tools/process/run.js';
import { ROOT, TYPESCRIPT } from '../support/programs.js';

/** A script in which `node` and `npx teledamus` use the sources, so that nothing has to be built or installed. */
const PRELUDE = `set -e
node() { "$NODE" "$@"; }
npx() { test "$1" = teledamus; shift; node "$ROOT/lib/cli/bin.ts" "$@"; }
`;
const ENVIRONMENT = {
  ROOT,
  NODE: process.execPath,
  NODE_OPTIONS: TYPESCRIPT.join(' '),
  TSX_TSCONFIG_PATH: join(ROOT, 'tsconfig.json'),
  FORCE_COLOR: undefined,
};

/** Commands, and the output that the page shows for them. */
export interface Step {
  readonly commands: string;
  readonly output: string;
}

export const readBlocks = (page: string) => parsePage(readFileSync(join(ROOT, page), 'utf8')).blocks;

/** A program names its file in its first line, as in `// hello.mjs`. Otherwise it is named by its place. */
const nameFile = ({ code }: Block, index: number) => /^\/\/ (\S+\.mjs)\n/.exec(code)?.[1] ?? `block-${index}.mjs`;

/** A `text` block is the output of the `js` or `sh` block before it. */
export function findSteps(blocks: readonly Block[]): Step[] {
  return blocks.flatMap((block, index) => {
    const next = blocks[index + 1];
    if (next?.language !== 'text' || !['js', 'sh'].includes(block.language)) return [];
    return { commands: block.language === 'sh' ? block.code : `node ${nameFile(block, index)}`, output: next.code };
  });
}

/** The programs that no step runs. */
export function findUnusedPrograms(blocks: readonly Block[]): string[] {
  const steps = findSteps(blocks);
  return blocks
    .flatMap((block, index) => (block.language === 'js' ? nameFile(block, index) : []))
    .filter((file) => !steps.some(({ commands }) => commands.includes(file)));
}

/** Runs steps one after another, in a new folder that holds the page's programs. */
export async function expectOutputs(blocks: readonly Block[], steps: readonly Step[], env = {}): Promise<void> {
  const cwd = temporaryDirectory('teledamus-page');
  for (const [index, block] of blocks.entries()) {
    if (block.language === 'js') writeFileSync(join(cwd, nameFile(block, index)), block.code);
  }
  expect(steps).not.to.be.empty;
  for (const { commands, output } of steps) {
    const printed = await run('sh', ['-c', PRELUDE + commands], {
      cwd,
      env: { ...ENVIRONMENT, ...env },
      timeout: 100_000,
    });
    expect(printed.replaceAll('\r\n', '\n').trimEnd(), commands).to.equal(output);
  }
}
