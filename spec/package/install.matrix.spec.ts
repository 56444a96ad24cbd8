import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as source from '../../lib/index.js';
import { ROOT } from '../support/programs.js';
import { NODE_VERSIONS, ORIGINS, useProject } from './projects.js';

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRY_POINTS = Object.keys(exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `teledamus${path.slice(1)}`);
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const STRICT = ['--strict', '--module', 'nodenext', '--target', 'es2022', '--lib', 'es2022'];

for (const origin of ORIGINS) {
  for (const version of NODE_VERSIONS) {
    describe(`the package, installed from ${origin} on Node ${version}`, () => {
      const project = useProject(origin, version);

      it('runs on that Node', async () => {
        expect(await project().run('node', '--version')).to.match(new RegExp(`^v${version}\\.`));
      });

      it('holds the build and the licence, and no specs, tools or sources', () => {
        const files = readdirSync(join(project().directory, 'node_modules/teledamus'));
        expect(files).to.include.members(['CHANGELOG.md', 'dist', 'LICENSE', 'README.md']);
        expect(files.filter((name) => ['lib', 'spec', 'tools', 'examples'].includes(name))).to.deep.equal([]);
      });

      it('does not bring cassandra-driver along', () => {
        expect(readdirSync(join(project().directory, 'node_modules')))
          .to.include('thrift')
          .and.not.include('cassandra-driver');
      });

      it('gives import and require() the same exports, at every entry point', async () => {
        project().write(
          'load.cjs',
          `const { strictEqual } = require('node:assert');
        for (const entry of ${JSON.stringify(ENTRY_POINTS)}) {
          const required = require(entry);
          import(entry).then((imported) => strictEqual(imported, required));
        }
        console.log(JSON.stringify(Object.keys(require('teledamus'))));`,
        );
        expect(JSON.parse(await project().run('node', 'load.cjs'))).to.have.members(Object.keys(source));
      });
    });
  }

  describe(`the declarations, installed from ${origin}`, function () {
    this.timeout(300_000);
    const project = useProject(origin, NODE_VERSIONS[0]);
    const compile = (...args) => project().run('node', TSC, ...STRICT, ...args);

    // Of all our development packages, a user can be expected to have only Node's own types.
    before(() => {
      const types = join(project().directory, 'node_modules/@types');
      mkdirSync(types, { recursive: true });
      if (!existsSync(join(types, 'node'))) symlinkSync(join(ROOT, 'node_modules/@types/node'), join(types, 'node'));
    });

    it('compile for a strict user, in ES modules and in CommonJS', async () => {
      const user = `${ENTRY_POINTS.map((entry, index) => `export * as entry${index} from '${entry}';`).join('\n')}
        import { types } from 'teledamus';
        export const decoded: bigint = types.long.decode(Buffer.alloc(8));
        // @ts-expect-error The declarations are not \`any\`.
        types.int.encode('text');`;
      for (const file of ['user.mts', 'user.cts']) project().write(file, user);
      expect(await compile('--noEmit', 'user.mts', 'user.cts')).to.equal('');
    });

    it('let a library export definitions, models and results with their types inferred', async () => {
      project().write(
        'library.ts',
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
  });
}
