// Writes a report of each entry point's declarations into api/. With --check it fails if one is out of date.
// Either way it fails for an export without a doc comment.

import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';

const root = fileURLToPath(new URL('../..', import.meta.url));
const packageFile = join(root, 'package.json');
const check = process.argv.includes('--check');

/** The reports would otherwise note each helper type that is not exported, and each missing release tag. */
const QUIET = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };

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
  return Extractor.invoke(config, { localBuild: !check, printApiReportDiff: check }).succeeded;
}

function undocumentedIn(name: string): string[] {
  const report = readFileSync(join(root, 'api', `${name}.api.md`), 'utf8');
  return report.match(/(?<=^\/\/ @public \(undocumented\)\n)export [\w ]+/gm) ?? [];
}

const manifest = JSON.parse(readFileSync(packageFile, 'utf8')) as { exports: Record<string, { types?: string }> };
mkdirSync(join(root, 'api'), { recursive: true });
for (const [path, { types }] of Object.entries(manifest.exports)) {
  if (types === undefined) continue;
  const name = path === '.' ? 'teledamus' : path.slice(2);
  const problems = reportOn(name, types) ? [] : ['it has changed; if no program can break by that, run: npm run api'];
  problems.push(...undocumentedIn(name).map((declaration) => `${declaration.trim()} has no doc comment`));
  for (const problem of problems) console.error(`The public API in ${name}: ${problem}`);
  if (problems.length > 0) process.exitCode = 1;
}
