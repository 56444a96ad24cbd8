import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import * as source from '../../lib/index.js';
import { temporaryDirectory } from '../../tools/process/ownership.js';
import { run } from '../../tools/process/run.js';
import { ROOT } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

const README_URL = 'thrift://localhost/Support';
const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRY_POINTS = Object.keys(exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `teledamus${path.slice(1)}`);

/** A repository that holds the working tree as it is now, so that uncommitted changes count and dist is built afresh. */
async function snapshot() {
  const copy = temporaryDirectory('teledamus-source');
  const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of files.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  const git = (...args) =>
    run('git', ['-c', 'user.name=spec', '-c', 'user.email=spec@localhost', ...args], { cwd: copy });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'Snapshot');
  return copy;
}

async function pack(repository: string) {
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'));
  await run('npm', ['pack'], { cwd: repository });
  return join(
    repository,
    readdirSync(repository).find((name) => name.endsWith('.tgz')),
  );
}

async function projectWith(dependency: string) {
  const project = temporaryDirectory('teledamus-user');
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run('npm', ['install', '--no-audit', '--prefer-offline', dependency], { cwd: project });
  // Of all our development packages, a user can be expected to have only Node's own types.
  mkdirSync(join(project, 'node_modules/@types'), { recursive: true });
  if (!existsSync(join(project, 'node_modules/@types/node'))) {
    symlinkSync(join(ROOT, 'node_modules/@types/node'), join(project, 'node_modules/@types/node'));
  }
  return project;
}

function firstReadmeExample() {
  const [, language, code] = /^```(ts|js)\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
  return { language, code };
}

const SOURCES = {
  'the packed tarball': pack,
  'a git URL': (repository) => `git+${pathToFileURL(repository).href}`,
};

for (const [origin, dependencyOn] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${origin}`, function () {
    this.timeout(600_000);
    let project;
    const node = (...args) => run(process.execPath, args, { cwd: project, timeout: 300_000 });
    const compile = (...files) =>
      node(
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2022',
        '--lib',
        'es2022',
        ...files,
      );

    before(async () => (project = await projectWith(await dependencyOn(await snapshot()))));

    it('holds the build and the licence, and no specs, tools or sources', () => {
      const files = readdirSync(join(project, 'node_modules/teledamus'));
      expect(files).to.include.members(['dist', 'LICENSE', 'README.md']);
      expect(files.filter((name) => ['lib', 'spec', 'tools', 'examples'].includes(name))).to.deep.equal([]);
    });

    it('serves Thrift from memory, and starts its workers', async () => {
      writeFileSync(
        join(project, 'serve.js'),
        `import { connect } from 'teledamus';
        import { serve } from 'teledamus/gateway';
        const inner = await serve('memory:///Shop', { listen: '127.0.0.1:0' });
        const outer = await serve('thrift://' + inner.address, { listen: '127.0.0.1:0', workers: 2, metrics: '127.0.0.1:0' });
        const db = await connect('thrift://' + outer.address);
        console.log((await db.schema.listKeyspaces()).join(), (await fetch('http://' + outer.metricsAddress + '/metrics')).status);
        for (const each of [db, outer, inner]) await each.close();`,
      );
      expect(await node('serve.js')).to.equal('Shop,system 200\n');
    });

    it('does not bring cassandra-driver along', () => {
      expect(readdirSync(join(project, 'node_modules')))
        .to.include('thrift')
        .and.not.include('cassandra-driver');
    });

    it('gives import and require() the same exports, at every entry point', async () => {
      writeFileSync(
        join(project, 'load.cjs'),
        `const { strictEqual } = require('node:assert');
        for (const entry of ${JSON.stringify(ENTRY_POINTS)}) {
          const required = require(entry);
          import(entry).then((imported) => strictEqual(imported, required));
        }
        console.log(JSON.stringify(Object.keys(require('teledamus'))));`,
      );
      expect(JSON.parse(await node('load.cjs'))).to.have.members(Object.keys(source));
    });

    it('has declarations that compile for a strict user, in ES modules and in CommonJS', async () => {
      const user = `${ENTRY_POINTS.map((entry, index) => `export * as entry${index} from '${entry}';`).join('\n')}
        import { types } from 'teledamus';
        export const decoded: bigint = types.long.decode(Buffer.alloc(8));
        // @ts-expect-error The declarations are not \`any\`.
        types.int.encode('text');`;
      for (const file of ['user.mts', 'user.cts']) writeFileSync(join(project, file), user);
      expect(await compile('--noEmit', 'user.mts', 'user.cts')).to.equal('');
    });

    it('lets a library export definitions, models and results with their types inferred', async () => {
      writeFileSync(
        join(project, 'library.ts'),
        `import { type Client, defineFamily, types } from 'teledamus';
        import { defineModel, repository } from 'teledamus/mapper';
        export const Users = defineFamily('Users', { key: types.utf8, name: types.utf8, columns: { age: types.int } });
        export const Baskets = defineFamily('Baskets', { key: types.utf8, name: types.utf8, subName: types.utf8 });
        export const Post = defineModel('posts', {
          fields: { id: types.int, title: types.utf8 }, storage: 'table', partitionKey: ['id'],
        });
        export const results = (db: Client) => [
          db.columnFamily(Users).multiget(['ann']),
          db.selector().getSuperColumnFromRow(Baskets, 'ann', 'fruit', 'ONE'),
          db.selector().getSubColumnFromRow(Baskets, 'ann', 'fruit', 'apples', 'ONE'),
          repository(db, Post).updateIf({ id: 1 }, { title: 'a' }, { title: 'b' }),
          repository(db, Post).namedQuery('WHERE id = :id', { id: types.int }),
        ] as const;`,
      );
      expect(await compile('--declaration', '--emitDeclarationOnly', 'library.ts')).to.equal('');
    });

    describe('with a server', () => {
      const server = useServer('3.11');
      const keyspace = uniqueName('readme');
      after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

      it("runs the README's first example", async () => {
        const { language, code } = firstReadmeExample();
        expect(code).to.include(README_URL);
        writeFileSync(join(project, `readme.${language}`), code.replaceAll(README_URL, server.thriftUrl(keyspace)));
        if (language === 'ts') await compile('readme.ts');
        expect(await node('readme.js')).to.match(/\S/);
        const tables = `SELECT table_name FROM system_schema.tables WHERE keyspace_name = '${keyspace}'`;
        expect(await query(server, [tables])).not.to.be.empty;
      });
    });
  });
}
