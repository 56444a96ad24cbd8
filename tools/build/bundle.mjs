// Joins the modules that tsc has put in dist into a few files. Node spends about a millisecond on each module that it
// loads, which for the whole library would be most of the time that importing it takes.

import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
/** The gateway starts this program by its path. */
const WORKER = './dist/lib/gateway/worker.js';
const entries = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin), WORKER];

const bundle = await rollup({
  input: Object.fromEntries(entries.map((file) => [relative('dist', file).replace(/\.js$/, ''), file])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id) && !entries.includes(id),
  onwarn(warning) {
    if (warning.code !== 'CIRCULAR_DEPENDENCY') throw new Error(warning.message);
  },
});

// Each module goes into one chunk, so each class exists once. The back ends' chunks are loaded on demand.
const { output } = await bundle.write({
  dir: 'dist',
  // Dropping the comments saves a tenth of the time that importing takes. The declarations keep theirs.
  plugins: [{ name: 'drop-comments', renderChunk: async (code) => (await transform(code, { target: 'es2023' })).code }],
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  manualChunks: { core: [exports['.'].default] },
  chunkFileNames: ({ name, facadeModuleId }) =>
    facadeModuleId ? relative('dist', facadeModuleId) : `lib/chunks/${name}.js`,
});

const chunks = new Set(output.map(({ fileName }) => join(fileName)));
for (const file of readdirSync('dist', { recursive: true })) {
  if (file.endsWith('.js') && !chunks.has(file)) rmSync(join('dist', file));
}
