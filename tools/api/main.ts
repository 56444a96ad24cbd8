// Writes a report of each entry point's declarations into api/. With --check it fails if one is out of date.
// Either way it fails for each declaration or member without a doc comment: those that are exported, and those that an
// export refers to, since an editor shows them too.

import { mkdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig, ExtractorLogLevel, type ExtractorMessage } from '@microsoft/api-extractor';

const root = fileURLToPath(new URL('../..', import.meta.url));
const packageFile = join(root, 'package.json');
const check = process.argv.includes('--check');

/** The reports would otherwise note each helper type that is not exported, and each missing release tag. */
const QUIET = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };

/** A set, since several entry points reach the same declarations. */
const undocumented = new Set<string>();

function noteUndocumented({ messageId, sourceFilePath = root, text }: ExtractorMessage): void {
  if (messageId !== 'ae-undocumented') return;
  const source = relative(join(root, 'dist'), sourceFilePath).replace(/\.d\.ts$/, '.ts');
  undocumented.add(`${source}: ${text}`);
}

function reportOn(name: string, declarations: string): boolean {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: packageFile,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, declarations),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', target: 'es2023', lib: ['esnext'], types: ['node'], strict: true },
          files: [join(root, declarations)],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(root, 'api'),
        reportTempFolder: join(root, 'node_modules/.cache/api'),
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: QUIET }, tsdocMessageReporting: { default: QUIET } },
    },
  });
  const options = { localBuild: !check, printApiReportDiff: check, messageCallback: noteUndocumented };
  return Extractor.invoke(config, options).succeeded;
}

const manifest = JSON.parse(readFileSync(packageFile, 'utf8')) as { exports: Record<string, { types?: string }> };
mkdirSync(join(root, 'api'), { recursive: true });
for (const [path, { types }] of Object.entries(manifest.exports)) {
  if (types === undefined) continue;
  const name = path === '.' ? 'teledamus' : path.slice(2);
  if (reportOn(name, types)) continue;
  console.error(`The public API in ${name} has changed; if no program can break by that, run: npm run api`);
  process.exitCode = 1;
}
for (const problem of [...undocumented].sort()) console.error(problem);
if (undocumented.size > 0) process.exitCode = 1;
